#include "ranks.h"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>

namespace glofrac::tests {

void forget_own_mpi() {
  Settings entries;
  for (char **entry = environ; *entry != nullptr; ++entry)
    entries.emplace_back(*entry);
  for (const std::string &entry : entries)
    if (entry.rfind("OMPI_", 0) == 0 || entry.rfind("PMIX_", 0) == 0 || entry.rfind("ORTE_", 0) == 0)
      unsetenv(entry.substr(0, entry.find('=')).c_str());
}

void become(Settings words) {
  std::vector<char *> pointers(words.size() + 1);
  std::transform(words.begin(), words.end(), pointers.begin(), [](std::string &word) { return word.data(); });
  execv(pointers.front(), pointers.data());
  _exit(127);
}

Result finish_process(pid_t pid, int signal, const Path &log, const Path &folder) {
  kill(pid, signal);
  int status = 0;
  waitpid(pid, &status, 0);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, "", output::read_file(log), folder,
          output::History::read(folder / "history.csv")};
}

Ranks::Ranks(int count, const Path &case_file, const Settings &settings, const Path &target,
             const Path &program)
    : folder(folder_or_new(target)), log(folder_or_new({})), pid(fork()) {
  if (pid != 0)
    return;
  forget_own_mpi();
  for (const char *name : {"OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM",
                           "OMPI_MCA_rmaps_base_oversubscribe", "OMPI_MCA_mpi_yield_when_idle"})
    setenv(name, "1", 1);
  setenv("OMPI_MCA_hwloc_base_binding_policy", "none", 1);
  setenv("OMPI_MCA_pml", "ob1", 1);
  setenv("MPIEXEC_TIMEOUT", "300", 1);
  dup2(creat(log.c_str(), 0666), STDERR_FILENO);
  become(Settings{GLOFRAC_MPIEXEC, "-n", std::to_string(count), program} +
         arguments_for(case_file, settings, folder));
}

Result Ranks::finish(int signal) const {
  return finish_process(pid, signal, log, folder);
}

Result solve_on(int count, const Path &case_file, const Settings &settings, const Path &folder,
                const Path &program) {
  Result result = Ranks(count, case_file, settings, folder, program).finish();
  if (result.status != 0)
    throw std::runtime_error(result.messages);
  return result;
}

testing::AssertionResult said_once(const Result &run, int status, const std::string &fragment) {
  return testing::AssertionResult(run.status == status && mentions(run.messages, fragment) &&
                                  run.messages.find(fragment) == run.messages.rfind(fragment))
         << "status " << run.status << ": " << run.messages;
}

} // namespace glofrac::tests
