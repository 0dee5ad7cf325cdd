#include <glofrac/mesh/global_mesh.h>

namespace glofrac::mesh {

template <int dim>
GlobalMesh<dim>::GlobalMesh(Mesh<dim> mesh)
    : Mesh<dim>(std::move(mesh)), lowest(this->nodes.front()), highest(lowest),
      partners(match_faces<dim>(this->cells)), cells_at_node(this->nodes.size()) {
  for (const Point<dim> &node : this->nodes) {
    lowest = lowest.cwiseMin(node);
    highest = highest.cwiseMax(node);
  }
  for (int cell = 0; cell < this->n_cells(); ++cell)
    for (const int node : this->cells[cell])
      cells_at_node[node].push_back(cell);
  for (int face = 0; face < static_cast<int>(partners.size()); ++face)
    if (partners[face] == no_partner)
      boundary.push_back(face);
}

template <int dim> int GlobalMesh<dim>::locate(const Point<dim> &point, int hint) const {
  for (const int node : this->cells[hint])
    for (const int cell : cells_at(node))
      if (this->contains(this->cells[cell], point))
        return cell;
  for (int cell = 0; cell < this->n_cells(); ++cell)
    if (this->contains(this->cells[cell], point))
      return cell;
  return -1;
}

template <int dim>
std::vector<std::vector<int>> GlobalMesh<dim>::connected_groups(std::vector<bool> marked) const {
  std::vector<std::vector<int>> groups;
  for (int first = 0; first < this->n_cells(); ++first) {
    if (!marked[first])
      continue;
    std::vector<int> &group = groups.emplace_back(1, first);
    marked[first] = false;
    for (std::size_t k = 0; k < group.size(); ++k)
      for (const int node : this->cells[group[k]])
        for (const int cell : cells_at(node))
          if (marked[cell]) {
            marked[cell] = false;
            group.push_back(cell);
          }
  }
  return groups;
}

template <int dim> std::vector<int> drop_unused_nodes(Mesh<dim> &mesh) {
  std::vector<int> numbers(mesh.nodes.size(), -1);
  std::vector<Point<dim>> kept;
  for (Cell<dim> &cell : mesh.cells)
    for (int &node : cell) {
      if (numbers[node] < 0) {
        numbers[node] = static_cast<int>(kept.size());
        kept.push_back(mesh.nodes[node]);
      }
      node = numbers[node];
    }
  mesh.nodes = std::move(kept);
  return numbers;
}

template class GlobalMesh<2>;
template class GlobalMesh<3>;
template std::vector<int> drop_unused_nodes(Mesh<2> &);
template std::vector<int> drop_unused_nodes(Mesh<3> &);

} // namespace glofrac::mesh
