#pragma once

#include <glofrac/fem/face_integration.h>

namespace glofrac {

/// Evaluates a load for the Gauss points of a face or cell with k dimensions, as its n^k equal parts see it.
/// The values are those of the multilinear function that is nearest to the load, which has the same resultant
/// and moments. So a load that falls between the Gauss points is not lost.
template <int k, int dim> class LoadSampler {
public:
  using Corners = Eigen::Matrix<double, dim, 1 << k>;
  using Values = Eigen::Array<double, 1 << k, 1>;

  /// How well a multilinear function fits. Both are means over the face or cell.
  struct Fit {
    double magnitude, misfit;
  };

  /// Each of `count` faces or cells is bisected so many times, or less if that would be too costly.
  LoadSampler(const input::Expression &load, int bisections, std::size_t count);

  Values values(const Corners &corners, double t) const;
  Fit fit(const Corners &corners, double t) const;

private:
  using Weights = Eigen::Matrix<double, 1 << k, Eigen::Dynamic>;

  const input::Expression &load;
  /// The shape functions of the corners, and the Lagrange polynomials of the Gauss points, with a column for
  /// each sample.
  Weights shapes, lagrange;
  mutable Eigen::VectorXd samples;
};

} // namespace glofrac
