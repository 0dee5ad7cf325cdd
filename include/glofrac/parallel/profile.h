#pragma once

#include <chrono>
#include <map>
#include <string>

namespace glofrac::parallel {

enum class Phase { material, products, assembly, factorization, substitution, global, growth, output };

/// Books the wall time of its scope to a phase, unless an outer scope does so already. Only the main thread's
/// time counts.
class Timed {
public:
  explicit Timed(Phase phase);
  Timed(const Timed &) = delete;
  Timed &operator=(const Timed &) = delete;
  ~Timed();

private:
  Phase phase;
  std::chrono::steady_clock::time_point start;
};

template <class Action> void timed(Phase phase, const Action &action) {
  const Timed scope(phase);
  action();
}

/// This rank's seconds in each phase, since they were last taken.
std::map<std::string, double> take_profile();

} // namespace glofrac::parallel
