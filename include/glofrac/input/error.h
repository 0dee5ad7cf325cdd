#pragma once

#include <stdexcept>

namespace glofrac::input {

/// A fault in what the user gave us. Its message names the place, the cause and the remedy; exit status 2.
class Error : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

} // namespace glofrac::input
