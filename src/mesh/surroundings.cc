#include <glofrac/mesh/element.h>
#include <glofrac/mesh/patch.h>
#include <glofrac/mesh/surroundings.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace glofrac::mesh {
namespace {

/// The tie of a node among sorted ones, or null.
const Tie *find_tie(const std::vector<Tie> &ties, int node) {
  const auto found = std::lower_bound(ties.begin(), ties.end(), node,
                                      [](const Tie &tie, int other) { return tie.node < other; });
  return found != ties.end() && found->node == node ? &*found : nullptr;
}

} // namespace

template <int dim> typename Surroundings<dim>::Entity Surroundings<dim>::entity_of(std::vector<int> nodes) {
  std::sort(nodes.begin(), nodes.end());
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  if (nodes.size() > 4)
    return {-1, -1, -1, -1};
  nodes.resize(4, -1);
  return {nodes[0], nodes[1], nodes[2], nodes[3]};
}

template <int dim>
Eigen::SparseMatrix<double> Surroundings<dim>::untied(const Eigen::SparseMatrix<double> &matrix) const {
  if (ties.empty())
    return matrix;
  std::vector<Eigen::Triplet<double>> entries;
  for (int dof = 0; dof < matrix.rows(); ++dof)
    if (const Tie *tie = find_tie(ties, dof / dim))
      for (const auto &[master, weight] : tie->masters)
        entries.emplace_back(dof, dim * master + dof % dim, weight);
    else
      entries.emplace_back(dof, dof, 1);
  Eigen::SparseMatrix<double> prolongation(matrix.rows(), matrix.cols());
  prolongation.setFromTriplets(entries.begin(), entries.end());
  const Eigen::SparseMatrix<double> restriction = prolongation.transpose();
  const Eigen::SparseMatrix<double> rows = restriction * matrix;
  return rows * prolongation;
}

template <int dim>
typename Surroundings<dim>::Part
Surroundings<dim>::part_where(const Mesh<dim> &mesh,
                              const std::function<bool(const Point<dim> &)> &holds) const {
  Part part;
  for (const int node : exposed_nodes)
    if (holds(mesh.nodes[node]))
      part.nodes.insert(node);
  for (int number = 0; number < static_cast<int>(sides.size()); ++number)
    if (holds(mesh.centre(sides[number].face))) {
      part.sides.insert(number);
      part.nodes.insert(sides[number].nodes.begin(), sides[number].nodes.end());
    }
  return part;
}

template <int dim>
std::vector<double> Surroundings<dim>::even_fractions(const Mesh<dim> &mesh,
                                                      const std::vector<int> &nodes) const {
  Eigen::VectorXd weights = Eigen::VectorXd::Zero(mesh.n_nodes());
  const auto is_member = [&](int node) { return std::binary_search(nodes.begin(), nodes.end(), node); };
  for (const auto &[from, to, middle] : edges)
    if (is_member(from) && is_member(to)) {
      // An edge of second order divides its length by Simpson's rule.
      const double length = (mesh.nodes[from] - mesh.nodes[to]).norm();
      const double at_ends = middle >= 0 && is_member(middle) ? length / 6 : length / 2;
      weights[from] += at_ends;
      weights[to] += at_ends;
      if (middle >= 0)
        weights[middle] += length - 2 * at_ends;
    }
  if (weights.sum() == 0)
    weights(nodes).setOnes();
  const Eigen::VectorXd fractions = weights(nodes) / weights.sum();
  return {fractions.begin(), fractions.end()};
}

template <int dim> int Surroundings<dim>::nearest_node(const Mesh<dim> &mesh, const Point<dim> &point) const {
  const auto is_near = [&](const Element &element) {
    const auto corners = mesh.corners(element.corners);
    const Point<dim> low = corners.rowwise().minCoeff();
    const Point<dim> high = corners.rowwise().maxCoeff();
    return (low - point).cwiseMax(point - high).maxCoeff() <= 1e-3 * (high - low).maxCoeff();
  };
  int nearest = -1;
  double least = std::numeric_limits<double>::infinity();
  for (int node = 0; node < first_extra_node; ++node)
    if (const double distance = (mesh.nodes[node] - point).norm();
        distance < least && unknowns[dim * node].label != 0) {
      nearest = node;
      least = distance;
    }
  return least <= 1e-9 * point.norm() || std::any_of(elements.begin(), elements.end(), is_near) ? nearest
                                                                                                : -1;
}

template <int dim>
std::vector<std::pair<int, double>> Surroundings<dim>::weights_at(const Mesh<dim> &mesh,
                                                                  const Point<dim> &point) const {
  const int node = nearest_node(mesh, point);
  if (node < 0)
    return {};
  const double size = (mesh.positions().rowwise().maxCoeff() - mesh.positions().rowwise().minCoeff()).norm();
  if ((mesh.nodes[node] - point).norm() <= 1e-6 * size)
    return {{node, 1.0}};
  std::vector<std::pair<int, double>> weights;
  for (const Element &element : elements)
    if (weights.empty() && element.is_linear_solid && mesh.contains(element.corners, point)) {
      const auto shapes = shape_values<dim>(mesh.to_reference(element.corners, point));
      for (int corner = 0; corner < 1 << dim; ++corner)
        weights.emplace_back(element.corners[corner], shapes[corner]);
    }
  return weights;
}

template <int dim> std::vector<Face<dim>> Surroundings<dim>::outline() const {
  std::vector<Face<dim>> faces;
  for (const Side &side : sides)
    faces.push_back(side.face);
  for (const Element &element : elements)
    if (const Cell<dim> &ends = element.corners; dim == 2 && ends[0] == ends[2] && ends[1] == ends[3])
      faces.push_back({ends[0], ends[1]});
  return faces;
}

