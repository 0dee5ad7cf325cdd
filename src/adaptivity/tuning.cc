#include <glofrac/adaptivity/tuning.h>

namespace glofrac {

// It has a file of its own, so that the benchmark can link other values in its place.
const Tuning tuning{};

} // namespace glofrac
