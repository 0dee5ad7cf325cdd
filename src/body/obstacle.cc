#include <glofrac/body/obstacle.h>
#include <glofrac/input/text.h>

#include <fmt/format.h>

namespace glofrac {

Obstacle::Obstacle(const input::Entry &definition, int dim) {
  const std::string text = input::canonical(definition.text());
  const std::string kind = text.substr(0, text.find(' '));
  std::map<std::string, std::string> forms = {{"circle", "x, y, r"}, {"plane", "x, y, nx, ny"}};
  if (dim == 3)
    forms = {{"circle", "x, y, r"},
             {"plane", "x, y, z, nx, ny, nz"},
             {"sphere", "x, y, z, r"},
             {"cylinder", "x, y, z, ax, ay, az, r"}};
  if (forms.count(kind) == 0) {
    std::string choices;
    for (const auto &[name, form] : forms)
      choices += fmt::format(R"({}"{} {}")", choices.empty() ? "" : " or ", name, form);
    definition.fail(fmt::format(R"(has the shape "{}". Write {}.)", definition.text(), choices));
  }
  const std::vector<input::Entry> numbers = definition.piece(text.substr(kind.size())).fields(forms.at(kind));
  const int n_axes = kind == "circle" ? 2 : dim;
  const bool has_direction = kind == "plane" || kind == "cylinder";
  for (int k = 0; k < n_axes; ++k) {
    centre[k] = numbers[k].number();
    axis[k] = has_direction ? numbers[n_axes + k].number() : 0;
  }
  if (has_direction && axis.isZero(0))
    definition.fail(fmt::format(R"(has "{}", whose direction is zero.)", definition.text()));
  axis = kind == "circle" ? mesh::Space::UnitZ() : mesh::Space(axis.normalized());
  if (kind != "plane")
    radius = numbers.back().positive();
}

double Obstacle::distance(const mesh::Space &position) const {
  return is_plane() ? axis.dot(position - centre) : offset(position).norm() - radius;
}

mesh::Space Obstacle::normal(const mesh::Space &position) const {
  return is_plane() ? axis : offset(position).normalized();
}

std::string Obstacle::formula() const {
  const auto along = [&](const mesh::Space &direction) {
    return fmt::format("(({}) * x + ({}) * y + ({}) * z - ({}))", direction.x(), direction.y(), direction.z(),
                       direction.dot(centre));
  };
  if (is_plane())
    return along(axis);
  const Eigen::Matrix3d across = Eigen::Matrix3d::Identity() - axis * axis.transpose();
  return fmt::format("sqrt({}^2 + {}^2 + {}^2) - {}", along(across.col(0)), along(across.col(1)),
                     along(across.col(2)), radius);
}

} // namespace glofrac
