#pragma once

#include <glofrac/app/console.h>
#include <glofrac/app/ticker.h>

#include <array>
#include <csignal>
#include <optional>

namespace glofrac::app {

/// This is thrown on all ranks at once when a signal has asked the run to stop.
struct Stopped {};

/// While it lives, the signals with which users and queues end a job ask the run to stop instead of ending
/// the process: SIGTERM, SIGINT, SIGHUP, SIGUSR1, SIGUSR2 and SIGXCPU.
class StopSignals {
public:
  StopSignals();
  StopSignals(const StopSignals &) = delete;
  StopSignals &operator=(const StopSignals &) = delete;
  ~StopSignals();

  /// Whether this rank has had a signal. Any thread may ask.
  static bool received();
  /// Whether the signal came so long ago that the solver should have stopped. It cannot hear of one within a
  /// factorization, which may take minutes. Any thread may ask.
  static bool is_overdue();
  /// Throws Stopped if any rank has had a signal.
  static void check_between_steps();
  /// Does the same, but a process that is alone first gives its step a few seconds to finish.
  static void check_within_step();

private:
  std::array<struct sigaction, 6> previous{};
};

/// Ends the process with status 1 from any thread, whatever the others are doing.
[[noreturn]] void end_at_once(Console &console, const std::string &message);

} // namespace glofrac::app
