#pragma once

#include <stdexcept>
#include <string>

namespace glofrac::solvers {

/// A load step could not be solved. A smaller one may cure it.
class NotConverged : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// How a linear or a nonlinear solve has ended.
enum class Status {
  /// The tolerance is met.
  converged,
  /// The result is better than the start, but rounding has kept it from the tolerance.
  stalled,
  /// No direction of descent was found, although the residual is not negligible.
  broke_down,
  singular,
  not_finite,
  out_of_iterations
};

/// Whether the result is a step that an outer iteration can use.
inline bool made_progress(Status status) {
  return status == Status::converged || status == Status::stalled;
}

/// Throws NotConverged unless there was progress. `what` names the solve, as in "the solve for d".
inline void require_progress(Status status, const char *what) {
  switch (status) {
  case Status::converged:
  case Status::stalled:
    return;
  case Status::broke_down:
    throw NotConverged(what + std::string(" broke down, since its matrix is not positive definite"));
  case Status::singular:
    throw NotConverged(what + std::string(" met a singular stiffness matrix"));
  case Status::not_finite:
    throw NotConverged(what + std::string(" met an energy or a stress that is not finite"));
  case Status::out_of_iterations:
    throw NotConverged(what + std::string(" ran out of iterations"));
  }
}

} // namespace glofrac::solvers
