#include <glofrac/material/orthotropy.h>

#include <Eigen/Geometry>
#include <Eigen/LU>
#include <fmt/format.h>

#include <algorithm>

namespace glofrac::material {

Eigen::Matrix3d read_axes(const Constants &constants) {
  const input::Entry typed = constants["Axes"];
  const double angle = constants.number("Fiber angle") * M_PI / 180;
  if (typed.empty())
    return Eigen::AngleAxisd(angle, Eigen::Vector3d::UnitZ()).toRotationMatrix();
  if (angle != 0 && constants.is_regional("Fiber angle") == constants.is_regional("Axes"))
    typed.fail("and Fiber angle both give the direction of the fibers. Remove one.");
  if (constants.is_regional("Fiber angle") && !constants.is_regional("Axes"))
    return Eigen::AngleAxisd(angle, Eigen::Vector3d::UnitZ()).toRotationMatrix();
  const std::vector<input::Entry> numbers = typed.fields("x1, y1, z1, x2, y2, z2");
  const Eigen::Vector3d first =
      Eigen::Vector3d(numbers[0].number(), numbers[1].number(), numbers[2].number()).normalized();
  const Eigen::Vector3d third = first.cross(
      Eigen::Vector3d(numbers[3].number(), numbers[4].number(), numbers[5].number()).normalized());
  if (!(third.norm() > 1e-6))
    typed.fail(fmt::format("is \"{}\", which spans no plane. Give two directions that are not parallel.",
                           typed.text()));
  Eigen::Matrix3d axes;
  axes << first, third.normalized().cross(first), third.normalized();
  return axes;
}

Orthotropy::Orthotropy(const Constants &constants) : axes(read_axes(constants)) {
  const input::Entry typed = constants["Orthotropic"];
  const bool is_plane_stress = constants["Plane"].text() == "stress";
  const bool is_sheet = is_plane_stress && std::count(typed.text().begin(), typed.text().end(), ',') < 6;
  if (is_sheet && std::abs(axes(2, 2)) < 1 - 1e-9)
    typed.fail("has only the constants of a sheet, whose axis 3 must be z. Give all nine, or other Axes.");
  std::vector<input::Entry> given =
      typed.fields(is_sheet ? "E1, E2, nu12, G12" : "E1, E2, E3, nu12, nu13, nu23, G12, G13, G23");
  if (is_sheet)
    given = {given[0],         given[1], given[1], given[2], typed.piece("0"),
             typed.piece("0"), given[3], given[3], given[3]};

  Eigen::Matrix3d compliance = shearing = Eigen::Matrix3d::Zero();
  for (int k = 0; k < 3; ++k) {
    const auto [i, j] = indices_of<3>(3 + k);
    compliance(k, k) = 1 / given[k].positive();
    compliance(i, j) = compliance(j, i) = -given[3 + k].number() / given[i].positive();
    shearing(i, j) = shearing(j, i) = given[6 + k].positive();
  }
  if (!(compliance.topLeftCorner<2, 2>().determinant() > 0 && compliance.determinant() > 0))
    typed.fail(fmt::format(
        "is \"{}\", which is not positive definite: the Poisson ratios are too large. nu12 is the "
        "contraction along 2 under a pull along 1, and must be below sqrt(E1 / E2).",
        typed.text()));
  stretching = compliance.inverse();
  if (int across = 0; is_plane_stress) {
    axes.row(2).cwiseAbs().maxCoeff(&across);
    stretching -= (stretching.col(across) * stretching.row(across) / stretching(across, across)).eval();
    stretching.row(across).setZero();
    stretching.col(across).setZero();
  }
}

Eigen::Matrix3d Orthotropy::stress(const Eigen::Matrix3d &strain) const {
  const Eigen::Matrix3d own = axes.transpose() * strain * axes;
  Eigen::Matrix3d result = 2 * shearing.cwiseProduct(own);
  result.diagonal() = stretching * own.diagonal();
  return axes * result * axes.transpose();
}

/// A sheet cannot break across its thickness, so that axis has the least of the others.
Eigen::Array3d Orthotropy::constrained_moduli() const {
  const Eigen::Array3d moduli = stretching.diagonal();
  return (moduli > 0).select(moduli, (moduli > 0).select(moduli, moduli.maxCoeff()).minCoeff());
}

/// Wood and plies of parallel fibers split along their grain, which shows as one axis that is far stiffer
/// than both others. Laminates, fabrics and rolled metals stay below `least_ratio`, and keep one toughness.
/// The factor holds a crack within a degree or two of the grain; a larger one would only widen its band along
/// the fibers.
Eigen::Matrix3d read_crack_anisotropy(const Constants &constants) {
  constexpr double least_ratio = 3;
  constexpr double factor = 4;
  int axis = 0;
  double alpha = 0;
  if (constants.has("Anisotropy")) {
    alpha = constants.number("Anisotropy");
    if (alpha <= -1)
      constants["Anisotropy"].fail("must be greater than -1.");
  } else if (constants.has("Orthotropic")) {
    const Eigen::Array3d moduli = Orthotropy(constants).constrained_moduli();
    const double stiffest = moduli.maxCoeff(&axis);
    alpha = factor *
            std::max(0.0, stiffest / std::max(moduli[(axis + 1) % 3], moduli[(axis + 2) % 3]) - least_ratio);
  }
  const Eigen::Vector3d fibers = read_axes(constants).col(axis);
  return alpha * fibers * fibers.transpose();
}

template <int dim> StrengthTensor<dim>::StrengthTensor(const Constants &constants) {
  if (!constants.has("Orthotropic"))
    return;
  const Orthotropy material(constants);
  Eigen::Array3d strengths =
      (material.constrained_moduli() / material.constrained_moduli().minCoeff()).sqrt();
  if (constants.has("Strength ratio"))
    strengths[0] = constants.number("Strength ratio");
  weights = material.axes * strengths.rsqrt().matrix().asDiagonal() * material.axes.transpose();
}

template <int dim> Response<dim> StrengthTensor<dim>::weigh(Response<dim> response) const {
  if (!weights)
    return response;
  const Eigen::Matrix3d &a = *weights;
  const Voigt<dim> stress = response.stress;
  for (int row = 0; row < n_components<dim>; ++row) {
    response.stress[row].setZero();
    for (int column = 0; column < n_components<dim>; ++column) {
      const auto [i, j] = indices_of<dim>(row);
      const auto [k, l] = indices_of<dim>(column);
      response.stress[row] += (a(i, k) * a(j, l) + (k == l ? 0 : a(i, l) * a(j, k))) * stress[column];
    }
  }
  response.normal_stress *= a(2, 2) * a(2, 2);
  return response;
}

template <int dim> void StrengthTensor<dim>::to_normal(std::array<Lanes<dim>, dim> &direction) const {
  if (!weights)
    return;
  const std::array<Lanes<dim>, dim> principal = direction;
  for (int i = 0; i < dim; ++i) {
    direction[i].setZero();
    for (int j = 0; j < dim; ++j)
      direction[i] += (*weights)(i, j) * principal[j];
  }
}

template class StrengthTensor<2>;
template class StrengthTensor<3>;

} // namespace glofrac::material
