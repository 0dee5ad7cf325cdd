#include <glofrac/local/given_faces.h>

namespace glofrac {

template <int dim>
void place_contacts(const mesh::Specimen<dim> &specimen, const mesh::Patch<dim> &patch, Solid<dim> &solid) {
  const Discretization<dim> &discretization = solid.discretization;
  using Role = typename material::Contact<dim>::Role;
  // Beyond so many length scales from a crack, less than a tenth of the stiffness is lost.
  constexpr double flank_width = 3;
  std::vector<mesh::Crack> with_band = specimen.cracks.all();
  for (std::size_t k = 0; k < specimen.slits.size(); ++k)
    if (const mesh::Slit &slit = specimen.slits[k]; patch.seeded_lengths()[k] > slit.length() / 2)
      with_band.push_back(mesh::Crack::through_depth(slit.from, slit.to, slit.entry));
    else
      for (const int end : {0, 1})
        if (slit.seeded_lips[end].second > 0) {
          const mesh::Point<2> tip = end == 0 ? slit.from : slit.to;
          const mesh::Point<2> back = ((end == 0 ? slit.to : slit.from) - tip).normalized();
          with_band.push_back(
              mesh::Crack::through_depth(tip, tip + slit.seeded_lips[end].second * back, slit.entry));
        }
  const mesh::FlawList cracks(std::move(with_band));
  for (int cell = 0; !cracks.empty() && !specimen.has_sharp_cracks() && cell < discretization.n_cells();
       ++cell)
    if (const auto &law = *discretization.materials[cell];
        law.faces || !law.elasticity.split->resists_compression()) {
      const auto centre = mesh::in_space(patch.mesh().centre(patch.mesh().cells[cell]));
      const auto [distance, nearest] = cracks.nearest(centre);
      if (distance >= flank_width * law.crack->length_scale)
        continue;
      if (law.faces)
        solid.align_faces(cell, cracks[nearest].normal_at(centre));
      else
        solid.set_contact(cell, {Role::flank, cracks[nearest].normal_at(centre)});
    }
  for (const mesh::BandCell &piece : patch.band())
    solid.set_contact(piece.cell, {Role::band, piece.normal});
}

template decltype(place_contacts<2>) place_contacts<2>;
template decltype(place_contacts<3>) place_contacts<3>;

} // namespace glofrac
