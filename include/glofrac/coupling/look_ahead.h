#pragma once

#include <glofrac/problems/model.h>

namespace glofrac::coupling {

/// The `reached` cells, with the global cells that the cracks will need next if they go straight on. A
/// reached cell tells how far from its tip a crack needs fine cells; that neighbourhood is moved along the
/// crack's heading. Every change of the domain costs an ordering and a factorization, so it pays to take
/// these at once.
std::vector<int> with_cells_ahead(const problems::Model<2> &model, const mesh::Patch<2> &patch,
                                  const solvers::Vector &phase_field, const std::vector<int> &reached);

} // namespace glofrac::coupling
