#include <glofrac/solvers/status.h>
#include <glofrac/stepping/attempts.h>

#include <cmath>

namespace glofrac::stepping {
namespace {

/// Forces have made the body collapse if its displacement grows by this factor while they stay as they are.
constexpr double runaway = 30;
/// They have also done so if it grows by this factor, and residual stiffness then stores half of the energy.
constexpr double jump = 2;
/// Plastic flow without hardening ends only where rounding hides the forces, at so many sizes of the body.
constexpr double boundless = 1e8;

double &column_of(Measurement &measurement, const std::string &name) {
  return std::find_if(measurement.columns.begin(), measurement.columns.end(),
                      [&](const auto &column) { return column.first == name; })
      ->second;
}

} // namespace

Attempts::Outcome Attempts::attempt(const StepTarget &target, Work &work, std::optional<int> patience) {
  abandon();
  const int first_sweep = work.staggered_iterations;
  const std::vector<StepTarget> legs = target.cycles > 0 ? cycle_path.legs(target) : std::vector{target};
  const Outcome outcome =
      legs.size() > 1 ? go_round_cycle(legs, work) : solve(accepted, target, work, patience);
  trial.sweeps = work.staggered_iterations - first_sweep;
  return outcome;
}

Attempts::Outcome Attempts::go_round_cycle(const std::vector<StepTarget> &legs, Work &work) {
  bookmark = solver.save();
  Point start = accepted;
  double error = 0;
  for (const StepTarget &leg : legs) {
    if (const Outcome outcome = solve(start, leg, work, {}); outcome != Outcome::solved)
      return outcome;
    error += column_of(trial.measurement, "jump_error");
    if (&leg != &legs.back()) {
      solver.accept();
      start = trial;
    }
  }
  column_of(trial.measurement, "jump_error") = error;
  trial.measurement.totals["cycles"] += legs.back().repeats;
  return Outcome::solved;
}

Attempts::Outcome Attempts::solve(const Point &start, const StepTarget &target, Work &work,
                                  std::optional<int> patience) {
  // Where t is an unknown it falls as the body weakens, so nothing runs away.
  const bool watched = applies_forces && !target.follows_path();
  const int first_sweep = work.staggered_iterations;
  double first_displacement = 0;
  Outcome if_given_up = Outcome::failed;
  const auto tell_others = work.observe;
  work.observe = [&](const Iteration &iteration) {
    tell_others(iteration);
    if (watched) {
      const double displacement = solver.largest_displacement();
      if (first_displacement == 0)
        first_displacement = std::max({displacement, start.displacement, accepted.displacement});
      if (displacement > std::min(runaway * first_displacement, boundless * body_size)) {
        if_given_up = Outcome::collapsed;
        throw solvers::NotConverged("the displacement grows without bound");
      }
    }
    if (patience && work.staggered_iterations - first_sweep > *patience) {
      if_given_up = Outcome::too_long;
      throw solvers::NotConverged("the step is too long");
    }
  };

  Outcome outcome = Outcome::solved;
  try {
    measure(start, solver.reach(target, work), work);
    const Measurement &found = trial.measurement;
    const bool hangs_on =
        trial.displacement > jump * first_displacement && found.residual_energy > found.elastic_energy / 2;
    if (watched && (hangs_on || trial.displacement > boundless * body_size))
      outcome = Outcome::collapsed;
  } catch (const solvers::NotConverged &error) {
    failure = error.what();
    // Newton's method does not return from a plastic collapse, but leaves its trace.
    const double expected =
        start.t == 0 ? first_displacement : start.displacement * std::abs(target.t / start.t);
    const bool ran_away = watched && expected > 0 &&
                          solver.largest_displacement() > runaway * std::max(expected, accepted.displacement);
    outcome = ran_away ? Outcome::collapsed : if_given_up;
  }
  work.observe = tell_others;
  return outcome;
}

void Attempts::measure(const Point &start, double t, const Work &work) {
  trial = {t, t, applies_forces ? solver.largest_displacement() : 0, solver.measure()};
  for (auto &[name, increment] : trial.measurement.totals)
    if (const auto before = start.measurement.totals.find(name); before != start.measurement.totals.end())
      increment += before->second;
  if (quantity != "t")
    for (const auto &[name, value] : row_of(trial, work))
      if (name == quantity)
        trial.value = value;
}

StepTarget Attempts::part_to(double value) const {
  return quantity == "t" ? StepTarget{value}
                         : StepTarget{accepted.t, quantity, value, value - accepted.value};
}

void Attempts::look_within_trial(const std::function<void()> &explore) {
  detour = {solver.save(), accepted};
  const Point end = trial;
  solver.accept();
  const State end_state = solver.save();
  solver.restore(detour->state);
  explore();
  solver.restore(end_state);
  accepted = detour->point;
  trial = end;
  trial_is_accepted = true;
}

void Attempts::give_up() {
  abandon();
  if (detour) {
    solver.restore(detour->state);
    accepted = detour->point;
  }
  detour.reset();
}

void Attempts::accept() {
  // The states that are explored within a trial are accepted too, and leave the way back as it is.
  if (std::exchange(trial_is_accepted, false))
    detour.reset();
  else
    solver.accept();
  bookmark.reset();
  accepted = trial;
}

void Attempts::abandon() {
  if (bookmark)
    solver.restore(*bookmark);
  bookmark.reset();
}

} // namespace glofrac::stepping
