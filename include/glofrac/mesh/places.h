#pragma once

#include <glofrac/mesh/patch.h>

namespace glofrac::mesh {

/// The nodes and boundary faces of a place on one mesh.
template <int dim> struct Selection {
  std::vector<int> nodes; ///< sorted; those of the faces are among them
  std::vector<Face<dim>> faces;
  /// For each face, the centre of its cell, which tells the outside from the inside.
  std::vector<Point<dim>> insides{};
  /// What each node gets of a force that is spread evenly over a place without faces. They sum to one over
  /// all ranks, and are empty unless the place is kept fine or discrete.
  std::vector<double> fractions{};
  /// Whether each point stands for a ring around the y axis.
  bool axisymmetric = false;
  /// On a patch, the cell of each face.
  std::vector<int> cells{};

  /// The faces of cut cells, which are not among `faces`. They are integrated by their own points.
  std::vector<const OpenFace<dim> *> cut_faces{};
  /// The nodes of its faces that lie within a sharp crack, sorted.
  std::vector<int> crack_nodes{};

  /// The factor that turns a length of the boundary in the plane into an area of the body.
  double circumference(const Point<dim> &point) const { return axisymmetric ? 2 * M_PI * point.x() : 1; }
};

/// Where a support, load or measurement is. It is defined at the fine scale, so both methods see the same.
template <int dim> class Place {
public:
  /// Looks the name up in `definitions`, then among the mesh file's sets, then among the built-in places.
  /// `use` is the parameter that names it.
  Place(const Specimen<dim> &specimen, const input::Entry &definitions, const std::string &name,
        const input::Entry &use, bool axisymmetric = false);

  const std::string &name() const { return place_name; }
  const input::Entry &use() const { return first_use; }

  /// Each rank gets the faces of its own cells, and all nodes that it holds.
  Selection<dim> on(const Patch<dim> &patch) const;
  /// The part on global cells that are not `covered`.
  Selection<dim> on_complement(const std::vector<bool> &covered) const;
  /// Its global nodes, under the patch too.
  const std::vector<int> &global_nodes() const { return all_global_nodes; }
  /// Global nodes that belong to it as mere points, where a force would cause a singularity.
  const std::set<int> &global_points() const { return coarse.nodes; }
  /// The global cells that cannot represent it, because it ends or lies between their nodes.
  const std::vector<int> &unresolved_cells() const { return unresolved; }
  /// Its nodes that belong to the surroundings of a zone alone, and the sides that it has there.
  const std::vector<int> &outer_nodes() const { return nodes_outside; }
  const std::set<int> &outer_sides() const { return sides_outside; }
  /// The faces of the global boundary on which any of it lies.
  std::set<int> touched_faces() const;
  /// Whether a deck has defined it by its nodes, so that fine cells would not represent it any better.
  bool is_exact() const { return coarse.reading != NodeReading::spanned; }
  /// Whether it is only those nodes. Each of them then gets its share of a force at its own position.
  bool is_discrete() const { return coarse.reading == NodeReading::discrete; }
  /// Counts all cells that touch it as unresolved, so that it lies wholly within the patch.
  void keep_fine();

private:
  bool define_typed(const input::Entry &definitions);
  bool define_from_file();
  bool define_built_in();
  void define_point(const input::Entry &coordinates);
  void sample_boundary();

  Selection<dim> discrete_nodes_on(const Patch<dim> &patch) const;
  bool is_in_complement(int node, const std::vector<bool> &covered) const;
  void take_outer_part(const std::set<int> &nodes, const std::set<int> &sides);
  /// The fraction of an even force that acts on the surroundings.
  double outer_fraction() const;
  void mark_unresolved(int global_node);
  bool has_face(const Mesh<dim> &mesh, const OpenFace<dim> &face) const;

  const Specimen<dim> &specimen;
  std::string place_name;
  input::Entry first_use;

  std::function<bool(const Point<dim> &)> holds; ///< for expressions and sides
  std::optional<Point<dim>> point;
  int point_cell = -1;
  int slit = -1;
  bool left_lip = false;
  int hole = -1;
  bool axisymmetric;
  bool kept_fine = false;

  NamedSet coarse;
  std::vector<int> all_global_nodes, unresolved, nodes_outside;
  std::set<int> sides_outside, partial_faces;
};

/// Checks the definitions of places, also those that nothing uses.
template <int dim> void check_places(const Specimen<dim> &specimen, const input::Entry &definitions);

} // namespace glofrac::mesh
