#include <glofrac/geometry/clipping.h>
#include <glofrac/mesh/cell_part.h>

#include <Eigen/Geometry>

namespace glofrac::mesh {
namespace {

/// Each part also has the whole cell with this fraction of its stiffness, which bounds the condition of a
/// sliver.
constexpr double sliver_stiffness = 1e-4;

template <int dim, int k>
geometry::Simplices<dim, k> clipped(geometry::Simplices<dim, k> simplices,
                                    const std::vector<typename CellPart<dim>::Side> &sides,
                                    std::size_t skipped) {
  for (std::size_t side = 0; side < sides.size(); ++side)
    if (side != skipped)
      simplices = simplices.where_positive([&](const Point<dim> &point) { return sides[side].level(point); });
  return simplices;
}

/// `outward` is any vector that leaves the material through the surface.
template <int dim>
std::vector<SurfacePoint<dim>> surface_rule(const geometry::Simplices<dim, dim> &surface,
                                            const typename CellPart<dim>::Corners &corners,
                                            const Point<dim> &outward) {
  geometry::Moments<dim> moments;
  Point<dim> total = Point<dim>::Zero();
  for (const auto &simplex : surface.all) {
    const Point<dim> origin = corners * shape_values<dim>(simplex.col(0));
    const Point<dim> edge = corners * shape_values<dim>(simplex.col(1)) - origin;
    Point<dim> area;
    if constexpr (dim == 2)
      area = {edge.y(), -edge.x()};
    else
      area = edge.cross(corners * shape_values<dim>(simplex.col(2)) - origin) / 2;
    total += std::copysign(1.0, area.dot(outward)) * area;
    moments.add(simplex, area.norm());
  }
  if (moments.size <= std::pow(1e-6 * (corners.col(corners.cols() - 1) - corners.col(0)).norm(), dim - 1))
    return {};
  std::vector<SurfacePoint<dim>> rule;
  const auto points = moments.template rule<dim - 1>();
  for (const auto &point : points.colwise())
    rule.push_back({point, corners * shape_values<dim>(point), total / points.cols()});
  return rule;
}

/// The gradient in space of a field with these values at the corners, at the centre of a cell.
template <int dim>
Point<dim> central_gradient(const typename CellPart<dim>::Corners &corners,
                            const Eigen::Matrix<double, 1 << dim, 1> &values) {
  const auto gradients = shape_gradients<dim>(Point<dim>::Constant(0.5));
  return (corners * gradients).inverse().transpose() * (gradients.transpose() * values);
}

} // namespace

template <int dim> std::optional<CellPart<dim>> CellPart<dim>::on(std::vector<Side> sides) {
  geometry::Moments<dim> moments;
  static const auto whole = geometry::reference_cell<dim>();
  for (const auto &simplex : clipped(whole, sides, sides.size()).all)
    moments.add(simplex,
                std::abs((simplex.template rightCols<dim>().colwise() - simplex.col(0)).determinant()) /
                    (dim == 2 ? 2 : 6));
  if (moments.size < 1e-13)
    return std::nullopt;
  moments.add_cell(sliver_stiffness);
  // A cell that a hole has collapsed has no Jacobian on its border.
  return CellPart{std::move(sides), moments.template rule<dim>().cwiseMax(1e-4).cwiseMin(1 - 1e-4),
                  moments.size};
}

template <int dim>
std::vector<SurfacePoint<dim>> CellPart<dim>::on_face(const Corners &corners, int face) const {
  const Eigen::Matrix<double, 1 << dim, 1> on_it = decltype(on_it)::NullaryExpr(
      [&](Eigen::Index corner) { return (corner >> face / 2 & 1) == face % 2 ? 1.0 : 0.0; });
  return surface_rule<dim>(clipped(geometry::reference_face<dim>(face), sides, sides.size()), corners,
                           central_gradient<dim>(corners, on_it));
}

template <int dim>
std::vector<SurfacePoint<dim>> CellPart<dim>::on_crack(const Corners &corners, std::size_t side) const {
  static const auto whole = geometry::reference_cell<dim>();
  // Both parts take the border of the upper one, so that they have the same points.
  const double sign = sides[side].is_upper ? 1 : -1;
  geometry::Simplices<dim, dim> border;
  whole.where_positive([&](const Point<dim> &point) { return sign * sides[side].level(point); }, &border);
  return surface_rule<dim>(clipped(border, sides, side), corners,
                           -central_gradient<dim>(corners, sides[side].levels));
}

template <int dim> typename CellPart<dim>::Corners CellPart<dim>::outline() const {
  Corners result;
  for (int corner = 0; corner < 1 << dim; ++corner) {
    Point<dim> point = lattice_point<dim>(corner, 2);
    for (const Side &side : sides) {
      const Point<dim> from = point;
      const double level = side.level(from);
      double shortest = std::numeric_limits<double>::infinity();
      for (int other = 0; other < 1 << dim && level < 0; ++other) {
        const Point<dim> way = lattice_point<dim>(other, 2) - from;
        // Ways along edges come before diagonals.
        if (const double fraction = level / (level - side.levels[other]);
            side.levels[other] > 0 && way.squaredNorm() + fraction < shortest) {
          shortest = way.squaredNorm() + fraction;
          point = from + fraction * way;
        }
      }
    }
    result.col(corner) = point;
  }
  return result;
}

template struct CellPart<2>;
template struct CellPart<3>;

} // namespace glofrac::mesh
