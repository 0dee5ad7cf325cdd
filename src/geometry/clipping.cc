#include <glofrac/geometry/clipping.h>

#include <Eigen/Eigenvalues>

namespace glofrac::geometry {
namespace {

/// Splits a simplex at an edge on which the level changes its sign, until there is none.
template <int dim, int k>
void clip(const Eigen::Matrix<double, dim, k> &simplex, const Eigen::Matrix<double, k, 1> &levels,
          Simplices<dim, k> &result, Simplices<dim, k - 1> *border) {
  int high = 0;
  int low = 0;
  if (levels.maxCoeff(&high) <= 0)
    return;
  if (levels.minCoeff(&low) >= 0) {
    result.all.push_back(simplex);
    if (border != nullptr && (levels.array() == 0).count() == k - 1) {
      auto &face = border->all.emplace_back();
      for (int corner = 0; corner < k - 1; ++corner)
        face.col(corner) = simplex.col(corner < high ? corner : corner + 1);
    }
    return;
  }
  const double fraction = levels[high] / (levels[high] - levels[low]);
  for (const int replaced : {high, low}) {
    Eigen::Matrix<double, dim, k> half = simplex;
    Eigen::Matrix<double, k, 1> half_levels = levels;
    half.col(replaced) = simplex.col(high) + fraction * (simplex.col(low) - simplex.col(high));
    half_levels[replaced] = 0;
    clip<dim, k>(half, half_levels, result, border);
  }
}

} // namespace

template <int dim, int k>
Simplices<dim, k> Simplices<dim, k>::where_positive(const Level &level, Simplices<dim, k - 1> *border) const {
  Simplices result;
  for (const Simplex &simplex : all)
    clip<dim, k>(simplex, Eigen::Matrix<double, k, 1>::NullaryExpr([&](Eigen::Index corner) {
                   return level(simplex.col(corner));
                 }),
                 result, border);
  return result;
}

template <int dim> Simplices<dim, dim> reference_face(int face) {
  const auto point = [&](double first, double second) {
    Eigen::Matrix<double, dim, 1> result;
    result[(face / 2 + dim - 1) % dim] = second;
    result[(face / 2 + 1) % dim] = first;
    result[face / 2] = face % 2;
    return result;
  };
  Simplices<dim, dim> result;
  if constexpr (dim == 2) {
    result.all.emplace_back() << point(0, 0), point(1, 0);
  } else {
    const std::array ring = {point(0, 0), point(1, 0), point(1, 1), point(0, 1)};
    for (std::size_t k = 0; k < ring.size(); ++k)
      result.all.emplace_back() << ring[k], ring[(k + 1) % ring.size()], point(0.5, 0.5);
  }
  return result;
}

template <int dim> Simplices<dim, dim + 1> reference_cell() {
  Simplices<dim, dim + 1> result;
  for (int face = 0; face < 2 * dim; ++face)
    for (const auto &base : reference_face<dim>(face).all)
      result.all.emplace_back() << base, Eigen::Matrix<double, dim, 1>::Constant(0.5);
  return result;
}

template <int dim> void Moments<dim>::add_cell(double density) {
  size += density;
  first.array() += density / 2;
  second.array() += density / 4;
  second.diagonal().array() += density / 12;
}

template <int dim> template <int k> Eigen::Matrix<double, dim, 1 << k> Moments<dim>::rule() const {
  const Point centroid = first / size;
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix<double, dim, dim>> axes(second / size -
                                                                            centroid * centroid.transpose());
  Eigen::Matrix<double, dim, k> arms =
      (axes.eigenvectors() * axes.eigenvalues().cwiseMax(0).cwiseSqrt().asDiagonal()).template rightCols<k>();
  // The symmetric root does not depend on the order or the signs of the axes.
  if constexpr (k == dim)
    arms *= axes.eigenvectors().transpose();
  Eigen::Matrix<double, dim, 1 << k> points = centroid.replicate(1, 1 << k);
  for (int point = 0; point < 1 << k; ++point)
    for (int axis = 0; axis < k; ++axis)
      points.col(point) += ((point >> axis & 1) != 0 ? 1 : -1) * arms.col(axis);
  return points;
}

template struct Simplices<2, 2>;
template struct Simplices<2, 3>;
template struct Simplices<3, 3>;
template struct Simplices<3, 4>;
template decltype(reference_face<2>) reference_face<2>;
template decltype(reference_face<3>) reference_face<3>;
template decltype(reference_cell<2>) reference_cell<2>;
template decltype(reference_cell<3>) reference_cell<3>;
template class Moments<2>;
template class Moments<3>;
template Eigen::Matrix<double, 2, 2> Moments<2>::rule<1>() const;
template Eigen::Matrix<double, 2, 4> Moments<2>::rule<2>() const;
template Eigen::Matrix<double, 3, 4> Moments<3>::rule<2>() const;
template Eigen::Matrix<double, 3, 8> Moments<3>::rule<3>() const;

} // namespace glofrac::geometry
