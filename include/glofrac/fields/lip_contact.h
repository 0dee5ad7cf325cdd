#pragma once

#include <glofrac/fem/discretization.h>
#include <glofrac/fem/energy_term.h>
#include <glofrac/mesh/patch.h>

namespace glofrac {

/// Frictionless contact between the lips of sharp slits. Each pair of points with the gap w stores
/// k <w>-^2 / 2, where k is so stiff that the lips overlap by a small part of what a cell beside them is
/// pressed.
template <int dim> class LipContact final : public EnergyTerm {
public:
  /// Takes the pairs of the patch that `cells` belongs to. Without any, the term is empty.
  void set(const std::vector<mesh::LipPair<dim>> &pairs, const Discretization<dim> &cells);

  double evaluate(const Vector &u, Vector &gradient) override;
  void add_product(const Vector &x, Vector &result) const override;
  void lay_out(Assembler &assembler) const override;
  void assemble(Assembler &assembler) const override;

  /// Adds the internal forces of the contact at u, and returns its energy.
  double add_forces(const Vector &u, Vector &forces) const;

private:
  struct Spring {
    double gap(const Vector &u) const;
    void add(double force, Vector &forces) const;

    /// The gap is the sum of these weights times the normal displacements of these nodes.
    std::vector<std::pair<int, double>> nodes;
    mesh::Point<dim> normal;
    double stiffness;
    bool is_shut = false;
  };
  std::vector<Spring> springs;
};

} // namespace glofrac
