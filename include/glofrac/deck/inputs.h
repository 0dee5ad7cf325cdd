#pragma once

#include <glofrac/input/parameters.h>

namespace glofrac::deck {

/// What a case has taken from other files than its own.
struct Inputs {
  std::vector<std::string> notes;
  /// The values of a model, as a .prm file would say them.
  std::string model;
  /// It changes with those values and with the fields, and is 0 without either.
  double fingerprint = 0;
};

/// Gives the parameters the variables of Loading/Fields, and what they inherit from a deck: all of a model,
/// and otherwise only the plane and the thickness. Throws an input::Error.
Inputs take_inputs(input::Parameters &parameters);

} // namespace glofrac::deck
