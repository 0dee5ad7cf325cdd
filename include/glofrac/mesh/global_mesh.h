#pragma once

#include <glofrac/formats/raw_mesh.h>
#include <glofrac/mesh/cell_index.h>
#include <glofrac/mesh/surroundings.h>

#include <memory>

namespace glofrac::mesh {

/// Side 2k + s of the bounding box is the lower or upper end of axis k.
inline constexpr std::array<const char *, 6> side_names = {"left", "right", "bottom", "top", "front", "back"};
/// A point is on a side if it is within this fraction of the box from it.
inline constexpr double side_tolerance = 1e-8;

/// A physical group, node set or element set of a mesh file.
struct NamedSet {
  std::vector<int> cells;
  std::set<int> faces; ///< on the boundary, as 2 dim cell + face
  std::set<int> nodes; ///< those that are on none of the faces
  /// If the file gives this name to several different places, these are the names that tell them apart.
  std::vector<std::string> meanings;
  NodeReading reading = NodeReading::spanned;
};

/// The elements of degree 2. Serendipity has no nodes within faces and cells, and `reduced` integrates those
/// on quadrilaterals and hexahedra with two points along each axis.
enum class ElementFamily { lagrange, serendipity, reduced };

/// The coarse mesh with its connectivity. It knows no slit or hole.
template <int dim> class GlobalMesh : public Mesh<dim> {
public:
  explicit GlobalMesh(Mesh<dim> mesh);

  /// The cell beyond a face, or -1 on the boundary.
  int neighbour(int cell, int face) const {
    const int other = partner(2 * dim * cell + face);
    return other < 0 ? -1 : other / (2 * dim);
  }
  /// The face of another cell with the same nodes, or a negative number.
  int partner(int face) const { return partners[face]; }
  /// Faces are numbered 2 dim cell + face.
  Face<dim> face(int number) const {
    return face_of<dim>(this->cells[number / (2 * dim)], number % (2 * dim));
  }
  const std::vector<int> &boundary_faces() const { return boundary; }
  const std::vector<int> &cells_at(int node) const { return cells_at_node[node]; }

  /// A cell that contains the point, or -1. The search starts around `hint`.
  int locate(const Point<dim> &point, int hint = 0) const;
  /// The same for a point that may lie just outside the cells, as on the true rim of a curved mesh. It is
  /// then moved into the nearest one.
  int locate_nearly(Point<dim> &point) const;
  /// The index is built at its first use, after which the nodes must stay where they are.
  const std::shared_ptr<const CellIndex<dim>> &index() const;
  /// The marked cells in groups that hang together, if only by a node.
  std::vector<std::vector<int>> connected_groups(std::vector<bool> marked) const;

  /// Whether the cells are the children of larger elements, one for each corner.
  bool is_split() const { return !first_cells.empty(); }
  int n_elements() const { return is_split() ? static_cast<int>(first_cells.size()) - 1 : this->n_cells(); }
  int element_of(int cell) const;
  /// The cells of an element end where those of the next one begin.
  int first_cell_of(int element) const { return is_split() ? first_cells[element] : element; }
  /// The cells that must be fine together with the given ones. If those are all, their order stays.
  std::vector<int> whole_elements(const std::vector<int> &some_cells) const;

  /// Where a point of a cell lies, which may be curved, and the derivative of that by its reference
  /// coordinates.
  Point<dim> position(int cell, const Point<dim> &reference) const;
  Eigen::Matrix<double, dim, dim> jacobian(int cell, const Point<dim> &reference) const;
  /// The inverse of `position`.
  Point<dim> reference_in(int cell, const Point<dim> &point) const;

  /// It is empty unless the mesh is split.
  std::vector<int> first_cells;
  /// Whether quadrilaterals or hexahedra were split only to carry degree 2, which counts as one refinement.
  bool bisected = false;
  /// Whether the global model has degree 2 on the elements.
  bool quadratic = false;
  ElementFamily family = ElementFamily::lagrange;
  /// Each curved cell has degree 2 in its reference coordinates, and passes through this lattice of points.
  std::map<int, Eigen::Matrix<double, dim, power(3, dim)>> curved_cells;
  /// What lies outside the zone, if another program has given its stiffness.
  Surroundings<dim> surroundings;

  Point<dim> lowest, highest; ///< the bounding box
  std::map<std::string, NamedSet> sets;
  std::vector<std::string> notes;    ///< what reading a file repaired or dropped
  std::vector<std::string> warnings; ///< what is probably a fault of the file, each with its position
  /// The boundary faces that are the lips of a crack in the mesh: another part of the boundary touches them.
  std::set<int> crack_lips;
  /// How far rounding in the file has scattered the nodes of each side of the bounding box.
  std::array<double, 2 * dim> side_noise{};

private:
  std::vector<int> partners, boundary;
  std::vector<std::vector<int>> cells_at_node;
  mutable std::shared_ptr<const CellIndex<dim>> cell_index;
};

/// A box with one corner at the origin.
template <int dim> Mesh<dim> make_box(const Point<dim> &size, const std::vector<unsigned int> &cells);

/// Drops the nodes that no cell uses. Returns each old node's new number, or -1.
template <int dim> std::vector<int> drop_unused_nodes(Mesh<dim> &mesh);

} // namespace glofrac::mesh
