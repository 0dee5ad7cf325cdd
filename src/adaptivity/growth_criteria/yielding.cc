#include <glofrac/adaptivity/growth_criterion.h>

namespace glofrac {
namespace {

/// The cells of the complement that flow plastically.
template <int dim> class Yielding final : public GrowthCriterion<dim> {
public:
  explicit Yielding(const GrowthView<dim> &view) : view(view) {}

  std::vector<int> after_convergence() const override {
    if (!view.model.materials.inelastic())
      return {};
    const Eigen::Array2Xd strains = view.global.inelastic_strains();
    Candidates candidates;
    for (int cell = 0; cell < strains.cols(); ++cell)
      if (!view.patch.covered()[cell])
        candidates.add(cell, std::max(strains(1, cell), strains(0, cell) / tuning.plastic_steps) /
                                 (view.settings.plastic_threshold + 1e-300));
    return candidates.chosen();
  }

private:
  GrowthView<dim> view;
};

const bool yielding_registered =
    GrowthPlugin::add<Yielding>("yielding", "The domain covers the plastic zone.");

} // namespace
} // namespace glofrac
