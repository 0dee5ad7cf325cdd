#include <glofrac/fields/point_contact.h>

#include <set>

namespace glofrac {
namespace {

/// Contact is so many times as stiff as a cell. More would only slow multigrid down.
constexpr double contact_stiffness = 30;
/// A body that only fixtures hold has no stiffness until they touch, and none along them without friction.
/// So the Hessian gets this fraction of k in all directions. The forces do not, and stay exact.
constexpr double steadying = 1e-9;

/// Cut cells beside a front cannot slide without opening or shutting a little, so their pressure is off by
/// about K / sqrt(h). Friction would make that an error of K that no refinement cures. The true pressure is
/// smooth, so points within a few cells of a front take that of the points beyond.
template <int dim> void find_witnesses(std::vector<ContactPoint<dim>> &points, const mesh::Mesh<dim> &mesh) {
  constexpr double disturbed_cells = 4;
  std::vector<double> reaches(points.size());
  std::set<int> seen;
  for (const ContactPoint<dim> &tip : points) {
    // The nodes that both faces share have no weights.
    double sum = 0;
    for (const auto &[node, weight] : tip.weights)
      sum += std::abs(weight);
    if (tip.friction == 0 || sum > 1.999 || !seen.insert(tip.cell).second)
      continue;
    const double reach = disturbed_cells * mesh.size(mesh.cells[tip.cell]);
    for (std::size_t k = 0; k < points.size(); ++k)
      if (points[k].flaw == tip.flaw && (points[k].position - tip.position).norm() < reach)
        reaches[k] = std::max(reaches[k], reach);
  }
  for (std::size_t k = 0; k < points.size(); ++k)
    for (std::size_t other = 0; reaches[k] > 0 && other < points.size(); ++other)
      if (reaches[other] == 0 && points[other].flaw == points[k].flaw &&
          (points[other].position - points[k].position).norm() < 2 * reaches[k])
        points[k].witnesses.push_back(static_cast<int>(other));
}

/// The derivative of the drag by the force s that would stick, on the plane of the `projector`. In the exact
/// one, bound / |s| (P - n n^T) with n = s / |s|, nothing stops a point that slides, and Newton's method
/// throws it to and fro. So one n is the drag that the last tangent has foretold, over the bound
/// (Hintermueller and Stadler 2006). That becomes n as the method converges.
template <int dim, class Tensor = Eigen::Matrix<double, dim, dim>>
Tensor sliding_tangent(const typename ContactPoint<dim>::Tensor &projector, const mesh::Point<dim> &sticking,
                       double bound, mesh::Point<dim> &last_sticking, Tensor &last_tangent) {
  mesh::Point<dim> foretold = last_sticking / std::max(bound, last_sticking.norm()) +
                              last_tangent * (sticking - last_sticking) / bound;
  foretold /= std::max(1.0, foretold.norm());
  last_sticking = sticking;
  const Tensor dyad = foretold * sticking.normalized().transpose();
  return last_tangent = sticking.norm() <= bound
                            ? projector
                            : Tensor(bound / sticking.norm() * (projector - (dyad + dyad.transpose()) / 2));
}

} // namespace

template <int dim>
std::vector<ContactPoint<dim>> points_on_lips(const std::vector<mesh::LipPair<dim>> &pairs,
                                              const Discretization<dim> &cells) {
  std::vector<ContactPoint<dim>> points;
  points.reserve(pairs.size());
  for (const mesh::LipPair<dim> &pair : pairs) {
    const double ring =
        cells.axisymmetric ? 2 * M_PI * cells.mesh.centre(cells.mesh.cells[pair.cell]).x() : 1;
    points.push_back({pair, ring * pair.area, pair.is_mirrored ? 0 : cells.materials[pair.cell]->friction});
  }
  find_witnesses(points, cells.mesh);
  return points;
}

template <int dim>
void PointContact<dim>::set(const std::vector<ContactPoint<dim>> &points, const Discretization<dim> &cells) {
  springs.clear();
  for (const ContactPoint<dim> &point : points) {
    const auto heights = (point.normal.transpose() * cells.mesh.corners(cells.mesh.cells[point.cell])).eval();
    springs.push_back({point, contact_stiffness * cells.materials[point.cell]->elasticity.young_modulus() *
                                  point.surface / (heights.maxCoeff() - heights.minCoeff())});
  }
}

template <int dim> typename PointContact<dim>::Key PointContact<dim>::Spring::key() const {
  Key result{static_cast<double>(this->flaw)};
  std::copy_n(this->position.data(), dim, result.begin() + 1);
  return result;
}

template <int dim> mesh::Point<dim> PointContact<dim>::Spring::motion(const Vector &u) const {
  Point sum = Point::Zero();
  for (const auto &[node, weight] : this->weights)
    sum += weight * u.segment<dim>(dim * node);
  if (this->turning_node >= 0)
    sum += this->turning * u.segment<dim>(dim * this->turning_node);
  return sum;
}

template <int dim> mesh::Point<dim> PointContact<dim>::Spring::drag(const Point &w, double limit) const {
  if (limit == 0)
    return Point::Zero();
  const Point sticking = first_drag + stiffness * (along_face(w) - first_sliding);
  return std::min(1.0, limit / (sticking.norm() + 1e-300)) * sticking;
}

template <int dim> void PointContact<dim>::Spring::add(const Point &force, Vector &forces) const {
  for (const auto &[node, weight] : this->weights)
    forces.segment<dim>(dim * node) += weight * force;
  if (this->turning_node >= 0)
    forces.segment<dim>(dim * this->turning_node) += this->turning.transpose() * force;
}

template <int dim> std::vector<int> PointContact<dim>::nodes() const {
  std::vector<int> result;
  for (const Spring &spring : springs)
    for (const auto &[node, weight] : spring.weights)
      result.push_back(node);
  return result;
}

template <int dim> double PointContact<dim>::add_forces(const Vector &u, Vector &forces) const {
  double energy = 0;
  for (const Spring &spring : springs) {
    const Point w = spring.motion(u);
    const Point force = spring.drag(w, spring.bound) - spring.pressing(w) * spring.normal;
    spring.add(force, forces);
    energy += force.squaredNorm() / (2 * spring.stiffness + 1e-300);
  }
  return energy;
}

template <int dim>
std::vector<typename PointContact<dim>::Force> PointContact<dim>::forces(const Vector &u) const {
  std::vector<Force> result;
  result.reserve(springs.size());
  for (const Spring &spring : springs) {
    const Point w = spring.motion(u);
    result.push_back(
        {&spring, spring.pressing(w), spring.pressing(w) * spring.normal - spring.drag(w, spring.bound)});
  }
  return result;
}

template <int dim> double PointContact<dim>::evaluate(const Vector &u, Vector &gradient) {
  double energy = add_forces(u, gradient);
  for (Spring &spring : springs) {
    const Point w = spring.motion(u);
    const bool is_on_fixture = spring.turning_node >= 0;
    const bool is_shut = is_on_fixture ? spring.gap(w) <= 0 : spring.gap(w) < 0;
    spring.is_active = is_shut || is_on_fixture || spring.bound > 0;
    if (!spring.is_active)
      continue;
    const Tensor across = spring.normal * spring.normal.transpose();
    spring.tangent = (is_shut ? 1 : 0) * across + (is_on_fixture ? steadying : 0) * Tensor::Identity();
    if (spring.bound > 0) {
      const Point sticking = spring.drag(w, std::numeric_limits<double>::infinity());
      energy += spring.bound * std::max(0.0, sticking.norm() - spring.bound) / spring.stiffness;
      spring.tangent += sliding_tangent<dim>(Tensor::Identity() - across, sticking, spring.bound,
                                             spring.last_sticking, spring.last_sliding_tangent);
    }
    spring.tangent *= spring.stiffness;
  }
  return energy;
}

template <int dim> void PointContact<dim>::add_product(const Vector &x, Vector &result) const {
  for (const Spring &spring : springs) {
    if (spring.is_active)
      spring.add(spring.tangent * spring.motion(x), result);
    if (const int first = dim * (spring.turning_node - 1); spring.turning_node >= 0)
      result.segment<2 * dim>(first) += steadying * spring.stiffness * x.segment<2 * dim>(first);
  }
}

template <int dim> void PointContact<dim>::lay_out(Assembler &assembler) const {
  for (const Spring &spring : springs) {
    std::vector<int> group;
    group.reserve(spring.weights.size() + 1);
    for (const auto &[node, weight] : spring.weights)
      group.push_back(node);
    if (spring.turning_node >= 0)
      group.push_back(spring.turning_node);
    assembler.reserve_group(std::move(group));
  }
}

template <int dim> void PointContact<dim>::assemble(Assembler &assembler) const {
  std::vector<std::pair<int, Tensor>> terms;
  for (const Spring &spring : springs) {
    if (!spring.is_active)
      continue;
    terms.clear();
    for (const auto &[node, weight] : spring.weights)
      terms.emplace_back(node, weight * Tensor::Identity());
    if (spring.turning_node >= 0) {
      terms.emplace_back(spring.turning_node, spring.turning);
      for (int dof = dim * (spring.turning_node - 1); dof < dim * (spring.turning_node + 1); ++dof)
        assembler.add(dof, dof, steadying * spring.stiffness);
    }
    for (const auto &[first, left] : terms)
      for (const auto &[second, right] : terms) {
        const Tensor block = left.transpose() * spring.tangent * right;
        for (int i = 0; i < dim; ++i)
          for (int j = 0; j < dim; ++j)
            assembler.add(dim * first + i, dim * second + j, block(i, j));
      }
  }
}

template <int dim> double PointContact<dim>::bound_at(const Spring &spring, const Vector &u) const {
  if (spring.witnesses.empty())
    return spring.friction * spring.pressing(spring.motion(u));
  double force = 0;
  double surface = 0;
  for (const int other : spring.witnesses) {
    force += springs[other].pressing(springs[other].motion(u));
    surface += springs[other].surface;
  }
  return spring.friction * spring.surface * force / (surface + 1e-300);
}

template <int dim> void PointContact<dim>::start_from(const Vector &accepted) {
  for (Spring &spring : springs)
    if (spring.friction > 0) {
      const Point w = spring.motion(accepted);
      const auto known = accepted_tractions.find(spring.key());
      spring.first_sliding = spring.along_face(w);
      spring.first_drag = known == accepted_tractions.end()
                              ? Point::Zero()
                              : spring.along_face(spring.surface * known->second);
      spring.bound = bound_at(spring, accepted);
      spring.last_sticking.setZero();
      spring.last_sliding_tangent.setZero();
    }
}

template <int dim> double PointContact<dim>::follow_pressure(const Vector &u, double fraction) {
  double change = 0;
  for (Spring &spring : springs)
    if (spring.friction > 0) {
      const Point w = spring.motion(u);
      const double bound = bound_at(spring, u);
      change += contact_stiffness * (spring.drag(w, bound) - spring.drag(w, spring.bound)).squaredNorm() /
                (2 * spring.stiffness + 1e-300);
      spring.bound += fraction * (bound - spring.bound);
    }
  return change;
}

template <int dim> double PointContact<dim>::work_of_step(const Vector &u) const {
  double work = 0;
  for (const Spring &spring : springs)
    if (spring.friction > 0) {
      const Point w = spring.motion(u);
      work += (spring.first_drag + spring.drag(w, spring.bound))
                  .dot(spring.along_face(w) - spring.first_sliding) /
              2;
    }
  return work;
}

template <int dim> void PointContact<dim>::accept(const Vector &u) {
  accepted_tractions.clear();
  for (const Spring &spring : springs)
    if (spring.bound > 0)
      accepted_tractions[spring.key()] = spring.drag(spring.motion(u), spring.bound) / spring.surface;
  start_from(u);
}

template <int dim> std::vector<double> PointContact<dim>::save() const {
  std::vector<double> numbers;
  for (const auto &[key, traction] : accepted_tractions) {
    numbers.insert(numbers.end(), key.begin(), key.end());
    numbers.insert(numbers.end(), traction.begin(), traction.end());
  }
  return parallel::join(numbers);
}

template <int dim> void PointContact<dim>::restore(const std::vector<double> &saved) {
  accepted_tractions.clear();
  for (std::size_t first = 0; first + 2 * dim < saved.size(); first += 2 * dim + 1) {
    Key key;
    std::copy_n(&saved[first], key.size(), key.begin());
    accepted_tractions[key] = Point(&saved[first + key.size()]);
  }
}

template decltype(points_on_lips<2>) points_on_lips<2>;
template decltype(points_on_lips<3>) points_on_lips<3>;
template class PointContact<2>;
template class PointContact<3>;

} // namespace glofrac
