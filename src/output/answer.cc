#include <glofrac/output/answer.h>
#include <glofrac/output/drawing.h>
#include <glofrac/output/life.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace glofrac::output {
namespace {

/// Under a cyclic displacement a part never collapses, and counts as broken below this fraction of its force.
constexpr double broken_force_fraction = 0.1;

void add_span(Answer &answer, const History &history, const char *label, const char *column) {
  if (history.largest(column) > 0)
    answer.details.emplace_back(label, fmt::format("from {} to {}", readable(history[column].front()),
                                                   readable(history.last(column))));
}

/// Each component of the force, and the moment or the pressure, in the state that gives the answer.
void add_loads(Answer &answer, const Outcome &outcome) {
  const History &history = outcome.history;
  const bool is_peak = answer.kind == Answer::Kind::load && answer.load->is_force();
  const auto there = [&](const std::string &column) {
    return is_peak ? history.at_peak(column) : history[column][answer.row];
  };
  const char *when = answer.kind == Answer::Kind::life ? " at the end" : "";
  for (const std::string &column : force_components(history))
    answer.details.emplace_back(column + when, readable(there(column)));
  if (const std::string column = "displacement_" + history.load_axis();
      is_peak && !history.displacement_is_noise())
    answer.details.emplace_back(column + when, readable(there(column)));
  if (const auto &applied = outcome.traits.applied_load)
    answer.details.emplace_back(applied->name + when, readable(applied->at(there("t"))));
  else if (!answer.load->is_force() && !answer.load->is_load_factor())
    answer.details.emplace_back(answer.load->name + when, readable(answer.load->values[answer.row]));
}

void find_life_under_law(Answer &answer, const Outcome &outcome) {
  if (const std::optional<Life> life = Life::of(outcome)) {
    answer.sentence = life->in_words();
    answer.is_lower_bound = life->end == "cycles";
    answer.value = life->end == "arrested" ? INFINITY : life->cycles;
  }
}

void find_life_of_phase_field(Answer &answer, const Outcome &outcome) {
  const std::vector<double> &cycles = outcome.history["cycles"];
  const Load &load = *answer.load;
  std::size_t row = load.peak_row;
  while (row < cycles.size() && std::abs(load.values[row]) >= broken_force_fraction * load.peak)
    ++row;
  const auto ends = [&](double life, const std::string &reason) {
    answer.value = life;
    answer.is_lower_bound = false;
    answer.sentence = fmt::format("The life is {} cycles, until {}.", readable(life, 4), reason);
  };
  if (outcome.at_limit_load) {
    answer.ending = "end of life";
    ends(cycles.back(), "the part can no longer carry its load");
  } else if (row > 0 && row < cycles.size() && cycles[row] > cycles[row - 1]) {
    ends(cycles[row],
         fmt::format("the {} has fallen below {} of its largest", load.kind, percent(broken_force_fraction)));
  } else if (outcome.failure.empty() && cycles.back() < (1 - 1e-9) * outcome.traits.cycles) {
    ends(cycles.back(), "Loading/Stop when holds");
  } else if (outcome.failure.empty()) {
    answer.sentence = fmt::format("The part outlasts its {} cycles.", readable(cycles.back(), 4));
  }
}

void find_life(Answer &answer, const Outcome &outcome) {
  const History &history = outcome.history;
  answer.kind = Answer::Kind::life;
  answer.row = history.size() - 1;
  answer.quantity = "life";
  answer.value = history.last("cycles");
  answer.is_lower_bound = true;
  answer.sentence = fmt::format("The life is at least {} cycles.", readable(answer.value, 4));
  answer.curve = {"cycles", history.largest("crack_size") > 0 ? "crack_size" : "max_phase_field"};
  if (history.has("life_end"))
    find_life_under_law(answer, outcome);
  else
    find_life_of_phase_field(answer, outcome);
  add_span(answer, history, "Crack size", "crack_size");
  if (history.last("K_max") > 0)
    add_span(answer, history, "Largest K", "K_max");
}

void find_intensity(Answer &answer, const Outcome &outcome) {
  const History &history = outcome.history;
  const std::vector<double> &release = history["G_max"];
  answer.kind = Answer::Kind::intensity;
  // Of equal rows the last one counts, so that a crack that stays shut is shown under its full load.
  answer.row = release.rend() - std::max_element(release.rbegin(), release.rend()) - 1;
  // A tip between two materials of which one is anisotropic has only G.
  const bool has_k = !std::isnan(history["K_max"][answer.row]);
  answer.quantity = has_k ? "K_max" : "G_max";
  answer.value = history[answer.quantity][answer.row];
  answer.curve = {"t", answer.quantity};
  answer.sentence = fmt::format("The largest {} = {}, at t = {}.",
                                has_k ? "stress intensity factor is K" : "energy release rate is G",
                                readable(answer.value, 4), readable(history["t"][answer.row]));
}

void add_worst_tip(Answer &answer) {
  const TipLoading tip = most_loaded(answer.tips.rows, 1).front();
  const bool is_plane = std::all_of(answer.tips.rows.begin(), answer.tips.rows.end(),
                                    [](const TipLoading &row) { return row.position[2] == 0; });
  answer.details.emplace_back(
      "Where", fmt::format("tip {}, at ({:.5g})", tip.number,
                           fmt::join(tip.position.begin(), tip.position.end() - (is_plane ? 1 : 0), ", ")));
  constexpr std::array modes = {"K_I", "K_II", "K_III"};
  for (std::size_t mode = 0; mode < modes.size(); ++mode)
    if (std::abs(tip.intensity.at(mode)) > 0.01 * answer.value)
      answer.details.emplace_back(modes.at(mode), readable(tip.intensity.at(mode), 4));
  answer.details.emplace_back("G", readable(tip.release_rate, 4));
}

/// A temperature, a spin or a weight has no measure but t, and no peak unless the body collapses.
void find_onset(Answer &answer, const Outcome &outcome) {
  const History &history = outcome.history;
  const std::optional<double> onset = history.onset_t();
  if (outcome.traits.has_crack_model) {
    answer.quantity = "t at onset";
    answer.value = std::abs(onset.value_or(answer.load->peak));
    answer.is_lower_bound = !onset;
    answer.sentence = onset ? fmt::format("A crack has started by t = {}.", readable(*onset))
                            : fmt::format("No crack starts up to t = {}.", readable(answer.load->peak_t));
  } else {
    answer.quantity = "elastic energy";
    answer.value = history.largest("elastic_energy");
    answer.sentence = fmt::format("The part stores an elastic energy of up to {}.", readable(answer.value));
  }
}

void find_peak(Answer &answer, const Outcome &outcome) {
  const History &history = outcome.history;
  const Load &load = *answer.load;
  answer.kind = Answer::Kind::load;
  answer.row = load.peak_row;
  answer.quantity = "peak " + load.kind;
  answer.value = load.peak;
  const std::string amount =
      load.is_load_factor()
          ? "t = " + readable(load.peak_t)
          : fmt::format("{}{}, at t = {}", readable(load.peak),
                        load.is_force() ? " along " + history.load_axis() : "", readable(load.peak_t));
  if (outcome.at_limit_load) {
    answer.sentence = fmt::format("The limit load is {}{}.",
                                  load.is_load_factor() ? "" : "a " + load.kind + " of ", amount);
  } else if (load.has_passed_peak) {
    answer.sentence = fmt::format("The peak {} is {}.", load.kind, amount);
  } else if (load.is_load_factor()) {
    find_onset(answer, outcome);
  } else if (outcome.traits.has_crack_model) {
    answer.is_lower_bound = true;
    answer.sentence = fmt::format("No peak was reached. The largest {} is {}, and the part may carry more.",
                                  load.kind, amount);
  } else {
    answer.quantity = "largest " + load.kind;
    answer.sentence =
        fmt::format("The largest {} is {}. Nothing breaks, as there is no crack model.", load.kind, amount);
  }
  if (load.is_force())
    answer.curve = {history.displacement_is_noise() ? "t" : "displacement_" + history.load_axis(), load.name};
  else if (history.largest("crack_volume") > 0)
    answer.curve = {"crack_volume", "t"};
  else
    answer.curve = {"t", history.has(load.name) && !load.is_load_factor() ? load.name : "elastic_energy"};
}

const char *ending_of(const Outcome &outcome) {
  if (outcome.failure.empty())
    return "done";
  if (outcome.at_limit_load)
    return "limit load";
  return outcome.stopped ? "stopped" : "failed";
}

} // namespace

