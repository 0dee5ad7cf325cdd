#include <glofrac/parallel/profile.h>

#include <array>
#include <utility>

namespace glofrac::parallel {
namespace {

constexpr std::array phase_names = {"material",     "products", "assembly", "factorization",
                                    "substitution", "global",   "growth",   "output"};
std::array<double, phase_names.size()> phase_seconds{};
int open_scopes = 0;

} // namespace

Timed::Timed(Phase phase) : phase(phase), start(std::chrono::steady_clock::now()) {
  ++open_scopes;
}

Timed::~Timed() {
  if (--open_scopes == 0)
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
