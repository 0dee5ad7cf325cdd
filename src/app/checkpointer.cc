#include <glofrac/app/checkpointer.h>
#include <glofrac/app/signals.h>
#include <glofrac/parallel/profile.h>
#include <glofrac/parallel/ranks.h>

#include <utility>

namespace glofrac::app {
namespace {

/// Steps that are quicker than this are copied only so often that copies take the following fraction of the
/// time. Ranks copy every step, since they must agree on it.
constexpr double quick_step_seconds = 0.1;
constexpr double fraction_for_copies = 0.02;

/// A copy of this size might not be written within a second. Once a step has lasted so long, the copy moves
/// to a draft on the disk, which frees its memory and leaves only a renaming to do.
constexpr std::size_t large_copy_bytes = 32U << 20;
constexpr double long_step_seconds = 2;

} // namespace

Checkpointer::Checkpointer(const output::Path &directory, int steps_done,
                           std::function<output::Checkpoint()> capture, std::function<void(int)> on_signal,
                           std::function<void(int)> on_overdue)
    : capture(std::move(capture)), on_signal(std::move(on_signal)), on_overdue(std::move(on_overdue)),
      series(directory), copied_step(steps_done) {
  watcher.emplace(std::chrono::milliseconds(20), [this] { watch(); });
}

void Checkpointer::state_accepted() {
  copy_is_current = false;
  if (parallel::is_distributed() || std::exchange(since_accepted, {}).seconds() > quick_step_seconds)
    take_copy();
  else
    within_step();
}

void Checkpointer::within_step() {
  if (!copy_is_current && fraction_for_copies * since_copy.seconds() > copy_seconds)
    take_copy();
}

void Checkpointer::take_copy() {
  const parallel::Timed timed(parallel::Phase::output);
  const Stopwatch stopwatch;
  const std::lock_guard lock(mutex);
  // The older copy goes first, so that there are never two in memory.
  series.release();
  unwritten = false;
  output::Checkpoint checkpoint = capture();
  checkpoint.seconds = parallel::max(checkpoint.seconds);
  copied_step = checkpoint.step;
  series.hold(std::move(checkpoint));
  copy_is_current = unwritten = true;
  drafted = rescued = false;
  since_copy = {};
  copy_seconds = stopwatch.seconds();
}

void Checkpointer::write() {
  if (!copy_is_current)
    take_copy();
  write_last_copy();
}

void Checkpointer::write_last_copy() {
  const parallel::Timed timed(parallel::Phase::output);
  const std::lock_guard lock(mutex);
  if (parallel::any(!unwritten))
    return;
  series.write();
  unwritten = false;
}

void Checkpointer::watch() {
  const std::lock_guard lock(mutex);
  if (StopSignals::received()) {
    if (!std::exchange(rescued, true)) {
      series.rescue();
      on_signal(copied_step);
    }
    if (StopSignals::is_overdue())
      on_overdue(copied_step);
  } else if (since_copy.seconds() > long_step_seconds && series.bytes_held() > large_copy_bytes &&
             !std::exchange(drafted, true)) {
    series.draft();
  }
}

} // namespace glofrac::app
