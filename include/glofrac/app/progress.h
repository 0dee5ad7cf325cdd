#pragma once

#include <glofrac/app/console.h>
#include <glofrac/app/ticker.h>
#include <glofrac/output/history.h>

namespace glofrac::app {

/// Tells the user of each step that ends, and of what a long one is doing. A thread of its own keeps time, so
/// even a factorization that takes minutes is not silent.
class Progress {
public:
  /// A log gets its first line on a task after `patience` seconds, and further ones ever more seldom.
  explicit Progress(Console &console, double patience = 5);

  /// Starts a task such as "setting up" or "step 3/20".
  void begin(const std::string &task);
  /// Notes how far the step has come.
  void observe(const Work &work, const Iteration &iteration);
  /// Shows the history's last row, and an estimate of the time if the number of steps left is known.
  void end_step(const output::History &history, std::optional<int> steps_left);

private:
  void tick();

  Console &console;
  double patience;
  std::mutex mutex;
  std::string task;
  Stopwatch task_time;
  double next_message = 0;
  int sweeps = 0;
  double indicator = 0;
  int steps_taken = 0;
  double seconds_per_step = 0;
  std::string force_column;
  Ticker ticker;
};

} // namespace glofrac::app
