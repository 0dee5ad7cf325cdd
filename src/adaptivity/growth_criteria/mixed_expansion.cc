#include <glofrac/adaptivity/growth_criterion.h>

namespace glofrac {
namespace {

/// A global cell has one coefficient of thermal expansion. If its materials differ in that, it lacks the
/// stress between them and the moment that bends a bimetal strip, and its own stress may show no error at
/// all.
template <int dim> class MixedExpansion final : public GrowthCriterion<dim> {
public:
  explicit MixedExpansion(const GrowthView<dim> &view) : view(view) {
    const Model<dim> &model = view.model;
    if (model.loading.eigenstrains.temperature() == nullptr ||
        (model.materials.regions().empty() && !model.materials.varies()))
      return;
    for (int cell = 0; cell < model.specimen.mesh.n_cells(); ++cell) {
      // The elements of degree 2 have one material for all their cells.
      const mesh::GlobalMesh<dim> &mesh = model.specimen.mesh;
      const int end = mesh.quadratic ? mesh.first_cell_of(mesh.element_of(cell) + 1) : cell + 1;
      std::vector<double> samples;
      for (int part = cell; part < end; ++part)
        for (const auto *material :
             model.sample_materials(part, 1 << std::min(model.specimen.refinements, 2)))
          samples.push_back(material->elasticity.thermal_expansion);
      const auto values = Eigen::ArrayXd::Map(samples.data(), static_cast<Eigen::Index>(samples.size()));
      expansions.push_back(
          {cell, values.abs().maxCoeff(), std::sqrt((values - values.mean()).square().mean())});
      cell = end - 1;
    }
  }

  std::vector<int> after_convergence() const override {

    const mesh::GlobalMesh<dim> &mesh = view.model.specimen.mesh;
    std::vector<std::pair<int, double>> misfits;
    double largest_strain = 0;
    for (const auto &[cell, largest, deviation] : expansions) {
      if (view.model.specimen.holes.nearest(mesh.centre(mesh.cells[cell])).first < 0)
        continue;
      const double rise = std::abs(
          (*view.model.loading.eigenstrains.temperature())(mesh.centre(mesh.cells[cell]), view.local.t()));
      largest_strain = std::max(largest_strain, largest * rise);
      misfits.emplace_back(cell, deviation * rise);
    }
    std::vector<int> cells;
    for (const auto &[cell, misfit] : misfits)
      if (misfit > tuning.expansion_misfit * largest_strain && !view.patch.covered()[cell])
        cells.push_back(cell);
    return cells;
  }

  std::string warning_for_fixed_domain() const override {
    return after_convergence().empty()
               ? ""
               : "Global cells outside the local domain average materials that expand differently, and so "
                 "lack the "
                 "stress and the bending that this causes. Add them to Local domain/Initial.";
  }

private:
  /// The largest coefficient in a global element, and their standard deviation.
  struct Expansion {
    int first_cell;
    double largest, deviation;
  };

  GrowthView<dim> view;
  std::vector<Expansion> expansions;
};

const bool mixed_expansion_registered = GrowthPlugin::add<MixedExpansion>(
    "mixed expansion", "The domain covers the global cells whose materials expand differently.");

} // namespace
} // namespace glofrac
