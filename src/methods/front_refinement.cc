#include <glofrac/methods/front_refinement.h>

#include <fmt/format.h>

namespace glofrac {
namespace {

/// Beyond this level of a front, the keys of the forest run out anyway.
constexpr int highest_level = 8;

/// For each front, its largest error relative to its reference.
std::map<int, double> worst_errors(const std::vector<TipLoading> &tips) {
  std::map<int, double> errors;
  for (const TipLoading &tip : tips)
    errors[tip.front] = std::max(errors[tip.front], tip.error / (tip.reference + 1e-300));
  return errors;
}

} // namespace

template <int dim>
double FrontRefinement<dim>::reach(const StepTarget &target, StepControl &control, Work &work) {
  step.reset();
  if (patch.is_loaded())
    return step.emplace(patch.reach(target, control, work)).t;
  patch.start_again();
  estimates.clear();
  const std::vector<double> &levels = patch.levels();
  // For each front, its rows on each level so far.
  std::vector<std::map<double, std::vector<TipLoading>>> solved(levels.size());
  for (;;) {
    const double t = step.emplace(patch.reach(target, control, work)).t;
    if (!step->is_strained)
      return t;
    std::vector<std::vector<TipLoading>> rows(levels.size());
    for (const TipLoading &tip : step->measurement.tips.value_or(std::vector<TipLoading>()))
      rows[tip.front - 1].push_back(tip);

    std::vector<double> next = levels;
    for (int front = 1; front <= static_cast<int>(levels.size()); ++front) {
      const double level = levels[front - 1];
      std::vector<TipLoading> &own = rows[front - 1];
      auto &earlier = solved[front - 1];
      earlier[level] = own;
      if (earlier.size() == 1) {
        ++next[front - 1];
        continue;
      }
      // A level that is less than one below would differ too little.
      const auto &[coarse_level, coarse] = *std::prev(earlier.upper_bound(level - 0.99));
      compare(front, coarse, own, std::exp2(level - coarse_level));
      add_estimates(own);

      if (const double error = worst_errors(own)[front]; error > tolerance && level < highest_level)
        next[front - 1] += error > 1.3 * tolerance ? 1 : 0.5;
    }
    if (next == levels)
      return t;
    if (!patch.move_to(next, t)) {
      for (std::size_t front = 0; front < next.size(); ++front)
        next[front] = std::min(next[front], levels[front] + (solved[front].size() == 1 ? 1 : 0.5));
      if (!patch.move_to(next, t))
        return t;
    }
    step.reset();
  }
}

/// The error has a smooth part, of which the change is ratio - 1 times as large. The rest comes from where
/// the cells happen to put the front, anew on each level, so its change is sqrt(ratio^2 + 1) times as large.
template <int dim>
void FrontRefinement<dim>::compare(int front, const std::vector<TipLoading> &coarse,
                                   const std::vector<TipLoading> &fine, double ratio) {
  std::vector<Estimate> own;
  double sum = 0;
  double squares = 0;
  for (const TipLoading &tip : fine) {
    const auto old = std::find_if(coarse.begin(), coarse.end(),
                                  [&](const TipLoading &other) { return other.number == tip.number; });
    if (old == coarse.end() || tip.reference == 0)
      continue;
    const double rise = tip.modulus * (tip.release_rate - old->release_rate) /
                        std::max(tip.equivalent() + old->equivalent(), tip.reference) / tip.reference;
    const double change =
        (mesh::Space(tip.intensity.data()) - mesh::Space(old->intensity.data())).norm() / tip.reference;
    own.push_back({front, tip.along, std::isnan(change) ? std::abs(rise) : change});
    sum += rise;
    squares += std::pow(own.back().error, 2);
  }
  // Two levels may agree at one point by chance, but hardly all along a front.
  const auto count = static_cast<double>(own.size());
  for (Estimate &estimate : own)
    estimate.error = std::hypot(sum / count / (ratio - 1),
                                std::max(estimate.error, std::sqrt(squares / count)) / std::hypot(ratio, 1));
  if (!own.empty())
    estimates[front] = std::move(own);
}

template <int dim> void FrontRefinement<dim>::add_estimates(std::vector<TipLoading> &tips) const {
  for (TipLoading &tip : tips)
    if (const auto own = estimates.find(tip.front); own != estimates.end()) {
      const auto is_nearer = [&](const Estimate &a, const Estimate &b) {
        return std::abs(a.along - tip.along) < std::abs(b.along - tip.along);
      };
      tip.error =
          std::max(tip.error, tip.reference *
                                  std::min_element(own->second.begin(), own->second.end(), is_nearer)->error);
    }
}

template <int dim> Measurement FrontRefinement<dim>::measure() const {
  constexpr std::size_t most_named = 10;
  Measurement measurement = step ? step->measurement : inner->measure();
  if (!measurement.tips)
    return measurement;
  add_estimates(*measurement.tips);
  std::size_t named = 0;
  for (const auto &[front, error] : worst_errors(*measurement.tips))
    if (error > 2 * tolerance && named++ < most_named)
      measurement.warnings.push_back(fmt::format("K of front {} misses Local domain/K tolerance by more than "
                                                 "a factor of 2; see the column error of tips.csv.",
                                                 front));
  return measurement;
}

template <int dim> void FrontRefinement<dim>::accept() {
  patch.accept(step.value());
  step.reset();
}

template <int dim> State FrontRefinement<dim>::save() const {
  State state = patch.save();
  std::vector<double> &saved = state["fronts/estimates"];
  for (const auto &[front, own] : estimates)
    for (const Estimate &estimate : own)
      saved.insert(saved.end(), {static_cast<double>(front), estimate.along, estimate.error});
  return state;
}

template <int dim> void FrontRefinement<dim>::restore(const State &state) {
  estimates.clear();
  const std::vector<double> &saved = state.at("fronts/estimates");
  for (std::size_t k = 0; k + 2 < saved.size(); k += 3)
    estimates[static_cast<int>(saved[k])].push_back({static_cast<int>(saved[k]), saved[k + 1], saved[k + 2]});
  step.reset();
  patch.restore(state);
}

template class FrontRefinement<2>;
template class FrontRefinement<3>;

} // namespace glofrac
