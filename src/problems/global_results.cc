// What the global problem reports of its solution.

#include <glofrac/problems/global_problem.h>
#include <glofrac/problems/phase_field_problem.h>
#include <glofrac/problems/postprocessing.h>

namespace glofrac::problems {
namespace {

/// The largest principal value at each point.
Lanes<2> largest_principal(const Voigt<2> &stress) {
  return (stress[0] + stress[1]) / 2 + ((stress[0] - stress[1]).square() / 4 + stress[2].square()).sqrt();
}

/// The trigonometric solution of the characteristic cubic.
Lanes<3> largest_principal(Voigt<3> s) {
  const Lanes<3> mean = material::trace<3>(s) / 3;
  s = material::deviator<3>(s);
  const Lanes<3> radius = ((s[0].square() + s[1].square() + s[2].square()) / 6 +
                           (s[3].square() + s[4].square() + s[5].square()) / 3)
                              .sqrt() +
                          1e-100;
  const Lanes<3> determinant = s[0] * (s[1] * s[2] - s[5].square()) - s[3] * (s[3] * s[2] - s[5] * s[4]) +
                               s[4] * (s[3] * s[5] - s[1] * s[4]);
  return mean + 2 * radius * ((determinant / (2 * radius.cube())).max(-1).min(1).acos() / 3).cos();
}

} // namespace

template <int dim> Vector GlobalProblem<dim>::stress_ratios() const {
  const Table<dim> &extrapolation = ReferenceCell<dim>::get().extrapolation;
  Vector ratios = Vector::Zero(mesh.n_nodes());
  solid.visit(u, [&](int cell, const material::Response<dim> &response) {
    const material::Material<dim> &law = *discretization.materials[cell];
    if (fictitious[cell] || !law.crack.breakable)
      return;
    // The energy also sees what the largest stress does not: shear, compression and plastic work.
    const Lanes<dim> at_points = (largest_principal(response.stress) / law.critical_stress)
                                     .max((response.driving_energy / law.crack.critical_energy).sqrt());
    const Lanes<dim> at_corners = times<dim>(extrapolation, at_points);
    for (int corner = 0; corner < 1 << dim; ++corner)
      ratios[mesh.cells[cell][corner]] = std::max(ratios[mesh.cells[cell][corner]], at_corners[corner]);
  });
  return ratios;
}

template <int dim> Vector GlobalProblem<dim>::measure(Measurement &measurement) const {
  Vector forces = Vector::Zero(u.size());
  actual_body().visit(u, [&](int cell, const material::Response<dim> &response) {
    if (fictitious[cell])
      return;
    add_cell(solid, cell, response, measurement, forces);
    // AT2 is slightly damaged everywhere. That energy is counted even where the complement stays intact.
    const material::CrackModel<dim> &crack = discretization.materials[cell]->crack;
    const Lanes<dim> d = crack.homogeneous_damage(history(cell, response.driving_energy));
    measurement.fracture_energy += (discretization.shapes[cell]->weights * crack.local_energy(d)).sum();
    measurement.max_phase_field = std::max(measurement.max_phase_field, d.maxCoeff());
  });
  return forces;
}

template <int dim> double GlobalProblem<dim>::excess_work() const {
  double work = discretization_errors(actual_body(), u, fictitious).sum();
  const bool lacks_damage = !damage && model.fractures();
  if (!lacks_damage && doubtful_stiffness.empty())
    return work;
  actual_body().visit(u, [&](int cell, const material::Response<dim> &response) {
    if (fictitious[cell])
      return;
    const Lanes<dim> &weights = discretization.shapes[cell]->weights;
    if (const auto share = doubtful_stiffness.find(cell); share != doubtful_stiffness.end())
      work += 2 * share->second * (weights * response.elastic_energy).sum();
    if (lacks_damage) {
      const material::CrackModel<dim> &crack = discretization.materials[cell]->crack;
      const Lanes<dim> g =
          crack.degradation(crack.homogeneous_damage(history(cell, response.driving_energy)));
      work += 2 * (weights * (1 - g) * response.driving_energy.min(response.elastic_energy)).sum();
    }
  });
  return work;
}

/// Noii et al. 2020, eq. 69: the crack equation on the coarse mesh, with a length scale that is as much
/// larger as the cells are.
template <int dim>
Vector GlobalProblem<dim>::smeared_phase_field(const std::vector<Lanes<dim>> &driving_energy) const {
  std::map<const material::Material<dim> *, material::Material<dim>> widened;
  Discretization<dim> coarse = discretization;
  for (auto &law : coarse.materials) {
    const auto [entry, is_new] = widened.try_emplace(law, *law);
    if (is_new) {
      entry->second.crack.diffusion *= std::ldexp(1.0, 2 * model.specimen.refinements);
      entry->second.crack.viscosity = 0;
    }
    law = &entry->second;
  }
  SolverSettings settings = model.solver;
  settings.augmented_lagrangian = false;
  settings.backend = settings.direct_backend();
  Vector d = accepted.phase_field;
  PhaseFieldProblem<dim>(coarse, all_cells(), {}, {}, settings).solve({driving_energy, d, 1, 0, 1e-6}, d);
  return d;
}

template <int dim> Fields GlobalProblem<dim>::fields() const {
  Fields result = mechanical_fields(actual_body(), u);
  std::vector<Lanes<dim>> driving_energy;
  solid.visit(u, [&](int cell, const auto &response) {
    driving_energy.push_back(history(cell, response.driving_energy));
  });
  add_scalar_field<dim>(result, "fictitious",
                        [&](int cell) { return Nodal<dim>::Constant(fictitious[cell] ? 1 : 0); });
  // Noii et al. 2020, eq. 71.
  add_scalar_field<dim>(result, "phase_field", [&](int cell) -> Nodal<dim> {
    return discretization.materials[cell]->crack.homogeneous_damage(driving_energy[cell]);
  });
  const Vector smeared = model.fractures() ? smeared_phase_field(driving_energy) : accepted.phase_field;
  add_scalar_field<dim>(result, "phase_field_smeared",
                        [&](int cell) { return gather<dim>(mesh.cells[cell], smeared); });
  return result;
}

template Vector GlobalProblem<2>::stress_ratios() const;
template Vector GlobalProblem<3>::stress_ratios() const;
template Vector GlobalProblem<2>::measure(Measurement &) const;
template Vector GlobalProblem<3>::measure(Measurement &) const;
template double GlobalProblem<2>::excess_work() const;
template double GlobalProblem<3>::excess_work() const;
template Fields GlobalProblem<2>::fields() const;
template Fields GlobalProblem<3>::fields() const;

} // namespace glofrac::problems
