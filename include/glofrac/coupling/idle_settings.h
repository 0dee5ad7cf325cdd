#pragma once

#include <glofrac/coupling/setup.h>

namespace glofrac::coupling {

/// Names each parameter that the case has changed and that cannot act, with the reason. That is a warning,
/// unless the user has plainly switched the whole subject off, as with Method = single-scale or Model = none.
template <int dim>
void report_idle_settings(const input::Parameters &parameters, const Setup<dim> &setup,
                          std::vector<std::string> &notes, std::vector<std::string> &warnings);

} // namespace glofrac::coupling
