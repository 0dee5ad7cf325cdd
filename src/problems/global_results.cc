// What the global problem reports of its solution.

#include <glofrac/mesh/surroundings.h>
#include <glofrac/problems/global_problem.h>
#include <glofrac/problems/phase_field_problem.h>
#include <glofrac/problems/postprocessing.h>

#include <numeric>

namespace glofrac::problems {
namespace {

/// Appends the elements outside a zone. Only their displacement is known.
template <int dim> void add_surroundings(const mesh::GlobalMesh<dim> &mesh, const Vector &u, Fields &fields) {
  const mesh::Surroundings<dim> &outer = *mesh.surroundings;
  const float unknown = std::numeric_limits<float>::quiet_NaN();
  add_scalar_field<dim>(fields, "zone", [](int /*cell*/) { return Nodal<dim>::Ones(); });
  for (const auto &element : outer.elements)
    for (const int node : element.corners) {
      std::copy_n(mesh.nodes[node].data(), dim, fields.corners.emplace_back().data());
      for (Fields::Field &field : fields.fields)
        for (int k = 0; k < field.components; ++k) {
          float &value = field.values.emplace_back(field.name == "stress" ? unknown : 0);
          if (const int dof = dim * node + k; field.name == "displacement" && k < dim)
            value = outer.unknowns[dof].state == mesh::Surroundings<dim>::Unknown::eliminated
                        ? unknown
                        : static_cast<float>(u[dof]);
        }
    }
}

} // namespace

template <int dim> Vector GlobalProblem<dim>::stress_ratios() const {
  const Table<dim> &extrapolation = ReferenceCell<dim>::get().extrapolation;
  Vector ratios = Vector::Zero(mesh.n_nodes());
  solid.visit(displacement(), [&](int cell, const material::Response<dim> &response) {
    const material::CrackLaw<dim> &law = *discretization.materials[cell]->crack;
    if (fictitious[cell] || !law.breakable)
      return;
    const Lanes<dim> at_corners = times<dim>(extrapolation, law.criticality(response, state.trial(cell)));
    for (int corner = 0; corner < 1 << dim; ++corner)
      ratios[mesh.cells[cell][corner]] = std::max(ratios[mesh.cells[cell][corner]], at_corners[corner]);
  });
  return ratios;
}

template <int dim> BodyPart<dim> GlobalProblem<dim>::measure(Measurement &measurement) const {
  BodyPart<dim> part{actual_body(),
                     fictitious,
                     [this](int cell) { return uniform_damage.trial(cell); },
                     [this](const auto &place) { return place.on_complement(fictitious); },
                     parallel::one_rank(),
                     Vector::Zero(displacement().size())};
  part.loads = own_load;
  part.index = mesh.index();
  part.coarse_accepted_degradation = [this](int cell) -> Lanes<dim> {
    return damage ? discretization.materials[cell]->crack->stiffness(uniform_damage.accepted(cell))
                  : Lanes<dim>::Ones();
  };
  actual_body().visit(displacement(), [&](int cell, const material::Response<dim> &response) {
    if (fictitious[cell])
      return;
    add_cell(solid, cell, response, measurement, part.forces);
    // The energy of the uniform damage is counted even where the complement stays intact.
    const Lanes<dim> d = uniform_damage.trial(cell);
    measurement.fracture_energy +=
        (discretization.shapes[cell]->weights * discretization.materials[cell]->crack->resistance(d).value)
            .sum();
    measurement.max_phase_field = std::max(measurement.max_phase_field, d.maxCoeff());
  });
  if (mesh.surroundings) {
    part.forces += mesh.surroundings->stiffness * displacement();
    measurement.elastic_energy += mesh.surroundings->energy(displacement());
    mechanics->constraints.collect(part.forces);
    mechanics->constraints.collect(part.loads);
  }
  return part;
}

template <int dim> std::vector<int> GlobalProblem<dim>::loaded_points() const {
  return Loading<dim>::loaded_points(supports, mesh, fictitious, [&] {
    Measurement unused;
    return measure(unused).forces;
  });
}

template <int dim> CoarseErrors GlobalProblem<dim>::errors() const {
  std::function<Lanes<dim>(int)> lacking_damage;
  if (!damage && model.fractures())
    lacking_damage = [this](int cell) { return uniform_damage.trial(cell); };
  CoarseErrors errors =
      estimate_errors(actual_body(), displacement(), fictitious, materials.doubts, lacking_damage);
  // Errors are judged against the work of the whole body.
  if (mesh.surroundings)
    errors.work.array() += 2 * mesh.surroundings->energy(displacement()) / mesh.n_cells();
  return errors;
}

/// This is eq. 69 of Noii et al. 2020: the crack equation on the coarse mesh, with a length scale that is as
/// much larger as the cells are.
template <int dim> Vector GlobalProblem<dim>::smeared_phase_field() const {
  std::vector<int> all_cells(mesh.cells.size());
  std::iota(all_cells.begin(), all_cells.end(), 0);
  SolverSettings settings = model.solver;
  settings.augmented_lagrangian = false;
  settings.backend = solvers::Backend::multifrontal;
  Vector d = state.phase_field.accepted;
  PhaseFieldProblem<dim>(discretization, all_cells, {}, {}, settings)
      .solve({state, std::numeric_limits<double>::infinity(), 0, 1e-6,
              std::ldexp(1.0, 2 * model.specimen.refinements)},
             d);
  return d;
}

template <int dim> Fields GlobalProblem<dim>::fields() const {
  Fields result = mechanical_fields(actual_body(), displacement());
  add_scalar_field<dim>(result, "fictitious",
                        [&](int cell) { return Nodal<dim>::Constant(fictitious[cell] ? 1 : 0); });
  // This is eq. 71 of Noii et al. 2020.
  add_scalar_field<dim>(result, "phase_field",
                        [&](int cell) -> Nodal<dim> { return uniform_damage.trial(cell); });
  const Vector smeared = model.fractures() ? smeared_phase_field() : state.phase_field.accepted;
  add_scalar_field<dim>(result, "phase_field_smeared",
                        [&](int cell) { return gather<dim>(mesh.cells[cell], smeared); });
  if (mesh.surroundings)
    add_surroundings(mesh, displacement(), result);
  return result;
}

template Vector GlobalProblem<2>::stress_ratios() const;
template Vector GlobalProblem<3>::stress_ratios() const;
template BodyPart<2> GlobalProblem<2>::measure(Measurement &) const;
template std::vector<int> GlobalProblem<2>::loaded_points() const;
template BodyPart<3> GlobalProblem<3>::measure(Measurement &) const;
template std::vector<int> GlobalProblem<3>::loaded_points() const;
template CoarseErrors GlobalProblem<2>::errors() const;
template CoarseErrors GlobalProblem<3>::errors() const;
template Fields GlobalProblem<2>::fields() const;
template Fields GlobalProblem<3>::fields() const;

} // namespace glofrac::problems
