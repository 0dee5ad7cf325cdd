#include <glofrac/output/drawing.h>
#include <glofrac/output/part_pictures.h>

#include <Eigen/Eigenvalues>
#include <Eigen/Geometry>
#include <fmt/format.h>

namespace glofrac::output {

std::string front_picture(const Snapshot &snapshot) {
  using Space = Eigen::Vector3d;
  if (snapshot.fronts.empty())
    return "";
  const Space origin(snapshot.fronts.front().front().data());
  Eigen::Matrix3d spread = Eigen::Matrix3d::Zero();
  for (const auto &front : snapshot.fronts)
    for (const auto &point : front)
      spread += (Space(point.data()) - origin) * (Space(point.data()) - origin).transpose();
  // The view is upright in the coordinates that lie most in the plane of the fronts.
  const Space normal = Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d>(spread).eigenvectors().col(0);
  int across = 0;
  normal.cwiseAbs().maxCoeff(&across);
  const std::array axes = {across == 0 ? 1 : 0, across == 2 ? 1 : 2};
  Eigen::Matrix<double, 2, 3> view;
  view.row(0) = (Space::Unit(axes[0]) - normal[axes[0]] * normal).normalized();
  view.row(1) = std::copysign(1.0, normal.cross(view.row(0).transpose())[axes[1]]) *
                normal.cross(view.row(0).transpose());

  Eigen::AlignedBox2d box;
  for (const auto &front : snapshot.fronts)
    for (const auto &point : front)
      box.extend(view * Space(point.data()));
  const double scale = 0.7 * std::min(drawing_width / box.sizes().x(), drawing_height / box.sizes().y());
  const auto place = [&](const std::array<double, 3> &point) {
    const Eigen::Vector2d offset = scale * (view * Space(point.data()) - box.center());
    return fmt::format("{:.1f} {:.1f} ", drawing_width / 2.0 + offset.x(), drawing_height / 2.0 - offset.y());
  };

  std::string svg = begin_drawing("The fronts after each advance, in the section of the part");
  svg += svg_text(drawing_width / 2.0, 20, "the front after each advance");
  svg += R"(<path fill="none" stroke="#333" stroke-width="2" d=")";
  for (std::size_t k = 0; k < snapshot.section.size(); ++k)
    svg += (k % 2 == 0 ? 'M' : 'L') + place(snapshot.section[k]);
  svg += R"("/><path fill="none" stroke="#c0392b" d=")";
  for (const auto &front : snapshot.fronts)
    for (const auto &point : front)
      svg += (&point == &front.front() ? 'M' : 'L') + place(point);
  const double bar = std::pow(10, std::floor(std::log10(drawing_width / 3.0 / scale)));
  return svg +
         fmt::format(
             R"("/><path stroke="#000" d="M12 {0}h{1:.1f}"/><text x="12" y="{2}">{3:g}, with {4} to the right and {5} upwards</text></svg>)",
             drawing_height - 26, bar * scale, drawing_height - 8, bar, "xyz"[axes[0]], "xyz"[axes[1]]) +
         '\n';
}

} // namespace glofrac::output
