#include <glofrac/app/progress.h>
#include <glofrac/app/recorder.h>
#include <glofrac/app/resume.h>
#include <glofrac/app/run.h>
#include <glofrac/app/signals.h>
#include <glofrac/app/together.h>
#include <glofrac/input/error.h>
#include <glofrac/parallel/profile.h>
#include <glofrac/solvers/status.h>
#include <glofrac/stepping/path_follower.h>
#include <glofrac/stepping/stepper.h>

namespace glofrac::app {
namespace {

/// One case on its way along the load path.
class Run {
public:
  Run(const std::string &name, input::Parameters &parameters, bool resume, Console &console)
      : console(console), progress(console), settings(parameters),
        has_stop_rule(!parameters["Loading/Stop when"].empty()) {
    const parallel::Timed timed(parallel::Phase::setup);
    progress.begin("setting up");
    if (resume)
      adopt_stored_model(settings.directory, parameters);
    without_writing([&] { problem = read_whole_case(parameters, settings); });
    recorder.emplace(settings, beginning(name, parameters),
                     output::History::layout(problem->dimension, problem->columns), cost, console);
    for (const std::string &note : problem->notes)
      console.note(note);
    for (const std::string &warning : problem->warnings)
      recorder->warn(warning);
    start(parameters, resume);

    auto values = parameters.values();
    // Results may be moved and shared, so a checkpoint does not say where they were.
    values.erase("Output/Directory");
    recorder->open([this, values](output::Checkpoint &checkpoint) {
      checkpoint.t = stepper->accepted_t();
      checkpoint.parameters = values;
      checkpoint.state = stepper->save();
      recorder->outcome.history.save_passed_states(checkpoint.state);
    });
  }

  RunResult execute() {
    ExitStatus status = guarded([&] { take_steps(); });
    progress.begin("writing the results");
    recorder->outcome.peak_search_sweeps = stepper->search_sweeps();
    std::function<Snapshot()> last_state;
    if (method)
      last_state = [&] {
        stepper->give_up();
        method->roll_back();
        return method->snapshot();
      };
    recorder->finish(last_state);
    if (status == done && !recorder->outcome.failure.empty())
      status = other_failure;
    return {status, std::move(recorder->outcome)};
  }

private:
  int steps_done() const { return recorder->steps_done(); }

  output::Outcome beginning(const std::string &name, const input::Parameters &parameters) const {
    output::Outcome outcome;
    outcome.name = name;
    outcome.method = parameters["Method"].text();
    outcome.fingerprint = fingerprint_of(*problem);
    outcome.traits = output::CaseTraits::read(parameters, problem->step_settings.applies_forces);
    outcome.probes = problem->schedule->probes();
    outcome.history.stiffness = problem->stiffness;
    outcome.notes = problem->notes;
    outcome.parameters = parameters.print(false);
    return outcome;
  }

  stepping::StepSolver step_solver() {
    const auto reach = [this](const StepTarget &target, Work &work) {
      double t = 0;
      together([&] { t = stepping::reach(*method, target, problem->step_settings, work); });
      return t;
    };
    const auto row = [this](double t, const Measurement &measurement, const Work &work) {
      return output::History::make_row(steps_done() + 1, t, problem->dimension, problem->thickness,
                                       measurement, work, cost.seconds());
    };
    const auto measure = [this] {
      const parallel::Timed timed(parallel::Phase::output);
      return method->measure();
    };
    return {reach,
            measure,
            [this] { method->accept(); },
            [this] { return method->largest_displacement(); },
            [this] { return method->save(); },
            [this](const State &state) { method->restore(state); },
            row};
  }

  stepping::StepListener step_listener() {
    const auto passed = [this](const stepping::Attempts::Point &point, const output::History::Row *part) {
      recorder->pass_through(part,
                             point.measurement.crack_has_started ? std::optional(point.t) : std::nullopt);
    };
    return {passed, [this] { recorder->checkpoints().state_accepted(); },
            [](const Iteration & /*iteration*/) { StopSignals::check_within_step(); }};
  }

