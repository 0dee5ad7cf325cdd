#pragma once

#include <glofrac/fem/discretization.h>
#include <glofrac/fem/energy_term.h>
#include <glofrac/mesh/patch.h>

namespace glofrac {

/// Frictionless contact between the faces of slits and sharp cracks. Each pair of points with the gap w
/// stores k <w>-^2 / 2, where k is so stiff that the lips overlap by a small part of what a cell beside them
/// is pressed.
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

  /// The force with which a pair is pressed together.
  struct Force {
    const mesh::LipPair<dim> *pair;
    double size;
  };
  std::vector<Force> forces(const Vector &u) const;

private:
  struct Spring : mesh::LipPair<dim> {
    double gap(const Vector &u) const;
    void add(double force, Vector &forces) const;

    double stiffness;
    bool is_shut = false;
  };
  std::vector<Spring> springs;
};

} // namespace glofrac
