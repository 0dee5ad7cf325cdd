#include <glofrac/solvers/accelerator.h>

namespace glofrac::solvers {
namespace {

/// Anderson's method while the residual falls, over-relaxation once it does not, and a restarted Anderson
/// after it has fallen several times in a row. The idea is that of Storvik et al. 2021, whose own algorithm
/// acts on both fields and is the scheme storvik.
class Switching final : public Accelerator {
public:
  explicit Switching(const AcceleratorSettings &settings)
      : layout(*settings.layout), anderson(settings.make("anderson")),
        relaxation(settings.make("over-relaxation")),
        switch_count(static_cast<int>(settings.options.at("Switch count"))),
        momentum(settings.options.at("Momentum")) {}

  void update(const Vector &residual, Vector &step) override {
    const double size = layout.norm(residual);
    falls = size <= last_size ? falls + 1 : 0;
    last_size = size;
    if (relaxing && falls >= switch_count) {
      relaxing = false;
      anderson->restart();
    }
    if (!relaxing) {
      if (falls > 0) {
        anderson->update(residual, step);
        // A step against the residual heads for an unstable state that plain sweeps are leaving.
        if (layout.dot(step, residual) > 0)
          return;
      }
      relaxing = true;
      falls = 0;
      relaxation->restart();
      has_last_step = false;
    }
    const bool onwards = std::exchange(has_last_step, true) && layout.dot(last_step, residual) > 0;
    relaxation->update(residual, step);
    if (onwards)
      layout.portions.assign(step, step + momentum * last_step);
    layout.portions.assign(last_step, step);
  }

  void restart() override {
    anderson->restart();
    relaxing = false;
    falls = 0;
    last_size = std::numeric_limits<double>::infinity();
  }

private:
  const parallel::Layout &layout;
  std::unique_ptr<Accelerator> anderson, relaxation;
  int switch_count;
  double momentum;
  Vector last_step;
  bool relaxing = false;
  bool has_last_step = false;
  int falls = 0;
  double last_size = std::numeric_limits<double>::infinity();
};

const bool switching_registered = AcceleratorPlugin::add<Switching>(
    "switching", "",
    {{"Switch count", "5", input::Pattern::whole(1, 1'000'000),
      "After the residual has fallen so many times in a row, switching returns to Anderson's method."},
     {"Momentum", "0.4", input::Pattern::between(0, 0.6),
      "The fraction of its last step that switching adds while it relaxes. The scheme storvik adds none."}});

} // namespace
} // namespace glofrac::solvers
