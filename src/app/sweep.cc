#include <glofrac/app/resume.h>
#include <glofrac/app/signals.h>
#include <glofrac/app/slurm.h>
#include <glofrac/app/sweep.h>
#include <glofrac/app/together.h>
#include <glofrac/input/error.h>
#include <glofrac/input/prm_reader.h>
#include <glofrac/input/text.h>
#include <glofrac/output/directory.h>
#include <glofrac/output/ledger.h>
#include <glofrac/parallel/ranks.h>
#include <glofrac/parallel/threads.h>

#include <fmt/format.h>
#include <sys/wait.h>
#include <unistd.h>

#include <sstream>

namespace glofrac::app {
namespace {

namespace fs = std::filesystem;
using Scope = output::SweepTable::Scope;

/// The file in a member's folder that holds the parameters that it was last started with.
constexpr const char *request_file = "request.prm";
/// A member's process ends with this status if another one holds the member.
constexpr int member_is_taken = 75;

/// Waits for any child to end, and passes a stop signal on to all of them. Returns it with its wait status.
std::pair<pid_t, int> wait_for_any(const std::map<pid_t, std::size_t> &children) {
  for (bool forwarded = false;; std::this_thread::sleep_for(std::chrono::milliseconds(5))) {
    const bool forward = StopSignals::received() && !std::exchange(forwarded, true);
    for (const auto &[pid, index] : children) {
      if (int status = 0; waitpid(pid, &status, WNOHANG) != 0)
        return {pid, status};
      if (forward)
        kill(pid, SIGTERM);
    }
  }
}

/// Whether a request has these parameters. One from an earlier release lacks the newer ones, so those must be
/// unset.
bool describes(const output::Path &request, const input::Parameters &parameters) {
  if (!fs::exists(request))
    return false;
  if (output::read_file(request) == parameters.print(false))
    return true;
  std::map<std::string, std::string> stored;
  for (const input::Statement &statement : input::read_prm(request))
    stored[(statement.subsection.empty() ? "" : statement.subsection + '/') + statement.name] =
        statement.value;
  const auto values = parameters.values();
  return std::all_of(values.begin(), values.end(), [&](const auto &entry) {
    const auto found = stored.find(entry.first);
    return found == stored.end() ? !parameters.is_set(entry.first) : found->second == entry.second;
  });
}

/// The reason is lost if the folder is what has failed, but the status still tells of the failure.
void record_error(const output::Path &folder, const std::string &message) {
  try {
    output::write_file(folder / output::member_error_file, message);
  } catch (const std::system_error &) {
    return;
  }
}

} // namespace

Sweep::Sweep(const std::string &name, input::Parameters &parameters,
             const std::vector<std::string> &arguments, Console &console)
    : name(name), parameters(parameters), console(console), plan(arguments, parameters.values()),
      directory(parameters["Output/Directory"].text()),
      table(directory, name, plan, parameters.print(false)) {
  for (const std::string &file : plan.files)
    if (std::error_code error; fs::equivalent(file, directory / "sweep.csv", error))
      throw input::Error(file + ": the sweep would write its results to this very file. Rename it, or choose "
                                "another folder with --output.");
  if (std::count(plan.paths.begin(), plan.paths.end(), "Output/Measured curve") == 0)
    table.measured = output::MeasuredCurve::read(parameters);
  // What was passed over may have been meant to count, so even a quiet sweep tells of it.
  for (const std::string &note : plan.notes)
    console.line("note: " + note);
}

void Sweep::select(std::size_t index) {
  // What one member has taken from its deck is no part of the next one's request.
  parameters.inherit({}, "");
  parameters.set("Output/Directory", output::member_folder(directory, index));
  const std::vector<std::string> values = plan.member(index);
  for (std::size_t k = 0; k < plan.paths.size(); ++k)
    parameters.assign(plan.paths[k] + "=" + values[k]);
}

bool Sweep::is_current(std::size_t index) {
  try {
    select(index);
    return describes(output::member_folder(directory, index) / request_file, parameters);
  } catch (const input::Error &) {
    return false;
  }
}

output::MemberResult Sweep::result_of(std::size_t index) {
  const bool current = is_current(index);
  std::vector<std::string> probes;
  if (current)
    for (const std::string &probe : input::split(parameters.values()["Output/Probes"], ';'))
      probes.push_back(input::trim(probe.substr(0, probe.find(':'))));
  return output::MemberResult::read(output::member_folder(directory, index), current, probes);
}

ExitStatus Sweep::check() {
  ExitStatus status = done;
  for (std::size_t index = 0; index < size(); ++index)
    try {
      select(index);
      together([&] {
        const auto problem = read_whole_case(parameters, OutputSettings(parameters));
        for (const std::string &warning : problem->warnings)
          console.warning(fmt::format("run-{}: {}", index, warning));
      });
    } catch (const input::Error &error) {
      console.line(fmt::format("run-{}: {}", index, error.what()));
      status = bad_input;
    }
  return status;
}

ExitStatus Sweep::start_or_resume(std::size_t index) {
  const output::Path folder = output::member_folder(directory, index);
  const bool root = parallel::is_root();
  bool resume = parallel::any(root && is_current(index));
  select(index);
  const std::string request = parameters.print(false);
  if (resume) {
    const output::Fingerprint mesh = fingerprint_of(*read_case(parameters));
    if (parallel::any(output::finished_on_mesh(folder, mesh)))
      return done;
    resume = !parallel::any(output::read_file(folder / "summary.json").find("\"done\"") != std::string::npos);
  }
  if (!resume && root) {
    output::Directory(folder).set_results_aside();
    output::write_file(folder / request_file, request);
  }
  // The warnings are told once the member has ended, from its summary.
  std::ostringstream unseen;
  Console silent(unseen, true, false);
  return run_case(name, parameters, resume, silent).status;
}

std::optional<ExitStatus> Sweep::run_member(std::size_t index) {
  const output::Path folder = output::member_folder(directory, index);
  std::optional<output::Lock> lock;
  std::optional<ExitStatus> status;
  try {
    together([&] {
      if (parallel::is_root()) {
        fs::create_directories(output::member_lock_file(folder).parent_path());
        lock.emplace(output::member_lock_file(folder));
      }
      if (parallel::any(lock && !lock->try_lock()))
        return;
      if (lock) {
        table.mark(index);
        fs::remove(folder / output::member_error_file);
      }
      status = start_or_resume(index);
    });
  } catch (const std::exception &error) {
    if (lock)
      record_error(folder, error.what());
    status = dynamic_cast<const input::Error *>(&error) != nullptr ? bad_input : other_failure;
  }
  return status;
}

bool Sweep::write_table(Scope scope) {
  if (!parallel::is_root())
    return true;
  const Stopwatch stopwatch;
  try {
    for (const std::string &warning :
         table.update(scope, [&](std::size_t index) { return result_of(index); }))
      console.warning(warning);
    table_error.clear();
  } catch (const std::exception &error) {
    if (std::exchange(table_error, error.what()) != error.what())
      console.warning(fmt::format("The table is not up to date: {}. The members' own results are not "
                                  "affected, and the same command writes it again.",
                                  error.what()));
  }
  table_seconds = stopwatch.seconds();
  since_table = {};
  return table_error.empty();
}

void Sweep::report(std::size_t index, ExitStatus status) {
  if (status != done)
    failures[index] = status;
  if (!parallel::is_root())
    return;
  const output::MemberResult result = result_of(index);
  for (const std::string &warning : result.warnings)
    console.warning(fmt::format("run-{}: {}", index, warning));
  const std::string folder = output::member_folder(directory, index);
  if (status == done)
    console.note(fmt::format("run-{} of {} is done", index, size()));
  else if (result.status == "stopped" && !result.steps.empty())
    console.line(fmt::format("run-{} was stopped after step {}. The same command goes on from there.", index,
                             result.steps));
  else if (result.is_result())
    console.line(fmt::format("run-{} has ended: {}", index, result.reason));
  else
    console.line(
        fmt::format("run-{} failed: {}", index, result.reason.empty() ? "see " + folder : result.reason));
  // The table has a row for every member, so it is written only so often that it takes little of the time.
  if (since_table.seconds() > std::max(1.0, 50 * table_seconds))
    write_table(Scope::marked_members);
}

Sweep::Members Sweep::run_in_processes(const Members &members, int jobs) {
  std::map<pid_t, std::size_t> children;
  Members left;
  for (auto next = members.begin();;) {
    for (; next != members.end() && static_cast<int>(children.size()) < jobs && !StopSignals::received();
         ++next) {
      const pid_t pid = fork();
      if (pid < 0)
        throw std::system_error(errno, std::generic_category(), "cannot start a member of the sweep");
      if (pid == 0)
        try {
          parallel::forget_threads_of_parent();
          const std::optional<ExitStatus> status = run_member(*next);
          _exit(status ? static_cast<int>(*status) : member_is_taken);
        } catch (...) {
          _exit(other_failure);
        }
      children[pid] = *next;
    }
    if (children.empty()) {
      left.insert(left.end(), next, members.end());
      return left;
    }
    const auto [pid, status] = wait_for_any(children);
    const std::size_t index = children.extract(pid).mapped();
    if (WIFSIGNALED(status) && !StopSignals::received())
      record_error(output::member_folder(directory, index),
                   fmt::format("signal {} ended its process.{}", WTERMSIG(status),
                               WTERMSIG(status) == SIGKILL ? " It may have run out of memory." : ""));
    if (WIFEXITED(status) && WEXITSTATUS(status) == member_is_taken)
      left.push_back(index);
    else
      report(index, WIFEXITED(status) ? static_cast<ExitStatus>(WEXITSTATUS(status)) : other_failure);
  }
}

Sweep::Members Sweep::run_on_all_ranks(const Members &members) {
  Members left;
  for (const std::size_t index : members)
    if (const auto status = parallel::any(StopSignals::received()) ? std::nullopt : run_member(index))
      report(index, *status);
    else
      left.push_back(index);
  return left;
}

void Sweep::prepare_folder() const {
  if (parallel::is_root())
    output::create_output_folder(directory);
  parallel::meet();
}

ExitStatus Sweep::run(std::optional<std::size_t> first, std::size_t stride, int jobs) {
  if (first && *first >= size())
    throw input::Error(fmt::format("--index {}: the members of this sweep are 0 to {}.", *first, size() - 1));
  if (jobs > 1 && parallel::is_distributed())
    throw input::Error(
        "--jobs does not go with mpirun, where all ranks work on each member. Use one of them.");
  prepare_folder();
  const StopSignals signals;
  if (!first)
    write_table(Scope::all_members);
  Members left;
  for (std::size_t index = first.value_or(0); index < size(); index += first ? stride : 1)
    left.push_back(index);

  failures.clear();
  // A member that another process holds is tried again until it is free, and then usually proves to be done.
  for (bool told = false;; std::this_thread::sleep_for(std::chrono::milliseconds(200))) {
    left = parallel::is_distributed() ? run_on_all_ranks(left) : run_in_processes(left, jobs);
    if (left.empty() || parallel::any(StopSignals::received()))
      break;
    if (!std::exchange(told, true))
      console.note(fmt::format("Waiting for another process, which is at work on run-{}.", left.front()));
  }
  const bool written = !parallel::any(!write_table(Scope::marked_members));
  if (written)
    console.note(fmt::format("See {0}/sweep.csv and {0}/report.html", directory.string()));
  if (!failures.empty())
    return failures.begin()->second;
  return left.empty() && written ? done : other_failure;
}

output::Path Sweep::write_slurm_script(const std::vector<std::string> &command) {
  // A member with a bad number of threads fails by itself when its turn comes.
  const auto swept = std::find(plan.paths.begin(), plan.paths.end(), "Solver/Threads");
  int threads = swept == plan.paths.end() ? parameters.whole("Solver/Threads") : 1;
  for (std::size_t index = 0; index < size() && swept != plan.paths.end(); ++index)
    try {
      parameters.set(*swept, plan.member(index)[swept - plan.paths.begin()]);
      threads = std::max(threads, parameters.whole(*swept));
    } catch (const input::Error &) {
      continue;
    }
  prepare_folder();
  write_table(Scope::all_members);
  output::Path script = directory / "sweep.slurm";
  if (!parallel::is_root())
    return script;
  for (const std::string &warning :
       table.write_beside(script.filename(), slurm_script(command, size(), threads)))
    console.warning(warning);
  fs::permissions(script, fs::perms::owner_exec, fs::perm_options::add);
  return script;
}

} // namespace glofrac::app
