#include <glofrac/geometry/grown_sheet.h>
#include <glofrac/geometry/plane_curve.h>
#include <glofrac/geometry/triangle.h>

#include <boost/geometry/algorithms/convex_hull.hpp>
#include <boost/geometry/geometries/geometries.hpp>
#include <boost/geometry/strategies/strategies.hpp>
#include <boost/polygon/polygon.hpp>

#include <deque>

namespace glofrac::geometry {
namespace {

using Ring = std::vector<Eigen::Vector2d>;

/// The crack may not be steeper over its plane than this cosine, which is 80 degrees.
constexpr double steepest_cosine = 0.17;

double signed_area(const Ring &ring) {
  double area = 0;
  for (std::size_t k = 0; k < ring.size(); ++k)
    area +=
        (ring[k].x() * ring[(k + 1) % ring.size()].y() - ring[k].y() * ring[(k + 1) % ring.size()].x()) / 2;
  return area;
}

/// The outline of what some rings enclose, with more polygons. Whole coordinates make the union exact.
std::vector<Ring> united(const std::vector<Ring> &rings, const std::vector<Ring> &added) {
  namespace polygon = boost::polygon;
  double extent = 0;
  for (const auto *list : {&rings, &added})
    for (const Ring &ring : *list)
      for (const Eigen::Vector2d &point : ring)
        extent = std::max(extent, point.cwiseAbs().maxCoeff());
  const double unit = std::ldexp(1.0, std::ilogb(extent) - 24);

  polygon::polygon_set_data<int> set;
  for (const auto *list : {&rings, &added})
    for (const Ring &ring : *list) {
      std::vector<polygon::point_data<int>> points;
      for (const Eigen::Vector2d &point : ring)
        points.emplace_back(std::lround(point.x() / unit), std::lround(point.y() / unit));
      set.insert(polygon::polygon_data<int>(points.begin(), points.end()),
                 list == &rings && signed_area(ring) < 0);
    }
  std::vector<polygon::polygon_with_holes_data<int>> parts;
  set.get(parts);

  std::vector<Ring> result;
  const auto take = [&](const auto &curve, double sign) {
    Ring ring;
    for (const auto &point : curve)
      ring.emplace_back(unit * point.x(), unit * point.y());
    if (ring.front() == ring.back())
      ring.pop_back();
    if (sign * signed_area(ring) < 0)
      std::reverse(ring.begin(), ring.end());
    // Rounding leaves slivers between polygons that abut.
    if (sign * signed_area(ring) > 1e-6 * extent * extent)
      result.push_back(std::move(ring));
  };
  for (const auto &part : parts) {
    take(part, 1);
    std::for_each(part.begin_holes(), part.end_holes(), [&](const auto &hole) { take(hole, -1); });
  }
  return result;
}

Ring convex_hull(const Ring &points) {
  namespace model = boost::geometry::model;
  using Point = model::point<double, 2, boost::geometry::cs::cartesian>;
  model::multi_point<Point> all;
  for (const Eigen::Vector2d &point : points)
    all.emplace_back(point.x(), point.y());
  model::ring<Point, false, false> hull;
  boost::geometry::convex_hull(all, hull);
  Ring ring;
  for (const Point &point : hull)
    ring.emplace_back(point.get<0>(), point.get<1>());
  return ring;
}

/// The curves of an outline, which tell how far within it a point of the plane lies.
class Region {
public:
  explicit Region(const std::vector<Ring> &rings) {
    for (Ring ring : rings) {
      ring.push_back(ring.front());
      curves.emplace_back(std::move(ring));
    }
  }

  double depth(const Eigen::Vector2d &point) const {
    double least = std::numeric_limits<double>::infinity();
    for (const PlaneCurve &curve : curves)
      if (const double height = curve.nearest(point).height; std::abs(height) < std::abs(least))
        least = height;
    return least;
  }

private:
  std::deque<PlaneCurve> curves;
};

/// The point of a crack, or of its flat continuation, that lies on a line. It has the crack's normal there.
Foot pierce(const CrackShape &crack, Space point, const Space &direction) {
  Foot below = crack.foot(point);
  for (int iteration = 0; iteration < 8 && below.height != 0; ++iteration) {
    point -= below.height / below.normal.dot(direction) * direction;
    below = crack.foot(point);
  }
  below.position = point;
  return below;
}

class NoSheet final : public CrackShape {
public:
  explicit NoSheet(double crack_width) { width = crack_width; }

