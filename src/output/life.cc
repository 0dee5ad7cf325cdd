#include <glofrac/output/drawing.h>
#include <glofrac/output/life.h>

#include <fmt/format.h>

namespace glofrac::output {

std::optional<Life> Life::of(const Outcome &outcome) {
  const History &history = outcome.history;
  if (!history.has("life_end") || !outcome.failure.empty())
    return std::nullopt;
  // A run that is done before its cracks are has met Loading/Stop when.
  constexpr std::array ends = {"stopped", "critical", "severed", "arrested", "cycles"};
  return Life{history.last("cycles"), history.last("blocks"),
              ends.at(static_cast<std::size_t>(history.last("life_end")))};
}

std::string Life::in_words() const {
  const std::string count = readable(cycles, 4) + " cycles" +
                            (blocks < 0.999 * cycles ? " (" + readable(blocks, 4) + " blocks)" : "");
  if (end == "arrested")
    return "The life is unlimited: all cracks are at rest below the threshold, after " + count + ".";
  if (end == "cycles")
    return "The part outlasts its " + count + ".";
  return fmt::format("The life is {}, until {}.", count,
                     end == "critical"  ? "K is critical"
                     : end == "severed" ? "a crack has gone through"
                                        : "Loading/Stop when holds");
}

} // namespace glofrac::output
