#include <glofrac/output/load.h>

namespace glofrac::output {
namespace {

bool force_is_idle(const History &history) {
  return history.peak_force() * history.largest("displacement_" + history.load_axis()) <
         0.1 * history.largest("external_work");
}

/// The largest force of the probes of reactions, or else their largest moment, unless that is noise too.
std::optional<Load> probed_reaction(const Outcome &outcome) {
  const History &history = outcome.history;
  std::string force;
  std::string moment;
  const auto keep_larger = [&](std::string &kept, const std::string &column) {
    kept = history.largest(column) > history.largest(kept) ? column : kept;
  };
  for (const std::string &column : outcome.probes)
    if (const std::size_t end = column.rfind("_moment"); end != std::string::npos) {
      const std::string probe = column.substr(0, end);
      if (!history.has(probe + "_x"))
        continue;
      keep_larger(moment, column);
      for (const char *axis : {"_x", "_y", "_z"})
        keep_larger(force, probe + axis);
    }
  const double noise = history.force_noise(history.largest("elastic_energy"));
  if (history.largest(force) > noise)
    return Load{"reaction", force, history[force]};
  // A moment has the unit of an energy, and no part turns by more than a radian.
  if (history.largest(moment) > std::max(1e-300, history.largest("elastic_energy")))
    return Load{"moment", moment, history[moment]};
  return std::nullopt;
}

/// The load Q that does the work of the supports along their motion q, so that dW = Q dq. A body without
/// plastic strain stores U = Q q / 2 whatever its damage, if its supports move in proportion to q. That holds
/// if these Q give the work of each step that was not cut. Otherwise only the mean over each step is known.
Load conjugate_load(const History &history, const std::vector<double> &motion, Load load) {
  const std::vector<double> &work = history["external_work"];
  std::vector<double> means;
  bool is_exact = history.largest("plastic_energy") == 0;
  for (std::size_t row = 0; row < history.size(); ++row) {
    const auto before = [&](const std::vector<double> &values) { return row > 0 ? values[row - 1] : 0; };
    const double moved = motion[row] - before(motion);
    const double done = work[row] - before(work);
    load.values.push_back(motion[row] == 0 ? 0 : 2 * history["elastic_energy"][row] / motion[row]);
    means.push_back(moved == 0 ? before(means) : done / moved);
    if (history["step_cuts"][row] == 0 && history["cycles"][row] == 0 &&
        std::abs((load.values[row] + before(load.values)) / 2 * moved - done) >
            0.01 * history.largest("external_work"))
      is_exact = false;
  }
  if (!is_exact) {
    load.values = means;
    load.origin += " It is the mean over each step.";
  }
  return load;
}

Load choose_load(const Outcome &outcome) {
  const History &history = outcome.history;
  const CaseTraits &traits = outcome.traits;
  const std::string force = "force_" + history.load_axis();
  // The force on a place that hardly moves is only a reaction to the moment or the pressure that does the
  // work.
  if (carries_force(history) && !(force_is_idle(history) && (traits.applied_load || traits.rotation)))
    return {"force", force, history[force]};
  if (traits.applied_load)
    return {traits.applied_load->kind, traits.applied_load->name, traits.applied_load->along(history["t"])};
  if (std::optional<Load> reaction = probed_reaction(outcome);
      reaction && (reaction->kind == "moment" || !traits.rotation))
    return *reaction;
  if (!traits.only_supports_work || history.largest("external_work") == 0)
    return {"load factor", "t", history["t"]};
  if (traits.rotation)
    return conjugate_load(history, traits.rotation->along(history["t"]),
                          {"moment",
                           "moment" + traits.rotation->name.substr(traits.rotation->kind.size()),
                           {},
                           "The moment is the work of the support for each radian."});
  return conjugate_load(history, history["t"],
                        {"generalized force",
                         "generalized force",
                         {},
                         "The generalized force is the work of the supports for each unit of t, and so their "
                         "moment if t is an angle."});
}

} // namespace

bool carries_force(const History &history) {
  // Steps in which a crack grows leave a larger residual on a free surface, but that does no work.
  constexpr double residual_over_noise = 100;
  return !history.force_is_noise() &&
         !(force_is_idle(history) &&
           history.peak_force() <
               residual_over_noise * history.force_noise(history.largest("elastic_energy")));
}

Load Load::of(const Outcome &outcome) {
  const History &history = outcome.history;
  Load load = choose_load(outcome);
  if (load.is_force()) {
    load.peak = history.peak_force();
    load.peak_t = history.at_peak("t");
    load.peak_row = history.peak_row();
    load.has_passed_peak = history.passed_peak();
    return load;
  }
  const auto peak = std::max_element(load.values.begin(), load.values.end(),
                                     [](double a, double b) { return std::abs(a) < std::abs(b); });
  load.peak = std::abs(*peak);
  load.peak_row = peak - load.values.begin();
  load.peak_t = history["t"][load.peak_row];
  // A body that is only unloaded dissipates nothing.
  const auto dissipated = [&](std::size_t row) {
    return history["fracture_energy"][row] + history["plastic_energy"][row];
  };
  for (std::size_t row = load.peak_row + 1; row < history.size(); ++row)
    if (const double fraction = load.values[row] / *peak;
        fraction < 1 - 1e-3 && fraction > -0.5 &&
        dissipated(row) - dissipated(row - 1) > 1e-3 * history.largest("elastic_energy"))
      load.has_passed_peak = true;
  return load;
}

std::vector<std::string> force_components(const History &history) {
  std::vector<std::string> columns;
  const double noise = history.force_noise(history.largest("elastic_energy"));
  for (const std::string axis : {"x", "y", "z"})
    if (carries_force(history) &&
        (axis == history.load_axis() ||
         history.largest("force_" + axis) > std::max(noise, 0.01 * history.peak_force())))
      columns.push_back("force_" + axis);
  return columns;
}

std::string progress_column(const History &history, const std::string &otherwise) {
  return history.last("cycles") > 0 ? "cycles" : otherwise;
}

} // namespace glofrac::output
