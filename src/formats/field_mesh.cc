#include <glofrac/formats/field_mesh.h>

#include <Eigen/LU>

#include <numeric>

namespace glofrac::mesh {
namespace {

using geometry::Space;

/// Every shape is a product of simplices, and each corner is one vertex of each.
struct Product {
  std::vector<int> dimensions;
  std::vector<std::array<int, 3>> corners;
  std::vector<std::pair<int, int>> edges{};
};

const Product &product_of(ElementShape shape) {
  static const std::map<ElementShape, Product> products = [] {
    std::map<ElementShape, Product> all = {
        {ElementShape::point, {{}, {{}}}},
        {ElementShape::line, {{1}, {{0}, {1}}}},
        {ElementShape::triangle, {{2}, {{0}, {1}, {2}}}},
        {ElementShape::quadrilateral, {{1, 1}, {{0, 0}, {1, 0}, {1, 1}, {0, 1}}}},
        {ElementShape::tetrahedron, {{3}, {{0}, {1}, {2}, {3}}}},
        {ElementShape::prism, {{2, 1}, {{0, 0}, {1, 0}, {2, 0}, {0, 1}, {1, 1}, {2, 1}}}},
        {ElementShape::hexahedron,
         {{1, 1, 1},
          {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}}}}};
    for (auto &[own, product] : all)
      product.edges = edges_of({own, 0, {0, 1, 2, 3, 4, 5, 6, 7}});
    return all;
  }();
  return products.at(shape);
}

/// The functions of the corners, and then the serendipity function of each edge, which is 1 in its middle.
std::array<double, 20> hierarchical_shapes(const Product &product, const Space &reference) {
  std::array<std::array<double, 4>, 3> barycentric{};
  for (std::size_t factor = 0, axis = 0; factor < product.dimensions.size(); ++factor) {
    barycentric[factor][0] = 1;
    for (int k = 1; k <= product.dimensions[factor]; ++k)
      barycentric[factor][0] -= barycentric[factor][k] = reference[static_cast<int>(axis++)];
  }
  const auto between = [&](int a, int b) {
    double value = a == b ? 1 : 4;
    for (std::size_t factor = 0; factor < product.dimensions.size(); ++factor) {
      const int first = product.corners[a][factor];
      const int second = product.corners[b][factor];
      value *= barycentric[factor][first] * (first == second ? 1 : barycentric[factor][second]);
    }
    return value;
  };
  std::array<double, 20> values{};
  auto *value = values.begin();
  for (int corner = 0; corner < static_cast<int>(product.corners.size()); ++corner)
    *value++ = between(corner, corner);
  for (const auto &[a, b] : product.edges)
    *value++ = between(a, b);
  return values;
}

/// The same as Lagrange's functions of the nodes that an element has.
std::array<double, 20> nodal_shapes(const Product &product, const std::vector<int> &nodes,
                                    const Space &reference) {
  std::array<double, 20> values = hierarchical_shapes(product, reference);
  for (std::size_t edge = 0, k = product.corners.size(); k < nodes.size(); ++edge, ++k)
    for (const int end : {product.edges[edge].first, product.edges[edge].second})
      values[end] -= nodes[k] < 0 ? 0 : values[k] / 2;
  return values;
}

/// Takes reference coordinates into the element, widened by a margin.
Space clamped(const Product &product, Space reference, double margin) {
  int axis = 0;
  for (const int count : product.dimensions) {
    double *first = reference.data() + std::exchange(axis, axis + count);
    std::for_each(first, first + count, [&](double &own) { own = std::max(own, -margin); });
    const double excess = std::max(1.0, std::accumulate(first, first + count, 0.0) / (1 + margin));
    std::for_each(first, first + count, [&](double &own) { own /= excess; });
  }
  return reference;
}

} // namespace

FieldMesh::FieldMesh(const std::vector<std::array<double, 3>> &positions,
                     const std::vector<RawMesh::Element> &given, const Middles &middles)
    : tree({}) {
  nodes.reserve(positions.size());
  for (const auto &position : positions)
    nodes.emplace_back(position.data());
  elements = elements_of(given, middles);
  std::vector<Eigen::AlignedBox3d> boxes;
  for (const Element &element : elements) {
    // An edge of degree 2 may bulge beyond its nodes.
    boxes.push_back(widened(element.box, middles.empty() ? 0 : 0.05 * element.box.diagonal().norm()));
    bounds.extend(element.box);
  }
  tree = BoxTree<3>(boxes);
}

std::vector<FieldMesh::Element> FieldMesh::elements_of(const std::vector<RawMesh::Element> &given,
                                                       const Middles &middles) const {
  std::vector<Element> result;
  for (RawMesh::Element element : given) {
    if (element.shape == ElementShape::pyramid) {
      element.shape = ElementShape::hexahedron;
      std::fill(element.corners.begin() + 5, element.corners.end(), int{element.corners[4]});
    }
    Element &own = result.emplace_back(Element{element.shape, element.nodes(), {}});
    for (const auto &[from, to] : middles.empty() ? std::vector<std::pair<int, int>>() : edges_of(element)) {
      const auto middle = middles.find(std::minmax(from, to));
      own.nodes.push_back(middle == middles.end() ? -1 : middle->second);
    }
    for (const int node : own.nodes)
      if (node >= 0)
        own.box.extend(nodes[node]);
  }
  return result;
}

