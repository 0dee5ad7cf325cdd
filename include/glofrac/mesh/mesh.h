#pragma once

#include <Eigen/Core>

#include <array>
#include <optional>
#include <utility>
#include <vector>

namespace glofrac::mesh {

template <int dim> using Point = Eigen::Matrix<double, dim, 1>;

/// Node numbers in deal.II's order: bit k of a corner's position is its k-th reference coordinate.
/// Beside a hole, a quadrilateral may repeat a node and so be a triangle.
template <int dim> using Cell = std::array<int, 1 << dim>;
template <int dim> using Face = std::array<int, 1 << (dim - 1)>;

/// Face 2k + s of a cell is where its k-th reference coordinate is s.
template <int dim> Face<dim> face_of(const Cell<dim> &cell, int face) {
  Face<dim> nodes{};
  for (int corner = 0, n = 0; corner < 1 << dim; ++corner)
    if ((corner >> (face / 2) & 1) == face % 2)
      nodes[n++] = cell[corner];
  return nodes;
}

/// The multilinear shape functions of a k-dimensional cell.
template <int k> Eigen::Matrix<double, 1 << k, 1> shape_values(const Point<k> &reference) {
  Eigen::Matrix<double, 1 << k, 1> values = decltype(values)::Ones();
  for (int corner = 0; corner < 1 << k; ++corner)
    for (int axis = 0; axis < k; ++axis)
      values[corner] *= (corner >> axis & 1) != 0 ? reference[axis] : 1 - reference[axis];
  return values;
}

/// Their derivatives, one row for each corner.
template <int k> Eigen::Matrix<double, 1 << k, k> shape_gradients(const Point<k> &reference) {
  Eigen::Matrix<double, 1 << k, k> gradients;
  for (int axis = 0; axis < k; ++axis) {
    Point<k> high = reference;
    Point<k> low = reference;
    high[axis] = 1;
    low[axis] = 0;
    gradients.col(axis) = shape_values<k>(high) - shape_values<k>(low);
  }
  return gradients;
}

/// The point of a regular lattice with `count` points along each axis; the first axis runs fastest.
template <int k> Point<k> lattice_point(int index, int count) {
  Point<k> point;
  for (int axis = 0; axis < k; ++axis, index /= count)
    point[axis] = index % count;
  return point;
}

constexpr int power(int base, int exponent) {
  return exponent == 0 ? 1 : base * power(base, exponent - 1);
}

/// A node whose value is a weighted sum of others.
struct Tie {
  int node;
  std::vector<std::pair<int, double>> masters;
};

/// The cells that this process works on, as flat arrays.
template <int dim> struct Mesh {
  std::vector<Point<dim>> nodes;
  std::vector<Cell<dim>> cells;

  /// The nodes as columns.
  auto positions() const {
    using Matrix = Eigen::Matrix<double, dim, Eigen::Dynamic>;
    return Eigen::Map<const Matrix>(nodes.empty() ? nullptr : nodes.front().data(), dim, n_nodes());
  }
  int n_nodes() const { return static_cast<int>(nodes.size()); }
  int n_cells() const { return static_cast<int>(cells.size()); }

  /// The positions of a cell's or a face's nodes, as columns.
  template <std::size_t n> Eigen::Matrix<double, dim, int(n)> corners(const std::array<int, n> &ids) const {
    Eigen::Matrix<double, dim, int(n)> result;
    for (std::size_t k = 0; k < n; ++k)
      result.col(k) = nodes[ids[k]];
    return result;
  }

  template <std::size_t n> Point<dim> centre(const std::array<int, n> &ids) const {
    return corners(ids).rowwise().mean();
  }

  /// The centres of all cells, as columns.
  Eigen::Matrix<double, dim, Eigen::Dynamic> centres() const {
    Eigen::Matrix<double, dim, Eigen::Dynamic> result(dim, n_cells());
    for (int cell = 0; cell < n_cells(); ++cell)
      result.col(cell) = centre(cells[cell]);
    return result;
  }

  /// The longest edge of a cell.
  double size(const Cell<dim> &cell) const;
  /// The reference coordinates of a point, which may lie outside the cell.
  Point<dim> to_reference(const Cell<dim> &cell, const Point<dim> &point) const;
  bool contains(const Cell<dim> &cell, const Point<dim> &point) const;
  /// Makes a node follow a face, if it is at a point of that face.
  std::optional<Tie> tie(int node, const Point<dim> &point, const Face<dim> &face) const;
  bool contains(const Face<dim> &face, const Point<dim> &point) const {
    return tie(0, point, face).has_value();
  }
};

inline constexpr int no_partner = -1;
inline constexpr int collapsed_face = -2;

/// For face f of cell c, at 2 dim c + f, the position of the face with the same nodes, or one of the above.
template <int dim> std::vector<int> match_faces(const std::vector<Cell<dim>> &cells);

} // namespace glofrac::mesh
