#pragma once

#include "support.h"

#include <sys/types.h>

#include <functional>

namespace glofrac::tests {

/// The glofrac executable, at work in a process of its own.
class Process {
public:
  /// `prepare` runs in the new process first, and may change its limits, folder or environment.
  Process(const Path &case_file, const Settings &settings, const Path &target = {},
          const std::function<void()> &prepare = {});

  pid_t id() const { return pid; }
  /// What it has printed so far, on either stream.
  std::string messages() const { return output::read_file(log); }
  /// Sends a signal, if it is not 0, and waits for the end. The status is -1 if a signal has killed it.
  Result finish(int signal = 0) const;

private:
  Path folder, log;
  pid_t pid;
};

/// Makes every later call of a system call fail with this error, in this process and the programs it starts.
/// With `least_argument`, only calls whose first argument is at least that fail.
void make_system_call_fail(int number, int error, unsigned least_argument = 0);

/// Waits up to a minute for a condition, and returns whether it came true.
bool eventually(const std::function<bool()> &condition);

/// A number in a run's summary.json, named by a JSON pointer such as "/phase_seconds/setup".
double summary_number(const Path &folder, const std::string &pointer);

} // namespace glofrac::tests
