#include <glofrac/mesh/demands.h>

namespace glofrac::mesh {

template <int dim>
Eigen::Matrix<double, dim, 1 << dim> corners_of(const GlobalMesh<dim> &mesh, const Forest<dim> &forest,
                                                const CellKey &key) {
  const Point<dim> origin = forest.reference(key, Point<dim>::Zero());
  const double size = 1.0 / (1 << (forest.levels()[key.global_cell] - key.coarseness));
  Eigen::Matrix<double, dim, 1 << dim> corners;
  for (int corner = 0; corner < 1 << dim; ++corner)
    corners.col(corner) = mesh.position(key.global_cell, origin + size * lattice_point<dim>(corner, 2));
  return corners;
}

template <int dim>
Demands<dim>::Demands(std::vector<Demand<dim>> demands, double slope)
    : list(std::move(demands)), slope(slope), tree(boxes_of(list)) {}

template <int dim> bool Demands<dim>::reach(const Box &box, int coarseness) const {
  // On a regular mesh a distance may equal a reach exactly, and rounding must not decide then.
  constexpr double margin = 1 - 1e-6;
  const Point<dim> widening = slope * box.sizes();
  return tree.any_of(Box(box.min() - widening, box.max() + widening), [&](int number) {
    const Demand<dim> &demand = list[number];
    const Point<dim> gap = (box.min() - demand.point()).cwiseMax(demand.point() - box.max()).cwiseMax(0);
    return coarseness > demand.coarseness &&
           (gap.array() / (widening.array() + demand.radius + 1e-300)).square().sum() < margin;
  });
}

template <int dim> void Demands<dim>::refine(const GlobalMesh<dim> &mesh, Forest<dim> &forest) const {
  const auto descend = [&](const auto &self, const CellKey &key) -> void {
    if ((key.coarseness == 1 && forest.is_split(key)) ||
        !reach(box_around(corners_of(mesh, forest, key)), key.coarseness))
      return;
    forest.split(key);
    for (int corner = 0; key.coarseness > 1 && corner < 1 << dim; ++corner)
      self(self, forest.child(key, corner));
  };
  for (int cell = 0; !list.empty() && cell < mesh.n_cells(); ++cell)
    if (forest.is_graded(cell))
      descend(descend, forest.root(cell));
}

template decltype(corners_of<2>) corners_of<2>;
template decltype(corners_of<3>) corners_of<3>;
template class Demands<2>;
template class Demands<3>;

} // namespace glofrac::mesh
