#include <glofrac/app/command_line.h>
#include <glofrac/app/slurm.h>
#include <glofrac/app/sweep.h>
#include <glofrac/app/together.h>
#include <glofrac/case/case.h>
#include <glofrac/formats/whole_deck.h>
#include <glofrac/input/error.h>
#include <glofrac/input/limits.h>
#include <glofrac/input/prm_reader.h>
#include <glofrac/input/text.h>
#include <glofrac/output/answer.h>
#include <glofrac/output/comparison.h>
#include <glofrac/output/directory.h>
#include <glofrac/output/life.h>
#include <glofrac/parallel/ranks.h>

#include <CLI/CLI.hpp>
#include <deal.II/base/multithread_info.h>
#include <fmt/format.h>

namespace glofrac::app {
namespace {

struct Options {
  std::string case_file, output;
  std::vector<std::string> assignments, sweeps;
  int jobs = 1;
  int index = -1;
  int stride = input::limits::sweep_members;
  bool slurm = false;
  bool quiet = false;
  bool check = false;
  bool resume = false;
  bool compare = false;
  bool list_parameters = false;

  std::string case_name() const { return output::Path(case_file).stem(); }
};

void define_options(CLI::App &app, Options &options) {
  app.set_version_flag("--version", "glofrac " GLOFRAC_VERSION);
  app.add_option("CASE", options.case_file, "The .prm file, or a deck of CalculiX or Abaqus");
  app.add_option("--set", options.assignments,
                 "Override a parameter: 'Subsection/Name=value', or @FILE with one such line for each")
      ->allow_extra_args(false);
  app.add_option("--output", options.output, "The folder for the results; by default output/CASE");
  app.add_flag("--quiet", options.quiet, "Print only warnings and errors");
  app.add_flag("--check", options.check, "Read the case, mesh and expressions; report sizes; solve nothing");
  app.add_flag("--resume", options.resume, "Go on from the last checkpoint in the output folder");
  auto *compare = app.add_flag("--compare", options.compare, "Run both methods and report their differences");
  auto *sweep = app.add_option("--sweep", options.sweeps,
                               "Vary a parameter, 'Subsection/Name=a|b|c', or give a CSV file")
                    ->allow_extra_args(false)
                    ->excludes(compare);
  auto *jobs = app.add_option("--jobs", options.jobs, "Run so many members of the sweep side by side")
                   ->check(CLI::Range(1, 100'000))
                   ->needs(sweep);
  auto *index = app.add_option("--index", options.index, "Run only this member, counted from 0")
                    ->check(CLI::NonNegativeNumber)
                    ->needs(sweep)
                    ->excludes(jobs);
  app.add_option("--stride", options.stride, "With --index K, run the members K, K + N, K + 2 N and so on")
      ->check(CLI::PositiveNumber)
      ->needs(index);
  app.add_flag("--slurm", options.slurm, "Write a Slurm job array for the sweep")
      ->needs(sweep)
      ->excludes(jobs, index);
  app.add_flag("--parameters", options.list_parameters,
               "Print every parameter with its help, as a .prm file");
  app.footer("Exit status: 0 done, 2 bad input, 3 not converged, 1 anything else.");
}

input::Parameters read_parameters(const Options &options) {
  input::Parameters parameters;
  declare_case(parameters);
  OutputSettings::declare(parameters);
  if (mesh::is_deck(options.case_file)) {
    parameters.name_case(options.case_file);
    parameters.set("Geometry/Shape", "model");
    parameters.set("Geometry/Mesh file", options.case_file);
  } else if (!options.case_file.empty()) {
    parameters.read(options.case_file);
  }
  for (const std::string &assignment : options.assignments) {
    if (assignment.rfind('@', 0) != 0) {
      parameters.assign(assignment);
      continue;
    }
    for (const std::string &line : input::split(input::read_text(assignment.substr(1), "--set: "), '\n'))
      if (!line.empty())
        parameters.assign(line);
  }
  if (!options.output.empty())
    parameters.set("Output/Directory", options.output);
  else if (parameters["Output/Directory"].empty() && !options.list_parameters)
    parameters.set("Output/Directory", "output/" + options.case_name());
  return parameters;
}

ExitStatus check(input::Parameters &parameters, std::ostream &results, Console &console) {
  const auto problem = read_whole_case(parameters, OutputSettings(parameters));
  results << problem->deck_model;
  for (const std::string &note : problem->notes)
    results << note << '\n';
  for (const std::string &warning : problem->warnings)
    console.warning(warning);
  results << "The case is valid.\n";
  return done;
}

RunResult run_and_tell(const Options &options, input::Parameters &parameters, Console &console) {
  RunResult result = run_case(options.case_name(), parameters, options.resume, console);
  const std::string folder = parameters["Output/Directory"].text();
  if (const auto life = output::Life::of(result.outcome))
    console.note(fmt::format("{} Done in {:.1f} s. See {}/report.html", life->in_words(),
                             result.outcome.seconds, folder));
  else if (result.status == done)
    console.note(fmt::format("{} Done in {:.1f} s. See {}/report.html",
                             output::Answer::of(folder, result.outcome).sentence, result.outcome.seconds,
                             folder));
  else
    console.line(fmt::format("{}\nThe results up to step {} are in {}", result.outcome.failure,
                             result.outcome.history.size(), folder));
  return result;
}

ExitStatus compare(const Options &options, input::Parameters &parameters, std::ostream &results,
                   Console &console) {
  const output::Path folder = parameters["Output/Directory"].text();
  const std::array<const char *, 2> methods = {"global-local", "single-scale"};
  // Neither run starts unless both are valid.
  for (const char *method : methods) {
    parameters.set("Method", method);
    read_case(parameters);
  }
  std::optional<output::Directory> directory;
  if (parallel::is_root())
    directory.emplace(folder);
  if (directory && std::filesystem::exists(folder / "history.csv"))
    console.warning(fmt::format("The results of another run were moved to \"{}\".",
                                directory->set_results_aside().value_or(folder).string()));
  if (const auto moved = directory ? output::clear_comparison(folder) : std::nullopt)
    console.warning(*moved);

  std::vector<output::Outcome> outcomes;
  ExitStatus status = done;
  for (const char *method : methods) {
    parameters.set("Method", method);
    parameters.set("Output/Directory", folder / method);
    RunResult result = run_and_tell(options, parameters, console);
    if (result.status != done && result.status != not_converged)
      return result.status;
    status = std::max(status, result.status);
    outcomes.push_back(std::move(result.outcome));
  }
  if (directory)
    output::write_comparison(folder, outcomes[0], outcomes[1]);
  if (status != done) {
    console.line(fmt::format(
        "The methods are not compared, since {} did not finish. The curves so far are in {}/report.html",
        outcomes[outcomes[0].failure.empty() ? 1 : 0].method, folder.string()));
    return status;
  }
  results << "Global-local against single-scale:\n";
  for (const auto &[label, value] : output::Comparison(outcomes[0], outcomes[1]).table())
    results << fmt::format("  {:<24}{}\n", label, value);
  console.note(fmt::format("The curves are overlaid in {}/report.html", folder.string()));
  return status;
}

ExitStatus sweep(const Options &options, input::Parameters &parameters, std::ostream &results,
                 Console &console) {
  std::vector<std::string> command = {std::filesystem::read_symlink("/proc/self/exe"), options.case_file,
                                      "--quiet", "--output", parameters["Output/Directory"].text()};
  Sweep members(options.case_name(), parameters, options.sweeps, console);
  if (options.check) {
    const ExitStatus status = members.check();
    results << fmt::format("The sweep has {} members{}.\n", members.size(),
                           status == done ? ", all valid" : "");
    return status;
  }
  if (!options.slurm)
    return members.run(options.index < 0 ? std::nullopt : std::optional<std::size_t>(options.index),
                       options.stride, options.jobs);
  for (const std::string &assignment : options.assignments)
    command.insert(command.end(), {"--set", assignment});
  for (const std::string &list : options.sweeps)
    command.insert(command.end(), {"--sweep", list});
  console.note(fmt::format("Submit with: sbatch --time=HH:MM:SS {}",
                           input::shell_word(members.write_slurm_script(command))));
  return done;
}

ExitStatus dispatch(const Options &options, std::ostream &results, Console &console) {
  if (options.case_file.empty() && !options.list_parameters)
    throw input::Error("Give a .prm file or a deck: glofrac CASE.prm. See glofrac --help.");
  input::Parameters parameters = read_parameters(options);
  if (options.list_parameters) {
    results << parameters.print(true);
    return done;
  }
  if (!options.sweeps.empty())
    return sweep(options, parameters, results, console);
  if (options.check)
    return check(parameters, results, console);
  // Copies of a sweep divide its members among them, whereas those of one case would only repeat each other.
  if (const auto sign = parallel::sign_of_unjoined_copies())
    throw input::Error(fmt::format(
        "{} shows that a launcher has started several processes, but MPI has not joined them, so each would "
        "solve the whole case. Use the mpirun of the MPI that glofrac was built with, or srun --mpi=pmix. To "
        "run separate cases on purpose, set GLOFRAC_ALONE=1.",
        *sign));
  if (options.compare)
    return compare(options, parameters, results, console);
  return run_and_tell(options, parameters, console).status;
}

} // namespace

int execute(const std::vector<std::string> &arguments, std::ostream &result_stream,
            std::ostream &message_stream, bool terminal) {
  // All ranks would say the same, so only the root speaks.
  std::ostream silence(nullptr);
  std::ostream &results = parallel::is_root() ? result_stream : silence;
  std::ostream &messages = parallel::is_root() ? message_stream : silence;
  CLI::App app("Phase-field fracture by the adaptive global-local method.", "glofrac");
  Options options;
  define_options(app, options);
  try {
    app.parse(std::vector<std::string>(arguments.rbegin(), arguments.rend()));
  } catch (const CLI::ParseError &error) {
    return app.exit(error, results, messages) == 0 ? done : bad_input;
  }

  // deal.II would start a thread for every core of the node, whatever Solver/Threads says.
  dealii::MultithreadInfo::set_thread_limit(1);
  Console console(messages, options.quiet, terminal);
  try {
    ExitStatus status = done;
    together([&] { status = dispatch(options, results, console); });
    return status;
  } catch (const input::Error &error) {
    console.line(error.what());
    return bad_input;
  } catch (const std::bad_alloc &) {
    console.line("glofrac ran out of memory. Use fewer Cells or Refinements.");
  } catch (const std::exception &error) {
    console.line(std::string("glofrac: ") + error.what());
  }
  return other_failure;
}

} // namespace glofrac::app
