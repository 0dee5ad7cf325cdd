#include <glofrac/app/command_line.h>
#include <glofrac/parallel/ranks.h>

#include <unistd.h>

#include <csignal>
#include <iostream>

int main(int argc, char **argv) {
  // A file size limit then shows as a failed write, which is reported, instead of ending the process.
  std::signal(SIGXFSZ, SIG_IGN);
  const glofrac::parallel::Launch launch;
  try {
    return glofrac::app::execute({argv + 1, argv + argc}, std::cout, std::cerr, isatty(STDERR_FILENO) != 0);
  } catch (...) {
    std::cerr << "glofrac: an unexpected error occurred.\n";
    return 1;
  }
}