Space FieldMesh::position_in(const Element &element, const Space &reference) const {
  const std::array<double, 20> shapes = nodal_shapes(product_of(element.shape), element.nodes, reference);
  Space sum = Space::Zero();
  for (std::size_t k = 0; k < element.nodes.size(); ++k)
    if (element.nodes[k] >= 0)
      sum += shapes[k] * nodes[element.nodes[k]];
  return sum;
}

/// Central differences are exact, since the mapping is at most quadratic along each axis.
Eigen::Matrix3d FieldMesh::jacobian(const Element &element, const Space &reference) const {
  Eigen::Matrix3d result = Eigen::Matrix3d::Zero();
  for (int axis = 0; axis < dimension_of(element.shape); ++axis)
    result.col(axis) = position_in(element, reference + Space::Unit(axis) / 2) -
                       position_in(element, reference - Space::Unit(axis) / 2);
  return result;
}

/// The method of Gauss and Newton, which takes a new Jacobian in every third step.
Space FieldMesh::reference_near(const Element &element, const Space &position) const {
  const Product &product = product_of(element.shape);
  Space reference = Space::Constant(0.3);
  Eigen::Matrix3d inverse;
  for (int iteration = 0; iteration < 15 && element.shape != ElementShape::point; ++iteration) {
    if (iteration % 3 == 0) {
      const Eigen::Matrix3d tangents = jacobian(element, reference);
      Eigen::Matrix3d metric = tangents.transpose() * tangents;
      const double scale = metric.trace() + 1e-100;
      for (int axis = 0; axis < 3; ++axis)
        metric(axis, axis) += (axis < dimension_of(element.shape) ? 1e-14 : 1) * scale;
      inverse = (metric / scale).inverse() * tangents.transpose() / scale;
    }
    const Space next =
        clamped(product, reference + inverse * (position - position_in(element, reference)), 0.1);
    if ((std::exchange(reference, next) - next).norm() < 1e-9)
      break;
  }
  return clamped(product, reference, 0);
}

FieldMesh::Sample FieldMesh::sample(int number, const Space &reference) const {
  const Element &element = elements[number];
  const Product &product = product_of(element.shape);
  Sample result{number, position_in(element, reference), {}, {}, Space::Zero()};
  const std::array<double, 20> shapes = nodal_shapes(product, element.nodes, reference);
  const std::array<double, 20> linear = hierarchical_shapes(product, reference);
  for (std::size_t k = 0; k < element.nodes.size(); ++k) {
    if (element.nodes[k] >= 0)
      result.weights.emplace_back(element.nodes[k], shapes[k]);
    if (k < product.corners.size())
      result.corner_weights.emplace_back(element.nodes[k], linear[k]);
  }
  if (const int dimension = dimension_of(element.shape); dimension == 1 || dimension == 2) {
    const Eigen::Matrix3d tangents = jacobian(element, reference);
    result.area = tangents.col(0).cross(dimension == 1 ? Space::UnitZ() : Space(tangents.col(1)));
  }
  return result;
}

const FieldMesh::Sample &FieldMesh::nearest(const Space &position) const {
  if (position == last_position)
    return last;
  int best = last.element;
  Space best_reference = Space::Zero();
  double least = std::numeric_limits<double>::infinity();
  const auto consider = [&](int number) {
    const Element &element = elements[number];
    if (const double to_box = element.box.exteriorDistance(position) - 0.05 * size(number);
        least == 0 || to_box > least)
      return std::numeric_limits<double>::infinity();
    const Space reference = reference_near(element, position);
    double distance = (position_in(element, reference) - position).norm();
    distance = distance < 1e-8 * size(number) ? 0 : distance;
    if (distance < least)
      std::tie(least, best, best_reference) = std::tie(distance, number, reference);
    return distance;
  };
  if (elements[best].box.contains(position))
    consider(best);
  if (least > 0 &&
      !tree.any_of(Eigen::AlignedBox3d(position), [&](int number) { return consider(number) == 0; }))
    tree.nearest(position, consider);
  last_position = position;
  return last = sample(best, best_reference);
}

std::vector<FieldMesh::Sample> FieldMesh::quadrature(int element) const {
  const std::array<double, 3> points = {0.5 - std::sqrt(0.15), 0.5, 0.5 + std::sqrt(0.15)};
  const std::array<double, 3> weights = {5.0 / 18, 8.0 / 18, 5.0 / 18};
  const ElementShape shape = elements[element].shape;
  std::vector<Sample> samples;
  for (int q = 0; q < (shape == ElementShape::line ? 3 : 9); ++q) {
    // A triangle is a square that has collapsed along one side.
    const double width = shape == ElementShape::triangle ? 1 - points[q / 3] : 1;
    samples.push_back(sample(element, {width * points[q % 3], points[q / 3], 0}));
    samples.back().area *= width * weights[q % 3] * (shape == ElementShape::line ? 1 : weights[q / 3]);
  }
  return samples;
}

} // namespace glofrac::mesh
