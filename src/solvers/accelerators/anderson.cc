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
    const parallel::Portions &portions = layout.portions;
    if (std::exchange(started, true)) {
      Change &newest = changes.emplace_front();
      portions.assign(newest.residual, residual - last_residual);
      portions.assign(newest.mapped, step + newest.residual);
      if (changes.size() > depth)
        changes.pop_back();
    }
    portions.assign(last_residual, residual);

    // Least squares by Gram-Schmidt from the newest change on, so that a nearly dependent older one drops
    // out.
    portions.assign(step, residual);
    basis.resize(changes.size());
    auto next = basis.begin();
    for (const Change &change : changes) {
      const Change *rest = &change;
      for (auto unit = basis.begin(); unit != next; ++unit) {
        const double overlap = layout.dot(unit->residual, rest->residual);
        portions.assign(next->residual, rest->residual - overlap * unit->residual);
        portions.assign(next->mapped, rest->mapped - overlap * unit->mapped);
        rest = &*next;
      }
      const double new_part = layout.norm(rest->residual);
      if (new_part <= 1e-6 * layout.norm(change.residual))
        continue;
      portions.assign(next->residual, rest->residual / new_part);
      portions.assign(next->mapped, rest->mapped / new_part);
      portions.assign(step, step - layout.dot(next->residual, residual) * next->mapped);
      ++next;
    }
  }

  void restart() override {
    changes.clear();
    started = false;
  }

private:
  /// The differences of f and of G(x) between two iterations.
  struct Change {
    Vector residual, mapped;
  };

  const parallel::Layout &layout;
  std::size_t depth;
  std::deque<Change> changes;
  std::vector<Change> basis;
  Vector last_residual;
  bool started = false;
};

const bool anderson_registered =
    AcceleratorPlugin::add<Anderson>("anderson", "",
                                     {{"Depth", "3", input::Pattern::whole(0, 1'000'000),
                                       "The number of past iterates that anderson and switching mix."}});

} // namespace
} // namespace glofrac::solvers
