#include <glofrac/fields/displacement_problem.h>
#include <glofrac/parallel/profile.h>

namespace glofrac {

void DisplacementProblem::impose(const Prescribed &prescribed, Vector &u) const {
  for (const auto &[dof, value] : prescribed)
    u[dof] = value;
  constraints.distribute(u);
  if (offsets.size() > 0)
    u += offsets;
}

Vector DisplacementProblem::predict(const LoadPath &path, const Generations<Vector> &past, double t,
                                    const Prescribed &prescribed, bool elastic) {
  const double continuation = path.continuation(t);
  if (continuation <= 0) {
    Vector u = past.accepted;
    follow(prescribed, u);
    return u;
  }
  Vector extrapolated = past.accepted + continuation * (past.accepted - past.previous);
  impose(prescribed, extrapolated);
  if (!elastic || path.t == 0)
    return extrapolated;
  // Under proportional loads, the scaled solution is exact as long as the phase field stands still.
  Vector scaled = t / path.t * past.accepted;
  impose(prescribed, scaled);
  Vector gradient;
  const double extrapolated_energy = evaluate(extrapolated, gradient);
  return evaluate(scaled, gradient) < extrapolated_energy ? scaled : extrapolated;
}

void DisplacementProblem::follow(const Prescribed &prescribed, Vector &u) {
  const Vector with_offsets = offsets.size() > 0 ? u : Vector();
  constraints.distribute(u);
  if (offsets.size() > 0)
    u = (offsets.array() != 0).select(with_offsets, u);
  Vector gradient;
  evaluate(u, gradient);
  Vector moved = u;
  impose(prescribed, moved);
  Vector response;
  apply(moved - u, response);
  Vector step;
  require_progress(linear_solver.solve(*this, -(gradient + response), step, 1e-3, negligible_error()).status,
                   "the first guess of the displacement");
  constraints.distribute(step);
  u = moved + step;
}

double DisplacementProblem::evaluate(const Vector &u, Vector &gradient) {
  const parallel::Timed timed(parallel::Phase::material);
  const parallel::Portions &portions = layout().portions;
  gradient.resize(u.size());
  double energy =
      portions.sum(u.size(), [&](auto part) { return (gradient(part) = -load(part)).dot(u(part)); });
  energy += body.evaluate(u, gradient);
  for (EnergyTerm *term : terms)
    energy += term->evaluate(u, gradient);
  constraints.condense(gradient);

  // Strains are differences of displacements, so a rigid motion leaves rounding errors of about this energy.
  rounding_energy = layout().sum(1e-28 * body.nodal_stiffness *
                                 portions.sum(u.size(), [&](auto part) { return u(part).squaredNorm(); }));
  elastic_energy = layout().sum(body.elastic_energy);
  return layout().sum(energy);
}

double DisplacementProblem::negligible_error() const {
  return 2 * tolerance * tolerance * std::max(elastic_energy, least_energy) + rounding_energy;
}

void DisplacementProblem::apply(const Vector &x, Vector &result) const {
  constraints.begin_product(x, distributed, result);
  body.add_product(distributed, result);
  for (const EnergyTerm *term : terms)
    term->add_product(distributed, result);
  constraints.condense(result);
}

const solvers::SparseMatrix &DisplacementProblem::pattern() {
  if (!assembler.is_laid_out()) {
    for (const EnergyTerm *term : terms)
      term->lay_out(assembler);
    body.lay_out(assembler);
  }
  return assembler.pattern();
}

const solvers::SparseMatrix &DisplacementProblem::assemble_roughly() {
  return assemble_with([this](Assembler &target) {
    if (body_values.size() > 0) {
      target.values() = body_values;
      body.assemble_changes(target);
    } else {
      body.assemble(target);
      if (!body.remember_tangents())
        return;
    }
    body_values = target.values();
  });
}

const solvers::SparseMatrix &
DisplacementProblem::assemble_with(const std::function<void(Assembler &)> &add_body) {
  pattern();
  ++assembly_count;
  assembler.begin();
  add_body(assembler);
  for (const EnergyTerm *term : terms)
    term->assemble(assembler);
  return assembler.finish({});
}

} // namespace glofrac
