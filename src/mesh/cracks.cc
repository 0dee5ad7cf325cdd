#include <glofrac/mesh/cracks.h>

#include <fmt/format.h>

namespace glofrac::mesh {
namespace {

/// The band lies on the side of the normal, which must not depend on the order of the points that were typed.
Crack::Vector oriented(const Crack::Vector &normal) {
  int axis = 0;
  (normal.cwiseAbs() + Crack::Vector(0, 1e-9, 2e-9) * normal.norm()).maxCoeff(&axis);
  return (normal[axis] > 0 ? 1 : -1) * normal.normalized();
}

Crack::Vector read_vector(const std::vector<input::Entry> &fields, int first) {
  return {fields[first].number(), fields[first + 1].number(), fields[first + 2].number()};
}

Crack read_disc(const input::Entry &item, const input::Entry &numbers) {
  const auto fields = numbers.fields("x, y, z, nx, ny, nz, r");
  const Crack::Vector normal = read_vector(fields, 3);
  if (normal.isZero(0))
    item.fail(fmt::format("has \"{}\", a disc whose normal is zero. Give a direction.", item.text()));
  const Crack::Vector axis = fields[6].positive() * normal.unitOrthogonal();
  return {read_vector(fields, 0), oriented(normal), axis, normal.normalized().cross(axis), item};
}

Crack read_ellipse(const input::Entry &item, const input::Entry &numbers) {
  const auto fields = numbers.fields("x, y, z, ax, ay, az, bx, by, bz");
  const Crack::Vector a = read_vector(fields, 3);
  const Crack::Vector b = read_vector(fields, 6);
  if (a.isZero(0) || b.isZero(0) || std::abs(a.dot(b)) > 0.02 * a.norm() * b.norm())
    item.fail(fmt::format("has \"{}\", but the half axes of an ellipse must have a length and be at right "
                          "angles.",
                          item.text()));
  return {read_vector(fields, 0), oriented(a.cross(b)), a, b - a.dot(b) / a.squaredNorm() * a, item};
}

} // namespace

Crack Crack::through_depth(const Point<2> &from, const Point<2> &to, const input::Entry &item) {
  const Vector axis = in_space(Point<2>((to - from) / 2));
  return {in_space(from) + axis, oriented({-axis.y(), axis.x(), 0}), axis, Vector::Zero(), item};
}

Crack Crack::read(const input::Entry &item, int dim) {
  for (const std::string shape : {"disc", "ellipse"})
    if (item.text().rfind(shape, 0) == 0) {
      if (dim == 2)
        item.fail(
            fmt::format(R"(has "{}", which needs Dimension = 3. In 2D, give "x0, y0, x1, y1".)", shape));
      const input::Entry numbers = item.piece(item.text().substr(shape.size()));
      return shape == "disc" ? read_disc(item, numbers) : read_ellipse(item, numbers);
    }
  const auto fields = item.fields("x0, y0, x1, y1");
  const Point<2> from(fields[0].number(), fields[1].number());
  const Point<2> to(fields[2].number(), fields[3].number());
  if (from == to)
    item.fail(fmt::format("has \"{}\", a crack of no length. Give two different points.", item.text()));
  return through_depth(from, to, item);
}

double Crack::width() const {
  return 2 * (is_segment() ? first_axis.norm() : std::min(first_axis.norm(), second_axis.norm()));
}

Eigen::AlignedBox3d Crack::bounds() const {
  const Vector reach = (first_axis.cwiseAbs2() + second_axis.cwiseAbs2()).cwiseSqrt();
  if (is_segment())
    return through_all_depths({(centre - reach).head<2>(), (centre + reach).head<2>()});
  return {centre - reach, centre + reach};
}

double Crack::radius(const Vector &point) const {
  const Vector offset = point - centre;
  return std::hypot(first_axis.dot(offset) / first_axis.squaredNorm(),
                    is_segment() ? 0 : second_axis.dot(offset) / second_axis.squaredNorm());
}

double Crack::distance(const Vector &point) const {
  return std::hypot(height(point), std::max(0.0, radius(point) - 1) * width() / 2);
}

template <int dim> bool Crack::cuts(const Mesh<dim> &mesh, const Cell<dim> &cell) const {
  std::array<double, 1 << dim> heights{};
  int above = 0;
  for (int corner = 0; corner < 1 << dim; ++corner) {
    // The shift is the same for all cells, so they agree on the side of a node that lies in the plane.
    heights[corner] = height(in_space(mesh.nodes[cell[corner]])) - 1e-7 * width();
    above += heights[corner] > 0 ? 1 : 0;
  }
  if (above == 0 || above == 1 << dim)
    return false;
  // The middle of the cut through the cell decides, so the band ends within half a cell of the front.
  Vector sum = Vector::Zero();
  int count = 0;
  for (int low = 0; low < 1 << dim; ++low)
    for (int axis = 0; axis < dim; ++axis)
      if (const int high = low | 1 << axis; (heights[low] > 0) != (heights[high] > 0)) {
        const double fraction = heights[low] / (heights[low] - heights[high]);
        sum +=
            in_space(Point<dim>((1 - fraction) * mesh.nodes[cell[low]] + fraction * mesh.nodes[cell[high]]));
        ++count;
      }
  const Vector offset = sum / count - centre;
  const double a = first_axis.norm();
  const double along = first_axis.dot(offset) / a;
  if (is_segment())
    return std::abs(along) <= (1 + 1e-6) * a - set_backs[along > 0 ? 1 : 0];
  const double b = second_axis.norm();
  return std::hypot(along / (a - set_backs[0]), second_axis.dot(offset) / b / (b - set_backs[0])) <= 1 + 1e-6;
}

template bool Crack::cuts(const Mesh<2> &, const Cell<2> &) const;
template bool Crack::cuts(const Mesh<3> &, const Cell<3> &) const;

} // namespace glofrac::mesh
