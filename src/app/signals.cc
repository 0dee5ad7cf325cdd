#include <glofrac/app/signals.h>

namespace glofrac::app {
namespace {

constexpr std::array<int, 3> stop_signals = {SIGTERM, SIGINT, SIGUSR1};
volatile std::sig_atomic_t stop_requested = 0;
int listeners = 0;

} // namespace

StopSignals::StopSignals() {
  if (listeners++ == 0)
    stop_requested = 0;
  struct sigaction action {};
  action.sa_handler = [](int) { stop_requested = 1; };
  action.sa_flags = SA_RESTART;
  for (std::size_t k = 0; k < stop_signals.size(); ++k)
    sigaction(stop_signals[k], &action, &previous[k]);
}

StopSignals::~StopSignals() {
  --listeners;
  for (std::size_t k = 0; k < stop_signals.size(); ++k)
    sigaction(stop_signals[k], &previous[k], nullptr);
}

bool StopSignals::received() {
  return stop_requested != 0;
}

} // namespace glofrac::app
