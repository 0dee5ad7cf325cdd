#pragma once

#include <glofrac/adaptivity/domain_settings.h>
#include <glofrac/analysis/postprocessor.h>
#include <glofrac/interface/interface_condition.h>
#include <glofrac/local/scheme.h>
#include <glofrac/methods/method.h>

namespace glofrac {

/// All that a case has chosen, and that its method works with.
template <int dim> struct Setup {
  Setup(const input::Parameters &parameters, double load_ratio)
      : domain(parameters), coupling(parameters, domain.adaptive && !domain.grows_as_published()),
        model(parameters), scheme(SchemePlugin::make<dim>(parameters["Solver/Scheme"].text(), parameters)),
        condition(InterfacePlugin::make<dim>(parameters["Coupling/Condition"].text(), parameters)),
        postprocessors({parameters, model}), load_ratio(load_ratio) {
    if (coupling.updates_as_published && model.materials.inelastic())
      coupling.scheme.fail("gerasimov needs a linear global problem, but this material is not elastic.");
  }

  /// Method::read for a solved state. A measurement holds for a unit of thickness.
  Method::Reading read(const std::string &quantity, const SolutionView<dim> &solution,
                       const Measurement &measurement, double largest_displacement) const {
    const double thickness = model.specimen.thickness;
    return {is_fracture_energy(quantity) ? thickness * measurement.fracture_energy
                                         : postprocessors.evaluate(solution, quantity),
            thickness * measurement.elastic_energy, largest_displacement};
  }

  /// The same for a quantity that needs only the displacements of the patch.
  Method::Reading read_in_patch(const std::string &quantity, const FractureProblem<dim> &local,
                                double largest_displacement) const {
    return {postprocessors.evaluate({model, local.t(), local.fine_part()}, quantity),
            model.specimen.thickness * local.elastic_energy(), largest_displacement};
  }

  /// The gauge of SweepHooks, for a body whose patch is that of `local`.
  std::function<std::optional<Gauge<dim>>()> gauge(const StepControl &control, const LoadResponse &body,
                                                   const FractureProblem<dim> &local) const {
    const std::string quantity = control.quantity();
    if (quantity.empty())
      return {};
    return [this, quantity, &control, &body, &local]() -> std::optional<Gauge<dim>> {
      if (local.t() == 0 || !local.scales_to(2 * local.t()) || model.specimen.mesh.surroundings.exist())
        return std::nullopt;
      // The energy of diffuse damage answers to the load everywhere, and not only in a window.
      if (is_fracture_energy(quantity))
        return model.materials.damages_diffusely() ? std::nullopt : std::optional(Gauge<dim>{control, body});
      if (postprocessors.needs_only_displacements(quantity, local.patch.covered()))
        return Gauge<dim>{control, body, [this, quantity](const FinePart<dim> &fine) {
                            return postprocessors.weights(fine, quantity);
                          }};
      return std::nullopt;
    };
  }

  /// The load cycles that a step stands for.
  material::Cycles cycles(const StepTarget &step) const { return {step.cycles, load_ratio, step.repeats}; }

  LocalDomainSettings domain;
  CouplingSettings coupling;
  Model<dim> model;
  std::unique_ptr<const Scheme<dim>> scheme;
  std::unique_ptr<const InterfaceCondition<dim>> condition;
  Postprocessors<dim> postprocessors;
  double load_ratio;
};

} // namespace glofrac
