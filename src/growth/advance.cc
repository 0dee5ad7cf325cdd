#include <glofrac/growth/advance.h>

namespace glofrac::growth {
namespace {

/// A path of chords is off by half a chord times its turning. So a tip turns by about this many radians for
/// each relative length.
constexpr double turn_per_length = 0.4;
/// A front in 3D turns only by what exceeds the noise of K_II, in radians.
constexpr double kink_noise = 0.02;
/// A bump on a front dies away while that advances by about its own length, so longer moves than this would
/// overshoot.
constexpr double stable_scales = 0.5;
/// The same holds for a bow in the whole front, as across a wall, with this fraction of the front's length.
constexpr double stable_bow = 0.08;
/// The cycles are integrated by the midpoint rule with so many intervals.
constexpr int intervals = 12;

/// The two points of a flaw that are nearest to a position, and the weight of the second. The first is null
/// if none is near.
std::tuple<const GrowthPoint *, const GrowthPoint *, double>
neighbours(const std::vector<GrowthPoint> &points, int flaw, const mesh::Space &position, double reach) {
  const GrowthPoint *nearest = nullptr;
  const auto distance = [&](const GrowthPoint &point) { return (point.point.position - position).norm(); };
  for (const GrowthPoint &point : points)
    if (point.flaw == flaw && distance(point) < (nearest == nullptr ? reach : distance(*nearest)))
      nearest = &point;
  if (nearest != nullptr)
    for (const std::ptrdiff_t k : {nearest - points.data() - 1, nearest - points.data() + 1})
      if (k >= 0 && k < static_cast<std::ptrdiff_t>(points.size()) &&
          points[k].point.front == nearest->point.front) {
        const mesh::Space edge = points[k].point.position - nearest->point.position;
        if (const double weight = edge.dot(position - nearest->point.position) / edge.squaredNorm();
            weight > 0)
          return {nearest, &points[k], weight};
      }
  return {nearest, nearest, 0};
}

} // namespace

template <int dim>
void Advance<dim>::limit(std::vector<GrowthPoint> &points, const mesh::CrackFronts<dim> &cracks,
                         double tolerance) {
  for (GrowthPoint &own : points) {
    const double width = cracks.flaws[own.flaw].width();
    if (dim == 2)
      own.longest = relative_length(tolerance) *
                    std::clamp(2 * room_of(cracks, own.point), 0.05 * width,
                               width / static_cast<double>(cracks.outlines[own.flaw].fronts.size()));
    else
      own.longest = std::min(relative_length(tolerance) * width / 2,
                             std::max(std::min(stable_scales * own.point.scale,
                                               stable_bow * cracks.fronts[own.point.front].length()),
                                      0.02 * width));
  }
}

template <int dim>
Advance<dim>::Advance(const GrowthRates<dim> &rates, const std::vector<GrowthPoint> &points, double fraction,
                      double most_cycles)
    : planned_cycles(most_cycles), rates(rates), points(points), most_cycles(most_cycles) {
  for (const GrowthPoint &own : points) {
    mesh::Space at_peak;
    own.intensities.between(rates.block.lowest, rates.block.highest, &at_peak);
    double kink = hoop_angle(at_peak[0], at_peak[1]);
    double longest = own.longest;
    if (dim == 2) {
      const double turn = turn_per_length * relative_length(rates.tolerance);
      longest = std::clamp((own.last_length > 0 ? own.last_length : longest) *
                               std::clamp(turn / (std::abs(kink) + 1e-9), 0.25, 8.0),
                           longest / 8, longest);
    } else {
      kink *= kink * kink / (kink * kink + kink_noise * kink_noise);
    }
    // The move has the rate for now.
    moves.push_back({own.point, rates.rate(own.point.position, own.intensities), kink});
    planned_cycles = std::min(planned_cycles, longest / moves.back().length);
  }
  planned_cycles *= fraction;
  for (std::size_t k = 0; k < moves.size(); ++k)
    moves[k].length +=
        std::clamp(points[k].arrears / planned_cycles, -moves[k].length / 2, moves[k].length / 2);
  for (Move &move : moves)
    move.length *= planned_cycles;
}

template <int dim>
typename Advance<dim>::Result Advance<dim>::arrive_at(std::vector<GrowthPoint> &next) const {
  // A point that has left the body has no K at its end, and takes no part.
  std::vector<GrowthPoint> ends;
  std::vector<std::size_t> starts;
  double length = 0;
  Result result{0, 1, 0};
  for (std::size_t k = 0; k < moves.size(); ++k) {
    const auto [first, second, weight] =
        neighbours(next, points[k].flaw, moves[k].target(), (dim == 2 ? 1e-3 : 0.5) * points[k].point.scale);
    if (first == nullptr)
      continue;
    GrowthPoint &end = ends.emplace_back(points[k]);
    end.point.position = moves[k].target();
    end.intensities = first->intensities.towards(second->intensities, weight);
    end.arrears -= end.last_length = moves[k].length;
    starts.push_back(k);
    length += moves[k].length;
    const auto largest = [&](const Intensities &own) {
      return own.between(rates.block.lowest, rates.block.highest).highest + 1e-300;
    };
    result.change +=
        moves[k].length * std::abs(largest(end.intensities) / largest(points[k].intensities) - 1);
  }
  if (length <
      1e-3 * std::max_element(
                 moves.begin(), moves.end(), [](const Move &a, const Move &b) { return a.length < b.length; })
                 ->length)
    return {planned_cycles, 1, 0};
  result.change /= length;

  const auto rates_at = [&](double fraction) {
    return Eigen::VectorXd(Eigen::VectorXd::NullaryExpr(ends.size(), [&](Eigen::Index k) {
      const GrowthPoint &start = points[starts[k]];
      return rates.rate((1 - fraction) * start.point.position + fraction * ends[k].point.position,
                        start.intensities.towards(ends[k].intensities, fraction));
    }));
  };
  const auto goes_on = [&](double fraction) { return std::isnormal(rates_at(fraction).sum()); };
  if (double last_good = 0; !goes_on(1)) {
    for (int halving = 0; halving < 12; ++halving)
      if (const double middle = (last_good + result.reached) / 2; goes_on(middle))
        last_good = middle;
      else
        result.reached = middle;
  }

  const double width = result.reached / intervals;
  for (int interval = 0; interval < intervals; ++interval) {
    const Eigen::VectorXd speeds = rates_at((interval + 0.5) * width);
    if (!std::isnormal(speeds.sum()))
      continue;
    const double cycles = width * length / speeds.sum();
    if (result.cycles < most_cycles && result.cycles + cycles >= most_cycles)
      result.reached = (interval + (most_cycles - result.cycles) / cycles) * width;
    result.cycles += cycles;
    for (std::size_t k = 0; k < ends.size(); ++k)
      ends[k].arrears += cycles * speeds[k];
  }

  for (GrowthPoint &own : next)
    if (const auto [first, second, weight] = neighbours(ends, own.flaw, own.point.position, own.point.scale);
        first != nullptr) {
      own.arrears = (1 - weight) * first->arrears + weight * second->arrears;
      own.last_length = first->last_length;
    }
  return result;
}

template class Advance<2>;
template class Advance<3>;

} // namespace glofrac::growth
