#include <glofrac/app/recorder.h>
#include <glofrac/app/signals.h>
#include <glofrac/app/together.h>
#include <glofrac/output/report.h>
#include <glofrac/output/tip_table.h>
#include <glofrac/parallel/profile.h>
#include <glofrac/parallel/ranks.h>

#include <algorithm>

namespace glofrac::app {
namespace {

/// The first rows of the stored history, of the same body as `like`.
output::History read_rows(const output::History &like, const output::Path &folder, int steps) {
  output::History history = output::History::read(folder / "history.csv", steps);
  history.stiffness = like.stiffness;
  return history;
}

} // namespace

std::string reason_for(const std::exception &error) {
  if (dynamic_cast<const std::bad_alloc *>(&error) == nullptr)
    return error.what();
  return "the run ran out of memory. Use fewer Cells or Refinements, or go on with --resume and more memory "
         "or "
         "ranks.";
}

Recorder::Recorder(const OutputSettings &settings, output::Outcome beginning, output::History::Row columns,
                   CostMeter &cost, Console &console)
    : outcome(std::move(beginning)), settings(settings), columns(std::move(columns)), cost(cost),
      console(console) {
  outcome.measured = settings.measured;
  if (parallel::is_root())
    directory.emplace(settings.directory);
  parallel::meet();
}

void Recorder::start_afresh() {
  if (const auto earlier =
          directory ? directory->clear(outcome.parameters, outcome.fingerprint) : std::nullopt)
    warn(fmt::format("The results of another or an unfinished run, or files with their names, were "
                     "moved to \"{}\".",
                     earlier->string()));
}

void Recorder::go_back_to(const output::Checkpoint &checkpoint) {
  cost.add_earlier(checkpoint.seconds);
  outcome.history = read_rows(outcome.history, settings.directory, checkpoint.step);
  outcome.history.restore_passed_states(checkpoint.state);
  if (output::StepTips tips = output::StepTips::read(settings.directory, checkpoint.step);
      tips.step == checkpoint.step)
    last_tips = std::move(tips.rows);
  for (const std::string &warning : checkpoint.warnings)
    warn(warning);
  if (directory)
    for (const std::string &warning : directory->reopen(columns))
      warn(warning);
  console.note(fmt::format("Resuming after step {}.", checkpoint.step));
}

void Recorder::open(const std::function<void(output::Checkpoint &)> &capture) {
  const output::Path &folder = settings.directory;
  parallel::meet();
  fields.emplace(folder, steps_done());
  pictures.emplace(folder, steps_done());
  if (directory) {
    directory->write_parameters(outcome.parameters);
    std::string rows = output::History::header(columns);
    for (std::size_t row = 0; row < outcome.history.size(); ++row)
      rows += outcome.history.line(columns, row);
    output::write_file(folder / "history.csv", rows, steps_done() > 0);
    history_file.emplace(folder / "history.csv", true);
    if (settings.iteration_log)
      iteration_log.emplace(folder / "iterations.csv", steps_done());
  }

  const auto whole_checkpoint = [this, capture] {
    output::Checkpoint checkpoint;
    checkpoint.step = steps_done();
    checkpoint.seconds = cost.seconds();
    checkpoint.mesh_fingerprint = outcome.fingerprint.mesh;
    checkpoint.sets_fingerprint = outcome.fingerprint.sets;
    checkpoint.warnings = outcome.warnings;
    capture(checkpoint);
    return checkpoint;
  };
  // The process may be killed before the solver hears of the signal. The watching thread shares no outcome
  // with it, and so reads the rows back from the disk.
  const auto leave_word = [this, so_far = outcome](int steps) mutable {
    if (!directory)
      return;
    so_far.history = read_rows(so_far.history, settings.directory, steps);
    {
      const std::lock_guard lock(outcome_mutex);
      so_far.warnings = outcome.warnings;
      State passed;
      outcome.history.save_passed_states(passed);
      so_far.history.restore_passed_states(passed);
    }
    mark_as_stopped(so_far);
    cost.report(so_far);
    output::write_summary(settings.directory, so_far);
    output::write_report(settings.directory, so_far);
  };
  const auto give_up = [this, folder](int steps) {
    end_at_once(
        console,
        fmt::format("a signal stopped the run after step {0}. Go on with --resume.\nThe results up to "
                    "step {0} are in {1}",
                    steps, folder.string()));
  };
  checkpointer.emplace(folder, steps_done(), whole_checkpoint, leave_word, give_up);
}

void Recorder::warn(const std::string &text) {
  const std::lock_guard lock(outcome_mutex);
  if (std::find(outcome.warnings.begin(), outcome.warnings.end(), text) != outcome.warnings.end())
    return;
  outcome.warnings.push_back(text);
  console.warning(text);
}

void Recorder::add_iteration(const Iteration &iteration) {
  if (iteration_log)
    iteration_log->add(steps_done() + 1, iteration);
  checkpointer->within_step();
}

void Recorder::add_row(const output::History::Row &row, const Measurement &measurement) {
  const parallel::Timed timed(parallel::Phase::output);
  for (const std::string &warning : measurement.warnings)
    warn(warning);
  if (const std::string name = "tips.csv"; directory && measurement.tips) {
    const Rows rows = output::tip_table(*measurement.tips);
    step_tables.try_emplace(name, settings.directory / name, rows.front(), steps_done())
        .first->second.add(steps_done() + 1, rows);
  }
  last_tips = measurement.tips.value_or(std::vector<TipLoading>());
  outcome.history.append(row);
  if (history_file)
    history_file->write(outcome.history.line(row, steps_done() - 1));
}

void Recorder::pass_through(const output::History::Row *part, std::optional<double> t_with_crack) {
  const std::lock_guard lock(outcome_mutex);
  if (part != nullptr)
    outcome.history.pass_through(*part);
  if (t_with_crack)
    outcome.history.note_onset(*t_with_crack);
}

void Recorder::add_fields(const Snapshot &snapshot) {
  const parallel::Timed timed(parallel::Phase::output);
  fields->write(steps_done(), snapshot);
}

void Recorder::add_pictures(const Snapshot &snapshot, bool final) {
  const parallel::Timed timed(parallel::Phase::output);
  const output::DrawnState state{snapshot, last_tips, outcome.traits.has_crack_model,
                                 fmt::format("step {}", steps_done())};
  pictures->add(steps_done(), state, final);
  if (final) {
    const output::PartPictures last(state);
    outcome.picture = last.crack(outcome.method);
    outcome.close_up = last.close_up();
    outcome.front_picture = output::front_picture(snapshot);
  }
}

void Recorder::mark_as_stopped(output::Outcome &outcome) {
  outcome.stopped = true;
  outcome.failure =
      fmt::format("a signal stopped the run after step {}. Go on with --resume.", outcome.history.size());
}

void Recorder::attempt(const std::function<void()> &action) {
  try {
    together(action);
  } catch (const std::exception &error) {
    if (outcome.failure.empty())
      outcome.failure = reason_for(error);
    else if (outcome.failure != reason_for(error))
      warn(reason_for(error));
  }
}

void Recorder::write_summary() {
  attempt([&] {
    cost.report(outcome);
    outcome.megabytes = parallel::join(outcome.megabytes);
    if (directory)
      output::write_summary(settings.directory, outcome);
  });
}

void Recorder::finish(const std::function<Snapshot()> &last_state) {
  const parallel::Timed timed(parallel::Phase::output);
  checkpointer->stop_watching();
  outcome.history.complete(columns);
  // A run that has failed may not get much further, so it says so first.
  if (!outcome.failure.empty())
    write_summary();
  if (outcome.picture.empty() && last_state)
    attempt([&] {
      const Snapshot snapshot = last_state();
      add_fields(snapshot);
      add_pictures(snapshot, true);
    });
  attempt([&] {
    if (history_file)
      history_file->close();
    if (iteration_log)
      iteration_log->close();
    for (auto &[name, table] : step_tables)
      table.close();
    fields->close();
    if (directory && outcome.failure.empty())
      directory->seal();
  });
  attempt([&] {
    outcome.seconds = cost.seconds();
    if (directory)
      output::write_report(settings.directory, outcome);
  });
  // Scripts and sweeps take the summary's word that a run is done, so it comes after all other files.
  write_summary();
}

} // namespace glofrac::app
