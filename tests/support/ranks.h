#pragma once

#include "support.h"

#include <sys/types.h>

namespace glofrac::tests {

/// The glofrac executable of this build.
inline constexpr const char *glofrac_program = GLOFRAC_BINARY_DIR "/glofrac";

/// Multigrid starts MPI within the tests' own process, and mpirun refuses to run in the environment that
/// leaves.
void forget_own_mpi();
/// Replaces this process by the program that the first word names.
[[noreturn]] void become(Settings words);
/// Sends a process a signal, if it is not 0, waits for its end, and collects what it has left.
Result finish_process(pid_t pid, int signal, const Path &log, const Path &folder);

/// A program with glofrac's command line, running under mpirun.
class Ranks {
public:
  Ranks(int count, const Path &case_file, const Settings &settings, const Path &target = {},
        const Path &program = glofrac_program);

  /// Sends mpirun a signal, if it is not 0, and waits for its end.
  Result finish(int signal = 0) const;

private:
  Path folder, log;
  pid_t pid;
};

/// Runs a case on so many ranks, and throws unless the status is 0.
Result solve_on(int count, const Path &case_file, const Settings &settings = {}, const Path &folder = {},
                const Path &program = glofrac_program);

/// Whether the run has this status, and its messages have the fragment exactly once.
testing::AssertionResult said_once(const Result &run, int status, const std::string &fragment);

} // namespace glofrac::tests
