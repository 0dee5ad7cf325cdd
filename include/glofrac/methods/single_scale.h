#pragma once

#include <glofrac/local/patch_measurement.h>
#include <glofrac/local/patch_snapshot.h>
#include <glofrac/methods/setup.h>

namespace glofrac {

/// The fracture problem alone, on a patch that covers everything.
template <int dim> class SingleScale final : public PatchMethod<dim> {
public:
  SingleScale(const Setup<dim> &setup, mesh::Patch<dim> &patch)
      : setup(setup), patch(patch), problem(setup.model, patch) {
    problem.extend([] {}, [] { return Attachment(); });
  }

  void start_on(mesh::Forest<dim> forest) override {
    problem.extend([&] { patch.adapt(std::move(forest)); }, [] { return Attachment(); });
  }

  void come_to_rest() override { problem.come_to_rest(); }

  double reach(const StepTarget &target, StepControl &control, Work &work) override {
    problem.set_cycles(setup.cycles(target));
    problem.begin_step(target.t, !setup.scheme->is_published());
    do {
      control.adjust();
      setup.scheme->solve(problem, work,
                          {{}, [&] { control.adjust(); }, setup.gauge(control, *this, problem)});
    } while (!control.has_arrived());
    return problem.t();
  }

  void solve_frozen(double t, bool with_phase_field, Work &work) override {
    if (t != problem.t())
      problem.move_to(t);
    problem.solve_at_iterate(with_phase_field, work);
  }

  Method::Reading read(const std::string &quantity) const override {
    Measurement measurement;
    return setup.read(quantity, view(measurement), measurement, largest_displacement());
  }

  Method::Reading estimate(const std::string &quantity, Work &work) override {
    problem.solve_at_iterate(false, work, sweep_reduction);
    return setup.postprocessors.needs_only_displacements(quantity, patch.covered())
               ? setup.read_in_patch(quantity, problem, largest_displacement())
               : read(quantity);
  }

  bool scale_to(double t) override {
    if (!problem.scales_to(t))
      return false;
    problem.move_to(t);
    return true;
  }

  double accuracy() const override { return problem.displacement_accuracy(); }

  Measurement measure() const override {
    Measurement measurement;
    setup.postprocessors.evaluate(view(measurement), measurement);
    return measurement;
  }

  double largest_displacement() const override {
    return parallel::max(problem.displacement().template lpNorm<Eigen::Infinity>());
  }
  Snapshot snapshot() const override { return patch_snapshot(patch, problem.body()); }
  std::vector<std::string> warnings() const override { return patch_warnings(problem); }
  void accept() override { problem.accept(); }
  void roll_back() override { problem.roll_back(); }

  State save() const override {
    State state;
    problem.save(state);
    return state;
  }

  void restore(const State &state) override { problem.restore(state); }

private:
  SolutionView<dim> view(Measurement &measurement) const {
    return {setup.model, problem.t(), measure_patch(problem, measurement)};
  }

  const Setup<dim> &setup;
  mesh::Patch<dim> &patch;
  FractureProblem<dim> problem;
};

} // namespace glofrac
