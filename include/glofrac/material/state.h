#pragma once

#include <glofrac/material/tensors.h>

#include <string>
#include <vector>

namespace glofrac::material {

/// A variable that a law keeps at every Gauss point. It starts at zero. Declaring it is all that it takes for
/// it to follow a growing patch, move between ranks, and go into checkpoints.
struct StateField {
  enum class Kind {
    /// One number, which the ParaView files show under its name.
    scalar,
    /// One number that is of no interest outside the law.
    internal,
    /// A deviatoric strain in Voigt's notation, which the ParaView files show as a tensor.
    deviatoric_strain
  };

  std::string name;
  Kind kind = Kind::scalar;

  template <int dim> int size() const { return kind == Kind::deviatoric_strain ? n_components<dim> : 1; }
};

/// The numbers that these variables take up at each Gauss point.
template <int dim> int count_numbers(const std::vector<StateField> &fields) {
  int count = 0;
  for (const StateField &field : fields)
    count += field.size<dim>();
  return count;
}

/// A law's variables in one cell, in the order in which it has declared them.
template <int dim> using StateView = Lanes<dim> *;
template <int dim> using ConstStateView = const Lanes<dim> *;

} // namespace glofrac::material
