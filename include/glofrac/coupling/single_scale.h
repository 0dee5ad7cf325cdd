#pragma once

#include <glofrac/coupling/method.h>
#include <glofrac/coupling/setup.h>

namespace glofrac::coupling {

/// The fracture problem alone, on a patch that covers everything.
template <int dim> class SingleScale final : public Method {
public:
  SingleScale(const Setup<dim> &setup, const mesh::Patch<dim> &patch)
      : setup(setup), problem(setup.model, patch) {
    problem.extend([] {}, [] { return problems::Attachment(); });
  }

  void solve(double t, problems::Work &work) override {
    problem.begin_step(t, !setup.scheme->is_published());
    setup.scheme->solve(problem, work, {});
  }

  double reach(const problems::StepTarget &target, problems::Work &work) override {
    problem.set_cycles(setup.model.loading.cycles(target));
    if (!target.follows_path())
      return Method::reach(target, work);
    const auto solve_at = [&](double t) {
      if (t != problem.t())
        problem.move_to(t);
      problem.solve_at_iterate(PathFollower::controls_energy(target), work);
    };
    const auto read = [&] {
      problems::Measurement measurement;
      const problems::SolutionView<dim> solution{setup.model, problem.t(), {problem.measure(measurement)}};
      return setup.reading(target, solution, measurement, largest_displacement());
    };
    const mesh::GlobalMesh<dim> &mesh = setup.model.specimen.mesh;
    PathFollower follower(target, {solve_at, read}, (mesh.highest - mesh.lowest).norm(),
                          problem.settings().tolerance, problem.displacement_accuracy());
    problem.begin_step(target.t, !setup.scheme->is_published());
    do {
      follower.adjust();
      setup.scheme->solve(problem, work, {{}, [&] { follower.adjust(); }, true});
    } while (!follower.has_arrived());
    return problem.t();
  }

  problems::Measurement measure() const override {
    problems::Measurement measurement;
    setup.postprocessors.evaluate({setup.model, problem.t(), {problem.measure(measurement)}}, measurement);
    return measurement;
  }

  double largest_displacement() const override {
    return parallel::max(problem.displacement().template lpNorm<Eigen::Infinity>());
  }
  problems::Snapshot snapshot() const override { return problem.snapshot(); }
  std::vector<std::string> warnings() const override { return problem.warnings(); }
  void accept() override { problem.accept(); }
  void roll_back() override { problem.roll_back(); }

  problems::State save() const override {
    problems::State state;
    problem.save(state);
    return state;
  }

  void restore(const problems::State &state) override { problem.restore(state); }

private:
  const Setup<dim> &setup;
  problems::FractureProblem<dim> problem;
};

} // namespace glofrac::coupling
