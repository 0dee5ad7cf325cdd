#pragma once

#include <glofrac/fem/discretization.h>
#include <glofrac/fem/energy_term.h>

namespace glofrac {

/// A Robin condition on the last unknowns v, those of a frame, which all ranks hold. With s = v - rest, its
/// energy is
///   force . s + s . stiffness s / 2.
struct RobinCondition final : EnergyTerm {
  double evaluate(const Vector &u, Vector &gradient) override;
  void add_product(const Vector &x, Vector &result) const override;
  void lay_out(Assembler &assembler) const override { assembler.reserve_block(stiffness); }
  void assemble(Assembler &assembler) const override;

  solvers::SparseMatrix stiffness;
  Vector rest, force;
};

/// A spring on each unknown, with the energy k (u - anchor)^2 / 2. Without a stiffness there are none.
struct Springs final : EnergyTerm {
  double evaluate(const Vector &u, Vector &gradient) override;
  void add_product(const Vector &x, Vector &result) const override;
  void assemble(Assembler &assembler) const override;

  /// The stiffness is this rank's contribution.
  Vector stiffness, anchor;
};

} // namespace glofrac