  /// Does work that touches no file, and may be too long to wait for once a signal has come.
  void without_writing(const std::function<void()> &action) {
    const Ticker deadline(std::chrono::milliseconds(100), [this] {
      if (StopSignals::is_overdue())
        end_at_once(console, "A signal stopped the run while it was being set up. Its folder is as it was.");
    });
    action();
  }

  /// Nothing in the folder is touched until the checkpoint has been judged and the method has started.
  void start(const input::Parameters &parameters, bool resume) {
    std::vector<std::string> passed_over;
    const auto checkpoint =
        resume ? find_checkpoint(settings.directory, parameters, *problem, passed_over) : std::nullopt;
    for (const std::string &warning : passed_over)
      recorder->warn(warning);
    stepper.emplace(*problem->schedule, problem->step_settings, step_solver(), recorder->outcome.history,
                    step_listener());
    if (checkpoint)
      stepper->restore(checkpoint->t, checkpoint->state,
                       output::History::read(settings.directory / "history.csv", checkpoint->step));
    without_writing([&] {
      method = problem->start();
      if (checkpoint)
        method->restore(checkpoint->state);
    });
    if (checkpoint) {
      recorder->go_back_to(*checkpoint);
      return;
    }
    if (resume)
      recorder->warn("There is no checkpoint to resume from, so the run starts at its first step.");
    recorder->start_afresh();
  }

  /// Turns whatever ends the steps early into a status and a reason, and saves what can be saved.
  template <class Action> ExitStatus guarded(const Action &action) {
    std::string &failure = recorder->outcome.failure;
    try {
      together(action);
      return done;
    } catch (const Stopped &) {
      recorder->attempt([&] { recorder->checkpoints().write(); });
      if (failure.empty())
        recorder->note_stop();
    } catch (const solvers::NotConverged &error) {
      failure = error.what();
      return not_converged;
    } catch (const stepping::LimitLoad &error) {
      failure = error.what();
      recorder->outcome.at_limit_load = true;
      warn_of_aged_ligament();
      return not_converged;
    } catch (const input::Error &error) {
      failure = error.what();
      return bad_input;
    } catch (const std::system_error &error) {
      failure = error.what();
    } catch (const std::exception &error) {
      save_after_fault(reason_for(error));
    } catch (...) {
      save_after_fault("an unexpected error occurred. This is a fault in glofrac.");
    }
    return other_failure;
  }

  /// Phase-field fatigue lowers the toughness of the whole ligament, where a real one keeps it up to the tip.
  void warn_of_aged_ligament() {
    const output::History &history = recorder->outcome.history;
    if (history.size() > 0 && history.last("cycles") > 0 && history.largest("G_max") > 0 &&
        history.largest("G_max") < 0.6 * problem->fatigued_toughness)
      recorder->warn(
          fmt::format("The body has broken at G = {:.3g}, which is well below its toughness, since fatigue "
                      "has aged the whole ligament. "
                      "So the last crack is too short. For the life of a flaw, use Crack growth/Law.",
                      history.largest("G_max")));
  }

  /// The method may have been left halfway through anything, and its memory is needed for the results.
  void save_after_fault(const std::string &reason) {
    method.reset();
    recorder->outcome.failure = reason;
    recorder->attempt([&] { recorder->checkpoints().write_last_copy(); });
  }

  void take_steps() {
    for (std::optional step = stepper->next(); step;) {
      StopSignals::check_between_steps();
      const std::optional<int> left = problem->schedule->steps_left(recorder->outcome.history);
      progress.begin(fmt::format("step {}", steps_done() + 1) +
                     (left ? fmt::format("/{}", steps_done() + *left) : ""));
      take_step(*step);
      step = stepper->next();
      close_step(!step, left);
      progress.end_step(recorder->outcome.history, left ? std::optional(*left - 1) : std::nullopt);
    }
  }

