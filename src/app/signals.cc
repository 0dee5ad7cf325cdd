#include <glofrac/app/signals.h>
#include <glofrac/parallel/ranks.h>

#include <atomic>
#include <cstdlib>
#include <ctime>

namespace glofrac::app {
namespace {

constexpr std::array<int, 6> stop_signals = {SIGTERM, SIGINT, SIGHUP, SIGUSR1, SIGUSR2, SIGXCPU};
/// A queue usually kills half a minute after it warns. mpirun kills after one second, so ranks get no grace.
constexpr double grace_seconds = 5;
/// The solver hears of a signal after each iteration, and has so much longer to do so.
constexpr double overdue_seconds = grace_seconds + 3;

/// The time of the first signal, in seconds of the monotonic clock. It is 0 until then.
std::atomic<double> signal_time = 0;
static_assert(std::atomic<double>::is_always_lock_free, "a signal handler may not take a lock");
int listeners = 0;

/// POSIX lets a signal handler call clock_gettime.
double now() {
  timespec time{};
  clock_gettime(CLOCK_MONOTONIC, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

bool came_before(double seconds) {
  return StopSignals::received() && now() - signal_time > seconds;
}

} // namespace

StopSignals::StopSignals() {
  if (listeners++ == 0)
    signal_time = 0;
  struct sigaction action {};
  action.sa_handler = [](int) {
    if (signal_time == 0)
      signal_time = now();
  };
  action.sa_flags = SA_RESTART;
  for (std::size_t k = 0; k < stop_signals.size(); ++k) {
    sigaction(stop_signals[k], nullptr, &previous[k]);
    // Under nohup, the run is meant to outlive its terminal.
    if (stop_signals[k] != SIGHUP || previous[k].sa_handler != SIG_IGN)
      sigaction(stop_signals[k], &action, nullptr);
  }
}

StopSignals::~StopSignals() {
  --listeners;
  for (std::size_t k = 0; k < stop_signals.size(); ++k)
    sigaction(stop_signals[k], &previous[k], nullptr);
}

bool StopSignals::received() {
  return signal_time != 0;
}

bool StopSignals::is_overdue() {
  return came_before(overdue_seconds);
}

void StopSignals::check_between_steps() {
  if (parallel::any(received()))
    throw Stopped();
}

void StopSignals::check_within_step() {
  if (parallel::is_distributed())
    return check_between_steps();
  if (came_before(grace_seconds))
    throw Stopped();
}

void end_at_once(Console &console, const std::string &message) {
  console.line(message);
  std::_Exit(1);
}

} // namespace glofrac::app
