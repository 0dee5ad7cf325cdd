#include <glofrac/global/roller_springs.h>

namespace glofrac {
namespace {

/// A spring is so many times as stiff as a cell beside it, and gives way by the inverse of that.
constexpr double roller_stiffening = 1e5;

} // namespace

template <int dim>
RollerSprings<dim>::RollerSprings(const Model<dim> &model, const GlobalSpace<dim> &space,
                                  const std::vector<bool> &is_held) {
  const mesh::GlobalMesh<dim> &mesh = space.mesh;
  const auto select = [&](const mesh::Place<dim> &place) {
    return mesh::Selection<dim>{place.global_nodes(), {}};
  };
  // Each node has the projector onto the directions that are still free.
  std::map<int, Eigen::Matrix<double, dim, dim>> freedoms;
  for (const Roller<dim> &roller : model.loading.supports.rollers_on(mesh, select)) {
    const mesh::Point<dim> unheld = mesh::Point<dim>::NullaryExpr(
        [&](Eigen::Index axis) { return is_held[dim * roller.node + axis] ? 0.0 : 1.0; });
    auto &freedom = freedoms.try_emplace(roller.node, unheld.asDiagonal()).first->second;
    const mesh::Point<dim> rest = freedom * roller.direction;
    if (!space.has_unknowns[roller.node] || rest.norm() < least_roller_angle)
      continue;
    freedom -= rest * rest.transpose() / rest.squaredNorm();
    nodes.insert(roller.node);
    const int first_dof = space.own_dof(dim * roller.node);
    if (first_dof < 0 || !space.layout.owns(first_dof))
      continue;
    const int cell = mesh.cells_at(roller.node).empty() ? 0 : mesh.cells_at(roller.node).front();
    const mesh::Point<dim> centre = mesh.centre(mesh.cells[cell]);
    const double width = dim == 3                            ? mesh.size(mesh.cells[cell])
                         : model.loading.places.axisymmetric ? 2 * M_PI * centre.x()
                                                             : 1;
    springs.push_back(
        {roller, first_dof, roller_stiffening * model.material_at(centre, cell).elasticity.mu * width, 0});
  }
}

template <int dim> void RollerSprings<dim>::move_to(std::optional<double> t) {
  for (Spring &spring : springs)
    spring.value = t ? spring.roller.item->value(spring.roller.position, *t) : 0;
}

template <int dim> double RollerSprings<dim>::evaluate(const Vector &u, Vector &gradient) {
  double energy = 0;
  for (const auto &[roller, first_dof, stiffness, value] : springs) {
    const double stretch = roller.direction.dot(u.segment<dim>(first_dof)) - value;
    gradient.segment<dim>(first_dof) += stiffness * stretch * roller.direction;
    energy += stiffness * stretch * stretch / 2;
  }
  return energy;
}

template <int dim> void RollerSprings<dim>::add_product(const Vector &x, Vector &result) const {
  for (const auto &[roller, first_dof, stiffness, value] : springs)
    result.segment<dim>(first_dof) +=
        stiffness * roller.direction.dot(x.segment<dim>(first_dof)) * roller.direction;
}

template <int dim> void RollerSprings<dim>::assemble(Assembler &assembler) const {
  for (const auto &[roller, first_dof, stiffness, value] : springs)
    for (int k = 0; k < dim * dim; ++k)
      assembler.add(first_dof + k % dim, first_dof + k / dim,
                    stiffness * roller.direction[k % dim] * roller.direction[k / dim]);
}

template <int dim>
void RollerSprings<dim>::add_entries(const std::function<bool(int)> &counts,
                                     std::vector<Eigen::Triplet<double>> &entries) const {
  for (const auto &[roller, first_dof, stiffness, value] : springs)
    for (int k = 0; k < dim * dim && counts(roller.node); ++k)
      entries.emplace_back(dim * roller.node + k % dim, dim * roller.node + k / dim,
                           stiffness * roller.direction[k % dim] * roller.direction[k / dim]);
}

template class RollerSprings<2>;
template class RollerSprings<3>;

} // namespace glofrac
