#include <glofrac/fields/state_store.h>
#include <glofrac/methods/regrading.h>
#include <glofrac/parallel/profile.h>
#include <glofrac/solvers/status.h>

#include <fmt/format.h>

namespace glofrac {
namespace {

constexpr int lowest_level = -4;
constexpr double unlimited = std::numeric_limits<double>::infinity();
/// Each round makes the cells of a contact at least eight times as fine, unless it is the last.
constexpr int most_rounds = 5;
/// A body that keeps less than this fraction of its largest energy is unloaded, and touches only by rounding.
constexpr double unloaded_fraction = 1e-8;

/// Refinement stops before a patch needs more than a few GB on each rank.
template <int dim> double most_graded_cells() {
  return (dim == 2 ? 8e5 : 1.6e5) * parallel::n_ranks();
}

} // namespace

template <int dim>
FirstLevels<dim>::FirstLevels(const FrontGrading<dim> &grading, std::size_t n_fronts, double wanted, double t)
    : t(t) {
  // Room is left for the level after the first.
  for (double level = wanted; !forest; --level) {
    levels.assign(n_fronts, level);
    forest = grading.forest(levels, t, level > lowest_level ? most_graded_cells<dim>() / dim : unlimited);
  }
}

template <int dim>
bool Regrading<dim>::move_to(const std::vector<double> &levels, double t,
                             const std::vector<ContactSpot> &spots, double most_cells) {
  if (levels == front_levels && t == graded_t && spots == contacts.spots)
    return true;
  const parallel::Timed timed(parallel::Phase::growth);
  std::optional<mesh::Forest<dim>> forest = levels == first.levels && t == first.t && spots.empty()
                                                ? first.forest
                                                : grading.forest(levels, t, most_cells, spots);
  if (!forest)
    return false;
  front_levels = levels;
  contacts.spots = spots;
  graded_t = t;
  method.come_to_rest();
  method.start_on(std::move(*forest));
  patch_has_changed();
  return true;
}

template <int dim> void Regrading<dim>::start_again() {
  move_to(first.levels, first.t, {}, unlimited);
}

template <int dim> bool Regrading<dim>::move_to(const std::vector<double> &levels, double t) {
  return move_to(levels, t, contacts.spots, most_graded_cells<dim>());
}

template <int dim> void Regrading<dim>::repeat_accepted_steps(Work &work) {
  // An observer of the iterations could take one of these steps for the last accepted one.
  Work unobserved = work;
  unobserved.observe = Work().observe;
  StepControl fixed_load;
  for (const double t : accepted_ts) {
    method.reach({t}, fixed_load, unobserved);
    method.accept();
  }
  unobserved.observe = work.observe;
  work = unobserved;
}

template <int dim>
typename Regrading<dim>::Solved Regrading<dim>::reach(const StepTarget &target, StepControl &control,
                                                      Work &work) {
  for (int rounds_left = most_rounds;; --rounds_left) {
    Solved step{method.reach(target, control, work), method.measure(), false};
    const double energy = step.measurement.elastic_energy;
    const std::vector<ContactSpot> &found = step.measurement.contact_spots;
    step.is_strained = contacts.is_strained(energy, method.largest_displacement());
    if (rounds_left <= 0 || !step.is_strained || energy < unloaded_fraction * peak_energy ||
        contacts.resolves(found))
      return step;
    const std::vector<ContactSpot> spots = contacts.joined(accepted_spots, found);
    if (spots == contacts.spots)
      return step;
    const State before = is_loaded() ? save() : State();
    // The fronts may have taken all the cells that they are allowed, so contacts get as many again.
    if (const double most_cells = 2 * most_graded_cells<dim>();
        !move_to(front_levels, graded_t, spots, most_cells))
      throw solvers::NotConverged(fmt::format(
          "its contacts need more than {:.0f} fine cells, a limit that grows with the number of ranks",
          most_cells));
    try {
      repeat_accepted_steps(work);
    } catch (const solvers::NotConverged &error) {
      restore(before);
      throw solvers::NotConverged(
          fmt::format("an earlier step fails on the finer cells that a contact needs: {}", error.what()));
    }
  }
}

template <int dim> void Regrading<dim>::accept(const Solved &step) {
  method.accept();
  if (!is_loaded() && !step.is_strained)
    return;
  if (!contacts.body_remembers())
    accepted_ts.clear();
  accepted_ts.push_back(step.t);
  accepted_spots = contacts.spots;
  peak_energy = std::max(peak_energy, step.measurement.elastic_energy);
}

template <int dim> State Regrading<dim>::save() const {
  State state = method.save();
  state["fronts/levels"] = front_levels;
  state["fronts/grading"] = {graded_t, peak_energy};
  state["fronts/steps"] = accepted_ts;
  state["fronts/contacts"] = contacts.save();
  return state;
}

template <int dim> void Regrading<dim>::restore(const State &state) {
  const std::vector<double> &grading_state = saved_array(state, "fronts/grading", 2);
  ContactGrading<dim> saved_contacts = contacts;
  saved_contacts.restore(state.at("fronts/contacts"));
  move_to(saved_array(state, "fronts/levels", front_levels.size()), grading_state[0], saved_contacts.spots,
          unlimited);
  peak_energy = grading_state[1];
  accepted_ts = state.at("fronts/steps");
  accepted_spots = is_loaded() ? contacts.spots : std::vector<ContactSpot>();
  method.restore(state);
  patch_has_changed();
}

template struct FirstLevels<2>;
template struct FirstLevels<3>;
template class Regrading<2>;
template class Regrading<3>;

} // namespace glofrac