Answer Answer::of(const Path &directory, const Outcome &outcome) {
  const History &history = outcome.history;
  Answer answer;
  answer.ending = ending_of(outcome);
  if (history.size() == 0) {
    answer.sentence = "There is no result, as no step was completed.";
    return answer;
  }
  answer.load = Load::of(outcome);
  if (history.has("life_end") || history.last("cycles") > 0)
    find_life(answer, outcome);
  else if (!outcome.traits.has_crack_model && !outcome.at_limit_load &&
           !StepTips::read(directory, static_cast<int>(history.size())).rows.empty())
    find_intensity(answer, outcome);
  else
    find_peak(answer, outcome);

  answer.tips = StepTips::read(directory, static_cast<int>(answer.row) + 1);
  if (answer.kind == Kind::intensity && !answer.tips.rows.empty())
    add_worst_tip(answer);
  add_loads(answer, outcome);
  if (answer.kind == Kind::load && outcome.traits.has_crack_model) {
    answer.details.emplace_back("Crack onset",
                                history.onset_t() ? "t = " + readable(*history.onset_t()) : "none");
    add_span(answer, history, "Crack size", "crack_size");
  }
  return answer;
}

std::string failure_in_words(const Outcome &outcome) {
  if (outcome.failure.empty() || outcome.at_limit_load)
    return "";
  return (outcome.stopped ? "The run is unfinished: " : "The run failed: ") + outcome.failure;
}

} // namespace glofrac::output
