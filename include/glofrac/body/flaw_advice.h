#pragma once

#include <glofrac/body/model.h>

namespace glofrac {

/// Says how each slit and crack is modelled and what strength the length scale implies, estimates what that
/// length does to the load at which a flaw grows, and warns where that is much. Throws an input::Error for a
/// flaw that the fine cells cannot hold.
template <int dim>
void review_flaws(const Model<dim> &model, const mesh::Patch<dim> &patch, std::vector<std::string> &notes,
                  std::vector<std::string> &warnings);

/// A warning for each sharp slit whose lips pass through each other, if holding them apart would take a
/// noticeable share of `energy`.
template <int dim>
std::vector<std::string> overlapping_lips(const Model<dim> &model, const mesh::Patch<dim> &patch,
                                          const Vector &displacement, double energy);

} // namespace glofrac
