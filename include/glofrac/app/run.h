#pragma once

#include <glofrac/app/console.h>
#include <glofrac/input/parameters.h>
#include <glofrac/output/summary.h>

namespace glofrac {
class Case;
}

namespace glofrac::app {

enum ExitStatus { done = 0, other_failure = 1, bad_input = 2, not_converged = 3 };

/// The subsection Output.
struct OutputSettings {
  static void declare(input::Parameters &parameters);
  explicit OutputSettings(const input::Parameters &parameters);

  output::Path directory;
  int field_interval, checkpoint_interval;
  bool iteration_log;
  output::MeasuredCurve measured;
};

/// Reads the case, and checks the output settings against it. Throws an input::Error.
std::unique_ptr<Case> read_whole_case(input::Parameters &parameters, const OutputSettings &settings);

struct RunResult {
  ExitStatus status;
  output::Outcome outcome;
};

/// Solves a case along its load path and writes its results. Once steps have begun, a failure is returned,
/// with the results so far kept; before that, it is thrown.
RunResult run_case(const std::string &name, input::Parameters &parameters, bool resume, Console &console);

} // namespace glofrac::app