template <int dim> void Surroundings<dim>::require_displacement(int node, const input::Entry &use) const {
  for (int dof = dim * node; dof < dim * (node + 1); ++dof)
    if (unknowns[dof].state == Unknown::eliminated)
      use.fail(
          fmt::format("needs the node {}, whose direction {} a constraint of the deck has taken out of "
                      "Global problem/Matrix. Use the nodes that it follows, such as the reference node.",
                      unknowns[dof].label, unknowns[dof].direction));
}

template <int dim> void Surroundings<dim>::require_clearance(const Mesh<dim> &mesh, const Hole &hole) const {
  for (Entity bond : bonds) {
    std::replace(bond.begin(), bond.end(), -1, int{bond[0]});
    if (hole.distance_of_box(mesh.corners(bond)) < 0)
      hole.entry.fail(fmt::format("has \"{}\", a hole that reaches the edge of Global problem/Zone, or a "
                                  "constraint of the deck. Keep it clear of those.",
                                  hole.entry.text()));
  }
}

template <int dim>
void Surroundings<dim>::require_clearance(const Mesh<dim> &mesh, const Crack &crack) const {
  const double tolerance = 1e-6 * crack.width();
  for (const Entity &bond : bonds) {
    if (bond[1] < 0 || bond[2] >= 0)
      continue;
    const Space from = in_space(mesh.nodes[bond[0]]);
    const Space to = in_space(mesh.nodes[bond[1]]);
    if (crack.bounds().exteriorDistance(from) > (to - from).norm())
      continue;
    const double first = crack.height(from) - tolerance;
    const double second = crack.height(to) - tolerance;
    if (const Space point = from + first / (first - second) * (to - from);
        first * second < 0 && !crack.shape->foot(point).is_on_rim)
      crack.entry.fail(fmt::format(
          "has a crack that comes to ({:g}), where a constraint of the deck or the edge of Global "
          "problem/Zone "
          "would hold it shut. Mesh that spot as one body, or end the run before the crack is there.",
          fmt::join(point.head<dim>(), ", ")));
  }
}

template <int dim>
void Surroundings<dim>::complete_frame(const Mesh<dim> &mesh, const std::vector<bool> &covered,
                                       std::set<int> &frame) const {
  for (const int cell : bonded_cells)
    for (const int node : mesh.cells[cell])
      if (covered[cell] && is_bonded(node))
        frame.insert(node);
  for (const Tie &tie : ties)
    if (frame.erase(tie.node) > 0)
      for (const auto &[master, weight] : tie.masters)
        frame.insert(master);
}

template <int dim>
std::vector<Tie> Surroundings<dim>::fine_ties(const GlobalMesh<dim> &mesh, const Patch<dim> &patch,
                                              const std::function<bool(int)> &wanted) const {
  if (bonds.empty())
    return {};
  const Mesh<dim> &fine = patch.mesh();
  std::vector<Tie> result;
  std::vector<bool> in_a_cell(fine.nodes.size());
  std::vector<bool> seen(fine.nodes.size());
  const auto look_at = [&](int node, int cell) {
    const Cell<dim> &parent = mesh.cells[cell];
    seen[node] = true;
    if (wanted && !wanted(node))
      return;
    const Point<dim> reference = mesh.reference_in(cell, fine.nodes[node]);
    const auto shapes = shape_values<dim>(reference);
    Tie tie{node, {}};
    std::vector<int> spanning;
    for (int corner = 0; corner < 1 << dim; ++corner)
      if (shapes[corner] > 1e-8) {
        tie.masters.emplace_back(parent[corner], shapes[corner]);
        spanning.push_back(parent[corner]);
      }
    if (bonds.count(entity_of(spanning)) == 0)
      return;
    if (is_quadratic && spanning.size() > 1) {
      const auto element = mesh::Element<dim>::around(mesh, cell);
      tie.masters.clear();
      for (const auto &[number, span] : element.quadratic_nodes())
        if (const double shape = element.quadratic_shape(span, element.reference(cell, reference));
            std::abs(shape) > 1e-9 && is_bonded(number))
          tie.masters.emplace_back(number, shape);
    }
    result.push_back(std::move(tie));
  };
  for (int cell = 0; cell < fine.n_cells(); ++cell) {
    const int parent = patch.keys()[cell].global_cell;
    const bool is_bonded_cell = bonded_cells.count(parent) > 0;
    for (const int node : fine.cells[cell]) {
      in_a_cell[node] = true;
      if (is_bonded_cell && !seen[node])
        look_at(node, parent);
    }
  }
  // A rank also holds the nodes on which its own ones hang, without their cells.
  for (int node = 0; node < fine.n_nodes(); ++node)
    for (auto cell = bonded_cells.begin(); !in_a_cell[node] && !seen[node] && cell != bonded_cells.end();
         ++cell)
      if (patch.covered()[*cell] && mesh.contains(mesh.cells[*cell], fine.nodes[node]))
        look_at(node, *cell);
  return result;
}

template <int dim> void Surroundings<dim>::untie_masters(std::vector<Tie> &others) const {
  if (ties.empty())
    return;
  for (Tie &other : others) {
    std::map<int, double> weights;
    for (const auto &[node, weight] : other.masters)
      if (const Tie *tie = find_tie(ties, node))
        for (const auto &[master, factor] : tie->masters)
          weights[master] += weight * factor;
      else
        weights[node] += weight;
    other.masters.assign(weights.begin(), weights.end());
  }
}

template struct Surroundings<2>;
template struct Surroundings<3>;

} // namespace glofrac::mesh
