// Which faces and cells of a patch belong to which slit, crack or hole.

#include <glofrac/mesh/crack_fronts.h>
#include <glofrac/mesh/patch.h>

#include <tuple>

namespace glofrac::mesh {
namespace {

/// A stretch of a slit that a broken cell stands in for.
struct SeededStretch {
  int slit;
  double start, end;
};

/// For each slit, the length of the union of its stretches.
std::vector<double> covered_lengths(std::vector<SeededStretch> stretches, std::size_t n_slits) {
  std::sort(stretches.begin(), stretches.end(), [](const SeededStretch &a, const SeededStretch &b) {
    return std::tie(a.start, a.end) < std::tie(b.start, b.end);
  });
  std::vector<double> lengths(n_slits);
  std::vector<double> reached(n_slits);
  for (const auto &[slit, start, end] : stretches) {
    lengths[slit] += std::max(0.0, end - std::max(start, reached[slit]));
    reached[slit] = std::max(reached[slit], end);
  }
  return lengths;
}

} // namespace

template <int dim> int Patch<dim>::hole_along(const OpenFace<dim> &face) const {
  const bool on_outline = face.global_face >= 0 && specimen.mesh.partner(face.global_face) < 0;
  if (specimen.holes.empty() || face.kind != face.boundary || face.slit >= 0 || on_outline)
    return -1;
  const auto nearest_surface = [&](const Point<dim> &point) {
    return specimen.holes.nearest(point, [&](const Hole &hole) { return std::abs(hole.distance(point)); });
  };
  // Where two holes overlap, a face may lead from the surface of one to that of the other. In 3D, slivers may
  // be missing there, which leaves some nodes beside both.
  for (const int node : face.nodes)
    if (const auto [distance, hole] = nearest_surface(fine.nodes[node]);
        distance >= (dim == 2 ? 1e-6 : 0.25) * specimen.holes[hole].radius)
      return -1;
  return nearest_surface(fine.centre(face.nodes)).second;
}

template <int dim> void Patch<dim>::name_lips() {
  const bool has_contact = specimen.crack_faces != Specimen<dim>::CrackFaces::plain;
  for (OpenFace<dim> &face : faces) {
    if (has_contact && face.flaw < 0 && face.kind == face.boundary &&
        specimen.mesh.crack_lips.count(face.global_face) > 0) {
      const CrackFronts<dim> &cracks = specimen.fronts();
      const Face<dim> whole = specimen.mesh.face(face.global_face);
      const auto [distance, flaw] = cracks.flaws.nearest(in_space(specimen.mesh.centre(whole)));
      if (distance < 0.1 * box_around(specimen.mesh.corners(whole)).diagonal().norm())
        face.flaw = flaw;
    }
    if (face.flaw < 0)
      continue;
    const Point<dim> inside =
        face.points.empty()
            ? fine.centre(fine.cells[face.cell])
            : Point<dim>(face.points.front().position -
                         0.01 * fine.size(fine.cells[face.cell]) * face.points.front().area.normalized());
    if (face.flaw >= static_cast<int>(specimen.slits.size())) {
      face.left_lip = specimen.fronts().flaws[face.flaw].height(in_space(inside)) > 0;
      continue;
    }
    face.slit = face.flaw;
    face.left_lip = specimen.slits[face.slit].coordinates(inside.template head<2>()).y() > 0;
  }
}

template <int dim> void Patch<dim>::sort_faces_by_flaw() {
  slit_faces.assign(specimen.slits.size(), {});
  hole_faces.assign(specimen.holes.size(), {});
  for (int position = 0; position < static_cast<int>(faces.size()); ++position)
    if (faces[position].slit >= 0)
      slit_faces[faces[position].slit].push_back(position);
    else if (faces[position].hole >= 0)
      hole_faces[faces[position].hole].push_back(position);
}

template <int dim> void Patch<dim>::seed_flaws(const std::vector<bool> &owned) {
  seeded_length.assign(specimen.slits.size(), 0);
  if (specimen.has_sharp_cracks() || (specimen.slits.empty() && specimen.cracks.empty()))
    return;
  constexpr int run_length = 16;
  const CellIndex<dim> index(fine, run_length);
  const auto cells_near = [&](const Eigen::AlignedBox3d &box, double margin) {
    return index.near(widened<dim>({box.min().head<dim>(), box.max().head<dim>()}, margin));
  };
  double largest_cell = 0;
  for (int cell = 0; !specimen.slits.empty() && cell < fine.n_cells(); ++cell)
    largest_cell = std::max(largest_cell, fine.size(fine.cells[cell]));

  std::vector<SeededStretch> stretches;
  for (int number = 0; number < static_cast<int>(specimen.slits.size()); ++number) {
    const Slit &slit = specimen.slits[number];
    std::vector<Face<dim>> lips;
    for (const int position : slit_faces[number])
      lips.push_back(faces[position].nodes);
    for (const Face<dim> &lip : lips)
      for (const int node : lip) {
        const double along = slit.coordinates(fine.nodes[node].template head<2>()).x();
        const int end = along > slit.length() / 2 ? 1 : 0;
        // The seed ends at the node that is nearest to its place.
        const double rounding =
            (fine.nodes[lip.back()] - fine.nodes[lip.front()]).template head<2>().norm() / 2;
        const double behind = end == 1 ? slit.length() - along : along;
        if (const auto [first, last] = slit.seeded_lips[end];
            last > 0 && behind > first - rounding && behind < last + rounding)
          seeds.push_back(node);
      }
    for (const auto &[cell, stretch] :
         cells_to_seed(fine, slit, lips, cells_near(slit.bounds(), 0.02 * largest_cell))) {
      band_cells.push_back({cell, slit.normal()});
      if (owned.empty() || owned[cell])
        stretches.push_back({number, stretch.first, stretch.second});
    }
  }
  seeded_length = covered_lengths(spread ? parallel::join(stretches) : stretches, specimen.slits.size());

  for (const Crack &crack : specimen.cracks)
    for (const int cell : cells_near(crack.bounds(), 1e-5 * crack.width()))
      if (crack.cuts(fine, fine.cells[cell]))
        band_cells.push_back({cell, crack.normal_at(in_space(fine.centre(fine.cells[cell])))});
  for (const BandCell &piece : band_cells)
    seeds.insert(seeds.end(), fine.cells[piece.cell].begin(), fine.cells[piece.cell].end());
}

template <int dim> void Patch<dim>::pair_lips(const std::vector<bool> &owned) {
  std::map<int, std::vector<int>> lips;
  for (int position = 0; position < static_cast<int>(faces.size()); ++position)
    if (faces[position].flaw >= 0 && faces[position].points.empty())
      lips[faces[position].flaw].push_back(position);
  for (const auto &[flaw, positions] : lips)
    pair_lips_of(positions, owned);
}

/// Each corner of a left lip gets the point of the right lip that it may touch.
template <int dim>
void Patch<dim>::pair_lips_of(const std::vector<int> &lips, const std::vector<bool> &owned) {
  std::vector<int> right_lips;
  std::vector<Eigen::AlignedBox<double, dim>> boxes;
  for (const int position : lips)
    if (!faces[position].left_lip) {
      right_lips.push_back(position);
      boxes.push_back(box_around(fine.corners(faces[position].nodes)));
    }
  const BoxTree<dim> tree(boxes);

  for (const int position : lips) {
    const OpenFace<dim> &lip = faces[position];
    const bool is_mirrored = lip.open_corners != 0 && lip.global_face >= 0 &&
                             specimen.mesh.partner(lip.global_face) < 0 &&
                             specimen.mesh.crack_lips.count(lip.global_face) == 0;
    const std::vector<SurfacePoint<dim>> points = points_of(lip);
    if (!(lip.left_lip || is_mirrored) || (!owned.empty() && !owned[lip.cell]) || points.empty())
      continue;
    const Point<dim> area = points.front().area;
    const double size = (fine.nodes[lip.nodes.back()] - fine.nodes[lip.nodes.front()]).norm();
    for (const int node : lip.nodes) {
      LipPair<dim> pair{{{node, 1}},      lip.cell, -area.normalized(), area.norm(),
                        fine.nodes[node], lip.flaw, is_mirrored};
      // A point just within the face tells which of the faces around the node lies opposite.
      const Point<dim> within = fine.nodes[node] + 0.01 * (fine.centre(lip.nodes) - fine.nodes[node]);
      const auto take_opposite = [&](int k) {
        const Cell<dim> &cell = fine.cells[faces[right_lips[k]].cell];
        if (shape_values<dim>(fine.to_reference(cell, within)).minCoeff() < -2e-3)
          return false;
        const auto weights = shape_values<dim>(fine.to_reference(cell, fine.nodes[node])).array().eval();
        // A corner that a hole has collapsed has no such weights.
        if (!weights.allFinite())
          return false;
        for (int corner = 0; corner < 1 << dim; ++corner)
          if (weights[corner] > 0.005)
            pair.weights.emplace_back(cell[corner],
                                      -weights[corner] / (weights > 0.005).select(weights, 0).sum());
        return true;
      };
      if (is_mirrored ||
          (tree.any_of(widened(Eigen::AlignedBox<double, dim>(within), 0.01 * size), take_opposite) &&
           (pair.weights.size() > 2 || pair.weights.back().first != node)))
        pairs.push_back(std::move(pair));
    }
  }
}

template <int dim>
void Patch<dim>::renumber_pairs(const std::vector<int> &cell_numbers, const std::vector<int> &node_numbers) {
  for (LipPair<dim> &pair : std::exchange(pairs, {})) {
    bool kept = (pair.cell = cell_numbers[pair.cell]) >= 0;
    for (auto &weight : pair.weights)
      kept &= (weight.first = node_numbers[weight.first]) >= 0;
    if (kept)
      pairs.push_back(std::move(pair));
  }
}

template void Patch<2>::name_lips();
template void Patch<3>::name_lips();
template void Patch<2>::pair_lips(const std::vector<bool> &);
template void Patch<3>::pair_lips(const std::vector<bool> &);
template void Patch<2>::renumber_pairs(const std::vector<int> &, const std::vector<int> &);
template void Patch<3>::renumber_pairs(const std::vector<int> &, const std::vector<int> &);
template int Patch<2>::hole_along(const OpenFace<2> &) const;
template int Patch<3>::hole_along(const OpenFace<3> &) const;
template void Patch<2>::sort_faces_by_flaw();
template void Patch<3>::sort_faces_by_flaw();
template void Patch<2>::seed_flaws(const std::vector<bool> &);
template void Patch<3>::seed_flaws(const std::vector<bool> &);

} // namespace glofrac::mesh
