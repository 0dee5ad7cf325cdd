#pragma once

#include <glofrac/app/checkpointer.h>
#include <glofrac/app/cost_meter.h>
#include <glofrac/app/run.h>
#include <glofrac/output/directory.h>
#include <glofrac/output/fields.h>
#include <glofrac/output/iteration_log.h>
#include <glofrac/output/picture_series.h>

namespace glofrac::app {

/// Keeps the outcome of a run and writes its files as the steps go by. It knows nothing of how they are
/// chosen or solved. All ranks call each function.
class Recorder {
public:
  /// Locks the output folder. `beginning` has what is known before the first step, and `columns` are those of
  /// the history.
  Recorder(const OutputSettings &settings, output::Outcome beginning, output::History::Row columns,
           CostMeter &cost, Console &console);

  /// Makes room for a new run, and destroys no results but those of the very same case.
  void start_afresh();
  /// Takes up the results as they were at a checkpoint.
  void go_back_to(const output::Checkpoint &checkpoint);
  /// Opens the files after either of those. `capture` gives a checkpoint's t, parameters and accepted state.
  void open(const std::function<void(output::Checkpoint &)> &capture);

  int steps_done() const { return static_cast<int>(outcome.history.size()); }
  Checkpointer &checkpoints() { return *checkpointer; }

  /// The one way to warn during a run: it reaches the log, the summary and the report. One that was given
  /// before is passed over.
  void warn(const std::string &text);
  void add_iteration(const Iteration &iteration);
  /// Writes a step's row of the history, and its rows of other tables.
  void add_row(const output::History::Row &row, const Measurement &measurement);
  /// Takes note of an accepted state: of its row if it lies within a step, and of its t if a crack has
  /// started.
  void pass_through(const output::History::Row *part, std::optional<double> t_with_crack);
  /// Writes the fields of the last row for ParaView.
  void add_fields(const Snapshot &snapshot);
  /// Keeps pictures of those fields for the report.
  void add_pictures(const Snapshot &snapshot, bool final);

  /// Notes that a signal has stopped the run.
  void note_stop() { mark_as_stopped(outcome); }
  /// Runs a last piece of work. Its error becomes the run's failure, or a warning if there is one already.
  void attempt(const std::function<void()> &action);
  /// Closes the files, and writes the report and the summary, each even if the rest fails. `last_state` is
  /// asked for the fields if the final ones are missing, unless it is empty.
  void finish(const std::function<Snapshot()> &last_state);

  output::Outcome outcome;

private:
  static void mark_as_stopped(output::Outcome &outcome);
  void write_summary();

  const OutputSettings &settings;
  output::History::Row columns;
  CostMeter &cost;
  Console &console;
  /// It guards what the watching thread reads of the outcome: the warnings, and the states between rows.
  std::mutex outcome_mutex;
  /// Only the root has these four, since it writes all but the pieces of the ranks.
  std::optional<output::Directory> directory;
  std::optional<output::File> history_file;
  std::optional<output::IterationLog> iteration_log;
  std::map<std::string, output::StepTable> step_tables;
  /// The rows that the last step has in tips.csv.
  std::vector<TipLoading> last_tips;
  std::optional<output::FieldSeries> fields;
  std::optional<output::PictureSeries> pictures;
  std::optional<Checkpointer> checkpointer;
};

/// Says what has gone wrong, in words for the user.
std::string reason_for(const std::exception &error);

} // namespace glofrac::app
