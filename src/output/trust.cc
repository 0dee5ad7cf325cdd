#include <glofrac/output/drawing.h>
#include <glofrac/output/energy_balance.h>
#include <glofrac/output/trust.h>

#include <fmt/format.h>

namespace glofrac::output {
namespace {

void add_error_of_k(const Answer &answer, LabelledValues &errors) {
  const TipLoading *worst = nullptr;
  for (const TipLoading &tip : answer.tips.rows)
    if (tip.error > (worst != nullptr ? worst->error : 0))
      worst = &tip;
  if (worst != nullptr)
    errors.emplace_back(
        "Error of K",
        fmt::format("The largest estimate is {} of the largest K of its front, at tip {} in step {}.",
                    percent(worst->error), worst->number, answer.tips.step));
}

void add_error_of_steps(const Outcome &outcome, const Answer &answer, LabelledValues &errors) {
  const History &history = outcome.history;
  const CaseTraits &traits = outcome.traits;
  if (outcome.at_limit_load) {
    std::string bracket = outcome.failure;
    bracket.front() = static_cast<char>(std::toupper(bracket.front()));
    errors.emplace_back(answer.kind == Answer::Kind::life ? "End of the life" : "Limit load", bracket);
  } else if (answer.kind == Answer::Kind::load && answer.load->has_passed_peak) {
    const bool was_searched = answer.load->is_force() && traits.has_crack_model && traits.peak_tolerance > 0;
    errors.emplace_back(
        "Step size",
        was_searched
            ? fmt::format("The peak was sought within the steps too, to {}. It lies {}.",
                          percent(traits.peak_tolerance),
                          history.peak_between_rows() != nullptr ? "between two" : "at the end of one")
            : "The peak is the largest value at the end of a step. A higher one may lie between two.");
  }
  if (history.has("life_end"))
    errors.emplace_back("Advances", fmt::format("They were chosen for an error of {} in the life.",
                                                percent(traits.life_tolerance)));
  if (history.largest("jump_error") > 0)
    errors.emplace_back(
        "Jumps over cycles",
        fmt::format("The largest estimated error that one has left in the fatigue history is {}.",
                    percent(history.largest("jump_error"))));
}

/// Only the steps up to the answer bear on it.
void add_error_of_coarse_cells(const History &history, const Answer &answer, LabelledValues &errors) {
  const std::vector<double> &column = history["complement_error"];
  double error = 0;
  for (std::size_t row = 0; row <= answer.row && row < column.size(); ++row)
    error = std::max(error, std::abs(column[row]));
  if (error > 0)
    errors.emplace_back(
        "Coarse cells",
        fmt::format("Their estimated effect on a force, or on the load at which a crack advances, is {}.",
                    percent(error)));
}

const char *unestimated_errors(const Outcome &outcome, const Answer &answer) {
  if (outcome.traits.has_crack_model)
    return "The effect of the fine cells and of the length scale. A sweep over each shows it.";
  if (answer.kind == Answer::Kind::life)
    return "The scatter of growth rates, which is often a factor of 2 in the life.";
  return answer.kind == Answer::Kind::load ? "The effect of the fine cells. A sweep over the mesh shows it."
                                           : nullptr;
}

} // namespace

std::string trust_section(const Outcome &outcome, const Answer &answer) {
  LabelledValues errors;
  if (outcome.warnings.empty())
    errors.emplace_back("Warnings", "There are none.");
  if (answer.load) {
    if (!answer.load->is_force() && answer.kind == Answer::Kind::load)
      errors.emplace_back("Load", (!carries_force(outcome.history)
                                       ? "The force on Loading/Measured at is rounding noise. "
                                       : "The force on Loading/Measured at does next to none of the work. ") +
                                      answer.load->origin);
    if (answer.kind != Answer::Kind::load)
      add_error_of_k(answer, errors);
    add_error_of_steps(outcome, answer, errors);
    add_error_of_coarse_cells(outcome.history, answer, errors);
    errors.emplace_back("Energy balance", EnergyBalance(outcome).in_words(answer));
    if (const char *text = unestimated_errors(outcome, answer))
      errors.emplace_back("Not estimated", text);
  }
  return html_section("trust", "How far to trust it", html_warnings(outcome.warnings) + html_table(errors));
}

} // namespace glofrac::output
