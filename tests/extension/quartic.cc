// A crack law and a column that glofrac does not have. No other file knows of them.

#include <glofrac/analysis/postprocessor.h>

namespace glofrac::tests {
namespace {

using material::Lanes;

/// AT1's crack energy with g = (1 - d)^4. The law keeps the sum of all changes of the driving energy, up or
/// down, and a share of that sum drives the crack too.
template <int dim> class Quartic final : public material::CrackLaw<dim> {
public:
  enum Variable { travel = material::CrackLaw<dim>::first_own, last_energy };

  explicit Quartic(const material::Constants &constants) : memory(constants.number("Memory")) {
    this->read_toughness(constants, 3.0 / 8);
    const double l = this->length_scale;
    slope = 3 * this->toughness / (8 * l);
    this->complete(constants, 2 * slope * l * l, slope);
  }

  material::Derivatives<dim> degradation(const Lanes<dim> &d) const override {
    const Lanes<dim> z = 1 - d;
    return {z.square().square(), -4 * z.cube(), 12 * z.square()};
  }
  material::Derivatives<dim> resistance(const Lanes<dim> &d) const override {
    return {slope * d, Lanes<dim>::Constant(slope), Lanes<dim>::Zero()};
  }
  std::vector<material::StateField> state() const override { return {{"travel"}, {"last_energy"}}; }

  void advance(const material::Drive<dim> &drive, material::ConstStateView<dim> accepted,
               material::StateView<dim> trial) const override {
    trial[travel] = accepted[travel] + (drive.energy - accepted[last_energy]).abs();
    trial[last_energy] = drive.energy;
    trial[this->driving_force] = (1 - memory) * drive.energy + memory * trial[travel];
  }

private:
  double memory, slope;
};

/// The integral of that sum over the body.
template <int dim> class Travel final : public Postprocessor<dim> {
public:
  explicit Travel(const PostprocessorInput<dim> &input)
      : wanted(input.parameters["Fracture/Model"].text() == "quartic") {}

  std::vector<std::string> columns() const override {
    return wanted ? std::vector<std::string>{"travel"} : std::vector<std::string>();
  }
  std::vector<double> evaluate(const SolutionView<dim> &solution) const override {
    return {solution.integral([](const auto &cell) { return cell.trial[Quartic<dim>::travel]; })};
  }

private:
  bool wanted;
};

const bool quartic_registered = material::CrackLawPlugin::add<Quartic>(
    "quartic", "quartic takes Toughness, Length scale and Memory.",
    {{"Fracture/Memory", "0.1", input::Pattern::between(0, 1),
      "The share of past changes of the energy that drives a quartic crack. It has no unit."}});
const bool travel_registered =
    PostprocessorPlugin::add<Travel>("travel", "travel sums the changes of the driving energy.");

} // namespace
} // namespace glofrac::tests