  /// Solves a step and writes its rows. The state is left to be accepted.
  void take_step(const stepping::Schedule::Step &step) {
    Work work;
    work.observe = [&](const Iteration &iteration) { observe(work, iteration); };
    try {
      const output::History::Row row = stepper->solve(step, work);
      for (const std::string &warning : method->warnings())
        recorder->warn(warning);
      stepper->search_peak();
      recorder->add_row(row, stepper->measurement());
    } catch (const stepping::LimitLoad &) {
      // A body that cannot yield has collapsed because a crack ran.
      if (stepper->measurement().nears_strength || problem->collapses_by_cracking)
        recorder->pass_through(nullptr, stepper->accepted_t());
      if (const auto row = stepper->last_part(work))
        recorder->add_row(*row, stepper->measurement());
      throw;
    }
    if (work.truncated)
      recorder->warn("Some steps were truncated before they converged; the column truncated marks them.");
    for (const std::string &warning : stepper->warnings())
      recorder->warn(warning);
  }

  void observe(const Work &work, const Iteration &iteration) {
    recorder->add_iteration(iteration);
    progress.observe(work, iteration);
    StopSignals::check_within_step();
  }

  /// Whether the run may end within so few steps that the report shows each. `left` of them were planned
  /// before the last one, but a stop rule or a limit load may come first.
  bool may_be_short(std::optional<int> left) const {
    constexpr int most_steps = output::PictureSeries::steps_of_short_run;
    return steps_done() <= most_steps && (!left || steps_done() - 1 + *left <= most_steps || has_stop_rule ||
                                          problem->step_settings.applies_forces);
  }

  /// Accepts the state just solved, and writes whatever is due.
  void close_step(bool last, std::optional<int> left) {
    const parallel::Timed timed(parallel::Phase::output);
    const auto due = [&](int interval) { return last || (interval > 0 && steps_done() % interval == 0); };
    const bool has_fields = due(settings.field_interval);
    const bool has_pictures = has_fields || (settings.field_interval > 0 && may_be_short(left));
    auto snapshot = has_pictures ? std::optional(method->snapshot()) : std::nullopt;
    stepper->accept();
    // A checkpoint comes after its step's fields, which a resumed run would not write again.
    if (has_fields)
      recorder->add_fields(*snapshot);
    if (has_pictures)
      recorder->add_pictures(*snapshot, last);
    snapshot.reset();
    recorder->checkpoints().state_accepted();
    if (settings.checkpoint_interval > 0 && due(settings.checkpoint_interval))
      recorder->checkpoints().write();
  }

  StopSignals signals;
  CostMeter cost;
  Console &console;
  Progress progress;
  const OutputSettings settings;
  const bool has_stop_rule;
  std::unique_ptr<Case> problem;
  std::unique_ptr<Method> method;
  std::optional<Recorder> recorder;
  std::optional<stepping::Stepper> stepper;
};

} // namespace

void OutputSettings::declare(input::Parameters &parameters) {
  parameters.declare_path("Output/Directory",
                          "Where the results go. Empty: output/CASE in the working directory.");
  parameters.declare("Output/Field interval", "10",
                     "Steps between ParaView files, and between the report's pictures in a run of more than "
                     "50 steps. 0: the last step only, for both.");
  parameters.declare(
      "Output/Checkpoint interval", "10",
      "Steps between checkpoints; the last step has one too. 0: only when a signal stops the run.");
  parameters.declare("Output/Iteration log", "false", "Whether iterations.csv records every iteration.");
  output::MeasuredCurve::declare(parameters);
}

OutputSettings::OutputSettings(const input::Parameters &parameters)
    : directory(parameters["Output/Directory"].text()),
      field_interval(parameters["Output/Field interval"].integer(0, std::numeric_limits<int>::max())),
      checkpoint_interval(
          parameters["Output/Checkpoint interval"].integer(0, std::numeric_limits<int>::max())),
      iteration_log(parameters["Output/Iteration log"].boolean()),
      measured(output::MeasuredCurve::read(parameters)) {}

std::unique_ptr<Case> read_whole_case(input::Parameters &parameters, const OutputSettings &settings) {
  auto problem = read_case(parameters);
  settings.measured.check_abscissa(parameters, output::History::layout(problem->dimension, problem->columns));
  problem->notes.insert(problem->notes.end(), settings.measured.notes.begin(), settings.measured.notes.end());
  return problem;
}

RunResult run_case(const std::string &name, input::Parameters &parameters, bool resume, Console &console) {
  return Run(name, parameters, resume, console).execute();
}

} // namespace glofrac::app
