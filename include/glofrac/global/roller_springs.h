#pragma once

#include <glofrac/body/model.h>
#include <glofrac/fem/energy_term.h>
#include <glofrac/global/space.h>

namespace glofrac {

/// The slanted supports of the global problem, as stiff springs with the energy k (n . u - value)^2 / 2.
/// Unlike ties, springs leave all unknowns of a node to the frame.
template <int dim> class RollerSprings final : public EnergyTerm {
public:
  /// `is_held` marks the whole unknowns that other supports have.
  RollerSprings(const Model<dim> &model, const GlobalSpace<dim> &space, const std::vector<bool> &is_held);

  /// Without a load factor, all values are zero.
  void move_to(std::optional<double> t);

  double evaluate(const Vector &u, Vector &gradient) override;
  void add_product(const Vector &x, Vector &result) const override;
  void assemble(Assembler &assembler) const override;

  /// Appends the stiffness on whole unknowns, of this rank's springs at the nodes that pass a test.
  void add_entries(const std::function<bool(int node)> &counts,
                   std::vector<Eigen::Triplet<double>> &entries) const;
  /// The nodes of all ranks' springs.
  std::set<int> nodes;

private:
  struct Spring {
    Roller<dim> roller;
    int first_dof;
    double stiffness, value;
  };

  std::vector<Spring> springs;
};

} // namespace glofrac
