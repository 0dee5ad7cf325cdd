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

template <int dim> void Patch<dim>::pair_lips(const std::vector<bool> &owned) {
  for (std::size_t number = 0; number < specimen.slits.size(); ++number) {
    std::vector<int> right_lips;
    std::vector<Eigen::AlignedBox<double, dim>> boxes;
    for (const int position : slit_faces[number])
      if (!faces[position].left_lip) {
        right_lips.push_back(position);
        boxes.push_back(box_around(fine.corners(faces[position].nodes)));
      }
    const BoxTree<dim> tree(boxes);
    const Slit &slit = specimen.slits[number];
    Point<dim> normal = Point<dim>::Zero();
    normal.template head<2>() =
        Point<2>(slit.from.y() - slit.to.y(), slit.to.x() - slit.from.x()).normalized();
    for (const int position : slit_faces[number]) {
      const OpenFace<dim> &lip = faces[position];
      if (!lip.left_lip || (!owned.empty() && !owned[lip.cell]))
        continue;
      const Eigen::Matrix<double, dim, dim - 1> edges =
          fine.corners(lip.nodes) * shape_gradients<dim - 1>(Point<dim - 1>::Constant(0.5));
      const double area = std::sqrt((edges.transpose() * edges).determinant()) / lip.nodes.size();
      for (const int node : lip.nodes) {
        // A point just within the face tells which of the faces around the node lies opposite.
        const Point<dim> within = fine.nodes[node] + 0.01 * (fine.centre(lip.nodes) - fine.nodes[node]);
        tree.any_of(widened(Eigen::AlignedBox<double, dim>(within), 0.01 * edges.norm()), [&](int k) {
          const OpenFace<dim> &opposite = faces[right_lips[k]];
          const Cell<dim> &cell = fine.cells[opposite.cell];
          if (shape_values<dim>(fine.to_reference(cell, within)).minCoeff() < -2e-3)
            return false;
          const auto weights = shape_values<dim>(fine.to_reference(cell, fine.nodes[node]));
          // A corner that a hole has collapsed has no such weights.
          if (!weights.allFinite())
            return false;
          LipPair<dim> pair{{node, {}}, lip.cell, normal, area};
          double sum = 0;
          for (int corner = 0; corner < 1 << dim; ++corner)
            if (weights[corner] > 0.005) {
              pair.tie.masters.emplace_back(cell[corner], weights[corner]);
              sum += weights[corner];
            }
          for (auto &master : pair.tie.masters)
            master.second /= sum;
          if (pair.tie.masters.size() > 1 || pair.tie.masters.front().first != node)
            pairs.push_back(std::move(pair));
          return true;
        });
      }
    }
  }
}

template <int dim>
void Patch<dim>::renumber_pairs(const std::vector<int> &cell_numbers, const std::vector<int> &node_numbers) {
  for (LipPair<dim> &pair : std::exchange(pairs, {})) {
    bool kept =
        (pair.cell = cell_numbers[pair.cell]) >= 0 && (pair.tie.node = node_numbers[pair.tie.node]) >= 0;
    for (auto &master : pair.tie.masters)
      kept &= (master.first = node_numbers[master.first]) >= 0;
    if (kept)
      pairs.push_back(std::move(pair));
  }
}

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
