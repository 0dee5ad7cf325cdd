#include <glofrac/fields/lip_contact.h>

namespace glofrac {
namespace {

/// Contact is so many times as stiff as a cell. More would only slow multigrid down.
constexpr double contact_stiffness = 30;

} // namespace

template <int dim>
void LipContact<dim>::set(const std::vector<mesh::LipPair<dim>> &pairs, const Discretization<dim> &cells) {
  springs.clear();
  for (const mesh::LipPair<dim> &pair : pairs) {
    const mesh::Cell<dim> &cell = cells.mesh.cells[pair.cell];
    const auto heights = (pair.normal.transpose() * cells.mesh.corners(cell)).eval();
    const double ring = cells.axisymmetric ? 2 * M_PI * cells.mesh.centre(cell).x() : 1;
    springs.push_back({pair, contact_stiffness * cells.materials[pair.cell]->elasticity.young_modulus() *
                                 ring * pair.area / (heights.maxCoeff() - heights.minCoeff())});
  }
}

template <int dim> double LipContact<dim>::Spring::gap(const Vector &u) const {
  double sum = 0;
  for (const auto &[node, weight] : this->weights)
    sum += weight * this->normal.dot(u.segment<dim>(dim * node));
  return sum;
}

template <int dim> void LipContact<dim>::Spring::add(double force, Vector &forces) const {
  for (const auto &[node, weight] : this->weights)
    forces.segment<dim>(dim * node) += force * weight * this->normal;
}

template <int dim> double LipContact<dim>::add_forces(const Vector &u, Vector &forces) const {
  double energy = 0;
  for (const Spring &spring : springs)
    if (const double gap = spring.gap(u); gap < 0) {
      spring.add(spring.stiffness * gap, forces);
      energy += spring.stiffness * gap * gap / 2;
    }
  return energy;
}

template <int dim>
std::vector<typename LipContact<dim>::Force> LipContact<dim>::forces(const Vector &u) const {
  std::vector<Force> result;
  result.reserve(springs.size());
  for (const Spring &spring : springs)
    result.push_back({&spring, spring.stiffness * std::max(0.0, -spring.gap(u))});
  return result;
}

template <int dim> double LipContact<dim>::evaluate(const Vector &u, Vector &gradient) {
  for (Spring &spring : springs)
    spring.is_shut = spring.gap(u) < 0;
  return add_forces(u, gradient);
}

template <int dim> void LipContact<dim>::add_product(const Vector &x, Vector &result) const {
  for (const Spring &spring : springs)
    if (spring.is_shut)
      spring.add(spring.stiffness * spring.gap(x), result);
}

template <int dim> void LipContact<dim>::lay_out(Assembler &assembler) const {

  for (const Spring &spring : springs) {
    std::vector<int> group;
    group.reserve(spring.weights.size());
    for (const auto &[node, weight] : spring.weights)
      group.push_back(node);
    assembler.reserve_group(std::move(group));
  }
}

template <int dim> void LipContact<dim>::assemble(Assembler &assembler) const {
  for (const Spring &spring : springs)
    for (std::size_t a = 0; spring.is_shut && a < spring.weights.size(); ++a)
      for (const auto &[node, weight] : spring.weights)
        for (int i = 0; i < dim; ++i)
          for (int j = 0; j < dim; ++j)
            assembler.add(dim * spring.weights[a].first + i, dim * node + j,
                          spring.stiffness * spring.weights[a].second * weight * spring.normal[i] *
                              spring.normal[j]);
}

template class LipContact<2>;
template class LipContact<3>;

} // namespace glofrac