  Foot foot(const Space &point) const override {
    constexpr double far = 1e100;
    return {point - far * Space::UnitZ(), Space::UnitZ(), far, true};
  }
  std::vector<Rim> rims(double /*lowest_z*/, double /*highest_z*/) const override { return {}; }
};

class GrownSheet final : public CrackShape {
public:
  GrownSheet(Growth grown, double crack_width)
      : growth(std::move(grown)), tree(boxes()), region(growth.outline) {
    for (Ring ring : growth.outline) {
      Rim &rim = edges.emplace_back(Rim{{}, {}, 1, false});
      ring.push_back(ring.front());
      // The height over the plane is not linear along a long side.
      for (std::size_t k = 0; k + 1 < ring.size(); ++k) {
        const int parts = static_cast<int>(std::ceil(16 * (ring[k + 1] - ring[k]).norm() / crack_width));
        for (int part = 0; part < parts; ++part)
          add_rim_point(ring[k] + part * (ring[k + 1] - ring[k]) / parts, rim);
      }
      rim.points.push_back(rim.points.front());
      rim.normals.push_back(rim.normals.front());
    }
    if (!growth.first->goes_through_depth)
      bounds.extend(growth.first->bounds);
    for (const Growth::Facet &facet : growth.facets)
      bounds.extend(box_of(facet.corners));
    width = crack_width;
  }

  Foot foot(const Space &point) const override {
    Foot result = on_surface(point);
    const Space projected = point - result.height * result.normal;
    result.is_on_rim = region.depth(growth.axes.transpose() * (projected - growth.origin)) <= 0;
    if (!result.is_on_rim)
      result.position = projected;
    return result;
  }

  double height(const Space &point) const override { return on_surface(point).height; }
  std::vector<Rim> rims(double /*lowest_z*/, double /*highest_z*/) const override { return edges; }

private:
  std::vector<Eigen::AlignedBox3d> boxes() const {
    std::vector<Eigen::AlignedBox3d> result(growth.facets.size());
    std::transform(growth.facets.begin(), growth.facets.end(), result.begin(),
                   [](const auto &facet) { return box_of(facet.corners); });
    return result;
  }

  /// The nearest point of the first shape or of a facet, with the height over the tangent plane there.
  Foot on_surface(const Space &point) const {
    Foot result = growth.first->foot(point);
    const auto [distance, nearest] =
        tree.nearest(point, [&](int k) { return distance_from(growth.facets[k].corners, point); });
    if (distance < (result.position - point).norm()) {
      const Growth::Facet &facet = growth.facets[nearest];
      const Eigen::Vector3d weights = nearest_in(facet.corners, point);
      result.position = weighted(facet.corners, weights);
      result.normal = weighted(facet.normals, weights).normalized();
    } else if (result.normal.dot(growth.normal) < 0) {
      result.normal *= -1;
    }
    result.height = result.normal.dot(point - result.position);
    return result;
  }

  void add_rim_point(const Eigen::Vector2d &in_plane, Rim &rim) {
    Space point = growth.origin + growth.axes * in_plane;
    if (!rim.points.empty())
      point += growth.normal.dot(rim.points.back() - point) * growth.normal;
    const Foot below = pierce(*this, point, growth.normal);
    rim.points.push_back(below.position);
    rim.normals.push_back(below.normal);
    bounds.extend(below.position);
  }

