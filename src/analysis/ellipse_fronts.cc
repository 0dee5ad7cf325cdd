#include <glofrac/analysis/ellipse_fronts.h>

namespace glofrac {
namespace {

/// A band of thickness h raises G by this fraction of h times the front's curvature. It is fitted to pennies
/// of 4 to 16 cells.
constexpr double notch_effect = 0.75;
/// Neighbours are averaged fully up to the first number of cells along the shorter half axis, and not at all
/// from the second.
constexpr double coarse_flaw = 10;
constexpr double fine_flaw = 20;
/// Points are neighbours if they are at most so far apart on the unit circle of their ellipse.
constexpr double neighbour_distance = 0.4;

} // namespace

template <int dim>
void correct_for_bands(const mesh::Specimen<dim> &specimen,
                       std::vector<std::pair<mesh::FrontPoint, TipLoading>> &results) {
  const mesh::GlobalMesh<dim> &mesh = specimen.mesh;
  struct Sample {
    Eigen::Vector3d position;
    TipLoading *loading;
    /// These are G and K_I over what Irwin's solution gives along an ellipse, but for a common factor.
    Eigen::Array2d reduced, irwin;
    double weight;
  };
  for (const mesh::Crack &crack : specimen.cracks) {
    if (crack.is_segment())
      continue;
    const double a = crack.first_axis.norm();
    const double b = crack.second_axis.norm();
    std::vector<Sample> samples;
    for (auto &[point, loading] : results) {
      const bool is_on_front = std::abs(crack.radius(point.position) - 1) < 1e-9 &&
                               std::abs(crack.height(point.position)) < 1e-9 * crack.width();
      const int cell = is_on_front ? mesh.locate(point.position.template head<dim>()) : -1;
      if (cell < 0)
        continue;
      const Nodal<dim> heights =
          mesh.corners(mesh.cells[cell]).transpose() * crack.normal.template head<dim>();
      const double thickness =
          std::ldexp(heights.maxCoeff() - heights.minCoeff(), -specimen.refinements_of(cell));
      // This is the length of the derivative of the position by the parametric angle.
      const double speed = std::sqrt(a * a + b * b - (point.position - crack.centre).squaredNorm());
      const double factor = 1 / (1 + notch_effect * thickness * a * b / std::pow(speed, 3));
      loading.release_rate *= factor;
      for (double &intensity : loading.intensity)
        intensity *= std::sqrt(factor);

      const Eigen::Array2d irwin(speed, std::sqrt(speed));
      const double coarseness = (fine_flaw - std::min(a, b) / thickness) / (fine_flaw - coarse_flaw);
      samples.push_back({point.position, &loading,
                         Eigen::Array2d(loading.release_rate, loading.intensity[0]) / irwin, irwin,
                         std::clamp(coarseness, 0.0, 1.0) / 4});
    }
    for (const Sample &own : samples)
      for (const Sample &other : samples)
        if (crack.radius(crack.centre + other.position - own.position) < neighbour_distance) {
          const Eigen::Array2d change = own.weight * own.irwin * (other.reduced - own.reduced);
          own.loading->release_rate += change[0];
          own.loading->intensity[0] += change[1];
        }
  }
}

template decltype(correct_for_bands<2>) correct_for_bands<2>;
template decltype(correct_for_bands<3>) correct_for_bands<3>;

} // namespace glofrac
