#include <glofrac/adaptivity/growth_criterion.h>
#include <glofrac/body/load_checks.h>

namespace glofrac {
namespace {

/// A coarse cell gets the resultant of a load that is narrower than itself, but not its stress.
template <int dim> class NarrowLoad final : public GrowthCriterion<dim> {
public:
  explicit NarrowLoad(const GrowthView<dim> &view) : view(view) {}

  /// The first step does not wait until a crack has run under the wrong load.
  std::vector<int> after_sweep() const override {
    return view.local.fields().path.has_begun() ? std::vector<int>() : after_convergence();
  }

  std::vector<int> after_convergence() const override {
    if (view.local.t() != sampled_t) {
      sampled_t = view.local.t();
      too_coarse = LoadChecks<dim>(view.model.loading).too_coarse(view.local.t());
    }
    return view.uncovered(too_coarse);
  }

  bool changes_load() const override { return true; }

private:
  GrowthView<dim> view;
  mutable std::optional<double> sampled_t;
  mutable std::set<int> too_coarse;
};

const bool narrow_load_registered = GrowthPlugin::add<NarrowLoad>(
    "narrow load", "The domain covers the loads and temperatures that vary within a global cell.");

} // namespace
} // namespace glofrac
