#pragma once

#include <glofrac/input/entry.h>
#include <glofrac/mesh/mesh.h>

#include <Eigen/SparseCore>

#include <functional>
#include <map>
#include <set>

namespace glofrac::mesh {

struct Crack;
struct Hole;
template <int dim> class GlobalMesh;
template <int dim> class Patch;

/// The part of a deck outside its zone, whose stiffness another program has exported, and the constraints
/// of a model. Any other mesh has
/// empty surroundings, on which all functions do nothing.
///
/// The global mesh has the cells of the zone only. Its nodes are followed by nodes without cells: first those
/// of the deck, and then some that only carry the matrix's further unknowns, such as rotations.
template <int dim> struct Surroundings {
  /// A vertex, an edge or a face, as its sorted nodes, padded with -1.
  using Entity = std::array<int, 4>;

  /// A face on the boundary of a solid element, or a shell. A triangle repeats a node.
  struct Side {
    /// Loads act on these. A side of second order has stand-ins here, whose ties hand on consistent forces.
    Face<dim> face;
    /// These are all of its nodes in the deck.
    std::vector<int> nodes;
    /// The centre of its element. A shell has no inside.
    std::optional<Point<dim>> inside;
  };
  /// An edge on the boundary or of a structural element. `middle` is -1 unless it is of second order.
  struct Edge {
    int from, to, middle;
  };
  /// An element by its corners, which repeat unless it is a quadrilateral or a hexahedron.
  struct Element {
    Cell<dim> corners;
    /// A spring has none.
    bool has_volume;
    /// Whether its displacement follows from its corners.
    bool is_linear_solid;
  };
  /// What a place holds here. Some of the nodes may be the zone's.
  struct Part {
    std::set<int> nodes, sides;
    /// Whether it is only the boundary of a set of solid elements.
    bool is_outline = false;
  };
  struct Unknown {
    /// An idle one has no stiffness, and an eliminated one is replaced by a constraint of the deck. Both stay
    /// zero.
    enum State { active, idle, eliminated } state = active;
    /// These name it in messages. The label is 0 if the node is not the deck's.
    long long label = 0;
    int direction = 0;
  };

  static Entity entity_of(std::vector<int> nodes);

  bool exist() const { return first_outer_node > 0; }
  bool is_bonded(int node) const { return bonds.count({node, -1, -1, -1}) > 0; }

  /// Takes a matrix on all nodes to the untied ones, as P^T K P.
  Eigen::SparseMatrix<double> untied(const Eigen::SparseMatrix<double> &matrix) const;

  /// The nodes and sides where a condition holds.
  Part part_where(const Mesh<dim> &mesh, const std::function<bool(const Point<dim> &)> &holds) const;
  /// What each of these sorted nodes gets of an even force: by length along edges, and otherwise the same.
  std::vector<double> even_fractions(const Mesh<dim> &mesh, const std::vector<int> &nodes) const;
  /// The node that is nearest to a point, or -1 if the point is near no element.
  int nearest_node(const Mesh<dim> &mesh, const Point<dim> &point) const;
  /// The weights of the nodes in the displacement at a point. There are none unless the point is a node or
  /// lies in a linear solid.
  std::vector<std::pair<int, double>> weights_at(const Mesh<dim> &mesh, const Point<dim> &point) const;
  /// The faces that a picture of the boundary shows: the sides, and in 2D the beams.
  std::vector<Face<dim>> outline() const;
  /// Refuses a node at which the matrix does not give the displacement. `use` names the node.
  void require_displacement(int node, const input::Entry &use) const;

  /// Refuses a hole that would cut into a bond.
  void require_clearance(const Mesh<dim> &mesh, const Hole &hole) const;
  /// Refuses a crack that crosses one, which would hold it shut.
  void require_clearance(const Mesh<dim> &mesh, const Crack &crack) const;

  /// Adds the bonded nodes of the covered cells to those of a frame, and puts masters in place of tied ones.
  void complete_frame(const Mesh<dim> &mesh, const std::vector<bool> &covered, std::set<int> &frame) const;
  /// Ties the fine nodes on bonded vertices, edges and faces to the global nodes there. If `wanted` is given,
  /// only the nodes that it accepts are looked at.
  std::vector<Tie> fine_ties(const GlobalMesh<dim> &mesh, const Patch<dim> &patch,
                             const std::function<bool(int node)> &wanted = {}) const;
  /// Puts masters in place of the tied global nodes in ties.
  void untie_masters(std::vector<Tie> &others) const;

  input::Entry matrix_entry;
  /// Whether the bonds are made for a global model of degree 2.
  bool is_quadratic = false;
  /// It has both triangles, and a row for each unknown of the global mesh.
  Eigen::SparseMatrix<double> stiffness;
  std::vector<Unknown> unknowns;
  /// The global nodes that follow others, sorted: stand-ins, and those that would open a gap on a bond.
  std::vector<Tie> ties;
  /// The nodes from here on have no cells, and those from the second on are not the deck's.
  int first_outer_node = 0, first_extra_node = 0;

  /// The vertices, edges and faces of the zone's cells that the surroundings hold on to.
  std::set<Entity> bonds;
  /// The cells that have any, and the faces of the zone's boundary among them.
  std::set<int> bonded_cells, bonded_faces;

  std::vector<Element> elements;
  std::vector<Side> sides;
  std::vector<Edge> edges;
  /// The nodes that are not hidden within solids.
  std::set<int> exposed_nodes;
  /// They have the names of the mesh's sets.
  std::map<std::string, Part> sets;

  /// As long as the matrix holds the zone too, these are the zone's elements, each with one of its cells.
  std::vector<std::pair<Cell<dim>, int>> zone_elements;
  /// The pairs of bonded nodes that no element of the surroundings can couple. They are looked for only if
  /// the zone has no other nodes to be checked by.
  std::set<std::pair<int, int>> unshared_pairs;
  /// It changes with the matrix.
  double fingerprint = 0;
};

} // namespace glofrac::mesh
