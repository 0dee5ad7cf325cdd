// Which faces and cells of a patch belong to which slit, crack or hole.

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
  if (specimen.slits.empty() && specimen.cracks.empty())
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
    for (const auto &[cell, stretch] :
         cells_to_seed(fine, slit, lips, cells_near(slit.bounds(), 0.02 * largest_cell))) {
      band_cells.push_back({cell, Crack::through_depth(slit.from, slit.to, slit.entry).normal});
      if (owned.empty() || owned[cell])
        stretches.push_back({number, stretch.first, stretch.second});
    }
  }
  seeded_length = covered_lengths(spread ? parallel::join(stretches) : stretches, specimen.slits.size());

  for (const Crack &crack : specimen.cracks)
    for (const int cell :
         cells_near(crack.bounds(), 1e-5 * (crack.first_axis.norm() + crack.second_axis.norm())))
      if (crack.cuts(fine, fine.cells[cell]))
        band_cells.push_back({cell, crack.normal});
  for (const BandCell &piece : band_cells)
    seeds.insert(seeds.end(), fine.cells[piece.cell].begin(), fine.cells[piece.cell].end());
}

template int Patch<2>::hole_along(const OpenFace<2> &) const;
template int Patch<3>::hole_along(const OpenFace<3> &) const;
template void Patch<2>::sort_faces_by_flaw();
template void Patch<3>::sort_faces_by_flaw();
template void Patch<2>::seed_flaws(const std::vector<bool> &);
template void Patch<3>::seed_flaws(const std::vector<bool> &);

} // namespace glofrac::mesh
