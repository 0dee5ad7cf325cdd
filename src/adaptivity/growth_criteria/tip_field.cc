#include <glofrac/adaptivity/growth_criterion.h>
#include <glofrac/mesh/crack_fronts.h>

namespace glofrac {
namespace {

/// Coarse cells stiffen the singular field of a tip, and lower its K. Their error falls with the square of
/// their distance, so a few layers of cells are enough. Sharp cracks and graded patches see to that
/// themselves. A phase field draws a uniform patch to its tips only near the breaking load, and as its K is
/// rough anyway, half as many layers do.
template <int dim> class TipField final : public GrowthCriterion<dim> {
public:
  explicit TipField(const GrowthView<dim> &view) : view(view) {
    const mesh::GlobalMesh<dim> &mesh = view.model.specimen.mesh;
    bool is_graded = false;
    for (int cell = 0; cell < mesh.n_cells(); ++cell)
      is_graded |= view.patch.forest().is_graded(cell);
    if (view.model.fractures()
            ? is_graded || !view.model.materials.are_corrected() || !view.model.specimen.has_flaws()
            : view.model.specimen.has_sharp_cracks())
      return;
    const double layers = tuning.tip_layers / (dim - 1) / (view.model.fractures() ? 2 : 1);
    const mesh::FlawList<mesh::Front> &fronts = view.model.specimen.fronts().fronts;
    for (int cell = 0; cell < mesh.n_cells() && !fronts.empty(); ++cell)
      if (fronts.nearest(mesh::in_space(mesh.centre(mesh.cells[cell]))).first <
          layers * mesh::size_across<dim>(mesh, mesh.cells[cell]))
        wanted.push_back(cell);
  }

  std::vector<int> after_sweep() const override { return view.uncovered(wanted); }

private:
  GrowthView<dim> view;
  std::vector<int> wanted;
};

const bool tip_field_registered =
    GrowthPlugin::add<TipField>("tip field", "The domain covers the field of each tip.");

} // namespace
} // namespace glofrac
