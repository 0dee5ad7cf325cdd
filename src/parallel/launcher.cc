#include <glofrac/parallel/ranks.h>

#include <array>
#include <cstdlib>

namespace glofrac::parallel {
namespace {

/// The variables in which a launcher gives the number of its processes, and the number of this one.
struct LauncherVariables {
  const char *size, *rank;
};

/// An MPI's own launcher may itself have been started by the queue's, so the queues come last.
constexpr std::array<LauncherVariables, 7> launchers = {{{"OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"},
                                                         {"MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_RANK"},
                                                         {"PMI_SIZE", "PMI_RANK"},
                                                         {"PALS_LOCAL_SIZE", "PALS_RANKID"},
                                                         {"JSM_NAMESPACE_SIZE", "JSM_NAMESPACE_RANK"},
                                                         {"FLUX_JOB_SIZE", "FLUX_TASK_RANK"},
                                                         {"SLURM_STEP_NUM_TASKS", "SLURM_PROCID"}}};

long long number_in(const char *variable) {
  const char *value = std::getenv(variable);
  return value == nullptr ? -1 : std::strtoll(value, nullptr, 10);
}

std::optional<std::string> sign_if_above(long long bound, const char *variable) {
  if (number_in(variable) <= bound)
    return std::nullopt;
  return std::string(variable) + '=' + std::to_string(number_in(variable));
}

} // namespace

std::optional<std::string> sign_of_unjoined_copies() {
  if (is_distributed() || number_in("GLOFRAC_ALONE") > 0)
    return std::nullopt;
  for (const auto &[size, rank] : launchers) {
    // A size may count only the processes of this node, so a rank above 0 is a sign even if the size is 1.
    if (number_in(size) > 1)
      return sign_if_above(1, size);
    if (number_in(size) > 0 || number_in(rank) > 0)
      return sign_if_above(0, rank);
  }
  // A batch script and an interactive shell have SLURM_NTASKS too, but no step, or one of a reserved number.
  const long long step = number_in("SLURM_STEP_ID");
  return step >= 0 && step < 0xfffffff0 ? sign_if_above(1, "SLURM_NTASKS") : sign_if_above(0, "PMIX_RANK");
}

} // namespace glofrac::parallel
