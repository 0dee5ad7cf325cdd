#include <glofrac/material/fatigue.h>

namespace glofrac::material {
namespace {

/// The logarithmic function reaches zero, where the equation of d would have no terms left.
constexpr double least_toughness_factor = 1e-6;

/// Fatigue after Carrara, Ambati, Alessi and De Lorenzis 2020. The history sums the rises of the measure
/// g psi+, and a falling function f of it multiplies both terms of another law's crack energy.
template <int dim> class Fatigue final : public CrackLaw<dim> {
public:
  using Values = Lanes<dim>;

  Fatigue(std::unique_ptr<CrackLaw<dim>> law, const Constants &constants)
      : CrackLaw<dim>(*law), virgin(std::move(law)),
        threshold(constants.has("Fatigue threshold") ? constants.number("Fatigue threshold")
                                                     : this->toughness / (12 * this->length_scale)),
        slope(constants["Fatigue"].text() == "logarithmic" ? constants.number("Fatigue slope") : 0) {}

  Derivatives<dim> degradation(const Values &d) const override { return virgin->degradation(d); }
  Derivatives<dim> resistance(const Values &d) const override { return virgin->resistance(d); }
  std::vector<StateField> state() const override {
    return {{"fatigue_history"}, {"fatigue_measure", StateField::Kind::internal}};
  }

  /// A jump over many cycles takes the mean of the measures at its two ends, which is the trapezoidal rule.
  void advance(const Drive<dim> &drive, ConstStateView<dim> accepted, StateView<dim> trial) const override {
    virgin->advance(drive, accepted, trial);
    trial[measure] = drive.g * drive.energy;
    // The measure goes with the square of the load, so it rises by 1 - R^2 times its peak in each cycle.
    const auto [count, ratio, repeats] = drive.cycles;
    if (count > 0)
      trial[history] =
          accepted[history] + count * (1 - ratio * ratio) * (accepted[measure] + trial[measure]) / 2;
    else
      trial[history] = accepted[history] + repeats * (trial[measure] - accepted[measure]).max(0);
  }

  /// The energy g H + f w is f times that of the virgin law under the driving force H / f.
  CrackTerms<dim> terms(const Values &d, ConstStateView<dim> state) const override {
    const Values f = toughness_factor(state);
    const std::array<Values, 3> scaled = {state[this->driving_force] / f, state[history], state[measure]};
    const CrackTerms<dim> unworn = virgin->terms(d, scaled.data());
    return {f * unworn.slope, f * unworn.curvature, f.mean()};
  }

  Values criticality(const Response<dim> &intact, ConstStateView<dim> state) const override {
    return virgin->criticality(intact, state) / toughness_factor(state).sqrt();
  }

  Values toughness_factor(ConstStateView<dim> state) const override {
    const Values excess = (state[history] / threshold).max(1);
    if (slope > 0)
      return (1 - slope * excess.log10()).max(0).square().max(least_toughness_factor);
    return (2 / (excess + 1)).square().max(least_toughness_factor);
  }

  /// This is the distance of the trapezoidal rule from Euler's.
  Values jump_error(ConstStateView<dim> accepted, ConstStateView<dim> trial) const override {
    const Values change =
        (trial[measure] - accepted[measure]) / (trial[measure] + accepted[measure] + 1e-300);
    return relative_ageing(accepted, trial) * change.abs();
  }

  Values relative_ageing(ConstStateView<dim> accepted, ConstStateView<dim> trial) const override {
    return (trial[history] - accepted[history]) / (trial[history] + threshold);
  }

private:
  enum Variable { history = CrackLaw<dim>::first_own, measure };

  std::unique_ptr<const CrackLaw<dim>> virgin;
  double threshold;
  /// It is 0 for the asymptotic function.
  double slope;
};

} // namespace

std::vector<input::Declaration> fatigue_parameters() {
  using input::Pattern;
  return {
      {"Fracture/Fatigue",
       "none",
       Pattern::text(),
       "Once the sum a of the rises of g psi+ has passed the threshold aT, the toughness falls by the factor "
       "(2 aT / (a + aT))^2 if this is asymptotic, and <1 - slope log10(a / aT)>^2 if it is logarithmic.",
       {"none", "asymptotic", "logarithmic"}},
      {"Fracture/Fatigue threshold", "", Pattern::positive(),
       "The threshold aT of fatigue. Without it, it is Gc / (12 l). Unit: stress."},
      {"Fracture/Fatigue slope", "", Pattern::positive(),
       "The slope of the logarithmic function of fatigue. It has no unit."}};
}

template <int dim>
std::unique_ptr<CrackLaw<dim>> with_fatigue(std::unique_ptr<CrackLaw<dim>> law, const Constants &constants) {
  const input::Entry kind = constants["Fatigue"];
  if (kind.text() == "none" || (law->toughness == 0 && constants.body_breaks()))
    return law;
  if (law->toughness == 0 || !law->state().empty())
    kind.fail("is " + kind.text() + ", but Model " + constants["Model"].text() +
              " has no crack energy for it to wear down. Choose AT1, AT2, threshold or cohesive.");
  return std::make_unique<Fatigue<dim>>(std::move(law), constants);
}

template decltype(with_fatigue<2>) with_fatigue<2>;
template decltype(with_fatigue<3>) with_fatigue<3>;

} // namespace glofrac::material
