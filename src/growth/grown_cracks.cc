#include <glofrac/geometry/triangle.h>
#include <glofrac/growth/grown_cracks.h>

#include <fmt/format.h>

namespace glofrac::growth {
namespace {

using mesh::Space;

/// A tip breaks through a ligament of less than this fraction of its crack, which takes next to no cycles.
constexpr double last_ligament = 0.015;
/// Two cracks in 3D can become one if the cosine between their planes is above this.
constexpr double parallel_cosine = 0.7;

/// The point of a row at a position that may lie beyond the ends. A closed row repeats its first point, and
/// an open one goes on as a parabola.
Space row_at(const std::vector<Space> &row, bool is_closed, int k) {
  const int last = static_cast<int>(row.size()) - 1;
  if (is_closed)
    return row[(k + last) % last];
  if (k >= 0 && k <= last)
    return row[k];
  const int inward = k < 0 ? 1 : -1;
  return 3 * (row_at(row, false, k + inward) - row_at(row, false, k + 2 * inward)) +
         row_at(row, false, k + 3 * inward);
}

/// Takes out half of a zigzag from point to point, which K is too smooth to damp. It leaves cubics as they
/// are.
std::vector<Space> without_zigzag(const std::vector<Space> &row, bool is_closed) {
  std::vector<Space> result = row;
  for (int k = 0; k < static_cast<int>(row.size()); ++k) {
    const auto at = [&](int offset) { return row_at(row, is_closed, k + offset); };
    result[k] -= (at(-2) - 4 * at(-1) + 6 * at(0) - 4 * at(1) + at(2)) / 32;
  }
  return result;
}

/// Puts three points between each two, by the four-point scheme of Dyn, Levin and Gregory.
std::vector<Space> subdivided(std::vector<Space> row, bool is_closed) {
  for (int round = 0; round < 2; ++round) {
    std::vector<Space> finer = {row.front()};
    for (int k = 1; k < static_cast<int>(row.size()); ++k)
      finer.insert(
          finer.end(),
          {(9 * (row[k - 1] + row[k]) - row_at(row, is_closed, k - 2) - row_at(row, is_closed, k + 1)) / 16,
           row[k]});
    row = std::move(finer);
  }
  return row;
}

template <class Items> void append_numbers(const Items &items, std::vector<double> &numbers) {
  for (const auto &item : items)
    numbers.insert(numbers.end(), item.begin(), item.end());
}

std::vector<Eigen::Vector2d> to_points(const std::vector<double> &numbers) {
  std::vector<Eigen::Vector2d> points;
  for (std::size_t k = 1; k < numbers.size(); k += 2)
    points.emplace_back(numbers[k - 1], numbers[k]);
  return points;
}

/// Two tips that face each other would dodge at the last moment, and cut out a grain. They are linked
/// instead.
template <int dim>
bool are_about_to_meet(const mesh::CrackFronts<dim> &cracks, const Move &first, const Move &second) {
  const auto crack_of = [&](const Move &move) { return &cracks.flaws[cracks.fronts[move.from.front].flaw]; };
  const Space gap = second.from.position - first.from.position;
  return crack_of(first) != crack_of(second) && gap.dot(first.from.ahead) > 0 &&
         gap.dot(second.from.ahead) < 0 &&
         gap.norm() < first.length + second.length +
                          last_ligament * (crack_of(first)->width() + crack_of(second)->width());
}

template <int dim> geometry::Growth growth_of(const mesh::Crack &crack, const mesh::GlobalMesh<dim> &mesh) {
  const double margin = 0.02 * (mesh.highest - mesh.lowest)[dim - 1];
  return {crack.shape, mesh.lowest[dim - 1] - margin, mesh.highest[dim - 1] + margin};
}

} // namespace

template <int dim>
void GrownCracks<dim>::advance(const mesh::Specimen<dim> &specimen, const std::vector<Move> &moves) {
  const mesh::CrackFronts<dim> &cracks = specimen.fronts();
  std::map<int, std::vector<Move>> by_front;
  for (const Move &move : moves)
    by_front[move.from.front].push_back(move);
  if constexpr (dim == 2)
    for (const Move &move : moves)
      for (const Move &other : moves)
        if (by_front.count(move.from.front) > 0 && by_front.count(other.from.front) > 0 &&
            are_about_to_meet(cracks, move, other)) {
          extend(cracks, move.from, other.from.position);
          by_front.erase(move.from.front);
          by_front.erase(other.from.front);
        }

  std::set<int> moved;
  for (const auto &[front, own] : by_front) {
    if (std::all_of(own.begin(), own.end(),
                    [](const Move &move) { return move.length <= 1e-6 * move.from.scale; }))
      continue;
    moved.insert(cracks.fronts[front].flaw);
    if constexpr (dim == 2)
      advance_tip(cracks, own.front());
    else
      advance_front(specimen, own);
  }

  for (auto &[flaw, sheet] : sheets)
    if (moved.count(flaw) > 0) {
      // The width is that of the crack with its mirror images in the surface.
      double length = 0;
      for (const int front : cracks.outlines[flaw].fronts)
        for (std::size_t k = 1; k < by_front[front].size(); ++k)
          length += (by_front[front][k].target() - by_front[front][k - 1].target()).norm();
      sheet.width = std::min(4 * sheet.area / length, 1.5 * sheet.width);
      known_shapes[flaw] = sheet.growth.shape(sheet.width);
    }
}

template <int dim>
bool GrownCracks<dim>::break_through(const mesh::Specimen<dim> &specimen, const Ligament &ligament) {
  const mesh::CrackFronts<dim> &cracks = specimen.fronts();
  if constexpr (dim == 2) {
    extend(cracks, ligament.from, ligament.end);
    return true;
  }
  // The wider crack takes in the other.
  int flaw = cracks.fronts[ligament.from.front].flaw;
  int other = ligament.flaw;
  if (other >= 0 && cracks.flaws[other].width() > cracks.flaws[flaw].width())
    std::swap(flaw, other);
  if (other >= 0 &&
      std::abs(growth_of(cracks.flaws[flaw], specimen.mesh)
                   .normal.dot(growth_of(cracks.flaws[other], specimen.mesh).normal)) < parallel_cosine)
    return false;

  Sheet &sheet = sheet_of(specimen, flaw);
  const std::size_t first = sheet.growth.facets.size();
  sheet.growth.enclose(points_around(cracks, ligament),
                       other < 0 ? nullptr : &sheet_of(specimen, other).growth,
                       cracks.flaws[other < 0 ? flaw : other].width());
  for (std::size_t k = first; k < sheet.growth.facets.size(); ++k)
    if (const auto &corners = sheet.growth.facets[k].corners;
        cracks.surface.contains((corners[0] + corners[1] + corners[2]) / 3))
      sheet.area += geometry::area_vector(corners).norm();
  known_shapes[flaw] = sheet.growth.shape(sheet.width);
  if (other >= 0) {
    Sheet &taken = sheets.at(other);
    taken.growth.outline.clear();
    known_shapes[other] = taken.growth.shape(taken.width);
  }
  return true;
}

template <int dim>
typename GrownCracks<dim>::Sheet &GrownCracks<dim>::sheet_of(const mesh::Specimen<dim> &specimen, int flaw) {
  if (const auto known = sheets.find(flaw); known != sheets.end())
    return known->second;
  const mesh::CrackFronts<dim> &cracks = specimen.fronts();
  const mesh::Crack &crack = cracks.flaws[flaw];
  double length = 0;
  for (const int front : cracks.outlines[flaw].fronts)
    length += cracks.fronts[front].length();
  return sheets
      .emplace(flaw, Sheet{growth_of(crack, specimen.mesh), crack.width() * length / 4, crack.width()})
      .first->second;
}

template <int dim>
void GrownCracks<dim>::advance_tip(const mesh::CrackFronts<dim> &cracks, const Move &move) {
  const int flaw = cracks.fronts[move.from.front].flaw;
  const double reach = move.length + last_ligament * cracks.flaws[flaw].width();
  const std::optional<Ligament> ligament = ligament_along(cracks, move.from, reach * move.direction());
  extend(cracks, move.from, ligament ? ligament->end : move.target());
}

template <int dim>
void GrownCracks<dim>::extend(const mesh::CrackFronts<dim> &cracks, const mesh::FrontPoint &from,
                              const Space &end) {
  const int flaw = cracks.fronts[from.front].flaw;
  std::vector<Eigen::Vector2d> corners =
      known_shapes.try_emplace(flaw, cracks.flaws[flaw].shape).first->second->corners();
  const Eigen::Vector2d tip = from.position.head<2>();
  corners.insert((corners.front() - tip).norm() < (corners.back() - tip).norm() ? corners.begin()
                                                                                : corners.end(),
                 end.head<2>());
  known_shapes[flaw] = geometry::make_polyline(std::move(corners));
}

template <int dim>
void GrownCracks<dim>::advance_front(const mesh::Specimen<dim> &specimen, const std::vector<Move> &moves) {
  const mesh::CrackFronts<dim> &cracks = specimen.fronts();
  const mesh::Front &front = cracks.fronts[moves.front().from.front];
  Sheet &sheet = sheet_of(specimen, front.flaw);

  std::vector<Space> behind;
  std::vector<Space> from;
  std::vector<Space> to;
  std::vector<Space> normals;
  for (const Move &move : moves) {
    behind.emplace_back(move.from.position - 0.3 * move.from.scale * move.from.ahead);
    from.push_back(move.from.position);
    to.push_back(move.target());
  }
  to = without_zigzag(to, front.is_closed);
  normals.reserve(to.size());
  // The new front's own tangent lets the crack twist, as its points turn by different angles.
  for (int k = 0; k < static_cast<int>(to.size()); ++k)
    normals.push_back((row_at(to, front.is_closed, k + 1) - row_at(to, front.is_closed, k - 1))
                          .cross(moves[k].direction())
                          .normalized());
  for (std::vector<Space> *row : {&behind, &from, &to, &normals})
    *row = subdivided(std::move(*row), front.is_closed);
  for (std::size_t k = 1; k < from.size(); ++k)
    sheet.area += (to[k] - from[k - 1]).cross(to[k - 1] - from[k]).norm() / 2;

  // An open front goes on straight at its ends, until it has left the body.
  for (int end = 0; end < 2 && !front.is_closed; ++end) {
    const Move &move = end == 0 ? moves.back() : moves.front();
    const Space step = 0.1 * move.from.scale * (to.back() - to.end()[-2]).normalized();
    int count = 1;
    while (count < 10 && cracks.surface.contains(to.back() + count * step))
      ++count;
    const Space way = (count < 10 ? count + 1 : 1) * step;
    for (std::vector<Space> *row : {&behind, &from, &to, &normals}) {
      row->emplace_back(row->back() + (row == &normals ? Space::Zero() : way));
      std::reverse(row->begin(), row->end());
    }
  }
  sheet.growth.add_strip(behind, from, to, normals);
}

template <int dim> void GrownCracks<dim>::save(State &state) const {
  state["growth/cracks"].clear();
  for (const auto &[flaw, shape] : known_shapes) {
    state["growth/cracks"].push_back(flaw);
    const std::string prefix = fmt::format("growth/crack {}/", flaw);
    if constexpr (dim == 2) {
      append_numbers(shape->corners(), state[prefix + "corners"]);
      continue;
    }
    const Sheet &sheet = sheets.at(flaw);
    state[prefix + "size"] = {sheet.area, sheet.width, static_cast<double>(sheet.growth.outline.size())};
    for (std::size_t ring = 0; ring < sheet.growth.outline.size(); ++ring)
      append_numbers(sheet.growth.outline[ring], state[fmt::format("{}outline {}", prefix, ring)]);
    std::vector<double> &facets = state[prefix + "facets"];
    for (const geometry::Growth::Facet &facet : sheet.growth.facets) {
      append_numbers(facet.corners, facets);
      append_numbers(facet.normals, facets);
    }
  }
}

template <int dim>
void GrownCracks<dim>::restore(const State &state, const mesh::Specimen<dim> &specimen,
                               const mesh::FlawList<mesh::Crack> &first) {
  *this = {};
  for (const double number : state.at("growth/cracks")) {
    const int flaw = static_cast<int>(number);
    const std::string prefix = fmt::format("growth/crack {}/", flaw);
    if constexpr (dim == 2) {
      known_shapes[flaw] = geometry::make_polyline(to_points(state.at(prefix + "corners")));
      continue;
    }
    const std::vector<double> &size = state.at(prefix + "size");
    Sheet sheet{growth_of(first.all().at(flaw), specimen.mesh), size.at(0), size.at(1)};
    sheet.growth.outline.clear();
    for (int ring = 0; ring < size.at(2); ++ring)
      sheet.growth.outline.push_back(to_points(state.at(fmt::format("{}outline {}", prefix, ring))));
    const std::vector<double> &numbers = state.at(prefix + "facets");
    for (std::size_t k = 0; k + 18 <= numbers.size(); k += 18) {
      const auto at = [&](std::size_t point) { return Space(&numbers[k + 3 * point]); };
      sheet.growth.facets.push_back({{at(0), at(1), at(2)}, {at(3), at(4), at(5)}});
    }
    known_shapes[flaw] = sheet.growth.shape(sheet.width);
    sheets.emplace(flaw, std::move(sheet));
  }
}

template class GrownCracks<2>;
template class GrownCracks<3>;

} // namespace glofrac::growth
