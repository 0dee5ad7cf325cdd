#include <glofrac/geometry/bisection.h>

#include <algorithm>
#include <numeric>

namespace glofrac::geometry {
namespace {

/// A cut is placed from a sample of about this many points.
constexpr std::ptrdiff_t n_samples = 2000;
/// This fraction of the points on each side of a cut forms a slab. The wider that is, the fewer points lie on
/// the cut.
constexpr double slab = 0.04;
/// A later axis wins a near tie: nodes are numbered along x first, so its cut leaves longer runs of them.
constexpr double near_tie = 0.9;

void assign_parts(const Positions &positions, PointIterator first, PointIterator last, int first_part,
                  int count, std::vector<int> &parts) {
  std::for_each(first, last, [&](int point) { parts[point] = first_part; });
  if (count == 1 || last - first < 2)
    return;
  const int low = count / 2;
  const auto middle = bisect(positions, first, last, static_cast<double>(low) / count);
  assign_parts(positions, first, middle, first_part, low, parts);
  assign_parts(positions, middle, last, first_part + low, count - low, parts);
}

} // namespace

PointIterator bisect(const Positions &positions, PointIterator first, PointIterator last, double fraction) {
  double widest = -1;
  double cut = 0;
  int across = 0;
  std::vector<double> samples;
  for (int axis = 0; axis < positions.rows(); ++axis) {
    samples.clear();
    for (std::ptrdiff_t k = 0; k < last - first; k += 1 + (last - first) / n_samples)
      samples.push_back(positions(axis, first[k]));
    const auto quantile = [&](double level) {
      const auto place = samples.begin() + static_cast<int>(level * static_cast<double>(samples.size()));
      std::nth_element(samples.begin(), place, samples.end());
      return *place;
    };
    // A mesh with few layers has slabs of no width, and its extent decides.
    const double highest = *std::max_element(samples.begin(), samples.end());
    const double width =
        quantile(fraction + slab) - quantile(fraction - slab) + 1e-3 * (highest - quantile(0));
    if (width > near_tie * widest) {
      widest = width;
      across = axis;
      // The offset keeps a mesh line on one side, whatever its rounding errors.
      cut = std::min(quantile(fraction) + 1e-6 * width, highest - 1e-6 * width);
    }
  }
  const auto middle =
      std::stable_partition(first, last, [&](int point) { return positions(across, point) <= cut; });
  return middle == last ? first + (last - first) / 2 : middle;
}

std::vector<int> partition_by_position(const Positions &positions, int count) {
  std::vector<int> points(positions.cols());
  std::iota(points.begin(), points.end(), 0);
  std::vector<int> parts(points.size());
  assign_parts(positions, points.begin(), points.end(), 0, count, parts);
  return parts;
}

} // namespace glofrac::geometry
