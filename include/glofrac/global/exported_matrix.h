#pragma once

#include <glofrac/global/global_stiffness.h>

namespace glofrac {

/// The stiffness K that another program has exported for the surroundings of a zone, as the term u . K u / 2
/// of the global problem. Its own unknowns are those of the nodes without cells. The root has them, and the
/// other ranks add nothing. Without a zone the term is empty.
template <int dim> class ExportedMatrix final : public EnergyTerm {
public:
  explicit ExportedMatrix(const GlobalSpace<dim> &space) : space(space), outer(space.mesh.surroundings) {}

  double evaluate(const Vector &u, Vector &gradient) override;
  void add_product(const Vector &x, Vector &result) const override;
  void lay_out(Assembler &assembler) const override { assembler.reserve_block(block()); }
  void assemble(Assembler &assembler) const override { assembler.add_block(block(), 0, size()); }

  bool exists() const { return outer.exist(); }
  /// The energy at a whole displacement.
  double energy(const Vector &u) const { return exists() ? u.dot(outer.stiffness * u) / 2 : 0; }
  /// Factorizes the global stiffness with this term in it. Throws an input::Error if the model can move
  /// freely.
  void factorize(GlobalStiffness<dim> &stiffness) const;
  /// Appends the elements of the surroundings to the fields of the zone. Only their displacement is known.
  void show(const Vector &whole_displacement, Fields &fields) const;

private:
  int size() const { return exists() ? static_cast<int>(space.dofs.size()) : 0; }
  /// The matrix on the untied unknowns, in this rank's numbering.
  solvers::SparseMatrix block() const;

  const GlobalSpace<dim> &space;
  const mesh::Surroundings<dim> &outer;
};

} // namespace glofrac
