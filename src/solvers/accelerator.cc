#include <glofrac/input/parameters.h>
#include <glofrac/solvers/accelerator.h>

namespace glofrac::solvers {

void AcceleratorSettings::declare(input::Parameters &parameters, const std::string &subsection,
                                  const std::string &default_name) {
  parameters.declare(AcceleratorPlugin::choice(subsection + "/Acceleration", default_name,
                                               "The accelerator that speeds up this iteration."));
  for (const input::Declaration &option : AcceleratorPlugin::declarations())
    parameters.declare(subsection + "/" + option.path, option.default_value, option.pattern, option.help);
}

AcceleratorSettings AcceleratorSettings::read(const input::Parameters &parameters,
                                              const std::string &subsection) {
  AcceleratorSettings settings;
  settings.name = parameters[subsection + "/Acceleration"].text();
  for (const input::Declaration &option : AcceleratorPlugin::declarations())
    settings.options[option.path] = parameters[subsection + "/" + option.path].number();
  return settings;
}

std::unique_ptr<Accelerator> AcceleratorSettings::make() const {
  return make(name);
}

std::unique_ptr<Accelerator> AcceleratorSettings::make(const std::string &other) const {
  AcceleratorSettings complete = *this;
  for (const input::Declaration &option : AcceleratorPlugin::declarations())
    complete.options.try_emplace(option.path, std::stod(option.default_value));
  return AcceleratorPlugin::make(other, complete);
}

} // namespace glofrac::solvers
