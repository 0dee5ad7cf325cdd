#include <glofrac/growth/ligament.h>

namespace glofrac::growth {
namespace {

using mesh::Space;

/// A new outline passes the surface by this fraction of the crack's width.
constexpr double beyond_surface = 0.05;
/// The bays between two cracks reach so many diameters of the smaller one.
constexpr double bay_diameters = 3;

/// The samples of a flaw's fronts, each with the offset that takes it out of the body if it is an end.
template <int dim>
std::vector<std::pair<mesh::FrontPoint, Space>> samples_of(const mesh::CrackFronts<dim> &cracks, int flaw) {
  std::vector<std::pair<mesh::FrontPoint, Space>> samples;
  const double margin = beyond_surface * cracks.flaws[flaw].width();
  for (const int number : cracks.outlines[flaw].fronts) {
    const mesh::Front &front = cracks.fronts[number];
    for (const mesh::FrontPoint &sample : front.samples)
      samples.emplace_back(sample, Space::Zero());
    samples.emplace_back(front.samples.front(), margin * front.end_normals[0]);
    samples.emplace_back(front.samples.back(), margin * front.end_normals[1]);
  }
  return samples;
}

} // namespace

template <int dim> double room_of(const mesh::CrackFronts<dim> &cracks, const mesh::FrontPoint &tip) {
  return std::min(cracks.surface.room_at(tip),
                  cracks.nearest_other(cracks.fronts[tip.front].flaw, tip.position).first);
}

template <int dim>
std::optional<Ligament> ligament_along(const mesh::CrackFronts<dim> &cracks, const mesh::FrontPoint &from,
                                       const Space &way) {
  constexpr int probes = 64;
  for (int k = 1; k <= probes; ++k) {
    const Space point = from.position + k * way / probes;
    if (const auto [distance, other] = cracks.nearest_other(cracks.fronts[from.front].flaw, point);
        distance < way.norm() / probes)
      return Ligament{from, cracks.flaws[other].shape->foot(point).position, other};
    if (!cracks.surface.contains(point))
      return Ligament{from, point, -1};
  }
  return std::nullopt;
}

template <int dim>
std::optional<Ligament> short_ligament(const mesh::CrackFronts<dim> &cracks, const mesh::FrontPoint &from,
                                       double fraction) {
  const int flaw = cracks.fronts[from.front].flaw;
  const double reach = fraction * cracks.flaws[flaw].width();
  if (const auto [distance, other] = cracks.nearest_other(flaw, from.position); distance < reach)
    if (const Space foot = cracks.flaws[other].shape->foot(from.position).position;
        dim == 3 || from.ahead.dot(foot - from.position) > 0)
      return Ligament{from, foot, other};
  return ligament_along(cracks, from, reach * from.ahead);
}

template <int dim>
std::vector<Space> points_around(const mesh::CrackFronts<dim> &cracks, const Ligament &ligament) {
  const int flaw = cracks.fronts[ligament.from.front].flaw;
  std::vector<Space> points;
  if (ligament.flaw >= 0) {
    const auto box_of = [&](int own) {
      Eigen::AlignedBox3d box;
      for (const int front : cracks.outlines[own].fronts)
        box.extend(cracks.fronts[front].bounds());
      return mesh::widened(box, beyond_surface * cracks.flaws[own].width());
    };
    const double reach =
        bay_diameters * std::min(box_of(flaw).diagonal().norm(), box_of(ligament.flaw).diagonal().norm());
    for (const int own : {flaw, ligament.flaw})
      for (const geometry::Rim &rim :
           cracks.flaws[own].shape->rims(box_of(own).min().z(), box_of(own).max().z()))
        std::copy_if(rim.points.begin(), rim.points.end(), std::back_inserter(points),
                     [&](const Space &point) { return (point - ligament.end).norm() < reach; });
    return points;
  }

  mesh::FrontPoint at_wall = ligament.from;
  at_wall.position = ligament.end;
  at_wall.room = cracks.flaws[flaw].width();
  Space across = cracks.surface.normal_at(at_wall);
  across -= across.dot(at_wall.normal) * at_wall.normal;
  across = across.dot(at_wall.ahead) > 0 ? across.normalized() : at_wall.ahead;
  for (const auto &[sample, offset] : samples_of(cracks, flaw))
    if (const auto own = ligament_along(cracks, sample, 2 * at_wall.room * across); own && own->flaw < 0)
      points.insert(points.end(),
                    {sample.position + offset, own->end + offset + beyond_surface * at_wall.room * across});
  return points;
}

template decltype(room_of<2>) room_of<2>;
template decltype(room_of<3>) room_of<3>;
template decltype(ligament_along<2>) ligament_along<2>;
template decltype(ligament_along<3>) ligament_along<3>;
template decltype(short_ligament<2>) short_ligament<2>;
template decltype(short_ligament<3>) short_ligament<3>;
template decltype(points_around<2>) points_around<2>;
template decltype(points_around<3>) points_around<3>;

} // namespace glofrac::growth
