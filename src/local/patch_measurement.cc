#include <glofrac/body/flaw_advice.h>
#include <glofrac/fields/measuring.h>
#include <glofrac/local/patch_measurement.h>

namespace glofrac {

template <int dim>
FinePart<dim> measure_patch(const FractureProblem<dim> &problem, Measurement &measurement) {
  const Loading<dim> &loading = problem.model.loading;
  const mesh::Mesh<dim> &mesh = problem.patch.mesh();
  const Constraints &constraints = problem.equilibrium().constraints;
  const Vector &u = problem.displacement();
  FinePart<dim> part = problem.fine_part();
  part.forces.setZero(u.size());
  Measurement own;
  part.solid.visit(u, [&](int cell, const auto &response) {
    add_energies(*part.material_of(cell).crack, problem.cells().shapes[cell]->weights,
                 part.solid.degradation_of(cell), response, own);
    part.solid.add_forces(cell, response, part.forces);
  });
  own.elastic_energy += part.lips.add_forces(u, part.forces);
  constraints.collect_between_nodes(part.forces);
  Vector on_fixtures = Vector::Zero(loading.fixtures.all.empty() ? 0 : u.size());
  own.elastic_energy += part.fixtures.add_forces(u, on_fixtures);
  if (const int fixture = loading.fixtures.number_of(loading.measured); fixture >= 0) {
    mesh::Selection<dim> centre;
    centre.nodes = {problem.first_fixture_node() + 2 * fixture};
    add_place(mesh, centre, u, on_fixtures, own);
  } else {
    add_place(mesh, loading.measured.on(problem.patch), u, part.forces, own, problem.layout());
  }
  if (problem.phase_field().size() > 0)
    own.max_phase_field = problem.phase_field().maxCoeff();
  own.local_dofs = problem.n_phase_field_unknowns();
  for (int node = 0; node < mesh.n_nodes(); ++node)
    own.local_dofs += problem.layout().owns(node) ? dim : 0;
  add_ranks(own, measurement);
  measurement.fracture_energy += problem.fracture_energy();
  measurement.local_domains =
      static_cast<int>(problem.model.specimen.mesh.connected_groups(problem.patch.covered()).size());

  part.loads = problem.equilibrium().load;
  constraints.collect_between_nodes(part.loads);
  const Eigen::Index frame_size = problem.frame_displacement().size();
  for (Vector *forces : {&part.loads, &part.forces})
    parallel::sum(forces->tail(frame_size).data(), frame_size);
  return part;
}

template <int dim>
double unbalanced_norm(const FractureProblem<dim> &problem, const Vector &u, const Vector &d) {
  // Copies are evaluated, because the solid holds the trial state of the last sweep.
  StateStore<dim> state = problem.fields();
  Solid<dim> solid = problem.body();
  solid.use_state(state);
  solid.set_phase_field(d, problem.layout());
  Contacts<dim> contacts = problem.contact_points();
  RobinCondition robin = problem.frame_condition();
  DisplacementProblem copy(solid, {&robin, &contacts.lips, &contacts.fixtures},
                           problem.equilibrium().constraints, {}, problem.settings().backend);
  copy.load = problem.applied_loads().forces_at(d);
  Vector gradient;
  copy.evaluate(u, gradient);
  return copy.layout().norm(gradient);
}

template <int dim> std::vector<std::string> patch_warnings(const FractureProblem<dim> &problem) {
  return overlapping_lips(problem.model, problem.patch, problem.displacement(),
                          std::max(problem.elastic_energy(), problem.fields().path.peak_energy));
}

template decltype(measure_patch<2>) measure_patch<2>;
template decltype(measure_patch<3>) measure_patch<3>;
template decltype(unbalanced_norm<2>) unbalanced_norm<2>;
template decltype(unbalanced_norm<3>) unbalanced_norm<3>;
template decltype(patch_warnings<2>) patch_warnings<2>;
template decltype(patch_warnings<3>) patch_warnings<3>;

} // namespace glofrac
