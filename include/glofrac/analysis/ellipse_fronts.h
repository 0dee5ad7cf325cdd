#pragma once

#include <glofrac/analysis/domain_integral.h>

namespace glofrac {

/// Takes out of the results along discs and ellipses what their bands of cells have added. It changes only
/// points that still lie on the given front.
///
/// A band is a notch as thick as a cell, which raises K where the front is curved. And that front is a
/// staircase, whose steps make K swing from one point to the next while the flaw has few cells.
template <int dim>
void correct_for_bands(const mesh::Specimen<dim> &specimen,
                       std::vector<std::pair<mesh::FrontPoint, TipLoading>> &results);

} // namespace glofrac
