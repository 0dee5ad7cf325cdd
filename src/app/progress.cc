#include <glofrac/app/progress.h>
#include <glofrac/parallel/profile.h>

#include <fmt/format.h>

#include <algorithm>
#include <cstring>

namespace glofrac::app {
namespace {

/// A terminal is first told of a task after so many seconds, and then as often again.
constexpr double terminal_seconds = 0.5;
constexpr double longest_silence_seconds = 30;

std::string duration(double seconds) {
  if (seconds < 120)
    return fmt::format("{:.0f} s", seconds);
  return seconds < 7200 ? fmt::format("{:.0f} min", seconds / 60) : fmt::format("{:.1f} h", seconds / 3600);
}

} // namespace

Progress::Progress(Console &console, double patience)
    : console(console), patience(patience), ticker(std::chrono::milliseconds(100), [this] { tick(); }) {}

void Progress::begin(const std::string &new_task) {
  const std::lock_guard lock(mutex);
  task = new_task;
  task_time = {};
  next_message = console.is_terminal() ? terminal_seconds : patience;
  sweeps = 0;
}

void Progress::observe(const Work &work, const Iteration &iteration) {
  const std::lock_guard lock(mutex);
  sweeps = work.staggered_iterations;
  if (std::strcmp(iteration.loop, "coupling") != 0)
    indicator = iteration.indicator;
}

void Progress::end_step(const output::History &history, std::optional<int> steps_left) {
  const std::lock_guard lock(mutex);
  // The cost changes as the crack starts, so the estimate follows the last twenty steps or so.
  seconds_per_step += (task_time.seconds() - seconds_per_step) / std::min(++steps_taken, 20);
  // Finding the axis reads all rows, so it is done only whenever the steps have doubled.
  if ((steps_taken & (steps_taken - 1)) == 0)
    force_column = "force_" + history.load_axis();
  const std::string last_row =
      (history.last("cycles") > 0 ? fmt::format("  cycles {:.6g}", history.last("cycles")) : "") +
      (history.has("life_end")
           ? fmt::format("  crack size {:.5g}  K {:.5g}", history.last("crack_size"), history.last("K_max"))
           : fmt::format("  force {:.5g}", history.last(force_column))) +
      fmt::format("  local unknowns {}", history.last("local_dofs"));
  console.progress(task + last_row +
                   (steps_left ? "  " + duration(seconds_per_step * *steps_left) + " left" : ""));
  task.clear();
}

void Progress::tick() {
  const std::lock_guard lock(mutex);
  const double seconds = task_time.seconds();
  if (task.empty() || seconds < next_message)
    return;
  next_message =
      seconds + (console.is_terminal() ? terminal_seconds : std::min(seconds, longest_silence_seconds));
  std::string text = fmt::format("{}: {} so far", task, duration(seconds));
  if (sweeps > 0)
    text += fmt::format(", sweep {}, indicator {:.2g}", sweeps, indicator);
  if (const char *phase = parallel::current_phase())
    text += fmt::format(" ({})", phase);
  console.progress(text);
}

} // namespace glofrac::app
