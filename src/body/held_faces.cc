#include <glofrac/body/held_faces.h>
#include <glofrac/mesh/crack_fronts.h>

namespace glofrac {

template <int dim>
HeldFaces<dim>::HeldFaces(const Loading<dim> &loading, const mesh::Patch<dim> &patch) : mesh(patch.mesh()) {
  const auto hold = [&](const mesh::Place<dim> &place, unsigned int components) {
    const mesh::Selection<dim> part = place.on(patch);
    for (const mesh::Face<dim> &face : part.faces)
      held[face] |= components;
    for (const mesh::OpenFace<dim> *face : part.cut_faces)
      held[face->nodes] |= components;
  };
  for (const LoadItem<dim> &item : loading.supports.items)
    if (item.component < dim)
      hold(*item.place, 1U << item.component);
  for (const mesh::Place<dim> *place : loading.places.rigid)
    hold(*place, (1U << dim) - 1);
}

template <int dim>
typename HeldFaces<dim>::Plane HeldFaces<dim>::plane_at(const mesh::Space &point, const mesh::Space &normal,
                                                        double distance) const {
  Eigen::Array3d is_held = Eigen::Array3d::Zero();
  for (const auto &[face, components] : held) {
    const auto offsets = (mesh.corners(face).colwise() - point.head<dim>()).eval();
    if (mesh::box_around(offsets).exteriorDistance(mesh::Point<dim>::Zero()) < distance &&
        (normal.head<dim>().transpose() * offsets).cwiseAbs().maxCoeff() <
            0.01 * offsets.cwiseAbs().maxCoeff())
      for (int axis = 0; axis < dim; ++axis)
        is_held[axis] = std::max<double>(is_held[axis], components >> axis & 1U);
  }
  parallel::max(is_held.data(), is_held.size());
  const double across = (is_held * normal.array().square()).sum();
  if (is_held.sum() == 0)
    return Plane::free;
  if (is_held.sum() == 1 && across > 0.999)
    return Plane::symmetric;
  return is_held.sum() == dim - 1 && across < 0.001 ? Plane::antisymmetric : Plane::bonded;
}

template <int dim>
std::vector<mesh::LipPair<dim>> touching_pairs(const Loading<dim> &loading, const mesh::Patch<dim> &patch) {
  std::vector<mesh::LipPair<dim>> pairs = patch.lip_pairs();
  const auto is_mirrored = [](const mesh::LipPair<dim> &pair) { return pair.is_mirrored; };
  if (!loading.places.specimen.has_sharp_cracks() ||
      !parallel::any(std::any_of(pairs.begin(), pairs.end(), is_mirrored)))
    return pairs;
  const HeldFaces<dim> held(loading, patch);
  std::set<int> symmetric;
  for (const mesh::Front &front : loading.places.specimen.fronts().fronts)
    if (front.is_on_surface && held.ligament_of(front) == HeldFaces<dim>::Plane::symmetric)
      symmetric.insert(front.flaw);
  const auto is_free = [&](const mesh::LipPair<dim> &pair) {
    return pair.is_mirrored && symmetric.count(pair.flaw) == 0;
  };
  pairs.erase(std::remove_if(pairs.begin(), pairs.end(), is_free), pairs.end());
  return pairs;
}

template class HeldFaces<2>;
template class HeldFaces<3>;
template decltype(touching_pairs<2>) touching_pairs<2>;
template decltype(touching_pairs<3>) touching_pairs<3>;

} // namespace glofrac
