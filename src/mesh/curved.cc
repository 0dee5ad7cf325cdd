#include <glofrac/mesh/curved.h>
#include <glofrac/mesh/element.h>

#include <Eigen/LU>
#include <fmt/format.h>
#include <fmt/ranges.h>

namespace glofrac::mesh {
namespace {

/// Bending must leave at least this fraction of a cell's Jacobian everywhere.
constexpr double least_jacobian_fraction = 0.1;

/// Gives a cell the lattice of its bent element, and says whether the cell is still sound.
template <int dim>
bool bend_cell(GlobalMesh<dim> &mesh, const Element<dim> &element, int cell,
               const std::vector<std::pair<std::array<int, 2>, Point<dim>>> &bent_edges) {
  const auto corners = mesh.corners(mesh.cells[cell]);
  auto &lattice = mesh.curved_cells[cell];
  for (int k = 0; k < lattice.cols(); ++k) {
    const Point<dim> in_cell = lattice_point<dim>(k, 3) / 2;
    const Point<dim> in_element = element.reference(cell, in_cell);
    lattice.col(k) = corners * shape_values<dim>(in_cell);
    for (const auto &[edge, bulge] : bent_edges)
      lattice.col(k) += element.edge_shape(edge, in_element) * bulge;
  }
  for (int k = 0; k < lattice.cols(); ++k)
    if (const Point<dim> in_cell = lattice_point<dim>(k, 3) / 2;
        mesh.jacobian(cell, in_cell).determinant() <
        least_jacobian_fraction * (corners * shape_gradients<dim>(in_cell)).determinant())
      return false;
  return true;
}

/// Returns the edges of the elements that have folded over.
template <int dim>
std::set<std::pair<int, int>> bend_cells(GlobalMesh<dim> &mesh, const Bulges<dim> &bulges) {
  std::set<int> numbers;
  for (const auto &[ends, bulge] : bulges)
    for (const int cell : mesh.cells_at(ends.first))
      numbers.insert(mesh.element_of(cell));
  mesh.curved_cells.clear();
  std::set<std::pair<int, int>> folding;
  for (const int number : numbers) {
    const Element<dim> element(mesh, number);
    std::vector<std::pair<std::array<int, 2>, Point<dim>>> bent_edges;
    std::vector<std::pair<int, int>> keys;
    for (const std::array<int, 2> &edge : element.edges())
      if (const auto found = bulges.find(std::minmax(element.corners[edge[0]], element.corners[edge[1]]));
          found != bulges.end()) {
        bent_edges.emplace_back(edge, found->second);
        keys.push_back(found->first);
      }
    for (int cell = element.first_cell; !keys.empty() && cell < element.end_cell; ++cell)
      if (!bend_cell(mesh, element, cell, bent_edges))
        folding.insert(keys.begin(), keys.end());
  }
  return folding;
}

} // namespace

template <int dim> void bend_elements(GlobalMesh<dim> &mesh, Bulges<dim> bulges) {
  constexpr double straight = 1e-6;
  constexpr int most_halvings = 3;
  for (auto edge = bulges.begin(); edge != bulges.end();) {
    const double length = (mesh.nodes[edge->first.first] - mesh.nodes[edge->first.second]).norm();
    edge = edge->second.norm() > straight * length ? std::next(edge) : bulges.erase(edge);
  }

  std::map<std::pair<int, int>, int> halvings;
  for (auto folding = bend_cells(mesh, bulges); !folding.empty(); folding = bend_cells(mesh, bulges))
    for (const std::pair<int, int> &edge : folding) {
      bulges[edge] /= 2;
      if (++halvings[edge] > most_halvings)
        bulges.erase(edge);
    }

  for (const auto &[cell, lattice] : mesh.curved_cells)
    for (int corner = 0; corner < 1 << dim; ++corner) {
      const Point<dim> node = mesh.position(cell, lattice_point<dim>(corner, 2));
      mesh.nodes[mesh.cells[cell][corner]] = node;
      mesh.lowest = mesh.lowest.cwiseMin(node);
      mesh.highest = mesh.highest.cwiseMax(node);
    }
  if (!bulges.empty())
    mesh.notes.push_back(fmt::format("{} edges of the mesh are curved.", bulges.size()));
  if (!halvings.empty())
    mesh.warnings.push_back(
        fmt::format("{} curved edges would fold a cell over, and were flattened; the first is near ({:g}). "
                    "Use smaller cells there.",
                    halvings.size(), fmt::join(mesh.nodes[halvings.begin()->first.first], ", ")));
}

template decltype(bend_elements<2>) bend_elements<2>;
template decltype(bend_elements<3>) bend_elements<3>;

} // namespace glofrac::mesh
