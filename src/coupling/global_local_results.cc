// What the global-local method reports of its solution.

#include <glofrac/coupling/error_estimate.h>
#include <glofrac/coupling/global_local.h>
#include <glofrac/coupling/zone_edge.h>
#include <glofrac/parallel/profile.h>
#include <glofrac/problems/postprocessing.h>

namespace glofrac::coupling {

template <int dim>
problems::SolutionView<dim> GlobalLocal<dim>::view(problems::Measurement &measurement) const {
  problems::BodyPart<dim> coarse = global->measure(measurement);
  problems::BodyPart<dim> fine = local.measure(measurement);
  // What the patch puts on the frame acts on the global nodes there.
  coarse.forces(frame.dofs) += fine.forces.tail(frame.dofs.size());
  coarse.loads(frame.dofs) += fine.loads.tail(frame.dofs.size());
  return {setup.model, local.t(), {std::move(fine), std::move(coarse)}};
}

template <int dim> problems::Measurement GlobalLocal<dim>::measure() const {
  const parallel::Timed timed(parallel::Phase::output);
  problems::Measurement measurement;
  const problems::SolutionView<dim> solution = view(measurement);
  const problems::BodyPart<dim> &coarse = solution.parts.back();
  problems::add_place(mesh, coarse.select(setup.model.loading.measured()), coarse.displacement(),
                      coarse.forces, measurement);
  measurement.complement_error = ErrorEstimate(growth_view()).of_force();
  setup.postprocessors.evaluate(solution, measurement);
  return measurement;
}

template <int dim> problems::Snapshot GlobalLocal<dim>::snapshot() const {
  const parallel::Timed timed(parallel::Phase::output);
  problems::Snapshot result;
  problems::Fields global_fields;
  parallel::both([&] { global_fields = global->fields(); }, [&] { result = local.snapshot(); });
  result.global = std::move(global_fields);
  if (hardening)
    hardening->show(result.global);
  fracture_domain->show(result.local);
  for (const int face : frame.faces)
    problems::add_outline(mesh, mesh.face(face), result.interface);
  for (const int face : mesh.boundary_faces())
    if (!patch.covered()[face / (2 * dim)] && parallel::is_root())
      problems::add_outline(mesh, mesh.face(face), result.boundary);
  outline_surroundings(mesh, result);
  return result;
}

template <int dim> std::vector<std::string> GlobalLocal<dim>::warnings() const {
  std::vector<std::string> result;
  for (const auto &criterion : criteria)
    if ((!setup.domain.adaptive || setup.domain.grows_as_published()) && result.empty())
      if (std::string warning = criterion->warning_for_fixed_domain(); !warning.empty())
        result.push_back(std::move(warning));
  if (!predicted.empty())
    result.emplace_back(
        "With Local domain/Growth = predictor the domain lags a step behind, which holds cracks back.");
  warn_at_zone_edge(mesh, patch, local.phase_field(), result);
  for (std::string &warning : local.warnings())
    result.push_back(std::move(warning));
  for (std::string &warning : ErrorEstimate(growth_view()).warnings())
    result.push_back(std::move(warning));
  return result;
}

template problems::SolutionView<2> GlobalLocal<2>::view(problems::Measurement &) const;
template problems::Measurement GlobalLocal<2>::measure() const;
template problems::Snapshot GlobalLocal<2>::snapshot() const;
template std::vector<std::string> GlobalLocal<2>::warnings() const;
template problems::SolutionView<3> GlobalLocal<3>::view(problems::Measurement &) const;
template problems::Measurement GlobalLocal<3>::measure() const;
template problems::Snapshot GlobalLocal<3>::snapshot() const;
template std::vector<std::string> GlobalLocal<3>::warnings() const;

} // namespace glofrac::coupling
