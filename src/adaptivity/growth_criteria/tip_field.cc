#include <glofrac/adaptivity/growth_criterion.h>
#include <glofrac/mesh/crack_fronts.h>

namespace glofrac {
namespace {

/// The plain formulation refines no fronts. Without a crack model nothing else draws the patch to a tip, and
/// coarse cells would stiffen its singular field. Their error falls with the square of their distance, so a
/// few layers of cells are enough.
template <int dim> class TipField final : public GrowthCriterion<dim> {
public:
  explicit TipField(const GrowthView<dim> &view) : view(view) {
    if (view.model.fractures() || view.model.specimen.has_sharp_cracks())
      return;
    const double layers = tuning.tip_layers / (dim - 1);
    const mesh::GlobalMesh<dim> &mesh = view.model.specimen.mesh;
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

const bool tip_field_registered = GrowthPlugin::add<TipField>(
    "tip field", "Without a crack model, the domain covers the field of each tip.");

} // namespace
} // namespace glofrac
