#include <glofrac/formats/raw_mesh.h>
#include <glofrac/formats/stl.h>
#include <glofrac/input/text.h>
#include <glofrac/mesh/cracks.h>

#include <fmt/format.h>

namespace glofrac::mesh {
namespace {

Space read_vector(const std::vector<input::Entry> &fields, int first) {
  return {fields[first].number(), fields[first + 1].number(), fields[first + 2].number()};
}

geometry::SharedShape read_disc(const input::Entry &numbers) {
  const auto fields = numbers.fields("x, y, z, nx, ny, nz, r");
  const Space normal = read_vector(fields, 3);
  if (normal.isZero(0))
    throw geometry::BadShape("is a disc whose normal is zero. Give a direction.");
  const Space axis = fields[6].positive() * normal.unitOrthogonal();
  return geometry::make_ellipse(read_vector(fields, 0), axis, normal.normalized().cross(axis));
}

geometry::SharedShape read_ellipse(const input::Entry &numbers) {
  const auto fields = numbers.fields("x, y, z, ax, ay, az, bx, by, bz");
  const Space a = read_vector(fields, 3);
  const Space b = read_vector(fields, 6);
  if (a.isZero(0) || b.isZero(0) || std::abs(a.dot(b)) > 0.02 * a.norm() * b.norm())
    throw geometry::BadShape("is no ellipse: its half axes must have a length and be at right angles.");
  return geometry::make_ellipse(read_vector(fields, 0), a, b - a.dot(b) / a.squaredNorm() * a);
}

/// At least `least` points with k coordinates each.
template <int k>
std::vector<Point<k>> read_points(const input::Entry &numbers, std::size_t least, const char *form) {
  const std::vector<std::string> words = input::split(numbers.text(), ',');
  if (words.size() % k != 0 || words.size() < k * least)
    numbers.fail(fmt::format(R"(has "{}", with {} numbers. Write "{}", with {} for each point.)",
                             input::shortened(numbers.text()), words.size(), form, k));
  std::vector<Point<k>> points(words.size() / k);
  for (std::size_t word = 0; word < words.size(); ++word)
    points[word / k][word % k] = numbers.piece(words[word]).number();
  return points;
}

std::vector<geometry::SharedShape> read_shapes(const input::Entry &item, int dim) {
  for (const std::string shape : {"disc", "ellipse", "polygon", "file"})
    if (input::canonical(item.text()).rfind(shape, 0) == 0) {
      if (dim == 2)
        item.fail(
            fmt::format(R"(has "{}", which needs Dimension = 3. In 2D, give "x0, y0, x1, y1, ...".)", shape));
      const input::Entry rest = item.piece(input::trim(item.text().substr(shape.size())));
      if (shape == "file")
        return geometry::make_surfaces(read_stl(rest.text()));
      if (shape == "polygon")
        return {geometry::make_polygon(read_points<3>(rest, 3, "polygon x, y, z, x, y, z, x, y, z, ..."))};
      return {shape == "disc" ? read_disc(rest) : read_ellipse(rest)};
    }
  return {geometry::make_polyline(read_points<2>(item, 2, "x0, y0, x1, y1"))};
}

} // namespace

std::vector<Crack> Crack::read(const input::Entry &item, int dim) {
  std::vector<Crack> cracks;
  try {
    for (const geometry::SharedShape &shape : read_shapes(item, dim))
      cracks.push_back({shape, item});
  } catch (const geometry::BadShape &fault) {
    item.fail(fmt::format("has \"{}\", which {}", input::shortened(item.text()), fault.what()));
  } catch (const FormatError &fault) {
    item.fail(fmt::format("has \"{}\". That file {}", item.text(), fault.what()));
  }
  return cracks;
}

template <int dim> bool Crack::cuts(const Mesh<dim> &mesh, const Cell<dim> &cell) const {
  std::array<double, 1 << dim> heights{};
  int above = 0;
  for (int corner = 0; corner < 1 << dim; ++corner) {
    // The shift is the same for all cells, so they agree on the side of a node that lies in the crack.
    heights[corner] = height(in_space(mesh.nodes[cell[corner]])) - 1e-7 * width();
    above += heights[corner] > 0 ? 1 : 0;
  }
  if (above == 0 || above == 1 << dim)
    return false;

  // The middle of the cut through the cell decides, so the band ends within half a cell of the front.
  Space sum = Space::Zero();
  int count = 0;
  for (int low = 0; low < 1 << dim; ++low)
    for (int axis = 0; axis < dim; ++axis)
      if (const int high = low | 1 << axis; (heights[low] > 0) != (heights[high] > 0)) {
        const double fraction = heights[low] / (heights[low] - heights[high]);
        sum +=
            in_space(Point<dim>((1 - fraction) * mesh.nodes[cell[low]] + fraction * mesh.nodes[cell[high]]));
        ++count;
      }
  const Space middle = sum / count;
  const geometry::Foot foot = shape->foot(middle);
  const double tolerance = 5e-7 * width();
  if (std::abs(foot.height) > mesh.size(cell) ||
      (foot.is_on_rim && (middle - foot.height * foot.normal - foot.position).norm() > tolerance))
    return false;
  return std::all_of(set_backs.begin(), set_backs.end(), [&](const auto &set_back) {
    return set_back.first.distance(foot.position) >= set_back.second - tolerance;
  });
}

double Crack::distance_from_band(const Space &point) const {
  const geometry::Foot foot = shape->foot(point);
  double result = (point - foot.position).norm();
  for (const auto &[front, length] : set_backs)
    if (front.distance(foot.position) < length) {
      const FrontPoint tip = front.beside(point);
      result = std::max(result, std::hypot(foot.height, length + tip.ahead.dot(point - tip.position)));
    }
  return result;
}

/// A strip of width w behind a front of curvature k has the area w (1 - k w / 2) for each unit of length.
double Crack::unseeded_size() const {
  double size = 0;
  for (const auto &[front, length] : set_backs) {
    size += front.samples.size() == 1 ? length : 0;
    for (std::size_t k = 1; k < front.samples.size(); ++k) {
      const FrontPoint point = front.at((static_cast<double>(k) - 0.5) * front.spacing);
      const double curvature = point.along().dot(front.turning(point.arc).cross(point.ahead));
      size += front.spacing * length * (1 - curvature * length / 2);
    }
  }
  return size;
}

template bool Crack::cuts(const Mesh<2> &, const Cell<2> &) const;
template bool Crack::cuts(const Mesh<3> &, const Cell<3> &) const;

} // namespace glofrac::mesh
