#pragma once

#include <glofrac/app/ticker.h>
#include <glofrac/output/checkpoint.h>

namespace glofrac::app {

/// Writes a run's checkpoints, and sees to it that a signal costs no accepted step.
///
/// mpirun kills its ranks one second after it has warned them, and a factorization or the growth of the patch
/// may take minutes. So each rank keeps a copy of the accepted state, which a thread of its own writes as
/// soon as a signal comes, without waiting for the solver or for other ranks.
class Checkpointer {
public:
  /// `capture` returns the accepted state, and is called on all ranks at once. The watching thread calls
  /// `on_signal` with the number of steps that it has made safe, and after that `on_overdue` if the solver
  /// does not stop in time.
  Checkpointer(const output::Path &directory, int steps_done, std::function<output::Checkpoint()> capture,
               std::function<void(int steps)> on_signal, std::function<void(int steps)> on_overdue);

  /// All ranks call this whenever a state has been accepted, that of a cut step too.
  void state_accepted();
  /// All ranks call this between iterations, so that a step that turns out slow catches up on the copy.
  void within_step();
  /// All ranks call this to write the accepted state, unless the disk has it.
  void write();
  /// Does the same with the last copy, for when the method can no longer be trusted.
  void write_last_copy();
  /// Ends the watch, after which `on_signal` is no longer called.
  void stop_watching() { watcher.reset(); }

private:
  void take_copy();
  void watch();

  std::function<output::Checkpoint()> capture;
  std::function<void(int)> on_signal, on_overdue;
  bool copy_is_current = true;
  double copy_seconds = 0;
  Stopwatch since_accepted;

  std::mutex mutex; ///< It guards all that follows.
  output::CheckpointSeries series;
  int copied_step;
  Stopwatch since_copy;
  bool unwritten = false;
  bool drafted = false;
  bool rescued = false;
  std::optional<Ticker> watcher;
};

} // namespace glofrac::app
