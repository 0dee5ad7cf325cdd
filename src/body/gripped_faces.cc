#include <glofrac/body/gripped_faces.h>

namespace glofrac {

template <int dim> Vector gripped_areas(const Loading<dim> &loading, const mesh::Patch<dim> &patch) {
  const mesh::Mesh<dim> &mesh = patch.mesh();
  Vector areas = Vector::Zero(mesh.n_nodes());
  std::set<mesh::Face<dim>> charged;
  const auto add = [&](const mesh::Place<dim> &place, const LoadItem<dim> *item) {
    const mesh::Selection<dim> part = place.on(patch);
    for (const mesh::Face<dim> &face : part.faces) {
      const mesh::Point<dim> centre = mesh.centre(face);
      const Eigen::Matrix<double, dim, dim - 1> edges =
          mesh.corners(face) * mesh::shape_gradients<dim - 1>(mesh::Point<dim - 1>::Constant(0.5));

      const auto directions = item == nullptr ? std::vector<mesh::Point<dim>>() : item->directions_at(centre);
      const bool mirrors = directions.size() == 1 && item->value.is_zero() &&
                           (directions[0].transpose() * edges).norm() <
                               (item->slants ? least_roller_angle : 1e-6) * edges.norm();
      if (!mirrors && charged.insert(face).second)
        areas(face).array() +=
            part.circumference(centre) * std::sqrt((edges.transpose() * edges).determinant()) / face.size();
    }
  };
  for (const mesh::Place<dim> *place : loading.places.rigid)
    add(*place, nullptr);
  for (const LoadItem<dim> &item : loading.supports.items)
    if (item.component < dim)
      add(*item.place, &item);
  return areas;
}

template decltype(gripped_areas<2>) gripped_areas<2>;
template decltype(gripped_areas<3>) gripped_areas<3>;

} // namespace glofrac
