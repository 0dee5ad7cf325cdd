#pragma once

#include <glofrac/methods/setup.h>

namespace glofrac {

/// Leaves the surroundings of a zone with their own stiffness, for a unit of thickness. If the exported
/// matrix holds the zone too, its rows there must be those of the zone's elements, which are then taken out.
/// Throws an input::Error otherwise.
template <int dim> void leave_out_zone(Model<dim> &model);

void declare_memory_limit(input::Parameters &parameters);

/// Estimates the memory that each rank needs at the start of a run with so many fine cells, and returns a
/// note of it. An automatic global solver becomes multigrid if its factor does not fit. Throws an
/// input::Error if the run cannot fit at all.
template <int dim>
std::string plan_memory(const input::Parameters &parameters, Model<dim> &model, double fine_cells);

/// Names each parameter that the case has changed and that cannot act, with the reason. That is a warning,
/// or a note if the parameter belongs to a method, a model or an accelerator that was plainly not chosen.
template <int dim>
void report_idle_settings(const input::Parameters &parameters, const Setup<dim> &setup,
                          std::vector<std::string> &notes, std::vector<std::string> &warnings);

/// Whether the case asks for a global model of degree 2, or gets one by default.
template <int dim> bool has_degree_two(const input::Parameters &parameters, const Model<dim> &model);

/// The cells that such a model needs fine, if the given ones are. Those are whole elements, and include the
/// elements within which a place ends.
template <int dim> std::vector<bool> fine_for_degree_two(const Model<dim> &model, std::vector<bool> fine);

} // namespace glofrac
