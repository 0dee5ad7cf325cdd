#pragma once

#include <Eigen/Core>

#include <functional>
#include <vector>

namespace glofrac::geometry {

/// A part of the reference cell [0, 1]^dim, or of a surface within it, as simplices with k corners each.
template <int dim, int k> struct Simplices {
  using Point = Eigen::Matrix<double, dim, 1>;
  using Simplex = Eigen::Matrix<double, dim, k>;
  using Level = std::function<double(const Point &)>;

  /// The part in which a function is positive. That function is taken to be linear on each simplex. The faces
  /// on which it is zero are added to `border`.
  Simplices where_positive(const Level &level, Simplices<dim, k - 1> *border = nullptr) const;

  std::vector<Simplex> all;
};

/// Face 2k + s of the reference cell, and the whole cell. Both are divided at their centres, so that two
/// cells agree on their common face however they are turned.
template <int dim> Simplices<dim, dim> reference_face(int face);
template <int dim> Simplices<dim, dim + 1> reference_cell();

/// The size, the centroid and the covariance of a set.
template <int dim> class Moments {
public:
  using Point = Eigen::Matrix<double, dim, 1>;

  template <int k> void add(const Eigen::Matrix<double, dim, k> &simplex, double measure) {
    const Point sum = simplex.rowwise().sum();
    size += measure;
    first += measure / k * sum;
    second += measure / (k * (k + 1)) * (simplex * simplex.transpose() + sum * sum.transpose());
  }

  /// Adds the whole reference cell with this density.
  void add_cell(double density);

  /// A rule of 2^k points with equal weights, for a set with k dimensions. It has the set's moments up to
  /// degree 2, and for the whole cell it is Gauss's rule.
  template <int k> Eigen::Matrix<double, dim, 1 << k> rule() const;

  double size = 0;

private:
  Point first = Point::Zero();
  Eigen::Matrix<double, dim, dim> second = decltype(second)::Zero();
};

} // namespace glofrac::geometry
