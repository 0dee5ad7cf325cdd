#include <glofrac/solvers/accelerator.h>

#include <deque>

namespace glofrac::solvers {
namespace {

/// Anderson's method: mixes the last images of the map so that the same mix of their residuals is least.
class Anderson final : public Accelerator {
public:
  explicit Anderson(const AcceleratorSettings &settings)
      : layout(*settings.layout), depth(static_cast<std::size_t>(settings.options.at("Depth"))) {}

  void update(const Vector &residual, Vector &step) override {
    if (last_residual) {
      const Vector residual_change = residual - *last_residual;
      changes.push_front({residual_change, step + residual_change});
      if (changes.size() > depth)
        changes.pop_back();
    }
    last_residual = residual;

    // Least squares by Gram-Schmidt from the newest change on, so that a nearly dependent older one drops
    // out.
    step = residual;
    std::vector<Change> basis;
    for (Change change : changes) {
      const double size = layout.norm(change.residual);
      for (const Change &unit : basis) {
        const double overlap = layout.dot(unit.residual, change.residual);
        change.residual -= overlap * unit.residual;
        change.image -= overlap * unit.image;
      }
      const double new_part = layout.norm(change.residual);
      if (new_part <= 1e-6 * size)
        continue;
      basis.push_back({change.residual / new_part, change.image / new_part});
      step -= layout.dot(basis.back().residual, residual) * basis.back().image;
    }
  }

  void restart() override {
    changes.clear();
    last_residual.reset();
  }

private:
  /// The differences of f and of G(x) between two iterations.
  struct Change {
    Vector residual, image;
  };

  const parallel::Layout &layout;
  std::size_t depth;
  std::deque<Change> changes;
  std::optional<Vector> last_residual;
};

const bool anderson_registered = register_accelerator<Anderson>(
    "anderson", {{"Depth", "3", "Past iterates that anderson and switching mix.", 0, 1e6, true}});

} // namespace
} // namespace glofrac::solvers
