#include <glofrac/adaptivity/growth_criterion.h>
#include <glofrac/mesh/crack_fronts.h>

namespace glofrac {
namespace {

/// Without a crack model nothing draws the patch to a tip, and coarse cells would stiffen its singular field.
/// Their error falls with the square of their distance, so a few layers of cells are enough.
template <int dim> class TipField final : public GrowthCriterion<dim> {
public:
  explicit TipField(const GrowthView<dim> &view) : view(view) {
    if (view.model.fractures())
      return;
    const double layers = tuning.tip_layers / (dim - 1);
    const mesh::GlobalMesh<dim> &mesh = view.model.specimen.mesh;
    const mesh::CrackFronts<dim> fronts(view.model.specimen);
    std::vector<Eigen::AlignedBox3d> boxes;
    for (const mesh::FrontPoint &point : fronts.given())
      boxes.push_back(mesh::widened(Eigen::AlignedBox3d(point.position), point.half_width));
    const mesh::BoxTree<3> points(boxes);
    for (int cell = 0; cell < mesh.n_cells(); ++cell) {
      const Eigen::Vector3d centre = mesh::Crack::in_space(mesh.centre(mesh.cells[cell]));
      const double reach = layers * mesh::size_across<dim>(mesh, mesh.cells[cell]);
      const auto is_near = [&](int number) {
        const mesh::FrontPoint &point = fronts.given()[number];
        const Eigen::Vector3d offset = centre - point.position;
        const double along = std::clamp(offset.dot(point.along()), -point.half_width, point.half_width);
        return (offset - along * point.along()).norm() < reach;
      };
      if (points.any_of(mesh::widened(Eigen::AlignedBox3d(centre), reach), is_near))
        wanted.push_back(cell);
    }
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
