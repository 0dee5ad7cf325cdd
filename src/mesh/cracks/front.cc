#include <glofrac/mesh/front.h>

namespace glofrac::mesh {
namespace {

std::vector<Eigen::AlignedBox3d> boxes_of_samples(const std::vector<FrontPoint> &samples) {
  std::vector<Eigen::AlignedBox3d> boxes;
  boxes.reserve(samples.size());
  for (const FrontPoint &sample : samples)
    boxes.emplace_back(sample.position);
  return boxes;
}

} // namespace

Front::Front(std::vector<FrontPoint> points, double spacing, bool is_closed)
    : samples(std::move(points)), spacing(spacing), is_closed(is_closed), tree(boxes_of_samples(samples)) {
  for (const FrontPoint &sample : samples)
    box.extend(sample.position);
}

Front Front::through(const FrontPoint &point) {
  if (point.half_width == 0)
    return {{point}, 0, false};
  std::vector<FrontPoint> ends = {point, point};
  ends[0].position -= point.half_width * point.along();
  ends[1].position += point.half_width * point.along();
  return {std::move(ends), 2 * point.half_width, false};
}

std::size_t Front::interval(double arc) const {
  return static_cast<std::size_t>(std::clamp(arc / spacing, 0.0, static_cast<double>(samples.size() - 2)));
}

FrontPoint Front::at(double arc) const {
  if (samples.size() == 1)
    return samples.front();
  if (is_closed)
    arc -= length() * std::floor(arc / length());
  const std::size_t k = interval(arc);
  FrontPoint point = samples[k];
  const FrontPoint &next = samples[k + 1];
  const double fraction = arc / spacing - static_cast<double>(k);
  const double within = std::clamp(fraction, 0.0, 1.0);
  point.position += fraction * (next.position - point.position);
  point.normal = (point.normal + within * (next.normal - point.normal)).normalized();
  point.ahead += within * (next.ahead - point.ahead);
  point.ahead = (point.ahead - point.ahead.dot(point.normal) * point.normal).normalized();
  point.room += within * (next.room - point.room);
  point.scale += within * (next.scale - point.scale);
  point.arc = arc;
  return point;
}

Space Front::turning(double arc) const {
  if (samples.size() == 1 || arc < 0 || arc > length())
    return Space::Zero();
  const FrontPoint &from = samples[interval(arc)];
  const FrontPoint &to = samples[interval(arc) + 1];
  return (from.ahead.cross(to.ahead) + from.normal.cross(to.normal) + from.along().cross(to.along())) /
         std::copysign(2 * spacing, from.along().dot(to.position - from.position));
}

FrontPoint Front::beside(const Space &position) const {
  const auto distance = [&](int sample) { return (samples[sample].position - position).norm(); };
  return beside(position, spacing * tree.nearest(position, distance).second);
}

FrontPoint Front::beside(const Space &position, double arc) const {
  FrontPoint point = at(arc);
  // Newton's method makes the offset normal to the front. Near the centre of a bend its step is bounded.
  for (int iteration = 0; iteration < 2 && samples.size() > 1; ++iteration) {
    const Space offset = position - point.position;
    const std::size_t k = interval(point.arc);
    const double direction =
        std::copysign(1.0, point.along().dot(samples[k + 1].position - samples[k].position));
    const double stretch = 1 + point.along().dot(turning(point.arc).cross(offset));
    point = at(point.arc + direction * point.along().dot(offset) / std::max(stretch, 0.5));
  }
  return point;
}

double Front::distance(const Space &position) const {
  if (samples.size() == 1)
    return (position - samples.front().position).norm();
  const auto to_sample = [&](int sample) { return (samples[sample].position - position).norm(); };
  auto [least, nearest] = tree.nearest(position, to_sample);
  for (const int other : {nearest - 1, nearest + 1})
    if (other >= 0 && other < static_cast<int>(samples.size())) {
      const Space edge = samples[other].position - samples[nearest].position;
      const Space offset = position - samples[nearest].position;
      least = std::min(least,
                       (offset - std::clamp(offset.dot(edge) / edge.squaredNorm(), 0.0, 1.0) * edge).norm());
    }
  return least;
}

} // namespace glofrac::mesh
