#include <glofrac/mesh/global_mesh.h>

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>

namespace glofrac::mesh {

template <int dim> Mesh<dim> make_box(const Point<dim> &size, const std::vector<unsigned int> &cells) {
  dealii::Point<dim> corner;
  for (int axis = 0; axis < dim; ++axis)
    corner[axis] = size[axis];
  dealii::Triangulation<dim> triangulation;
  dealii::GridGenerator::subdivided_hyper_rectangle(triangulation, cells, dealii::Point<dim>(), corner);

  Mesh<dim> mesh;
  for (const dealii::Point<dim> &vertex : triangulation.get_vertices())
    mesh.nodes.push_back(Point<dim>::NullaryExpr([&](Eigen::Index axis) { return vertex[axis]; }));
  for (const auto &cell : triangulation.active_cell_iterators()) {
    Cell<dim> &nodes = mesh.cells.emplace_back();
    for (const unsigned int vertex : cell->vertex_indices())
      nodes[vertex] = static_cast<int>(cell->vertex_index(vertex));
  }
  return mesh;
}

template decltype(make_box<2>) make_box<2>;
template decltype(make_box<3>) make_box<3>;

} // namespace glofrac::mesh
