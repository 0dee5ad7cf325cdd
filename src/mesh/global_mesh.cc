#include <glofrac/mesh/global_mesh.h>

#include <Eigen/LU>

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
  for (const int cell : index()->near(typename CellIndex<dim>::Box(point)))
    if (this->contains(this->cells[cell], point))
      return cell;
  return -1;
}

template <int dim> int GlobalMesh<dim>::locate_nearly(Point<dim> &point) const {
  int nearest = locate(point);
  // A parabola misses its arc by far less than this fraction of a cell, and so does a rounded coordinate.
  double least = nearest < 0 ? 0.02 : 0;
  const Point<dim> typed = point;
  for (auto face = boundary.begin(); least > 0 && face != boundary.end(); ++face) {
    const int cell = *face / (2 * dim);
    const auto corners = this->corners(this->cells[cell]);
    const double size = this->size(this->cells[cell]);
    if (box_around(corners).exteriorDistance(typed) > size / 2)
      continue;
    const Point<dim> reference = reference_in(cell, typed).cwiseMax(0).cwiseMin(1);
    if (const double gap = (position(cell, reference) - typed).norm() / size; gap < least) {
      least = gap;
      nearest = cell;
      point = corners * shape_values<dim>(reference);
    }
  }
  return nearest;
}

template <int dim> const std::shared_ptr<const CellIndex<dim>> &GlobalMesh<dim>::index() const {
  if (!cell_index)
    cell_index = std::make_shared<CellIndex<dim>>(*this, 1);
  return cell_index;
}

template <int dim>
std::vector<std::vector<int>> GlobalMesh<dim>::connected_groups(std::vector<bool> marked) const {
  std::vector<std::vector<int>> groups;
  std::vector<char> is_visited(this->nodes.size());
  for (int first = 0; first < this->n_cells(); ++first) {
    if (!marked[first])
      continue;
    std::vector<int> &group = groups.emplace_back(1, first);
    marked[first] = false;
    for (std::size_t k = 0; k < group.size(); ++k)
      for (const int node : this->cells[group[k]]) {
        if (std::exchange(is_visited[node], 1) != 0)
          continue;
        for (const int cell : cells_at(node))
          if (marked[cell]) {
            marked[cell] = false;
            group.push_back(cell);
          }
      }
  }
  return groups;
}

template <int dim> int GlobalMesh<dim>::element_of(int cell) const {
  if (!is_split())
    return cell;
  return static_cast<int>(std::upper_bound(first_cells.begin(), first_cells.end(), cell) -
                          first_cells.begin()) -
         1;
}

template <int dim>
std::vector<int> GlobalMesh<dim>::whole_elements(const std::vector<int> &some_cells) const {
  if (!quadratic)
    return some_cells;
  std::set<int> all;
  for (const int cell : some_cells)
    for (int element = element_of(cell), k = first_cells[element]; k < first_cells[element + 1]; ++k)
      all.insert(k);
  const bool are_whole = all == std::set<int>(some_cells.begin(), some_cells.end());
  return are_whole ? some_cells : std::vector(all.begin(), all.end());
}

template <int dim> Point<dim> GlobalMesh<dim>::position(int cell, const Point<dim> &reference) const {
  const auto curved = curved_cells.find(cell);
  if (curved == curved_cells.end())
    return this->corners(this->cells[cell]) * shape_values<dim>(reference);
  Point<dim> sum = Point<dim>::Zero();
  for (int k = 0; k < power(3, dim); ++k) {
    double weight = 1;
    for (int axis = 0, rest = k; axis < dim; ++axis, rest /= 3) {
      const double x = reference[axis];
      weight *= std::array{(1 - x) * (1 - 2 * x), 4 * x * (1 - x), x * (2 * x - 1)}[rest % 3];
    }
    sum += weight * curved->second.col(k);
  }
  return sum;
}

/// Central differences are exact for degree 2, however long their step is.
template <int dim>
Eigen::Matrix<double, dim, dim> GlobalMesh<dim>::jacobian(int cell, const Point<dim> &reference) const {
  Eigen::Matrix<double, dim, dim> result;
  for (int axis = 0; axis < dim; ++axis)
    result.col(axis) = position(cell, reference + Point<dim>::Unit(axis) / 2) -
                       position(cell, reference - Point<dim>::Unit(axis) / 2);
  return result;
}

template <int dim> Point<dim> GlobalMesh<dim>::reference_in(int cell, const Point<dim> &point) const {
  Point<dim> reference = this->to_reference(this->cells[cell], point);
  for (int iteration = 0; curved_cells.count(cell) > 0 && iteration < 20; ++iteration) {
    const Point<dim> step = jacobian(cell, reference).inverse() * (point - position(cell, reference));
    reference += step;
    if (step.norm() < 1e-9)
      break;
  }
  return reference;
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
template decltype(drop_unused_nodes<2>) drop_unused_nodes<2>;
template decltype(drop_unused_nodes<3>) drop_unused_nodes<3>;

} // namespace glofrac::mesh
