#include <glofrac/app/slurm.h>
#include <glofrac/input/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

namespace glofrac::app {
namespace {

/// Slurm's default MaxArraySize allows no index above 1000.
constexpr std::size_t most_array_tasks = 1000;

} // namespace

std::string slurm_script(const std::vector<std::string> &command, std::size_t members, int threads) {
  std::string words;
  for (const std::string &word : command)
    words += input::shell_word(word) + " \\\n  ";
  if (members > most_array_tasks)
    words += fmt::format("--stride {} ", most_array_tasks);
  // mpirun would bind a rank, and with it all its threads, to one core.
  const char *binding = threads > 1 ? " --bind-to none" : "";
  return fmt::format(R"(#!/bin/bash
# Submit with sbatch, adding your --time and --partition. Two minutes before the time limit, each member writes a
# checkpoint and stops. Submit again to go on; members that are done are skipped. With --ntasks, each member runs on
# so many ranks.
#SBATCH --job-name=glofrac
#SBATCH --array=0-{}
#SBATCH --ntasks=1
#SBATCH --cpus-per-task={}
#SBATCH --signal=B:USR1@120
# shellcheck disable=SC2016
cd {} || exit 1
launcher=()
((${{SLURM_NTASKS:-1}} == 1)) || launcher=(mpirun{} -n "$SLURM_NTASKS")
exec "${{launcher[@]}}" {}--index "${{SLURM_ARRAY_TASK_ID:?}}"
)",
                     std::min(members, most_array_tasks) - 1, threads,
                     input::shell_word(std::filesystem::current_path()), binding, words);
}

} // namespace glofrac::app
