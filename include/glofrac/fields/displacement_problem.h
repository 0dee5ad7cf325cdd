#pragma once

#include <glofrac/fem/energy_term.h>
#include <glofrac/fields/state_store.h>
#include <glofrac/solvers/newton.h>

namespace glofrac {

/// Prescribed displacements: (unknown, value). A later entry overrides an earlier one.
using Prescribed = std::vector<std::pair<int, double>>;

/// Equilibrium at a frozen phase field, on the patch or on the global mesh. It is the minimum of a convex
/// energy: that of the body, plus a list of further terms, less the work of the dead loads.
class DisplacementProblem final : public solvers::Energy {
public:
  /// The terms must outlive the problem. `positions` has a column for each node that has unknowns.
  DisplacementProblem(StrainEnergy &body, std::vector<EnergyTerm *> terms, Constraints dof_constraints,
                      solvers::DenseMatrix positions, solvers::Backend backend)
      : constraints(std::move(dof_constraints)), linear_solver(backend), body(body), terms(std::move(terms)),
        positions(std::move(positions)), assembler(constraints) {}

  void impose(const Prescribed &prescribed, Vector &u) const;
  /// A first guess for the step to `t` that meets the prescribed values. Only an elastic body can be scaled.
  Vector predict(const LoadPath &path, const Generations<Vector> &past, double t,
                 const Prescribed &prescribed, bool elastic);
  /// Moves to the prescribed values along the tangent, which spreads their change smoothly over the body.
  void follow(const Prescribed &prescribed, Vector &u);
  /// Lowers the error of u by the factor `reduction`, or with 0 until it is negligible. Throws NotConverged.
  solvers::NewtonResult solve(Vector &u, double reduction) {
    const solvers::NewtonResult result = minimize(*this, linear_solver, u, reduction);
    require_progress(result.status, "Newton's method for the displacement");
    return result;
  }

  double evaluate(const Vector &u, Vector &gradient) override;
  void apply(const Vector &x, Vector &result) const override;
  const solvers::SparseMatrix &assemble() override {
    return assemble_with([this](Assembler &target) { body.assemble(target); });
  }
  const solvers::SparseMatrix &assemble_roughly() override;
  /// Makes the next rough assembly an exact one, so that it does not depend on those before.
  void forget_assembly() { body_values.resize(0); }
  /// Assembles with something else in place of the body's stiffness.
  const solvers::SparseMatrix &assemble_with(const std::function<void(Assembler &)> &add_body);
  const solvers::SparseMatrix &pattern() override;
  void distribute(Vector &step) const override { constraints.distribute(step); }
  double negligible_error() const override;
  const parallel::Layout &layout() const override { return constraints.layout; }
  solvers::Nodes nodes() const override {
    return {positions, static_cast<int>(positions.rows()), layout().portions.tasks_of_nodes()};
  }

  const solvers::NodeHierarchy *hierarchy() const override {
    if (!levels && make_hierarchy)
      levels = make_hierarchy();
    return levels.get();
  }

  /// The matrix is assembled only to be factorized, so this counts the factorizations.
  int assemblies() const { return assembly_count; }

  const Constraints constraints;
  solvers::LinearSolver linear_solver;
  /// This rank's contribution to the dead loads. At a frozen d, the pressure in the cracks is one of them.
  Vector load;
  /// What `impose` adds to the tied unknowns, for slanted supports that move. It may be empty.
  Vector offsets;
  /// If the mesh has coarser ones, this makes their hierarchy once a solver asks for it.
  std::function<std::unique_ptr<solvers::NodeHierarchy>()> make_hierarchy;
  /// The relative error, in the energy norm, that is negligible.
  double tolerance = 1e-8;
  /// Errors are relative to the current elastic energy, but to no less than this.
  double least_energy = 0;

private:
  StrainEnergy &body;
  std::vector<EnergyTerm *> terms;
  solvers::DenseMatrix positions;
  Assembler assembler;
  /// The body's part of the entries at the last rough assembly, if it can tell what has changed since.
  Vector body_values;
  int assembly_count = 0;
  double elastic_energy = 0;
  double rounding_energy = 0;
  mutable Vector distributed;
  mutable std::unique_ptr<solvers::NodeHierarchy> levels;
};

} // namespace glofrac
