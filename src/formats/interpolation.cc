#include <glofrac/formats/fields.h>

#include <Eigen/Cholesky>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numeric>
#include <set>

namespace glofrac::mesh {
namespace {

using geometry::Space;

/// A position may lie outside by the first fraction of an element, as beyond the chord of an arc of 45
/// degrees, and by at most the second of the whole.
constexpr double beyond_element = 0.1;
constexpr double beyond_whole = 0.02;

/// The elements of points that fill a lattice. There are none if they do not.
std::vector<RawMesh::Element> lattice_elements(const std::vector<std::array<double, 3>> &points) {
  std::array<std::set<double>, 3> lines;
  for (const auto &point : points)
    for (std::size_t axis = 0; axis < 3; ++axis)
      lines[axis].insert(point[axis]);
  std::vector<int> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](int a, int b) { return points[a] < points[b]; });
  if (1.0 * lines[0].size() * lines[1].size() * lines[2].size() != 1.0 * points.size() ||
      std::adjacent_find(order.begin(), order.end(), [&](int a, int b) { return points[a] == points[b]; }) !=
          order.end())
    return {};
  // Each axis that has an extent is known by its stride in that order and by its count of lines.
  std::vector<std::pair<std::size_t, std::size_t>> axes;
  for (std::size_t axis = 3, stride = 1; axis-- > 0; stride *= lines[axis].size())
    if (lines[axis].size() > 1)
      axes.emplace_back(stride, lines[axis].size());
  std::vector<RawMesh::Element> elements;
  for (std::size_t first = 0; first < order.size(); ++first) {
    if (std::any_of(axes.begin(), axes.end(),
                    [&](const auto &axis) { return (first / axis.first + 1) % axis.second == 0; }))
      continue;
    RawMesh::Element &element = elements.emplace_back();
    element.shape = std::array{ElementShape::point, ElementShape::line, ElementShape::quadrilateral,
                               ElementShape::hexahedron}
                        .at(axes.size());
    for (int corner = 0; corner < corner_count(element.shape); ++corner) {
      std::size_t index = first;
      for (std::size_t k = 0; k < axes.size(); ++k)
        index += ((corner ^ (corner >> 1 & 1)) >> k & 1) * axes[k].first;
      element.corners[corner] = order[index];
    }
  }
  return elements;
}

/// Fits a linear function to the nearest points, with weights that have no bound at a point and vanish at
/// the furthest. The field is then continuous, passes through its values, and is exact if those are linear.
class ScatteredPoints {
public:
  explicit ScatteredPoints(const std::vector<std::array<double, 3>> &positions) : tree({}) {
    std::vector<Eigen::AlignedBox3d> boxes;
    for (const auto &position : positions) {
      boxes.emplace_back(points.emplace_back(position.data()));
      bounds.extend(points.back());
    }
    tree = BoxTree<3>(boxes);
    const auto dimension = (bounds.sizes().array() > 1e-9 * bounds.diagonal().norm()).count();
    count = std::min<std::size_t>(points.size(), 4 + 3 * (1U << dimension));
  }

  const FieldMesh::Weights *operator()(const Space &position) {
    const std::vector<std::pair<double, int>> near = nearest(position);
    // A hole in the data is wider than the spacing of the points around it.
    if (bounds.exteriorDistance(position) > beyond_whole * bounds.diagonal().norm() ||
        near.front().first > 0.6 * nearest(points[near.front().second]).back().first)
      return nullptr;
    const double radius = 1.001 * near.back().first + 1e-300;
    Eigen::Matrix4d moments = Eigen::Matrix4d::Zero();
    Eigen::Matrix4Xd rows(4, near.size());
    // Offsets from the nearest point keep its huge weight in one entry.
    const Space origin = points[near.front().second];
    for (std::size_t k = 0; k < near.size(); ++k) {
      const double way = near[k].first / radius;
      const Eigen::Vector4d powers = Space((points[near[k].second] - origin) / radius).homogeneous();
      rows.col(static_cast<Eigen::Index>(k)) = std::pow((1 - way) / (way + 1e-6), 2) * powers;
      moments += rows.col(static_cast<Eigen::Index>(k)) * powers.transpose();
    }
    moments.diagonal().head<3>().array() += 1e-6 * moments.diagonal().head<3>().sum() + 1e-100;
    const Eigen::Vector4d factors =
        moments.ldlt().solve(Eigen::Vector4d(Space((position - origin) / radius).homogeneous()));
    weights.clear();
    for (std::size_t k = 0; k < near.size(); ++k)
      weights.emplace_back(near[k].second, factors.dot(rows.col(static_cast<Eigen::Index>(k))));
    return &weights;
  }

private:
  /// The nearest points with their distances, in ascending order.
  std::vector<std::pair<double, int>> nearest(const Space &position) const {
    std::vector<std::pair<double, int>> found;
    // The search goes on as far as the furthest of those found so far.
    tree.nearest(position, [&](int number) {
      const std::pair own((points[number] - position).norm(), number);
      found.insert(std::upper_bound(found.begin(), found.end(), own), own);
      found.resize(std::min(found.size(), count));
      return found.size() < count ? std::numeric_limits<double>::max() : found.back().first;
    });
    return found;
  }

  std::vector<Space> points;
  Eigen::AlignedBox3d bounds;
  BoxTree<3> tree;
  std::size_t count;
  FieldMesh::Weights weights;
};

} // namespace

void FieldSet::add(const std::string &name, const Interpolation &weights_at, std::vector<double> values,
                   const input::Entry &source) {
  double count = 0;
  for (const double value : values)
    fingerprint +=
        std::isnan(value) ? 0 : (1 + std::fmod(++count * 0.6180339887, 1)) * std::asinh(1e6 * value);
  variables[name] = [name, weights_at, source,
                     values = std::make_shared<std::vector<double>>(std::move(values))](
                        const std::array<double, 3> &position) {
    const FieldMesh::Weights *weights = weights_at(Space(position.data()));
    double sum = weights == nullptr ? NAN : 0;
    for (std::size_t k = 0; weights != nullptr && k < weights->size(); ++k)
      sum += (*weights)[k].second * (*values)[(*weights)[k].first];
    if (std::isnan(sum))
      source.fail(fmt::format("has the field \"{}\", which does not cover the body at ({:g}). Give values "
                              "all over the body, in its "
                              "coordinates and units.",
                              name, fmt::join(position, ", ")));
    return sum;
  };
}

FieldSet::Interpolation on_elements(FieldMesh elements, bool is_bounded) {
  return [mesh = std::make_shared<FieldMesh>(std::move(elements)), is_bounded](const Space &position) {
    const FieldMesh::Sample &sample = mesh->nearest(position);
    const double margin =
        std::min(beyond_element * mesh->size(sample.element), beyond_whole * mesh->bounds.diagonal().norm());
    return is_bounded && (sample.position - position).norm() > margin ? nullptr : &sample.weights;
  };
}

FieldSet::Interpolation between_points(const std::vector<std::array<double, 3>> &points,
                                       const std::array<bool, 3> &axes) {
  FieldSet::Interpolation inner;
  if (const std::vector<RawMesh::Element> elements = lattice_elements(points); !elements.empty())
    inner = on_elements({points, elements, {}}, true);
  else
    inner = [scattered = std::make_shared<ScatteredPoints>(points)](const Space &position) {
      return (*scattered)(position);
    };
  return [inner, mask = Space(axes[0] ? 1 : 0, axes[1] ? 1 : 0, axes[2] ? 1 : 0)](const Space &position) {
    return inner(position.cwiseProduct(mask));
  };
}

} // namespace glofrac::mesh
