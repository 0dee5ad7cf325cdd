#include <glofrac/local/published_scheme.h>

namespace glofrac {
namespace {

/// The switch of algorithm 3: Anderson's method until the residual rises, and then relaxation until it has
/// fallen N + 1 times in a row.
class ResidualSwitch {
public:
  explicit ResidualSwitch(int count) : count(count) {}

  bool relaxing() const { return relaxes; }
  void observe(double residual) {
    falls = residual <= std::exchange(last, residual) ? falls + 1 : 0;
    relaxes = falls == 0 || (relaxes && falls <= count);
  }

private:
  int count;
  int falls = 0;
  bool relaxes = false;
  double last = std::numeric_limits<double>::infinity();
};

/// Algorithms 1 to 3 of Storvik et al. 2021, which accelerate the displacement and the phase field together.
template <int dim> class Storvik final : public PublishedScheme<dim> {
public:
  explicit Storvik(const input::Parameters & /*parameters*/) {}

  bool solve(FractureProblem<dim> &problem, Work &work, const SweepHooks<dim> &hooks) const override {
    const parallel::Layout layout = problem.layout_with(dim + 1);
    solvers::AcceleratorSettings settings = problem.settings().acceleration;
    settings.layout = &layout;
    const bool switches = settings.name == "switching";
    const auto accelerator = settings.make(switches ? "anderson" : settings.name);
    ResidualSwitch rule(static_cast<int>(settings.options.at("Switch count")));
    Vector step;
    return this->repeat(problem, work, hooks, [&] {
      if (settings.name == "over-relaxation" || (switches && rule.relaxing())) {
        accelerator->restart();
        Outcome outcome = relaxed_sweep(problem, settings.options.at("Omega"));
        rule.observe(outcome.residual);
        return outcome;
      }
      Outcome outcome = mixed_sweep(problem, *accelerator, step);
      rule.observe(outcome.residual);
      return outcome;
    });
  }

private:
  using Outcome = typename PublishedScheme<dim>::Outcome;

  /// Algorithm 2: d is solved for at the displacement that has been relaxed already.
  static Outcome relaxed_sweep(FractureProblem<dim> &problem, double omega) {
    const Vector last_u = problem.displacement();
    const Vector last_d = problem.iterate();
    auto cost = problem.solve_displacement(0, {});
    const Vector u = last_u + omega * (problem.displacement() - last_u);
    problem.set_fields(u, last_d);
    cost.solved_phase_field = problem.solve_phase_field(Storvik::exact, {});
    const Vector change = problem.phase_field() - last_d;
    return {cost, change, problem.set_fields(u, last_d + omega * change)};
  }

  /// Algorithm 1: the accelerator sees one vector, which holds u and d node by node.
  static Outcome mixed_sweep(FractureProblem<dim> &problem, solvers::Accelerator &accelerator, Vector &step) {
    const Eigen::Index n_nodes = problem.displacement().size() / dim;
    const auto joined = [&](const Vector &d) {
      solvers::DenseMatrix both = solvers::DenseMatrix::Zero(dim + 1, n_nodes);
      both.topRows(dim) = problem.displacement().reshaped(dim, n_nodes);
      both.row(dim).head(d.size()) = d.transpose();
      return both;
    };
    solvers::DenseMatrix fields = joined(problem.iterate());
    auto cost = problem.solve_displacement(0, {});
    cost.solved_phase_field = problem.solve_phase_field(Storvik::exact, {});
    const Vector change = problem.phase_field() - problem.iterate();
    accelerator.update((joined(problem.phase_field()) - fields).reshaped(), step);
    fields.reshaped() += step;
    return {
        cost, change,
        problem.set_fields(fields.topRows(dim).reshaped(), fields.row(dim).head(change.size()).transpose())};
  }
};

const bool storvik_registered = SchemePlugin::add<Storvik>(
    "storvik", "storvik is as Storvik et al. print it: the acceleration acts on both fields, switches on the "
               "unbalanced forces, and has no safeguards.");

} // namespace
} // namespace glofrac
