#include <glofrac/adaptivity/growth_criterion.h>

namespace glofrac {
namespace {

/// The displacement under a point force grows with the logarithm of the cell size, so a coarse mesh would be
/// much too stiff. A point that only stops a rigid motion carries nothing, and stays coarse.
template <int dim> class PointForce final : public GrowthCriterion<dim> {
public:
  explicit PointForce(const GrowthView<dim> &view) : view(view) {}

  /// The first step does not wait until a crack has run under the wrong load.
  std::vector<int> after_sweep() const override {
    return view.local.fields().path.has_begun() ? std::vector<int>() : after_convergence();
  }

  std::vector<int> after_convergence() const override {
    std::vector<int> cells;
    for (const int node : view.global.loaded_points())
      for (const int cell : view.uncovered(view.model.specimen.mesh.cells_at(node)))
        cells.push_back(cell);
    return cells;
  }

  bool changes_load() const override { return true; }

private:
  GrowthView<dim> view;
};

const bool point_force_registered =
    GrowthPlugin::add<PointForce>("point force", "The domain covers the points that carry a force.");

} // namespace
} // namespace glofrac
