#pragma once

#include <glofrac/coupling/method.h>
#include <glofrac/problems/staggered.h>

namespace glofrac::coupling {

/// The fracture problem alone, on a patch that covers everything.
template <int dim> class SingleScale final : public Method {
public:
  SingleScale(const problems::Model<dim> &model, const mesh::Patch<dim> &patch)
      : model(model), problem(model, patch) {
    problem.extend({});
  }

  void solve(double t, problems::Work &work) override {
    problem.begin_step(t);
    problems::solve_staggered(problem, model.solver, work);
  }

  problems::Measurement measure() const override {
    problems::Measurement measurement;
    problem.measure(measurement);
    return measurement;
  }

  problems::Snapshot snapshot() const override { return problem.snapshot(); }
  void accept() override { problem.accept(); }
  void roll_back() override { problem.roll_back(); }

  problems::State save() const override {
    problems::State state;
    problem.save(state);
    return state;
  }

  void restore(const problems::State &state) override { problem.restore(state); }

private:
  const problems::Model<dim> &model;
  problems::FractureProblem<dim> problem;
};

} // namespace glofrac::coupling
