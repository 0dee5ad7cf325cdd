#include "support.h"

#include <glofrac/app/loader_tables.h>

#include <dlfcn.h>

#include <fstream>

namespace glofrac::tests {
namespace {

#if defined(__linux__) && defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__) &&                            \
    !defined(__SANITIZE_THREAD__)
long resident_pages() {
  long size = 0;
  long resident = 0;
  std::ifstream("/proc/self/statm") >> size >> resident;
  return resident;
}

TEST(LoaderTables, LeaveTheResidentMemoryAndStillServeLookups) {
  const void *symbol = dlsym(RTLD_DEFAULT, "cholmod_start");
  ASSERT_NE(symbol, nullptr);
  const long before = resident_pages();
  app::release_loader_tables();
  EXPECT_LT(resident_pages(), before);
  EXPECT_EQ(dlsym(RTLD_DEFAULT, "cholmod_start"), symbol);
  EXPECT_NEAR(solve(square()).last("force_y"), square_force, 1e-9);
}
#endif

} // namespace
} // namespace glofrac::tests
