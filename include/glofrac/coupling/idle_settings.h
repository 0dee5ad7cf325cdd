#pragma once

#include <glofrac/coupling/setup.h>

namespace glofrac::coupling {

/// Names each parameter that the case has changed and that cannot act, with the reason. That is a warning,
/// or a note if the parameter belongs to a method, a model or an accelerator that was plainly not chosen.
template <int dim>
void report_idle_settings(const input::Parameters &parameters, const Setup<dim> &setup,
                          std::vector<std::string> &notes, std::vector<std::string> &warnings);

} // namespace glofrac::coupling
