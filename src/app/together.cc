#include <glofrac/app/together.h>
#include <glofrac/input/error.h>
#include <glofrac/solvers/linear_solver.h>
#include <glofrac/stepping/stepper.h>

#include <system_error>

namespace glofrac::app {
namespace {

enum FailureKind { bad_case, no_convergence, limit_load, no_memory, failed_call, other };

/// A std::system_error whose message is complete already.
class RelayedSystemError final : public std::system_error {
public:
  explicit RelayedSystemError(const std::string &message)
      : std::system_error(std::make_error_code(std::errc::io_error)), text(message) {}
  const char *what() const noexcept override { return text.what(); }

private:
  std::runtime_error text;
};

FailureKind kind_of(const std::exception &error) {
  if (dynamic_cast<const input::Error *>(&error) != nullptr)
    return bad_case;
  if (dynamic_cast<const solvers::NotConverged *>(&error) != nullptr)
    return no_convergence;
  if (dynamic_cast<const stepping::LimitLoad *>(&error) != nullptr)
    return limit_load;
  if (dynamic_cast<const std::bad_alloc *>(&error) != nullptr)
    return no_memory;
  return dynamic_cast<const std::system_error *>(&error) != nullptr ? failed_call : other;
}

[[noreturn]] void rethrow(const parallel::Failure &failure) {
  switch (failure.kind) {
  case bad_case:
    throw input::Error(failure.message);
  case no_convergence:
    throw solvers::NotConverged(failure.message);
  case limit_load:
    throw stepping::LimitLoad(failure.message);
  case no_memory:
    throw std::bad_alloc();
  case failed_call:
    throw RelayedSystemError(failure.message);
  default:
    throw std::runtime_error(failure.message);
  }
}

} // namespace

void together(const std::function<void()> &action) {
  if (!parallel::is_distributed())
    return action();
  parallel::meet();
  std::optional<parallel::Failure> own;
  try {
    action();
    parallel::meet();
    return;
  } catch (const parallel::Interrupted &) {
    own.reset();
  } catch (const std::exception &error) {
    own = {kind_of(error), error.what()};
    parallel::interrupt_others();
  }
  rethrow(parallel::first_failure(own));
}

} // namespace glofrac::app
