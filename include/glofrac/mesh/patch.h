#pragma once

#include <glofrac/mesh/fine_cells.h>
#include <glofrac/mesh/forest.h>
#include <glofrac/mesh/specimen.h>
#include <glofrac/parallel/layout.h>

#include <unordered_map>

namespace glofrac::mesh {

/// The fine mesh of some global cells, with slits opened, and holes and sharp cracks cut. Over all cells it
/// is the single-scale mesh. It is the flat form of a forest, and is built anew when that changes; only the
/// cells' keys stay.
///
/// On several ranks, each holds its own cells with their nodes, and the nodes that those are tied to.
template <int dim> class Patch {
public:
  /// The forest must cover the flawed cells, and be finest wherever a flaw follows no face.
  Patch(const Specimen<dim> &specimen, Forest<dim> forest, bool distributed = parallel::is_distributed());
  /// A uniform patch. `levels` gives the bisections of every global cell.
  Patch(const Specimen<dim> &specimen, std::vector<int> levels, const std::vector<bool> &cells,
        bool distributed = parallel::is_distributed())
      : Patch(specimen, Forest<dim>(std::move(levels), cells), distributed) {}
  /// A patch that cannot grow, from a mesh whose outline follows global faces. Errors name `source`.
  Patch(const Specimen<dim> &specimen, Mesh<dim> mesh, const input::Entry &source);
  /// Some cells of another patch, which keep their rank. `nodes` must include theirs, and the masters of
  /// those.
  Patch(const Patch &whole, const std::vector<int> &cells, const std::vector<int> &nodes);

  /// The forest with more uniform trees.
  Forest<dim> with(const std::vector<int> &global_cells) const;
  /// Throws an input::Error if a forest has too many cells.
  void check_size(const Forest<dim> &forest) const;
  void adapt(Forest<dim> forest);

  const Mesh<dim> &mesh() const { return fine; }
  const std::vector<CellKey> &keys() const { return cell_keys; }
  const Forest<dim> &forest() const { return trees; }
  /// For each global cell, whether the patch stands in for it.
  const std::vector<bool> &covered() const { return trees.covered(); }
  const std::vector<OpenFace<dim>> &open_faces() const { return faces; }
  /// The positions among those of the lips of one slit, and of the surface of one hole.
  const std::vector<int> &faces_of_slit(int slit) const { return slit_faces[slit]; }
  const std::vector<int> &faces_of_hole(int hole) const { return hole_faces[hole]; }
  const std::vector<LipPair<dim>> &lip_pairs() const { return pairs; }
  /// What a cell stands for if a sharp crack has cut it, and otherwise null.
  const CellPart<dim> *part_of(int cell) const {
    const auto found = parts.find(cell);
    return found == parts.end() ? nullptr : &found->second;
  }
  /// The centroid of that part, or the centre of the cell.
  Point<dim> centroid(int cell) const {
    const CellPart<dim> *part = part_of(cell);
    return part == nullptr
               ? fine.centre(fine.cells[cell])
               : fine.corners(fine.cells[cell]) * shape_values<dim>(part->points.rowwise().mean());
  }
  /// The quadrature of an open face.
  std::vector<SurfacePoint<dim>> points_of(const OpenFace<dim> &face) const {
    return face.points.empty() ? points_of_face<dim>(fine.corners(fine.cells[face.cell]), face.side)
                               : face.points;
  }
  /// A master that hangs itself comes before the nodes that hang on it.
  const std::vector<Tie> &hanging_nodes() const { return ties; }
  /// Whether its cells are children of global ones.
  bool is_nested() const { return nested; }
  /// The nodes on the global vertices, edges and faces that the given global nodes span.
  std::vector<int> nodes_spanned_by(const std::set<int> &global_nodes) const;
  /// The nodes that lie on the given global ones, each with that.
  std::map<int, int> nodes_at(const std::set<int> &global_nodes) const;

  /// The cells that stand in for cracks, and for slits that follow no fine edge.
  const std::vector<BandCell> &band() const { return band_cells; }
  /// Their nodes and those of seeded lips, which start broken, and for each slit the length that they stand
  /// in for on all ranks together.
  const std::vector<int> &seeded_nodes() const { return seeds; }
  const std::vector<double> &seeded_lengths() const { return seeded_length; }

  /// The layout of a vector with one entry for each node.
  const parallel::Layout &layout() const { return node_layout; }
  /// A node has the same id on all ranks that hold it. There are none on one rank.
  const std::vector<std::int64_t> &node_ids() const { return ids; }
  /// For each cell, how many cells of all ranks have a lower key.
  std::vector<int> key_ranks() const;
  /// The numbers that the cells of a patch that is not nested would have on one rank. There are none on one
  /// rank.
  const std::vector<int> &serial_numbers() const { return whole_numbers; }

private:
  /// A point on a global face, as the global nodes that it is interpolated from and their integer weights. A
  /// point inside a global cell has a negative number for that cell, and its coordinates.
  using LatticeKey = std::array<std::pair<int, std::int64_t>, 1 << (dim - 1)>;
  struct LatticeHash {
    std::size_t operator()(const LatticeKey &key) const {
      std::uint64_t hash = 0;
      for (const auto &[node, weight] : key)
        hash = (hash + node) * 0x9e3779b97f4a7c15 + weight;
      return hash;
    }
  };
  /// A face that is part of a larger one beyond it. Both are given as 2 dim cell + face.
  struct Joint {
    int smaller, larger;
    /// The corners of the larger face, in the order that the smaller one has.
    std::array<int, 1 << (dim - 1)> corners;
    /// Where the smaller face lies in those coordinates.
    Point<dim - 1> origin;
    double scale;
  };

  void build();
  void add_trees(const std::set<int> &global_cells);
  /// The node at a point of a global cell. It is a new one unless the point is on a face and has one.
  int node_at(int global_cell, const Point<dim> &reference);
  void add_uniform_tree(int global_cell);
  void add_graded_tree(int global_cell);
  /// Keeps `owned`, unless it is empty, in step with the cells.
  void add_flaws(std::vector<bool> &owned);
  /// Returns the cells that the new ones have come from.
  std::vector<int> remove_holes(std::vector<bool> &owned);
  void renumber(const std::vector<int> &numbers);
  void cut_sharp_cracks(std::vector<bool> &owned);
  /// Makes the cells the copies of these former ones, and tells copies of one cell apart by their keys.
  void follow_origins(const std::vector<int> &origins, std::vector<bool> &owned);
  /// Drops the nodes that no cell has. What refers to one of the `successors` then refers to its partner.
  void drop_unused(const std::vector<std::pair<int, int>> &successors = {});
  /// Says which flaw the lips in the global mesh belong to, and which slit and side each face of a flaw is.
  void name_lips();
  void add_open_face(int position, int global_face, typename OpenFace<dim>::Kind kind);
  int hole_along(const OpenFace<dim> &face) const;
  void sort_faces_by_flaw();
  /// Finds the bands of cracks and slits. Only `owned` cells count for the seeded lengths, unless that is
  /// empty.
  void seed_flaws(const std::vector<bool> &owned);
  void pair_lips(const std::vector<bool> &owned);
  void pair_lips_of(const std::vector<int> &lips, const std::vector<bool> &owned);
  /// Keeps the pairs whose cell and nodes have a new number.
  void renumber_pairs(const std::vector<int> &cell_numbers, const std::vector<int> &node_numbers);
  void cover_with_foreign_mesh(const input::Entry &source);

  Face<dim> face_at(int position) const {
    return face_of<dim>(fine.cells[position / (2 * dim)], position % (2 * dim));
  }
  LatticeKey lattice_key(int global_cell, const Point<dim> &reference) const;
  bool touches_side(const CellKey &key, const CellKey &ancestor, int side) const;
  /// The global face that a face of an uncut cell lies on, or -1.
  int global_face_of(int position) const;
  /// The same for a patch that is not nested.
  int locate_global_face(int position) const;
  /// Those with the largest faces come first.
  std::vector<Joint> find_joints(const std::vector<int> &partners) const;
  void tie_hanging_nodes(const std::vector<Joint> &joints);

  void build_partition();
  std::vector<int> number_kept_nodes(const std::vector<bool> &owned) const;
  void keep(const std::vector<bool> &owned);

  const Specimen<dim> &specimen;
  Forest<dim> trees;
  bool nested, spread;
  Mesh<dim> fine;
  std::vector<CellKey> cell_keys;
  std::unordered_map<LatticeKey, int, LatticeHash> shared_nodes;
  std::vector<OpenFace<dim>> faces;
  std::vector<std::vector<int>> slit_faces, hole_faces;
  std::vector<BandCell> band_cells;
  std::vector<LipPair<dim>> pairs;
  std::map<int, CellPart<dim>> parts;
  std::vector<int> seeds;
  std::vector<double> seeded_length;
  std::vector<Tie> ties;
  std::vector<int> whole_numbers;
  std::vector<std::int64_t> ids;
  parallel::Layout node_layout;
};

} // namespace glofrac::mesh