  Growth growth;
  mesh::BoxTree<3> tree;
  Region region;
  std::vector<Rim> edges;
};

} // namespace

Growth::Growth(SharedShape first_shape, double lowest_z, double highest_z) : first(std::move(first_shape)) {
  std::vector<Rim> rims = first->rims(lowest_z, highest_z);
  if (first->goes_through_depth)
    rims = {{{rims[0].points[0], rims[1].points[0], rims[1].points[1], rims[0].points[1], rims[0].points[0]},
             {}}};
  origin = rims.front().points.front();
  Space area = Space::Zero();
  for (const Rim &rim : rims)
    for (std::size_t k = 1; k < rim.points.size(); ++k)
      area += area_vector({origin, rim.points[k - 1], rim.points[k]});
  normal = oriented(area);
  axes << normal.unitOrthogonal(), normal.cross(normal.unitOrthogonal());

  for (const Rim &rim : rims) {
    Ring &ring = outline.emplace_back();
    for (std::size_t k = 1; k < rim.points.size(); ++k) {
      ring.emplace_back(axes.transpose() * (rim.points[k] - origin));
      if (std::abs(first->foot(rim.points[k]).normal.dot(normal)) < steepest_cosine)
        throw BadShape("is bent by more than 80 degrees from its mean plane, and so cannot grow.");
    }
    if (normal.dot(area) < 0)
      std::reverse(ring.begin(), ring.end());
  }
}

void Growth::add_strip(const std::vector<Space> &behind, const std::vector<Space> &from,
                       const std::vector<Space> &to, const std::vector<Space> &normals) {
  const auto upward = [&](std::size_t k) -> Space {
    if (std::abs(normals[k].dot(normal)) < steepest_cosine)
      throw BadShape(
          "has turned by more than 80 degrees from its first plane, and cannot be followed further.");
    return std::copysign(1.0, normals[k].dot(normal)) * normals[k];
  };
  std::vector<Ring> swept;
  for (std::size_t k = 1; k < from.size(); ++k) {
    for (const Facet &facet :
         {Facet{{from[k - 1], from[k], to[k]}, {upward(k - 1), upward(k), upward(k)}},
          Facet{{from[k - 1], to[k], to[k - 1]}, {upward(k - 1), upward(k), upward(k - 1)}}})
      if (area_vector(facet.corners).norm() > 1e-6 * (from[k] - from[k - 1]).squaredNorm())
        facets.push_back(facet);
    for (const Triangle &triangle :
         {Triangle{behind[k - 1], behind[k], to[k]}, Triangle{behind[k - 1], to[k], to[k - 1]}}) {
      Ring &ring = swept.emplace_back();
      for (const Space &corner : triangle)
        ring.emplace_back(axes.transpose() * (corner - origin));
    }
  }
  outline = united(outline, swept);
}

void Growth::enclose(const std::vector<Space> &points, const Growth *other, double width) {
  const auto projected = [&](const std::vector<Space> &row) {
    Ring ring;
    for (const Space &point : row)
      ring.emplace_back(axes.transpose() * (point - origin));
    return ring;
  };
  const SharedShape own = shape(width);
  const SharedShape further = other == nullptr ? own : other->shape(width);
  std::vector<Ring> added;
  if (points.size() > 2)
    added.push_back(convex_hull(projected(points)));
  if (other != nullptr)
    for (const Rim &rim : further->rims(0, 0))
      added.push_back(projected(rim.points));
  const Region before(outline);
  outline = united(outline, added);
  const Region after(outline);

  const auto lifted = [&](const Eigen::Vector2d &in_plane) -> Space {
    const double way = std::clamp(-2 * before.depth(in_plane) / width, 0.0, 1.0);
    const double weight = way * way * (3 - 2 * way);
    const Space point = origin + axes * in_plane;
    return (1 - weight) * pierce(*own, point, normal).position +
           weight * pierce(*further, point, normal).position;
  };
  Eigen::AlignedBox2d box;
  for (const Ring &ring : added)
    for (const Eigen::Vector2d &point : ring)
      box.extend(point);
  const double step = std::max(width / 12, box.diagonal().norm() / 200);
  for (int row = 0; row * step < box.sizes().y(); ++row)
    for (int column = 0; column * step < box.sizes().x(); ++column) {
      const auto at = [&](double x, double y) -> Eigen::Vector2d {
        return box.min() + step * Eigen::Vector2d(column + x, row + y);
      };
      if (before.depth(at(0.5, 0.5)) > 0 || after.depth(at(0.5, 0.5)) < 0)
        continue;
      const std::array corners = {lifted(at(0, 0)), lifted(at(1, 0)), lifted(at(1, 1)), lifted(at(0, 1))};
      const Space up = (corners[2] - corners[0]).cross(corners[3] - corners[1]).normalized();
      facets.push_back({{corners[0], corners[1], corners[2]}, {up, up, up}});
      facets.push_back({{corners[0], corners[2], corners[3]}, {up, up, up}});
    }
}

SharedShape Growth::shape(double width) const {
  if (outline.empty())
    return std::make_shared<NoSheet>(width);
  return std::make_shared<GrownSheet>(*this, width);
}

} // namespace glofrac::geometry
