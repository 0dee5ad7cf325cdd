#pragma once

#include <glofrac/mesh/patch.h>

namespace glofrac::mesh {

/// The nodes and boundary faces of a place on one mesh.
template <int dim> struct Selection {
  std::vector<int> nodes; ///< sorted; those of the faces are among them
  std::vector<Face<dim>> faces;
};

/// Where a support, load or measurement is. It is defined at the fine scale, so both methods see the same.
template <int dim> class Place {
public:
  /// Looks the name up in `definitions`, then among the mesh file's sets, then among the built-in places.
  /// `use` is the parameter that names it.
  Place(const Specimen<dim> &specimen, const input::Entry &definitions, const std::string &name,
        const input::Entry &use);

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

private:
  bool define_typed(const input::Entry &definitions);
  bool define_from_file();
  bool define_built_in();
  void define_point(const input::Entry &coordinates);
  void sample_boundary();
  void mark_unresolved(int global_node);

  const Specimen<dim> &specimen;
  std::string place_name;
  input::Entry first_use;

  std::function<bool(const Point<dim> &)> holds; ///< for expressions and sides
  std::optional<Point<dim>> point;
  int point_cell = -1;
  int slit = -1;
  bool left_lip = false;

  NamedSet coarse;
  std::vector<int> all_global_nodes, unresolved;
};

/// Checks the definitions of places, also those that nothing uses.
template <int dim> void check_places(const Specimen<dim> &specimen, const input::Entry &definitions);

} // namespace glofrac::mesh
