#include <glofrac/mesh/surroundings.h>
#include <glofrac/problems/crack_pressure.h>
#include <glofrac/problems/postprocessor.h>

namespace glofrac::problems {
namespace {

/// The work of all loads and supports, by the trapezoidal rule. In equilibrium, the work of the external
/// forces along a change of the displacement is that of the stress along the change of the strain. This form
/// holds for every kind of load, and does not mind that the mesh has changed since the last step. As the
/// strain is the mechanical one, it includes the work of a temperature.
template <int dim> class ExternalWork final : public Postprocessor<dim> {
public:
  explicit ExternalWork(const PostprocessorInput<dim> & /*input*/) {}

  std::vector<std::string> columns() const override { return {"external_work"}; }
  bool gives_increments() const override { return true; }

  std::vector<double> evaluate(const SolutionView<dim> &solution) const override {
    double total = 0;
    for (const BodyPart<dim> &part : solution.parts) {
      if (part.elements != nullptr) {
        total += part.elements->work_of_step();
        continue;
      }
      // Before its first step the body is at rest, whatever temperature t = 0 gives.
      const LoadPath &path = part.solid.state().path;
      const std::vector<Lanes<dim>> thermal_before =
          path.t == 0 && path.peak_energy == 0
              ? std::vector<Lanes<dim>>()
              : solution.model.loading.thermal_strains(part.solid.discretization, part.skipped, path.t);
      total += part.nodes.sum(part.solid.sum_over_cells([&](int first, int end) {
        Eigen::Array<double, 1, 1> sum{0.0};
        for (int cell = first; cell < end; ++cell)
          sum += part.counts(cell) ? work_in(part, cell, thermal_before) : 0;
        return sum;
      })[0]);
    }
    if (const auto &outer = solution.model.specimen.mesh.surroundings) {
      const Generations<Vector> &u = solution.parts.back().solid.state().displacement;
      total += outer->energy(u.trial) - outer->energy(u.accepted);
    }
    return {solution.model.specimen.thickness * (total + work_of_spreading_fluid(solution))};
  }

private:
  /// A fluid does the work p dV, and its volume grows with d as well as with u. The stress sees only the
  /// latter.
  static double work_of_spreading_fluid(const SolutionView<dim> &solution) {
    const BodyPart<dim> &fine = solution.parts.front();
    const StateStore<dim> &state = fine.solid.state();
    if (!solution.model.loading.crack_pressure())
      return 0;
    Vector before = Vector::Zero(fine.displacement().size());
    Vector now = before;
    // The damage of the first step is mostly that of the cracks which were there.
    if (state.path.t != 0 || state.path.peak_energy > 0) {
      const CrackPressure<dim> fluid(solution.model, *fine.patch, fine.solid.discretization);
      fluid.add_forces(state.phase_field.accepted, (state.path.t + solution.t) / 2, before);
      fluid.add_forces(state.phase_field.trial, (state.path.t + solution.t) / 2, now);
    }
    return fine.nodes.sum((now - before).dot(state.displacement.accepted + fine.displacement()) / 2);
  }
  static double work_in(const BodyPart<dim> &part, int cell, const std::vector<Lanes<dim>> &thermal_before) {
    const Solid<dim> &solid = part.solid;
    const material::Strain<dim> now = solid.strain(cell, part.displacement());
    material::Strain<dim> before = solid.strain(cell, solid.state().displacement.accepted);
    if (const std::vector<Lanes<dim>> &thermal = solid.discretization.thermal_strains; !thermal.empty()) {
      const Lanes<dim> heating =
          thermal_before.empty() ? thermal[cell] : thermal[cell] - thermal_before[cell];
      for (int k = 0; k < dim; ++k)
        before.voigt[k] += heating;
      if (dim == 2 && !solid.discretization.materials[cell]->elasticity.plane_stress)
        before.normal += heating;
    }
    const auto along_step = [&](const material::Response<dim> &response) {
      Lanes<dim> work = material::work<dim>(response.stress, now.voigt) -
                        material::work<dim>(response.stress, before.voigt);
      if constexpr (dim == 2)
        work += response.normal_stress * (now.normal - before.normal);
      return (solid.discretization.shapes[cell]->weights * work).sum();
    };
    return (along_step(solid.response(cell, before, part.accepted_degradation(cell))) +
            along_step(solid.response(cell, now, solid.degradation_of(cell)))) /
           2;
  }
};

const bool external_work_registered = PostprocessorPlugin::add<ExternalWork>("external work", "");

} // namespace
} // namespace glofrac::problems
