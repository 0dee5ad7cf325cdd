#pragma once

#include <glofrac/fem/assembler.h>

namespace glofrac {

/// One term of the energy that the displacement minimizes: the body itself, a Robin condition, springs, an
/// exported matrix, or anything else that is convex. Vectors hold all unknowns of this rank, with the tied
/// ones computed. Each function adds this rank's contribution, and the problem sums over the ranks and
/// applies the constraints.
class EnergyTerm {
public:
  virtual ~EnergyTerm() = default;

  /// Returns the energy at u, and adds its gradient. The other functions then refer to the Hessian there.
  virtual double evaluate(const solvers::Vector &u, solvers::Vector &gradient) = 0;
  /// Adds the product of the Hessian with x. Conjugate gradients call it in every iteration.
  virtual void add_product(const solvers::Vector &x, solvers::Vector &result) const = 0;
  /// Reserves the entries of the Hessian. It is called once. A term that couples only nodes of one cell needs
  /// none.
  virtual void lay_out(Assembler & /*assembler*/) const {}
  /// Adds the Hessian to a matrix that is about to be factorized.
  virtual void assemble(Assembler &assembler) const = 0;
};

/// The term of the body's own cells, against which errors are measured. Its `lay_out` completes the pattern.
class StrainEnergy : public EnergyTerm {
public:
  /// Keeps the tangents that have just been assembled, and returns false if it cannot.
  virtual bool remember_tangents() { return false; }
  /// Adds the difference from those for each cell in which it matters, and keeps the new ones of these cells.
  virtual void assemble_changes(Assembler & /*assembler*/) {}

  /// The elastic energy of this rank's cells at the displacement last evaluated.
  double elastic_energy = 0;
  /// About the stiffness of one node, from which the rounding errors of the energy follow.
  double nodal_stiffness = 0;
};

} // namespace glofrac
