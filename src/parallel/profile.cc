#include <glofrac/parallel/profile.h>

#include <array>
#include <thread>
#include <utility>

namespace glofrac::parallel {
namespace {

constexpr std::array phase_names = {"material",     "products", "assembly", "factorization",
                                    "substitution", "global",   "growth",   "output"};
std::array<double, phase_names.size()> phase_seconds{};
thread_local int open_scopes = 0;
const std::thread::id main_thread = std::this_thread::get_id();

} // namespace

Timed::Timed(Phase phase) : phase(phase), start(std::chrono::steady_clock::now()) {
  ++open_scopes;
}

Timed::~Timed() {
  if (--open_scopes == 0 && std::this_thread::get_id() == main_thread)
    phase_seconds[static_cast<int>(phase)] +=
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

std::map<std::string, double> take_profile() {
  std::map<std::string, double> profile;
  for (std::size_t k = 0; k < phase_names.size(); ++k)
    profile[phase_names[k]] = std::exchange(phase_seconds[k], 0);
  return profile;
}

} // namespace glofrac::parallel
