#include <glofrac/analysis/broken_zone.h>
#include <glofrac/analysis/domain_integral.h>
#include <glofrac/analysis/postprocessor.h>
#include <glofrac/mesh/crack_fronts.h>

#include <fmt/format.h>

namespace glofrac {
namespace {

/// A band has no tip where its integrals disagree by more than this fraction of K.
constexpr double largest_band_error = 0.3;
/// In each step, the first point without a row is named for so many fronts.
constexpr std::size_t most_named_fronts = 10;

/// Joins the points that have grown into fronts, and numbers those from `first` on. In 2D each tip is a
/// front.
void number_grown_fronts(std::vector<TipLoading> &tips, const std::vector<mesh::FrontPoint> &points,
                         int first) {
  std::map<int, const mesh::FrontPoint *> left;
  std::map<int, TipLoading *> rows;
  for (TipLoading &tip : tips)
    rows[tip.number] = &tip;
  for (const mesh::FrontPoint &point : points)
    if (const auto row = rows.find(point.number); point.front < 0 && row != rows.end()) {
      if (point.half_width == 0)
        row->second->front = point.number;
      else
        left.emplace(point.number, &point);
    }

  for (int front = first; !left.empty(); ++front) {
    // A chain grows at both ends by the nearest point, as long as that is a neighbour.
    std::deque<const mesh::FrontPoint *> chain = {left.extract(left.begin()).mapped()};
    while (!left.empty()) {
      const auto gap = [&](const auto &entry) {
        return std::min((entry.second->position - chain.front()->position).norm(),
                        (entry.second->position - chain.back()->position).norm());
      };
      const auto next = std::min_element(left.begin(), left.end(),
                                         [&](const auto &a, const auto &b) { return gap(a) < gap(b); });
      if (gap(*next) > 4 * next->second->half_width)
        break;
      chain.insert(gap(*next) == (next->second->position - chain.back()->position).norm() ? chain.end()
                                                                                          : chain.begin(),
                   next->second);
      left.erase(next);
    }
    std::vector<double> arcs = {0};
    for (std::size_t k = 1; k < chain.size(); ++k)
      arcs.push_back(arcs.back() + (chain[k]->position - chain[k - 1]->position).norm());
    for (std::size_t k = 0; k < chain.size(); ++k) {
      rows[chain[k]->number]->front = front;
      rows[chain[k]->number]->along = chain.size() == 1 ? 0.5 : arcs[k] / arcs.back();
    }
  }
}

/// The rows of tips.csv, and the largest K and G among them.
template <int dim> class Tips final : public Postprocessor<dim> {
public:
  explicit Tips(const PostprocessorInput<dim> &input)
      : specimen(input.model.specimen), rows_per_front(input.parameters.whole("Output/Front points")) {}

  std::vector<std::string> columns() const override { return {"K_max", "G_max"}; }

  std::vector<double> evaluate(const SolutionView<dim> &solution) const override {
    const BrokenZone<dim> zone(solution);
    lost.clear();
    tips.reset();
    if (zone.empty() && !specimen.has_flaws())
      return {0, 0};
    std::vector<mesh::FrontPoint> points = zone.front_points(specimen.fronts().points(rows_per_front));
    const int n_rows = static_cast<int>(points.size());
    if (specimen.grown_shapes)
      for (const mesh::FrontPoint &point : specimen.fronts().growth_points())
        points.emplace_back(point).number += n_rows;
    tips = tip_loadings(solution, points, lost);
    growth_points.clear();
    while (specimen.grown_shapes && !tips->empty() && tips->back().number > n_rows) {
      growth_points.insert(growth_points.begin(), tips->back())->number -= n_rows;
      tips->pop_back();
    }
    if (!specimen.has_sharp_cracks())
      drop_false_tips(points);
    number_grown_fronts(*tips, points, static_cast<int>(specimen.fronts().fronts.size()) + 1);

    std::map<int, double> largest;
    std::vector<double> values = {0, 0};
    for (const TipLoading &tip : *tips) {
      largest[tip.front] = std::max(largest[tip.front], tip.equivalent());
      // Once it is NaN, for a material that has no K, it stays so. One that yields has K from J in any case.
      values[0] = std::isnan(tip.intensity[0]) && !solution.model.materials.inelastic()
                      ? tip.intensity[0]
                      : std::max(values[0], tip.equivalent());
      values[1] = std::max(values[1], tip.release_rate);
    }
    for (TipLoading &tip : *tips) {
      tip.front_intensity = largest[tip.front];
      tip.reference = std::max(tip.reference, tip.front_intensity);
    }
    return values;
  }

  void tabulate(const SolutionView<dim> & /*solution*/, Measurement &measurement) const override {
    measurement.tips = std::move(tips);
    measurement.growth_points = std::move(growth_points);
    std::set<int> named;
    for (const auto &[point, reason] : lost)
      if (point.front < 0 || specimen.grown_shapes)
        measurement.warnings.push_back(
            fmt::format("In some steps, a tip that has grown has no row in tips.csv: {}.", reason));
      else if (named.size() < most_named_fronts && named.insert(point.front).second)
        measurement.warnings.push_back(
            fmt::format("The tip of {} at ({:g}) has no row in tips.csv, at least in some steps: {}.",
                        specimen.name_of_flaw(specimen.fronts().fronts[point.front].flaw),
                        fmt::join(point.position.template head<dim>(), ", "), reason));
  }

private:
  void drop_false_tips(const std::vector<mesh::FrontPoint> &points) const {
    std::map<int, const mesh::FrontPoint *> by_number;
    for (const mesh::FrontPoint &point : points)
      by_number[point.number] = &point;
    for (const TipLoading &tip : std::exchange(*tips, {}))
      if (tip.error <= largest_band_error * std::max(tip.equivalent(), tip.reference))
        tips->push_back(tip);
      else
        lost.push_back({*by_number[tip.number],
                        "its integrals disagree, as they do where other damage or a surface is near"});
  }

  const mesh::Specimen<dim> &specimen;
  int rows_per_front;
  /// What `evaluate` has found, for `tabulate`.
  mutable std::optional<std::vector<TipLoading>> tips;
  mutable std::vector<TipLoading> growth_points;
  mutable std::vector<LostTip> lost;
};

const bool tips_registered =
    PostprocessorPlugin::add<Tips>("tips", "",
                                   {{"Output/Front points", "21", input::Pattern::whole(1, 10000),
                                     "In 3D, tips.csv has so many evenly spaced rows for each given front. "
                                     "An open front has one at each end."}});

} // namespace
} // namespace glofrac
