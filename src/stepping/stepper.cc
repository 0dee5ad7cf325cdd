#include <glofrac/solvers/status.h>
#include <glofrac/stepping/stepper.h>

#include <fmt/format.h>

#include <cmath>

namespace glofrac::stepping {
namespace {

/// The limit load is bracketed to within this fraction of it.
constexpr double limit_precision = 5e-3;
/// A step is short if it changes the load by no more than this fraction.
constexpr double short_step = 4 * limit_precision;
constexpr int most_bisections = 40;

const std::string total_prefix = "stepping/total of ";

} // namespace

Stepper::Stepper(const Schedule &schedule, const StepSettings &settings, StepSolver solver,
                 const output::History &rows, StepListener listener)
    : schedule(schedule), settings(settings),
      attempts(std::move(solver), schedule.quantity(), schedule.cycle_path(), settings.applies_forces,
               settings.body_size),
      rows(rows), listener(std::move(listener)),
      peak(attempts, rows, schedule.quantity(), origin, settings.peak_tolerance) {
  if (schedule.quantity() == "t")
    origin = 0;
}

std::optional<Schedule::Step> Stepper::next() {
  if (!origin) {
    Work work;
    if (attempts.attempt({0}, work) != Outcome::solved)
      throw solvers::NotConverged("the state at t = 0 was not found: " + attempts.failure);
    origin = attempts.accepted.value = attempts.trial.value;
    early_factorizations = work.global_factorizations;
  }
  return schedule.next(history());
}

output::History::Row Stepper::solve(Schedule::Step step, Work &work) {
  work.global_factorizations += std::exchange(early_factorizations, 0);
  StepTarget &target = step.target;
  try {
    if (target.cycles == 0)
      for (const double station :
           schedule.cycle_path().stations(attempts.accepted.value - *origin, target.end() - *origin)) {
        const StepTarget part = attempts.part_to(*origin + station);
        cut(part, attempts.attempt(part, work), 0, work);
        accept_part(work);
        target = attempts.part_to(target.end());
      }
    for (;; ++work.step_cuts) {
      const Outcome outcome = attempts.attempt(target, work, step.control->patience(history(), target));
      const SolvedStep solved{attempts.row_of(attempts.trial, work), attempts.trial.measurement};
      // A step cannot go back to before a part that has been accepted.
      auto shorter = step.control->shorten(history(), target, outcome == Outcome::solved ? &solved : nullptr);
      if (!shorter && outcome == Outcome::solved)
        shorter = schedule.shorten_to_stop(history(), target, solved.row);
      if (!shorter || within_step) {
        cut(target, outcome, 0, work);
        return attempts.row_of(attempts.trial, work);
      }
      target = std::move(*shorter);
    }
  } catch (const solvers::NotConverged &error) {
    throw solvers::NotConverged(fmt::format(
        "step {} ({} = {:g}) did not converge, even cut {} times: {}. Allow more iterations or Solver/Step "
        "cuts, or take smaller steps.",
        rows.size() + 1, schedule.quantity(), target.end(), settings.step_cuts, error.what()));
  }
}

void Stepper::search_peak() {
  peak.search(listener.searching, [&](const Attempts::Point &point) {
    const output::History::Row row = attempts.row_of(point, {});
    listener.passed(point, &row);
  });
}

void Stepper::cut(const StepTarget &target, Outcome outcome, int cuts, Work &work) {
  if (outcome == Outcome::solved)
    return;
  if (outcome == Outcome::collapsed && target.cycles == 0)
    return close_in_on_limit(target.t, work);
  if (outcome == Outcome::collapsed && cuts == settings.step_cuts)
    end_at_limit(fmt::format("the limit load has fallen below t = {:g} within the next {:g} cycles.",
                             target.t, target.cycles));
  if (cuts == settings.step_cuts)
    throw solvers::NotConverged(attempts.failure);
  ++work.step_cuts;
  const Attempts::Point &accepted = attempts.accepted;
  StepTarget half{(accepted.t + target.t) / 2, target.quantity,   (accepted.value + target.value) / 2,
                  target.increment / 2,        target.cycles / 2, 1,
                  target.advance / 2};
  cut(half, attempts.attempt(half, work), cuts + 1, work);
  accept_part(work);
  half.t = target.follows_path() ? accepted.t : target.t;
  half.value = target.value;
  cut(half, attempts.attempt(half, work), cuts + 1, work);
}

/// A long step can set off a crack that short ones would not. So a collapse counts only after a short step,
/// and this returns if the body carries the `target` after all.
void Stepper::close_in_on_limit(double target, Work &work) {
  const Attempts::Point &accepted = attempts.accepted;
  struct Collapse {
    double t, from;
  };
  // The lowest comes last.
  std::vector<Collapse> collapses = {{target, accepted.t}};
  for (int bisection = 0; bisection < most_bisections; ++bisection) {
    const auto [too_high, from] = collapses.back();
    const bool is_narrow = std::abs(too_high - accepted.t) <= limit_precision * std::abs(too_high);
    if (is_narrow && std::abs(too_high - from) <= short_step * std::abs(too_high))
      break;
    if (is_narrow)
      collapses.pop_back();
    ++work.step_cuts;
    if (const double t = is_narrow ? too_high : (accepted.t + too_high) / 2;
        attempts.attempt({t}, work) != Outcome::solved)
      collapses.push_back({t, accepted.t});
    else if (collapses.empty())
      return;
    else
      accept_part(work);
  }
  // A body that collapses under any load at all may only have an iteration that diverges. Solving on lets
  // that report itself.
  if (accepted.t == 0)
    attempts.solver.reach({target}, work);
  end_at_limit(fmt::format("the limit load lies between t = {:g} and {:g}: the body carries the first, and "
                           "collapses under the second. To go past it, prescribe a displacement, or set "
                           "Loading/Control to an opening or to fracture_energy.",
                           accepted.t, collapses.back().t));
}

void Stepper::end_at_limit(const std::string &message) {
  attempts.trial = attempts.accepted;
  throw LimitLoad(message);
}

void Stepper::accept() {
  attempts.accept();
  peak.accept();
  within_step = false;
  listener.passed(attempts.accepted, nullptr);
}

void Stepper::accept_part(const Work &work) {
  search_peak();
  attempts.accept();
  peak.accept();
  within_step = true;
  const output::History::Row row = attempts.row_of(attempts.accepted, work);
  listener.passed(attempts.accepted, &row);
  listener.part_accepted();
}

std::optional<output::History::Row> Stepper::last_part(const Work &work) const {
  return within_step ? std::optional(attempts.row_of(attempts.accepted, work)) : std::nullopt;
}

std::vector<std::string> Stepper::warnings() const {
  std::vector<std::string> result = schedule.warnings(history());
  if (peak.has_failed())
    result.emplace_back(
        "The peak force may be too low, since the search for it within a step did not converge. Take "
        "smaller steps near it.");
  return result;
}

State Stepper::save() const {
  State state = attempts.saved_state();
  const Attempts::Point &accepted = attempts.saved_point();
  state["stepping/position"] = {origin.value_or(0), accepted.value, accepted.displacement};
  for (const auto &[name, total] : accepted.measurement.totals)
    state[total_prefix + name] = {total};
  peak.save(state);
  return state;
}

void Stepper::restore(double t, const State &state, const output::History &past) {
  Attempts::Point &accepted = attempts.accepted;
  accepted.t = t;
  const std::vector<double> &position = state.at("stepping/position");
  std::tie(origin, accepted.value, accepted.displacement) =
      std::tie(position.at(0), position.at(1), position.at(2));
  for (const auto &[name, values] : state)
    if (name.rfind(total_prefix, 0) == 0)
      accepted.measurement.totals[name.substr(total_prefix.size())] = values.at(0);
  schedule.check_past({past, schedule.quantity(), origin.value_or(0)});
  peak.restore(state);
}

} // namespace glofrac::stepping
