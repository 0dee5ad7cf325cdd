#include <glofrac/adaptivity/contact_grading.h>

namespace glofrac {
namespace {

/// n and m. The area of a contact is known to a cell, which in 3D averages out along its edge.
template <int dim> constexpr double cells_per_half_width = dim == 2 ? 48 : 8;
template <int dim> constexpr double cells_per_depth = dim == 2 ? 8 : 2;

} // namespace

template <int dim> double ContactGrading<dim>::allowed_size(const mesh::Space &centre, double radius) const {
  double size = std::numeric_limits<double>::infinity();
  for (const ContactSpot &spot : spots) {
    const Obstacle &shape = *model->loading.fixtures.all[spot.fixture].shape;
    const mesh::Space position(spot.position.data());
    const double beyond = std::max(0.0, (centre - position).norm() - radius - spot.half_width / 2);
    const double depth = std::max(0.0, shape.distance(centre) - shape.distance(position) - radius);
    size =
        std::min(size, (spot.half_width + beyond) / cells_per_half_width<dim> + depth / cells_per_depth<dim>);
  }
  return size;
}

template <int dim> double ContactGrading<dim>::allowed_size(const mesh::Hole &hole) const {
  double size = std::numeric_limits<double>::infinity();
  for (const ContactSpot &spot : spots)
    if (hole.distance(mesh::Space(spot.position.data())) < spot.half_width)
      size = std::min(size, spot.half_width / cells_per_half_width<dim>);
  return size;
}

template <int dim> bool ContactGrading<dim>::resolves(const std::vector<ContactSpot> &found) const {
  constexpr double slack = 1.4;
  return std::all_of(found.begin(), found.end(), [&](const ContactSpot &spot) {
    return allowed_size(mesh::Space(spot.position.data()), 0) <
           slack * spot.half_width / cells_per_half_width<dim>;
  });
}

template <int dim>
std::vector<ContactSpot> ContactGrading<dim>::joined(std::vector<ContactSpot> kept,
                                                     const std::vector<ContactSpot> &found) const {
  const ContactGrading before(*model, kept);
  std::copy_if(found.begin(), found.end(), std::back_inserter(kept),
               [&](const ContactSpot &spot) { return !before.resolves({spot}); });
  return kept;
}

template <int dim> bool ContactGrading<dim>::is_strained(double energy, double largest_displacement) const {
  constexpr double rounding = 1e-16;
  const mesh::GlobalMesh<dim> &mesh = model->specimen.mesh;
  return energy > rounding * model->base_material(0).elasticity.young_modulus() *
                      std::pow(largest_displacement, 2) *
                      std::pow((mesh.highest - mesh.lowest).minCoeff(), dim - 2);
}

template <int dim> std::vector<double> ContactGrading<dim>::save() const {
  std::vector<double> saved;
  for (const auto &[fixture, position, half_width] : spots)
    saved.insert(saved.end(),
                 {static_cast<double>(fixture), position[0], position[1], position[2], half_width});
  return saved;
}

template <int dim> void ContactGrading<dim>::restore(const std::vector<double> &saved) {
  spots.clear();
  for (std::size_t k = 0; k + 4 < saved.size(); k += 5)
    spots.push_back({static_cast<int>(saved[k]), {saved[k + 1], saved[k + 2], saved[k + 3]}, saved[k + 4]});
}

template class ContactGrading<2>;
template class ContactGrading<3>;

} // namespace glofrac
