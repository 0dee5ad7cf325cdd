#include <glofrac/analysis/postprocessor.h>

namespace glofrac {
namespace {

/// The load cycles that have been jumped over.
template <int dim> class CycleCount final : public Postprocessor<dim> {
public:
  explicit CycleCount(const PostprocessorInput<dim> & /*input*/) {}

  std::vector<std::string> columns() const override { return {"cycles"}; }
  bool gives_increments() const override { return true; }
  std::vector<double> evaluate(const SolutionView<dim> &solution) const override {
    return {solution.fine.solid.cycles.count};
  }
};

/// The error that a jump over many cycles has left at the worst point.
template <int dim> class JumpError final : public Postprocessor<dim> {
public:
  explicit JumpError(const PostprocessorInput<dim> &input)
      : wanted(input.parameters["Fracture/Fatigue"].text() != "none") {}

  std::vector<std::string> columns() const override {
    return wanted ? std::vector<std::string>{"jump_error"} : std::vector<std::string>();
  }

  std::vector<double> evaluate(const SolutionView<dim> &solution) const override {
    // A tip that passed a point within one jump would not show in the measures at its two ends.
    constexpr double fraction_of_damage = 1.0 / 6;
    const FinePart<dim> &fine = solution.fine;
    const material::Cycles &cycles = fine.solid.cycles;
    if (cycles.count == 0 && cycles.repeats == 1)
      return {0};
    const Generations<Vector> &d = fine.solid.state().phase_field;
    double error = fraction_of_damage * fine.nodes.largest_magnitude(d.trial - d.accepted);
    if (cycles.count == 0)
      return {fine.nodes.max(std::max(error, error_of_repeats(fine)))};
    solution.visit([&](const CellView<dim> &cell) {
      if (const material::CrackLaw<dim> &law = *cell.laws.crack; law.breakable)
        error = std::max(error, ((1 - cell.d) * law.jump_error(cell.accepted, cell.trial)).maxCoeff());
    });
    return {fine.nodes.max(error)};
  }

private:
  /// Repeats all take the measure at the end of the jump, which is Euler's implicit rule. Damage has changed
  /// that measure by about twice its own change, so half of that is the relative error of what the jump adds.
  static double error_of_repeats(const FinePart<dim> &fine) {
    // The tolerance is meant for the trapezoidal rule, whose true error is a few times below its estimate.
    constexpr double first_order_penalty = 3;
    const StateStore<dim> &state = fine.solid.state();
    double error = 0;
    for (int cell = 0; cell < fine.mesh.n_cells(); ++cell) {

      const Lanes<dim> rise = fine.damage(cell) - fine.accepted_damage(cell);
      const material::CrackLaw<dim> &law = *fine.solid.discretization.materials[cell]->crack;
      error =
          std::max(error, (rise * law.relative_ageing(state.accepted(cell), state.trial(cell))).maxCoeff());
    }
    return first_order_penalty * error;
  }

  bool wanted;
};

/// The columns that CrackGrowth fills in under a growth law.
template <int dim> class LifeColumns final : public Postprocessor<dim> {
public:
  explicit LifeColumns(const PostprocessorInput<dim> &input)
      : wanted(input.parameters["Crack growth/Law"].text() != "none") {}

  std::vector<std::string> columns() const override {
    return wanted ? std::vector<std::string>{"blocks", "life_end"} : std::vector<std::string>();
  }
  std::vector<double> evaluate(const SolutionView<dim> & /*solution*/) const override { return {0, 0}; }

private:
  bool wanted;
};

const bool life_columns_registered = PostprocessorPlugin::add<LifeColumns>("life", "");
const bool cycle_count_registered =
    PostprocessorPlugin::add<CycleCount>("cycles", "cycles counts the load cycles of Loading/Cycles.");
const bool jump_error_registered =
    PostprocessorPlugin::add<JumpError>("jump error", "jump_error is what chooses the jumps over them.");

} // namespace
} // namespace glofrac
