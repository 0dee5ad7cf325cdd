#include <glofrac/mesh/element.h>

#include <Eigen/LU>

namespace glofrac::mesh {

template <int dim>
Element<dim>::Element(const GlobalMesh<dim> &mesh, int number)
    : first_cell(mesh.first_cell_of(number)), end_cell(mesh.first_cell_of(number + 1)), mesh(mesh) {
  const int n_corners = mesh.is_split() ? end_cell - first_cell : 1 << dim;
  simplex_axes = n_corners == 1 << dim ? 1 : n_corners == 4 ? 3 : 2;
  corners.resize(n_corners);
  nodes.reserve(power(3, dim));
  // Each corner has its own cell, and a node is the mean of the corners whose cells it belongs to.
  for (int cell = first_cell; cell < end_cell; ++cell)
    for (int k = 0; k < 1 << dim; ++k) {
      const int node = mesh.cells[cell][k];
      auto found =
          std::find_if(nodes.begin(), nodes.end(), [&](const Node &own) { return own.number == node; });
      if (found == nodes.end())
        found = nodes.insert(found, {node, 0});
      found->span |= 1U << (mesh.is_split() ? cell - first_cell : k);
    }
  for (const Node &node : nodes)
    if (__builtin_popcount(node.span) == 1)
      corners[__builtin_ctz(node.span)] = node.number;

  Eigen::Matrix<double, dim, dim> jacobian;
  for (int axis = 0; axis < dim; ++axis) {
    const int corner = axis < simplex_axes ? axis + 1 : (simplex_axes + 1) << (axis - simplex_axes);
    jacobian.col(axis) = Point<dim>::Zero();
    // The mean over all parallel edges is safe even where a corner of a quadrilateral is flat.
    for (const auto &[a, b] : edges())
      if (corner_position(b) - corner_position(a) == corner_position(corner))
        jacobian.col(axis) += mesh.nodes[corners[b]] - mesh.nodes[corners[a]];
  }
  if (jacobian.determinant() < 0)
    turn_over();
}

template <int dim> void Element<dim>::turn_over() {
  for (std::size_t first = 0; first < corners.size(); first += simplex_axes + 1) {
    std::swap(corners[first], corners[first + 1]);
    for (Node &node : nodes)
      if ((node.span >> first & 1U) != (node.span >> (first + 1) & 1U))
        node.span ^= 3U << first;
  }
}

template <int dim> Point<dim> Element<dim>::corner_position(int corner) const {
  Point<dim> point = Point<dim>::Zero();
  if (const int vertex = corner % (simplex_axes + 1); vertex > 0)
    point[vertex - 1] = 1;
  for (int axis = simplex_axes; axis < dim; ++axis)
    point[axis] = corner / (simplex_axes + 1) >> (axis - simplex_axes) & 1;
  return point;
}

template <int dim>
typename Element<dim>::Barycentric Element<dim>::barycentric(const Point<dim> &point) const {
  Barycentric result = Barycentric::Zero();
  int next = 1;
  result[0] = 1;
  for (int axis = 0; axis < dim; ++axis) {
    if (axis < simplex_axes)
      result[0] -= point[axis];
    else
      result[next++] = 1 - point[axis];
    result[next++] = point[axis];
  }
  return result;
}

template <int dim> unsigned int Element<dim>::span_of(int node) const {
  const auto found =
      std::find_if(nodes.begin(), nodes.end(), [&](const Node &own) { return own.number == node; });
  return found == nodes.end() ? 0 : found->span;
}

template <int dim> unsigned int Element<dim>::span_of(const Face<dim> &face) const {
  unsigned int span = 0;
  for (const int node : face)
    span |= span_of(node);
  return span;
}

template <int dim> Point<dim> Element<dim>::reference(unsigned int span) const {
  Point<dim> sum = Point<dim>::Zero();
  for (unsigned int rest = span; rest != 0; rest &= rest - 1)
    sum += corner_position(__builtin_ctz(rest));
  return sum / __builtin_popcount(span);
}

template <int dim> Point<dim> Element<dim>::reference(int cell, const Point<dim> &in_cell) const {
  const auto weights = shape_values<dim>(in_cell);
  Point<dim> sum = Point<dim>::Zero();
  for (int k = 0; k < 1 << dim; ++k)
    sum += weights[k] * reference(span_of(mesh.cells[cell][k]));
  return sum;
}

template <int dim> std::vector<typename Element<dim>::Node> Element<dim>::quadratic_nodes() const {
  std::vector<Node> result;
  std::copy_if(nodes.begin(), nodes.end(), std::back_inserter(result), [&](const Node &node) {
    const Barycentric doubled = 2 * barycentric(reference(node.span));
    return (doubled == doubled.round()).all() &&
           (mesh.family == ElementFamily::lagrange || __builtin_popcount(node.span) <= 2);
  });
  return result;
}

/// Each barycentric coordinate x gives the factor 1, 2 x or x (2 x - 1), as it is 0, 1/2 or 1 at the node.
template <int dim> double Element<dim>::quadratic_shape(unsigned int span, const Point<dim> &point) const {
  const Barycentric own = barycentric(reference(span));
  const Barycentric x = barycentric(point);
  if (mesh.family == ElementFamily::lagrange)
    return (own == 0).select(1, (own == 1).select(x * (2 * x - 1), 2 * x)).prod();
  double value = __builtin_popcount(span) == 1 ? (own == 0).select(1, x).prod() : 0;
  for (const std::array<int, 2> &edge : edges())
    if (const unsigned int ends = 1U << edge[0] | 1U << edge[1]; (span & ~ends) == 0)
      value += (span == ends ? 1 : -0.5) * edge_shape(edge, point);
  return value;
}

template <int dim> std::vector<std::array<int, 2>> Element<dim>::edges() const {
  std::vector<std::array<int, 2>> result;
  for (int b = 1; b < static_cast<int>(corners.size()); ++b)
    for (int a = 0; a < b; ++a)
      if ((barycentric(corner_position(a)) != barycentric(corner_position(b))).count() == 2)
        result.push_back({a, b});
  return result;
}

template <int dim>
double Element<dim>::edge_shape(const std::array<int, 2> &edge, const Point<dim> &point) const {
  const Barycentric own = barycentric(corner_position(edge[0])) + barycentric(corner_position(edge[1]));
  return 4 * (own == 0).select(1, barycentric(point)).prod();
}

template class Element<2>;
template class Element<3>;

} // namespace glofrac::mesh
