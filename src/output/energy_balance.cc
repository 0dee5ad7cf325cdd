#include <glofrac/output/chart.h>
#include <glofrac/output/drawing.h>
#include <glofrac/output/energy_balance.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace glofrac::output {
namespace {

constexpr std::array energy_kinds = {"elastic", "fracture", "plastic"};
/// A smaller difference, as a fraction of the work, needs no explanation.
constexpr double balanced_fraction = 0.01;

} // namespace

EnergyBalance::EnergyBalance(const Outcome &outcome)
    : outcome(outcome), history(outcome.history), sum(history.size()) {
  if (sum.empty() || !history.has("external_work"))
    return;
  for (const std::string kind : energy_kinds)
    std::transform(sum.begin(), sum.end(), history[kind + "_energy"].begin(), sum.begin(), std::plus<>());
  const bool has_given_cracks = history["fracture_energy"].front() > 0 &&
                                history["max_phase_field"].front() > 0.999 &&
                                (history["new_crack_size"].front() == 0 ||
                                 history["crack_size"].front() > history["new_crack_size"].front());
  starts_at_first_step = has_given_cracks || outcome.traits.has_initial_stress;
  energy_at_rest = starts_at_first_step ? sum.front() - history["external_work"].front() : 0;
  for (double &value : sum)
    value -= energy_at_rest;
}

const char *EnergyBalance::obstacle() const {
  if (history.has("life_end"))
    return "There is none under a growth law, where the law and not the energy advances the cracks.";
  if (outcome.traits.has_fatigue)
    return "There is none with fatigue, which lowers the toughness while fracture_energy counts all of it.";
  if (history.largest("external_work") == 0)
    return "There is none, as the loads have done no work.";
  if (starts_at_first_step && history.size() == 1)
    return "It needs a second step, as the body has energy before any load.";
  return nullptr;
}

double EnergyBalance::excess(std::size_t row) const {
  return (sum[row] - history["external_work"][row]) / history.largest("external_work");
}

std::string EnergyBalance::cause() const {
  const double total = excess(history.size() - 1);
  const std::vector<double> &elastic = history["elastic_energy"];
  const std::vector<double> &fracture = history["fracture_energy"];
  // In a jump, the crack draws on the elastic energy although the loads go on working.
  double in_jumps = 0;
  double largest = 0;
  std::size_t worst = 0;
  for (std::size_t row = 1; row < history.size(); ++row)
    if (elastic[row] < 0.8 * elastic[row - 1] && fracture[row] > fracture[row - 1] &&
        history["external_work"][row] >= history["external_work"][row - 1]) {
      const double fraction = (excess(row) - excess(row - 1)) / total;
      in_jumps += fraction;
      worst = fraction > largest ? row : worst;
      largest = std::max(largest, fraction);
    }
  if (in_jumps > 0.5 && total < 0)
    return fmt::format(
        "Most of it is lost where the crack jumps, above all in step {}. A real part would turn "
        "that energy into motion.",
        worst + 1);

  if (excess(0) / total > 0.5)
    return "Most of that arises in the first step, which is too long for the trapezoidal rule that sums the "
           "work.";

  std::vector<const char *> causes;
  if (total < 0 && in_jumps > 0.05)
    causes.push_back("a crack that jumps");
  if (total < 0 && outcome.traits.has_viscosity)
    causes.push_back("viscosity");
  if (total < 0 && outcome.traits.has_friction)
    causes.push_back("friction");
  if (total > 0 && outcome.traits.has_history_field && fracture.back() > fracture.front())
    causes.push_back(
        "the history field, which goes on driving damage at no cost in work (Fracture/Irreversibility)");
  causes.push_back("steps that are too long for the trapezoidal rule, by which the work is summed");
  return fmt::format("That can come from {}.", fmt::join(causes, ", or from "));
}

std::string EnergyBalance::in_words(const Answer &answer) const {
  if (const char *reason = obstacle())
    return reason;
  const double total = excess(history.size() - 1);
  std::string text =
      fmt::format("The loads have done the work {}, and the body has stored or dissipated {}. ",
                  readable(history.last("external_work"), 4), readable(sum.back(), 4));
  if (std::abs(total) < balanced_fraction)
    return text + fmt::format("They agree: the difference is {}.", percent(total));
  text += total < 0 ? fmt::format("So {} of the {} is missing. ", percent(total),
                                  history.last("external_work") < 0.99 * history.largest("external_work")
                                      ? "largest work"
                                      : "work")
                    : fmt::format("So the energies exceed the work by {}. ", percent(total));
  text += cause();
  if (answer.kind == Answer::Kind::load && answer.row + 1 < history.size())
    text += fmt::format(" Up to the largest load the two differ by {}.",
                        percent(excess(answer.row) * history.largest("external_work") /
                                std::max(1e-300, std::abs(history["external_work"][answer.row]))));
  return text;
}

std::string EnergyBalance::chart() const {
  const std::string progress = progress_column(history, "step");
  std::vector<Series> series;
  for (const std::string kind : energy_kinds)
    if (history.largest(kind + "_energy") > 0) {
      Series &energy = series.emplace_back(Series{kind, history[progress], history[kind + "_energy"]});
      // The energy of given cracks would dwarf all others.
      if (kind == "fracture" && starts_at_first_step && !outcome.traits.has_initial_stress) {
        energy.name = "new fracture";
        for (double &value : energy.y)
          value -= energy_at_rest;
      }
    }
  if (obstacle() == nullptr) {
    series.push_back({"sum", history[progress], sum});
    series.push_back({"work", history[progress], history["external_work"]});
  }
  return line_chart({progress}, {series.size() == 1 ? series.front().name + " energy" : "energy"}, series);
}

} // namespace glofrac::output
