#include <glofrac/adaptivity/growth_criterion.h>

namespace glofrac {
namespace {

/// Only fine cells feel an obstacle, so the coarse ones that have moved into one join the patch.
template <int dim> class ContactZone final : public GrowthCriterion<dim> {
public:
  explicit ContactZone(const GrowthView<dim> &view) : view(view) {}

  std::vector<int> after_convergence() const override {
    const mesh::GlobalMesh<dim> &mesh = view.model.specimen.mesh;
    const std::vector<Fixture<dim>> &fixtures = view.model.loading.fixtures.all;
    if (fixtures.empty())
      return {};
    const Vector &u = view.global.nodal_displacement();
    std::set<int> cells;
    for (const int number : mesh.boundary_faces())
      for (std::size_t k = 0; k < fixtures.size() && !view.patch.covered()[number / (2 * dim)]; ++k)
        for (const int node : mesh.face(number))
          if (fixtures[k].shape && has_entered(k, number, node, u.segment<dim>(dim * node)))
            cells.insert(mesh.cells_at(node).begin(), mesh.cells_at(node).end());
    return view.uncovered(cells);
  }

  bool changes_load() const override { return true; }

  std::string warning_for_fixed_domain() const override {
    return after_convergence().empty() ? ""
                                       : "An obstacle has entered coarse cells, which do not feel it. Make "
                                         "the local domain larger, or let it grow.";
  }

private:
  bool has_entered(std::size_t number, int face, int node, const mesh::Point<dim> &u) const {
    const mesh::GlobalMesh<dim> &mesh = view.model.specimen.mesh;
    const Fixture<dim> &fixture = view.model.loading.fixtures.all[number];
    const mesh::Point<dim> &position = mesh.nodes[node];
    const double clearance = fixture.shape->distance(mesh::in_space(position));
    const mesh::Point<dim> normal = fixture.shape->normal(mesh::in_space(position)).template head<dim>();
    const auto own = view.local.displacement().template segment<2 * dim>(
        dim * (view.local.first_fixture_node() + 2 * number));
    return clearance <= fixture.reach &&
           normal.dot(mesh.centre(mesh.cells[face / (2 * dim)]) - mesh.centre(mesh.face(face))) > 0 &&
           clearance + normal.dot(u - own.template head<dim>() -
                                  fixture.turning_at(position) * own.template tail<dim>()) <
               0;
  }

  GrowthView<dim> view;
};

const bool contact_registered =
    GrowthPlugin::add<ContactZone>("contact", "The domain covers the boundary that touches an obstacle.");

} // namespace
} // namespace glofrac
