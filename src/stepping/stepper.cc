#include <glofrac/solvers/status.h>
#include <glofrac/stepping/stepper.h>

#include <fmt/format.h>

#include <cmath>
#include <tuple>
#include <utility>

namespace glofrac::stepping {
namespace {

/// The limit load is bracketed to within this share of it.
constexpr double limit_precision = 5e-3;
constexpr int most_bisections = 40;
/// No part of a step is shorter than this fraction of it, whatever the search for its peak asks.
constexpr double shortest_part = 1e-9;

const std::string total_prefix = "stepping/total of ";

} // namespace

Stepper::Stepper(const Schedule &schedule, const StepSettings &settings, StepSolver solver,
                 const output::History &rows, Listener listener)
    : schedule(schedule), settings(settings),
      attempts(std::move(solver), schedule.quantity(), schedule.cycle_path(), settings.applies_forces,
               settings.body_size),
      rows(rows), listener(std::move(listener)),
      peak(rows, settings.peak_tolerance, schedule.quantity() == "fracture_energy") {
  if (schedule.quantity() == "t")
    origin = 0;
}

std::optional<Schedule::Step> Stepper::next() {
  if (!origin) {
    problems::Work work;
    if (attempts.attempt({0}, work) != Outcome::solved)
      throw solvers::NotConverged("the state at t = 0 was not found: " + attempts.failure);
    origin = attempts.accepted.value = attempts.trial.value;
    early_factorizations = work.global_factorizations;
  }
  return schedule.next(history());
}

output::History::Row Stepper::solve(Schedule::Step step, problems::Work &work) {
  work.global_factorizations += std::exchange(early_factorizations, 0);
  StepTarget &target = step.target;
  try {
    if (target.cycles == 0)
      for (const double station :
           schedule.cycle_path().stations(attempts.accepted.value - *origin, target.end() - *origin)) {
        advance(part_of(target, *origin + station), 0, work);
        accept_part(work);
      }
    for (;; ++work.step_cuts) {
      // A run may have been resumed within a step, and cannot go back to before that.
      const std::optional<int> own_patience =
          within_step ? std::nullopt : step.control->patience(history(), target);
      const Outcome outcome = attempts.attempt(within_step ? part_of(target, target.end()) : target, work,
                                               own_patience ? own_patience : patience(target, {}));
      const SolvedStep solved{attempts.row_of(attempts.trial, work), attempts.trial.measurement};
      auto shorter = step.control->shorten(history(), target, outcome == Outcome::solved ? &solved : nullptr);
      if (!shorter || within_step) {
        complete(target, outcome, 0, work);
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

PeakSearch::Sample Stepper::sample_of(const Attempts::Point &point) const {
  PeakSearch::Sample sample;
  for (const auto &[name, value] : attempts.row_of(point, {}))
    if (name == "force_x" || name == "force_y" || name == "force_z")
      sample.force.at(name.back() - 'x') = value;
    else if (name == "elastic_energy")
      sample.elastic_energy = value;
    else if (name == "fracture_energy")
      sample.fracture_energy = value;
  sample.position = point.value - *origin;
  sample.new_crack_size = point.measurement.new_crack_size;
  sample.nears_strength = point.measurement.nears_strength;
  sample.sweeps = point.sweeps;
  return sample;
}

StepTarget Stepper::part_of(const StepTarget &target, double value) const {
  if (target.cycles > 0)
    return target;
  if (!target.follows_path())
    return {value};
  return {attempts.accepted.t, target.quantity, value, value - attempts.accepted.value};
}

std::optional<int> Stepper::patience(const StepTarget &target,
                                     const std::optional<Overshoot> &overshoot) const {
  return settings.searches_peak && target.cycles == 0 ? peak.patience(target.end() - *origin, overshoot)
                                                      : std::nullopt;
}

void Stepper::advance(const StepTarget &target, int cuts, problems::Work &work) {
  complete(target, attempts.attempt(target, work, patience(target, {})), cuts, work);
}

void Stepper::complete(const StepTarget &target, Outcome outcome, int cuts, problems::Work &work) {
  const double whole_way = target.end() - attempts.accepted.value;
  std::optional<Overshoot> overshoot;
  for (StepTarget tried = target;;) {
    std::optional<PeakSearch::Sample> sample;
    if (outcome == Outcome::solved && target.cycles == 0)
      sample = sample_of(attempts.trial);
    const bool is_divisible =
        std::abs(tried.end() - attempts.accepted.value) > shortest_part * std::abs(whole_way);
    const bool is_suspect = outcome == Outcome::too_long ? patience(tried, overshoot).has_value()
                                                         : sample && peak.may_hide_peak(*sample, overshoot);
    peak_is_in_doubt |= is_suspect && !settings.searches_peak;
    if (is_suspect && is_divisible && settings.searches_peak) {
      overshoot = {tried.end() - *origin, sample};
    } else {
      cut(tried, outcome, cuts, work);
      if (tried.end() == target.end())
        return;
      accept_part(work);
      if ((overshoot->position - (tried.end() - *origin)) / whole_way < shortest_part)
        overshoot.reset();
    }
    const double goal = target.end() - *origin;
    const double position = overshoot ? peak.next_position(*overshoot, goal) : goal;
    tried = part_of(target, position == goal ? target.end() : *origin + position);
    outcome = attempts.attempt(tried, work, patience(tried, overshoot));
  }
}

void Stepper::cut(const StepTarget &target, Outcome outcome, int cuts, problems::Work &work) {
  if (outcome == Outcome::solved)
    return;
  if (outcome == Outcome::collapsed && target.cycles == 0)
    close_in_on_limit(target.t, work);
  if (outcome == Outcome::collapsed && cuts == settings.step_cuts)
    end_at_limit(fmt::format("the limit load has fallen below t = {:g} within the next {:g} cycles.",
                             target.t, target.cycles));
  if (cuts == settings.step_cuts)
    throw solvers::NotConverged(attempts.failure);
  ++work.step_cuts;
  const Attempts::Point &accepted = attempts.accepted;
  StepTarget half{(accepted.t + target.t) / 2, target.quantity, (accepted.value + target.value) / 2,
                  target.increment / 2, target.cycles / 2};
  advance(half, cuts + 1, work);
  accept_part(work);
  half.t = target.follows_path() ? accepted.t : target.t;
  half.value = target.value;
  advance(half, cuts + 1, work);
}

void Stepper::close_in_on_limit(double too_high, problems::Work &work) {
  const Attempts::Point &accepted = attempts.accepted;
  const double first_failed = too_high;
  const auto is_wide = [&] { return std::abs(too_high - accepted.t) > limit_precision * std::abs(too_high); };
  for (int bisection = 0; bisection < most_bisections && is_wide(); ++bisection) {
    ++work.step_cuts;
    if (const double middle = (accepted.t + too_high) / 2;
        attempts.attempt({middle}, work) == Outcome::solved)
      accept_part(work);
    else
      too_high = middle;
  }
  // What runs away under any load at all may be an iteration that diverges, which says so if it is let run.
  if (accepted.t == 0)
    attempts.solver.reach({first_failed}, work);
  end_at_limit(fmt::format("the limit load lies between t = {:g} and {:g}: the body carries the first, and "
                           "collapses under the second. To go past it, prescribe a displacement, or set "
                           "Loading/Control to an opening or to fracture_energy.",
                           accepted.t, too_high));
}

void Stepper::end_at_limit(const std::string &message) {
  attempts.trial = attempts.accepted;
  throw LimitLoad(message);
}

void Stepper::accept() {
  attempts.accept();
  peak.accept(sample_of(attempts.accepted));
  within_step = peak_is_in_doubt = false;
  listener(attempts.accepted, nullptr);
}

void Stepper::accept_part(const problems::Work &work) {
  attempts.accept();
  peak.accept(sample_of(attempts.accepted));
  within_step = true;
  const output::History::Row row = attempts.row_of(attempts.accepted, work);
  listener(attempts.accepted, &row);
}

std::optional<output::History::Row> Stepper::last_part(const problems::Work &work) const {
  return within_step ? std::optional(attempts.row_of(attempts.accepted, work)) : std::nullopt;
}

std::vector<std::string> Stepper::warnings() const {
  std::vector<std::string> result = schedule.warnings(history());
  if (peak_is_in_doubt && rows.passed_peak())
    result.emplace_back(
        "The peak force may lie within a step, above all rows. With a published algorithm or truncated "
        "steps it is not searched for there, so take smaller steps near it.");
  return result;
}

problems::State Stepper::save() const {
  problems::State state = attempts.saved_state();
  const Attempts::Point &accepted = attempts.accepted;
  state["stepping/position"] = {origin.value_or(0), accepted.value, accepted.displacement};
  for (const auto &[name, total] : accepted.measurement.totals)
    state[total_prefix + name] = {total};
  peak.save(state);
  return state;
}

void Stepper::restore(double t, const problems::State &state, const output::History &past) {
  Attempts::Point &accepted = attempts.accepted;
  accepted.t = accepted.value = t;
  // Checkpoints of earlier releases lack the work, which has gone into the energies.
  accepted.measurement.totals["external_work"] =
      past.last("elastic_energy") + past.last("fracture_energy") + past.last("plastic_energy");
  for (const auto &[name, values] : state) {
    if (name.rfind(total_prefix, 0) == 0)
      accepted.measurement.totals[name.substr(total_prefix.size())] = values.at(0);
    if (name == "stepping/position")
      std::tie(origin, accepted.value, accepted.displacement) =
          std::tie(values.at(0), values.at(1), values.at(2));
  }
  schedule.check_past({past, schedule.quantity(), origin.value_or(0)});
  peak.restore(state, past, schedule.quantity(), origin.value_or(0));
}

} // namespace glofrac::stepping
