#include <glofrac/adaptivity/growth_criterion.h>

namespace glofrac {
namespace {

/// The cells of the complement that near their strength.
template <int dim> class Nucleation final : public GrowthCriterion<dim> {
public:
  explicit Nucleation(const GrowthView<dim> &view) : view(view), mesh(view.model.specimen.mesh) {}

  std::vector<int> after_convergence() const override {
    const Vector ratios = view.global.stress_ratios();
    const Vector at_maxima = maxima_of(ratios);
    std::vector<int> cells;
    for (int cell = 0; cell < mesh.n_cells(); ++cell)
      if (!view.patch.covered()[cell] &&
          ((view.global.carries_damage(cell) ? at_maxima : ratios)(mesh.cells[cell]).maxCoeff() >
               view.settings.nucleation_fraction ||
           view.global.damage(cell) > tuning.carried_damage * view.global.material(cell).crack->peak_damage))
        cells.push_back(cell);
    return cells;
  }

  std::string warning_for_fixed_domain() const override {
    return view.global.stress_ratios().maxCoeff() <= 1 ? ""
                                                       : "The stress outside the fixed local domain exceeds "
                                                         "the strength, but nothing can break there. "
                                                         "Make the domain larger or adaptive.";
  }

private:
  /// Around a crack tip the stress is high over a wide area, but no other crack starts on that slope, and
  /// damaged coarse cells follow it well. So only local maxima count, and plateaus.
  Vector maxima_of(const Vector &all) const {
    Vector ratios = all;
    for (int node = 0; node < mesh.n_nodes(); ++node)
      for (const int cell : mesh.cells_at(node))
        if (ratios[node] > view.settings.nucleation_fraction &&
            (view.patch.covered()[cell] || all(mesh.cells[cell]).maxCoeff() > (1 + 1e-3) * all[node]))
          ratios[node] = 0;
    return ratios;
  }

  GrowthView<dim> view;
  const mesh::GlobalMesh<dim> &mesh;
};

const bool nucleation_registered =
    GrowthPlugin::add<Nucleation>("nucleation", "A domain starts where a crack is about to.");

} // namespace
} // namespace glofrac
