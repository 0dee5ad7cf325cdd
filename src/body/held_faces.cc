#include <glofrac/body/held_faces.h>
#include <glofrac/mesh/crack_fronts.h>

namespace glofrac {

namespace {

/// Makes a projector take in a vector of at most unit length, unless that lies nearly within its range.
template <class Projector, class Direction> void widen(Projector &projector, const Direction &direction) {
  if (const auto rest = (direction - projector * direction).eval(); rest.norm() > 0.2)
    projector += rest * rest.transpose() / rest.squaredNorm();
}

} // namespace

template <int dim>
HeldFaces<dim>::HeldFaces(const Loading<dim> &loading, const mesh::Patch<dim> &patch) : mesh(patch.mesh()) {
  const auto faces_of = [&](const mesh::Place<dim> &place) {
    mesh::Selection<dim> part = place.on(patch);
    for (const mesh::OpenFace<dim> *face : part.cut_faces)
      part.faces.push_back(face->nodes);
    return part.faces;
  };
  for (const LoadItem<dim> &item : loading.supports.items)
    for (const mesh::Face<dim> &face : faces_of(*item.place))
      for (const mesh::Point<dim> &direction : item.directions_at(mesh.centre(face)))
        widen(held.try_emplace(face, Projector::Zero()).first->second, direction);
  for (const auto *places : {&loading.places.rigid, &loading.places.fixtures})
    for (const mesh::Place<dim> *place : *places)
      for (const mesh::Face<dim> &face : faces_of(*place))
        held[face].setIdentity();
}

template <int dim>
typename HeldFaces<dim>::Plane HeldFaces<dim>::plane_at(const mesh::Space &point, const mesh::Space &normal,
                                                        double distance) const {
  Projector sum = Projector::Zero();
  for (const auto &[face, projector] : held) {
    const auto offsets = (mesh.corners(face).colwise() - point.head<dim>()).eval();
    if (mesh::box_around(offsets).exteriorDistance(mesh::Point<dim>::Zero()) < distance &&
        (normal.head<dim>().transpose() * offsets).cwiseAbs().maxCoeff() <
            0.01 * offsets.cwiseAbs().maxCoeff())
      sum += projector;
  }
  parallel::sum(sum.data(), sum.size());
  Projector any = Projector::Zero();
  // The columns of a sum of projectors span all their ranges.
  for (int axis = 0; axis < dim; ++axis)
    if (sum.col(axis).norm() > 1e-3 * sum.norm())
      widen(any, sum.col(axis).normalized());
  const auto n_held = std::lround(any.trace());
  const double across = normal.head<dim>().dot(any * normal.head<dim>());
  if (n_held == 0)
    return Plane::free;
  if (n_held == 1 && across > 0.999)
    return Plane::symmetric;
  return n_held == dim - 1 && across < 0.001 ? Plane::antisymmetric : Plane::bonded;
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
