#pragma once

#include <glofrac/coupling/interface_condition.h>
#include <glofrac/coupling/path_follower.h>
#include <glofrac/problems/scheme.h>

namespace glofrac::coupling {

/// All that a case has chosen, and that its method works with.
template <int dim> struct Setup {
  explicit Setup(const input::Parameters &parameters)
      : domain(parameters), coupling(parameters, domain), model(parameters),
        scheme(problems::SchemePlugin::all()
                   .at(parameters["Solver/Scheme"].text())
                   .template make<dim>(parameters)),
        condition(InterfacePlugin::all()
                      .at(parameters["Coupling/Condition"].text())
                      .template make<dim>(parameters)),
        postprocessors({parameters, model}) {
    if (coupling.updates_as_published && model.materials.inelastic())
      coupling.scheme.fail("gerasimov needs a linear global problem, but this material is not elastic.");
  }

  /// What a path follower reads of a solved state. A measurement holds for a unit of thickness.
  PathFollower::Reading reading(const problems::StepTarget &target,
                                const problems::SolutionView<dim> &solution,
                                const problems::Measurement &measurement, double largest_displacement) const {
    const double thickness = model.specimen.thickness;
    return {PathFollower::controls_energy(target) ? thickness * measurement.fracture_energy
                                                  : postprocessors.evaluate(solution, target.quantity),
            thickness * measurement.elastic_energy, largest_displacement};
  }

  LocalDomainSettings domain;
  CouplingSettings coupling;
  problems::Model<dim> model;
  std::unique_ptr<const problems::Scheme<dim>> scheme;
  std::unique_ptr<const InterfaceCondition<dim>> condition;
  problems::Postprocessors<dim> postprocessors;
};

} // namespace glofrac::coupling
