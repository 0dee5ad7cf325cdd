// Stands in for src/adaptivity/tuning.cc in the program that benchmarks/tuning.py runs.
#include <glofrac/adaptivity/tuning.h>

#include <array>
#include <cstdlib>
#include <cstring>
#include <sstream>

namespace glofrac {
namespace {

/// Multiplies one constant, which the environment gives as GLOFRAC_DETUNE="NUMBER FACTOR".
Tuning detuned() {
  Tuning result;
  std::array<double, sizeof(Tuning) / sizeof(double)> values{};
  std::memcpy(values.data(), &result, sizeof result);
  std::size_t number = 0;
  double factor = 1;
  if (const char *setting = std::getenv("GLOFRAC_DETUNE"))
    std::istringstream(setting) >> number >> factor;
  values.at(number) *= factor;
  std::memcpy(static_cast<void *>(&result), values.data(), sizeof result);
  return result;
}

} // namespace

const Tuning tuning = detuned();

} // namespace glofrac
