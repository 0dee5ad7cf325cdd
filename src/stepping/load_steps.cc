#include <glofrac/input/limits.h>
#include <glofrac/input/text.h>
#include <glofrac/stepping/load_steps.h>

#include <fmt/format.h>

namespace glofrac::stepping {
namespace {

std::vector<double> read_steps(const input::Entry &entry) {
  std::vector<double> factors;
  for (const input::Entry &item : entry.items()) {
    const std::vector<std::string> parts = input::split(input::canonical(item.text()), 'x');
    if (parts.size() != 2)
      item.fail(fmt::format(R"(has the item "{}". Write "COUNT x INCREMENT", with ";" between items.)",
                            item.text()));
    const int count = item.piece(parts[0]).integer(1, input::limits::load_steps);
    const double increment = item.piece(parts[1]).between(-1e100, 1e100);
    if (factors.size() + count > input::limits::load_steps)
      item.fail(fmt::format("has more steps than the limit of {}.", input::limits::load_steps));
    const double start = factors.empty() ? 0 : factors.back();
    for (int step = 1; step <= count; ++step) {
      const double t = start + step * increment;
      factors.push_back(std::abs(t) < 1e-13 * std::abs(start) ? 0 : t);
    }
  }
  if (factors.empty())
    entry.fail("is empty. Write, for example, 100 x 1e-4.");
  return factors;
}

} // namespace

void LoadSteps::declare(input::Parameters &parameters) {
  parameters.declare(
      "Loading/Steps", "1 x 1", input::Pattern::list(),
      "The steps of the load factor t, as \"COUNT x INCREMENT; ...\". A negative increment unloads. With "
      "\"adaptive to VALUE\" the steps are chosen so that the peak is resolved.");
  parameters.declare("Loading/Cycles", "0", input::Pattern::between(0, 1e13),
                     "After Steps, t goes so many times from its last value to Load ratio times that and "
                     "back. Loads that do "
                     "not depend on t stay on. One row of the history may stand for many cycles. With a "
                     "Crack growth/Law, 0 sets no limit.");
  parameters.declare("Loading/Load ratio", "0", input::Pattern::between(-1, 1),
                     "The value of t at the other end of those cycles, over its last value. It has no unit.");
}

LoadSteps::LoadSteps(const input::Parameters &parameters)
    : load_ratio(parameters["Loading/Cycles"].number() > 0 ? parameters["Loading/Load ratio"].number() : 1) {
  const input::Entry entry = parameters["Loading/Steps"];
  const std::string keyword = "adaptive to";
  const std::string text = input::canonical(entry.text());
  adaptive = text.rfind(keyword, 0) == 0;
  factors = adaptive ? std::vector{entry.piece(text.substr(keyword.size())).between(-1e100, 1e100)}
                     : read_steps(entry);
  if (adaptive && factors.front() == 0)
    entry.fail("ends where it starts, at 0. Give the value that the steps are to reach.");
}

} // namespace glofrac::stepping
