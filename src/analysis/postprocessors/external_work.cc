#include <glofrac/analysis/postprocessor.h>
#include <glofrac/body/crack_pressure.h>

namespace glofrac {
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
    for (const BodyPart<dim> *part : solution.parts())
      total += part->work_of_step();
    return {solution.model.specimen.thickness * (total + work_of_spreading_fluid(solution))};
  }

private:
  /// A fluid does the work p dV, and its volume grows with d as well as with u. The stress sees only the
  /// latter.
  static double work_of_spreading_fluid(const SolutionView<dim> &solution) {
    const FinePart<dim> &fine = solution.fine;
    const StateStore<dim> &state = fine.solid.state();
    if (!solution.model.loading.loads.crack_pressure)
      return 0;
    Vector before = Vector::Zero(fine.displacement.size());
    Vector now = before;
    // The damage of the first step is mostly that of the cracks which were there.
    if (state.path.has_begun()) {
      const CrackPressure<dim> fluid(solution.model.loading, fine.patch, fine.solid.discretization);
      fluid.add_forces(state.phase_field.accepted, (state.path.t + solution.t) / 2, before);
      fluid.add_forces(state.phase_field.trial, (state.path.t + solution.t) / 2, now);
    }
    return fine.nodes.sum((now - before).dot(state.displacement.accepted + fine.displacement) / 2);
  }
};

const bool external_work_registered = PostprocessorPlugin::add<ExternalWork>("external work", "");

} // namespace
} // namespace glofrac
