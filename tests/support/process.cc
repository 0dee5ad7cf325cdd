#include "process.h"
#include "ranks.h"

#include <fcntl.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <nlohmann/json.hpp>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <thread>

namespace glofrac::tests {

Process::Process(const Path &case_file, const Settings &settings, const Path &target,
                 const std::function<void()> &prepare)
    : folder(folder_or_new(target)), log(folder_or_new({})), pid(fork()) {
  if (pid != 0)
    return;
  dup2(creat(log.c_str(), 0666), STDERR_FILENO);
  dup2(STDERR_FILENO, STDOUT_FILENO);
  forget_own_mpi();
  if (prepare)
    prepare();
  become(Settings{glofrac_program} + arguments_for(case_file, settings, folder));
}

Result Process::finish(int signal) const {
  return finish_process(pid, signal, log, folder);
}

void make_system_call_fail(int number, int error, unsigned least_argument) {
  std::array<sock_filter, 6> rules = {{
      {BPF_LD | BPF_W | BPF_ABS, 0, 0, offsetof(seccomp_data, nr)},
      {BPF_JMP | BPF_JEQ | BPF_K, 0, 3, static_cast<unsigned>(number)},
      {BPF_LD | BPF_W | BPF_ABS, 0, 0, offsetof(seccomp_data, args)},
      {BPF_JMP | BPF_JGE | BPF_K, 0, 1, least_argument},
      {BPF_RET | BPF_K, 0, 0, SECCOMP_RET_ERRNO | static_cast<unsigned>(error)},
      {BPF_RET | BPF_K, 0, 0, SECCOMP_RET_ALLOW},
  }};
  const sock_fprog filter{rules.size(), rules.data()};
  if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0 ||
      prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) != 0) {
    perror("cannot make a system call fail");
    _exit(126);
  }
}

bool eventually(const std::function<bool()> &condition) {
  for (int tries = 0; tries < 12'000 && !condition(); ++tries)
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  return condition();
}

double summary_number(const Path &folder, const std::string &pointer) {
  return nlohmann::json::parse(output::read_file(folder / "summary.json"))
      .at(nlohmann::json::json_pointer(pointer));
}

} // namespace glofrac::tests
