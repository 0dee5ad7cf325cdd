#pragma once

#include <glofrac/app/run.h>
#include <glofrac/app/ticker.h>
#include <glofrac/output/sweep_table.h>

namespace glofrac::app {

/// Runs a case for each member of a plan, each in a process and a folder of its own. Members that are done
/// are skipped and unfinished ones are resumed, so a sweep can simply be started again, even while it is
/// still running. Under mpirun, all ranks work on one member after the other.
class Sweep {
public:
  Sweep(const std::string &name, input::Parameters &parameters, const std::vector<std::string> &arguments,
        Console &console);

  std::size_t size() const { return plan.size(); }
  /// Reads every member's case and solves nothing.
  ExitStatus check();
  /// Runs all members, or the one `first` and every `stride`th after it. The status is that of the first one
  /// that fails.
  ExitStatus run(std::optional<std::size_t> first, std::size_t stride, int jobs);
  /// Writes a job array that runs `command` with --index, and returns its path.
  output::Path write_slurm_script(const std::vector<std::string> &command);

private:
  using Members = std::vector<std::size_t>;

  /// Gives the parameters a member's values. Throws an input::Error.
  void select(std::size_t index);
  bool is_current(std::size_t index);
  output::MemberResult result_of(std::size_t index);
  /// Returns nothing if another process is at work on the member.
  std::optional<ExitStatus> run_member(std::size_t index);
  ExitStatus start_or_resume(std::size_t index);
  /// Tells how a member has ended, and brings the table up to date from time to time.
  void report(std::size_t index, ExitStatus status);
  /// These return the members that another process was at work on, or that a signal kept from starting.
  Members run_in_processes(const Members &members, int jobs);
  Members run_on_all_ranks(const Members &members);
  void prepare_folder() const;
  /// Returns false, after a warning, if the table could not be written.
  bool write_table(output::SweepTable::Scope scope);

  std::string name;
  input::Parameters &parameters;
  Console &console;
  input::SweepPlan plan;
  output::Path directory;
  output::SweepTable table;
  std::map<std::size_t, ExitStatus> failures;
  Stopwatch since_table;
  double table_seconds = 0;
  std::string table_error;
};

} // namespace glofrac::app
