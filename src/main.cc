#include <glofrac/app/command_line.h>
#include <glofrac/app/loader_tables.h>
#include <glofrac/parallel/ranks.h>

#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <iostream>

namespace {

#ifdef __GLIBC__
// This runs between the relocation of the libraries and their constructors, which would add to the peak.
[[gnu::section(".preinit_array"),
  gnu::used]] void (*const before_constructors)() = glofrac::app::release_loader_tables;
#endif

int run(int argc, char **argv) {
  const glofrac::parallel::Launch launch;
  try {
    return glofrac::app::execute({argv + 1, argv + argc}, std::cout, std::cerr, isatty(STDERR_FILENO) != 0);
  } catch (...) {
    std::cerr << "glofrac: an unexpected error occurred.\n";
    return 1;
  }
}

} // namespace

int main(int argc, char **argv) {
  glofrac::app::release_loader_tables();
  // A file size limit then shows as a failed write, which is reported, instead of ending the process.
  std::signal(SIGXFSZ, SIG_IGN);
#ifdef __GLIBC__
  // SuperLU_DIST, which deal.II loads, tells malloc never to give memory back. Large blocks should go back.
  mallopt(M_MMAP_MAX, 1 << 16);
  mallopt(M_MMAP_THRESHOLD, 1 << 25);
#endif
  const int status = run(argc, argv);
  // All files are closed. The libraries' destructors would only read 10 MB of code to free what ends anyway.
  std::cout.flush();
  std::fflush(nullptr);
  std::_Exit(status);
}
