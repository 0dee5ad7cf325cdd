#include <glofrac/mesh/mesh.h>

#include <Eigen/LU>

#include <algorithm>
#include <numeric>

namespace glofrac::mesh {
namespace {

constexpr double reference_tolerance = 1e-6;

/// Finds the reference point that is mapped nearest to a given point, by Gauss-Newton steps.
template <int k, int dim>
Point<k> invert_map(const Eigen::Matrix<double, dim, 1 << k> &corners, const Point<dim> &point) {
  Point<k> reference = Point<k>::Constant(0.5);
  for (int iteration = 0; iteration < 20; ++iteration) {
    const Eigen::Matrix<double, dim, k> jacobian = corners * shape_gradients<k>(reference);
    const Point<k> step = (jacobian.transpose() * jacobian).inverse() *
                          (jacobian.transpose() * (point - corners * shape_values<k>(reference)));
    reference += step;
    if (step.norm() < 1e-9)
      break;
  }
  return reference;
}

template <int k> bool in_unit_cell(const Point<k> &reference) {
  return ((reference.array() - 0.5).abs() <= 0.5 + reference_tolerance).all();
}

} // namespace

template <int dim> double Mesh<dim>::size(const Cell<dim> &cell) const {
  double longest = 0;
  for (int corner = 0; corner < 1 << dim; ++corner)
    for (int axis = 0; axis < dim; ++axis)
      longest = std::max(longest, (nodes[cell[corner]] - nodes[cell[corner | 1 << axis]]).squaredNorm());
  return std::sqrt(longest);
}

template <int dim> Point<dim> Mesh<dim>::to_reference(const Cell<dim> &cell, const Point<dim> &point) const {
  return invert_map<dim, dim>(corners(cell), point);
}

template <int dim> bool Mesh<dim>::contains(const Cell<dim> &cell, const Point<dim> &point) const {
  const auto vertices = corners(cell);
  const Point<dim> low = vertices.rowwise().minCoeff();
  const Point<dim> high = vertices.rowwise().maxCoeff();
  const double margin = reference_tolerance * (high - low).maxCoeff();
  if ((low - point).maxCoeff() > margin || (point - high).maxCoeff() > margin)
    return false;
  const Point<dim> reference = invert_map<dim, dim>(vertices, point);
  return in_unit_cell<dim>(reference) && (vertices * shape_values<dim>(reference) - point).norm() <= margin;
}

template <int dim>
std::optional<Tie> Mesh<dim>::tie(int node, const Point<dim> &point, const Face<dim> &face) const {
  const auto vertices = corners(face);
  const Point<dim - 1> reference = invert_map<dim - 1, dim>(vertices, point);
  const auto weights = shape_values<dim - 1>(reference);
  const double diagonal = (nodes[face.back()] - nodes[face.front()]).norm();
  if (!in_unit_cell<dim - 1>(reference) ||
      (vertices * weights - point).norm() > reference_tolerance * diagonal)
    return std::nullopt;
  Tie result{node, {}};
  for (int corner = 0; corner < weights.size(); ++corner)
    if (weights[corner] > 1e-9)
      result.masters.emplace_back(face[corner], weights[corner]);
  return result;
}

template <int dim> std::vector<int> match_faces(const std::vector<Cell<dim>> &cells) {
  const auto for_each_face = [&](const auto &action) {
    for (int position = 0; position < 2 * dim * static_cast<int>(cells.size()); ++position)
      action(face_of<dim>(cells[position / (2 * dim)], position % (2 * dim)), position);
  };
  // The faces are filed under their lowest node, which leaves only a few at a time to sort.
  int n_nodes = 0;
  for (const Cell<dim> &cell : cells)
    n_nodes = std::max(n_nodes, 1 + *std::max_element(cell.begin(), cell.end()));
  std::vector<int> starts(n_nodes + 2);
  for_each_face([&](const Face<dim> &nodes, int /*position*/) {
    ++starts[*std::min_element(nodes.begin(), nodes.end()) + 2];
  });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<std::pair<Face<dim>, int>> faces(cells.size() * 2 * dim);
  for_each_face([&](Face<dim> nodes, int position) {
    // A triangle may repeat any of its nodes, and is known with its last one repeated.
    std::sort(nodes.begin(), nodes.end());
    const int last = nodes.back();
    std::fill(std::unique(nodes.begin(), nodes.end()), nodes.end(), last);
    faces[starts[nodes.front() + 1]++] = {nodes, position};
  });
  for (int node = 0; node < n_nodes; ++node)
    std::sort(faces.begin() + starts[node], faces.begin() + starts[node + 1]);

  std::vector<int> partners(faces.size(), no_partner);
  for (std::size_t k = 0; k < faces.size(); ++k) {
    const auto &[nodes, position] = faces[k];
    if (nodes[dim - 2] == nodes.back()) {
      partners[position] = collapsed_face;
    } else if (k > 0 && faces[k - 1].first == nodes) {
      partners[position] = faces[k - 1].second;
      partners[faces[k - 1].second] = position;
    }
  }
  return partners;
}

template struct Mesh<2>;
template struct Mesh<3>;
template decltype(match_faces<2>) match_faces<2>;
template decltype(match_faces<3>) match_faces<3>;

} // namespace glofrac::mesh
