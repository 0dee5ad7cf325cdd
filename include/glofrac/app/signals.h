#pragma once

#include <array>
#include <csignal>

namespace glofrac::app {

/// While it lives, SIGTERM, SIGINT and SIGUSR1 ask the run to stop instead of ending the process.
class StopSignals {
public:
  StopSignals();
  StopSignals(const StopSignals &) = delete;
  StopSignals &operator=(const StopSignals &) = delete;
  ~StopSignals();

  static bool received();

private:
  std::array<struct sigaction, 3> previous{};
};

} // namespace glofrac::app
