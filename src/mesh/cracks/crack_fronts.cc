#include <glofrac/mesh/crack_fronts.h>
#include <glofrac/mesh/meshed_cracks.h>

namespace glofrac::mesh {
namespace {

/// A ligament below this fraction of a sharp crack's width comes from rounding its coordinates.
constexpr double rounded_ligament = 0.002;
/// A front has so many samples for each width of its crack, and at most so many in all.
constexpr double samples_per_width = 48;
constexpr double most_front_samples = 8000;
/// The frame at a corner of a rim is averaged over this fraction of the crack's width, to each side.
constexpr double corner_rounding = 0.125;
/// The room ends where a crack leaves the tangent plane of its front by this slope. Less room costs far more
/// in 3D.
template <int dim> constexpr double flat_slope = dim == 2 ? 0.15 : 0.3;
/// The room reaches so many radii of the front's curvature, so that an integral over 0.75 of it stays clear
/// of the centre.
constexpr double room_in_radii = 1.2;
/// The patch covers the domain of the integrals, which therefore has at most this radius.
constexpr double radius_in_global_cells = 4;
/// Where a front in 3D meets a surface at a flat angle or has a corner, its room would vanish. It keeps this
/// fraction of the crack's width.
constexpr double least_room = 1.0 / 16;

/// Lowers the room and the scale until they change by at most half of the way along a front.
void even_out(Front &front) {
  const auto limit = [&](FrontPoint &point, const FrontPoint &other, double way) {
    point.room = std::min(point.room, other.room + way / 2);
    point.scale = std::min({point.scale, point.room, other.scale + way / 2});
  };
  std::vector<FrontPoint> &samples = front.samples;
  for (int pass = 0; pass < 4; ++pass) {
    limit(samples.front(), front.is_closed ? samples.back() : samples.front(), 0);
    for (std::size_t k = 1; k < samples.size(); ++k)
      limit(samples[k], samples[k - 1], front.spacing);
    if (front.is_closed)
      limit(samples.front(), samples.back(), 0);
    std::reverse(samples.begin(), samples.end());
  }
}

} // namespace

/// Follows one rim through the body.
template <int dim> class CrackFronts<dim>::Tracer {
public:
  Tracer(const Specimen<dim> &specimen, CrackFronts &owner, int flaw, geometry::Rim curve)
      : specimen(specimen), owner(owner), flaw(flaw), crack(owner.flaws[flaw]), rim(std::move(curve)),
        is_closed(dim == 3 && rim.points.front() == rim.points.back()) {
    for (std::size_t k = 1; k < rim.points.size(); ++k)
      arcs.push_back(arcs.back() + (rim.points[k] - rim.points[k - 1]).norm());
    spacing =
        std::max(std::min(crack.width(), arcs.back()) / samples_per_width, arcs.back() / most_front_samples);
  }

  void add_to(std::vector<Front> &list, std::vector<Junction> &ends) {
    const int count = dim == 2 ? 0 : static_cast<int>(std::ceil(arcs.back() / spacing));
    const double step = arcs.back() / std::max(count, 1);
    std::vector<bool> is_inside;
    for (int k = 0; k <= count; ++k)
      is_inside.push_back(is_front(k * step, &ends));

    // A closed rim is followed from a mouth, so that no front is parted where the rim begins.
    const int start =
        is_closed ? static_cast<int>(std::find(is_inside.begin(), is_inside.end(), false) - is_inside.begin())
                  : 0;
    if (start > count)
      return list.push_back(front_between(0, arcs.back(), true));
    const auto inside = [&](int k) {
      return is_closed ? is_inside[k % std::max(count, 1)] : k >= 0 && k <= count && is_inside[k];
    };
    for (int first = start; first <= start + count; ++first) {
      if (!inside(first))
        continue;
      int last = first;
      while (inside(last + 1))
        ++last;
      const double from = first == 0 ? 0 : end_between(first * step, (first - 1) * step);
      const double to =
          !is_closed && last == count ? last * step : end_between(last * step, (last + 1) * step);
      if (dim == 2 || to - from > 1e-3 * step)
        list.push_back(front_between(from, to, false));
      first = last;
    }
  }

private:
  Space interpolate(const std::vector<Space> &values, double arc) const {
    arc = is_closed ? arc - arcs.back() * std::floor(arc / arcs.back()) : std::clamp(arc, 0.0, arcs.back());
    const std::size_t k = std::upper_bound(arcs.begin() + 1, arcs.end() - 1, arc) - arcs.begin();
    return values[k - 1] + (arc - arcs[k - 1]) / (arcs[k] - arcs[k - 1]) * (values[k] - values[k - 1]);
  }

  /// The point of the rim at an arc, with the tangent of the chord that reaches so far to each side.
  FrontPoint point_at(double arc, double reach) const {
    const Space tangent =
        (interpolate(rim.points, arc + reach) - interpolate(rim.points, arc - reach)).normalized();
    FrontPoint point;
    point.position = interpolate(rim.points, arc);
    point.normal = interpolate(rim.normals, arc).normalized();
    point.ahead = rim.outward * tangent.cross(point.normal).normalized();
    return point;
  }

  std::pair<double, int> nearest_other(const Space &position) const {
    return owner.nearest_other(flaw, position);
  }

  /// A band cannot resolve a ligament of less than half a cell.
  double least_ligament(const Space &position) const {
    if (specimen.has_sharp_cracks())
      return rounded_ligament * std::min(crack.width(), specimen.mesh.size(cell_at(position)) * 10) +
             std::min(1.5 * owner.surface.sag_at(position), crack.width() / 4);
    const int cell = specimen.mesh.locate(position.head<dim>());
    return std::ldexp(size_across<dim>(specimen.mesh, specimen.mesh.cells[cell]),
                      -specimen.refinements_of(cell)) /
           2;
  }

  const Cell<dim> &cell_at(const Space &position) const {
    return specimen.mesh.cells[std::max(0, specimen.mesh.locate(position.head<dim>()))];
  }

  /// Takes note of the mouth that is there otherwise, if it is given a list for the junctions.
  bool is_front(double arc, std::vector<Junction> *ends = nullptr) {
    const FrontPoint point = point_at(arc, spacing / 100);
    if (!owner.surface.contains(point.position))
      return false;
    const auto [to_other, other] = nearest_other(point.position);
    const double ligament = std::min(owner.surface.room_at(point), to_other);
    if (ligament > least_ligament(point.position))
      return true;
    if (Outline &outline = owner.outlines[flaw]; ends != nullptr && ligament > outline.gap) {
      outline.gap = ligament;
      outline.gap_position = point.position;
    }
    if (ends != nullptr && ligament == to_other)
      ends->push_back({point.position, std::min(crack.width(), owner.flaws[other].width())});
    return false;
  }

  double end_between(double inside, double outside) {
    for (int halving = 0; halving < 24; ++halving) {
      const double middle = (inside + outside) / 2;
      (is_front(middle) ? inside : outside) = middle;
    }
    return inside;
  }

  /// How far the crack reaches straight back from a point of its front.
  double flat_length(const FrontPoint &point, double longest) const {
    const auto is_flat = [&](double length) {
      return crack.distance(point.position - length * point.ahead) < flat_slope<dim> * length;
    };
    double length = longest;
    while (length > 1e-4 * longest && !(is_flat(length) && is_flat(length / 2)))
      length /= 1.2;
    return length;
  }

  Front front_between(double from, double to, bool closes) {
    const int count = dim == 2 ? 0 : std::max(4, static_cast<int>(std::ceil((to - from) / spacing)));
    const double step = (to - from) / std::max(count, 1);
    std::vector<FrontPoint> samples;
    for (int k = 0; k <= count; ++k) {
      // A corner at which a front leaves the body must not turn its frame.
      const double to_end = closes ? arcs.back() : std::min(k, count - k) * step;
      const double inward = closes || rim.is_smooth ? 0 : k == 0 ? 0.5 : k == count ? -0.5 : 0;
      FrontPoint &point = samples.emplace_back(point_at(
          from + (k + inward) * step,
          rim.is_smooth ? spacing : std::max(std::min(to_end, corner_rounding * crack.width()), step / 4)));
      point.position = interpolate(rim.points, from + k * step);
    }
    Front front(std::move(samples), step, closes);
    front.flaw = flaw;
    owner.outlines[flaw].spacing = std::max({owner.outlines[flaw].spacing, step, 1e-9 * crack.width()});

    for (int k = 0; k <= count; ++k) {
      FrontPoint &point = front.samples[k];
      const double bend = front.turning(std::min(k + 0.0, count - 0.5) * step).norm();
      point.room = std::min({flat_length(point, crack.width() * (crack.shape->goes_through_depth ? 1 : 0.5)),
                             owner.surface.room_at(point), nearest_other(point.position).first,
                             room_in_radii / (bend + 1e-300)});
      if (!crack.shape->goes_through_depth)
        point.room = std::max(point.room, least_room * crack.width());
      point.scale = std::min(crack.width() / 2, dim == 2 ? point.room : front.length());
    }
    const FrontPoint &middle = front.samples[count / 2];
    front.largest_radius = radius_in_global_cells * specimen.mesh.size(cell_at(middle.position));
    const Space offset = 0.01 * std::min(middle.room, middle.scale) * middle.normal;
    front.is_on_surface =
        owner.surface.contains(middle.position + offset) != owner.surface.contains(middle.position - offset);
    if (dim == 3 && !closes)
      front.end_normals = {owner.surface.normal_at(front.samples.front()),
                           owner.surface.normal_at(front.samples.back())};
    return front;
  }

  const Specimen<dim> &specimen;
  CrackFronts &owner;
  int flaw;
  const Crack &crack;
  geometry::Rim rim;
  bool is_closed;
  /// The distance of each of the rim's points from its first.
  std::vector<double> arcs = {0};
  double spacing = 0;
};

template <int dim>
CrackFronts<dim>::CrackFronts(const Specimen<dim> &specimen) : surface(specimen.mesh, specimen.holes) {
  std::vector<Crack> all;
  for (const Slit &slit : specimen.slits)
    all.push_back(Crack::through_depth(slit.from, slit.to, slit.entry));
  all.insert(all.end(), specimen.cracks.begin(), specimen.cracks.end());
  for (Crack &crack : meshed_cracks(specimen.mesh, FlawList(all)))
    all.push_back(std::move(crack));
  outlines.resize(all.size());
  for (std::size_t flaw = specimen.slits.size() + specimen.cracks.size(); flaw < all.size(); ++flaw)
    outlines[flaw].is_meshed = true;
  if (specimen.grown_shapes)
    for (const auto &[flaw, shape] : *specimen.grown_shapes) {
      all[flaw].shape = shape;
      outlines[flaw].is_meshed = false;
    }
  flaws = FlawList(std::move(all));
  for (std::size_t flaw = 0; specimen.has_sharp_cracks() && flaw < flaws.size(); ++flaw)
    if (!outlines[flaw].is_meshed)
      specimen.mesh.surroundings.require_clearance(specimen.mesh, flaws[flaw]);

  std::vector<Front> list;
  std::vector<Junction> ends;
  for (int flaw = 0; flaw < static_cast<int>(flaws.size()); ++flaw)
    for (geometry::Rim &rim : flaws[flaw].shape->rims(dim == 2 ? 0 : specimen.mesh.lowest[dim - 1],
                                                      dim == 2 ? 1 : specimen.mesh.highest[dim - 1]))
      Tracer(specimen, *this, flaw, std::move(rim)).add_to(list, ends);
  for (int number = 0; number < static_cast<int>(list.size()); ++number) {
    outlines[list[number].flaw].fronts.push_back(number);
    for (FrontPoint &sample : list[number].samples)
      sample.front = number;
  }
  for (const Outline &outline : outlines)
    widest_gap = std::max(widest_gap, outline.gap);
  part_fronts(list);
  fronts = FlawList(std::move(list));
  junctions = FlawList(std::move(ends));
}

template <int dim> void CrackFronts<dim>::part_fronts(std::vector<Front> &list) const {
  for (Front &front : list) {
    for (const int other : outlines[front.flaw].fronts)
      for (FrontPoint &sample : front.samples)
        if (&list[other] != &front)
          sample.room =
              std::min(sample.room, std::max(list[other].distance(sample.position),
                                             dim == 2 ? 0 : least_room * flaws[front.flaw].width()));
    even_out(front);
  }
}

template <int dim> std::vector<FrontPoint> CrackFronts<dim>::points(int count) const {
  std::vector<FrontPoint> result;
  for (const Front &front : fronts)
    for (int k = 0; k < (dim == 2 ? 1 : count); ++k) {
      const double step = front.length() / std::max(1, front.is_closed ? count : count - 1);
      FrontPoint &point = result.emplace_back(front.at(count == 1 && !front.is_closed ? step / 2 : k * step));
      point.half_width = step / 2;
      point.number = static_cast<int>(result.size());
    }
  return result;
}

template <int dim> std::vector<FrontPoint> CrackFronts<dim>::growth_points() const {
  constexpr double points_per_scale = 3;
  constexpr int least_intervals = 6;
  if (dim == 2)
    return points(1);
  std::vector<FrontPoint> result;
  for (const Front &front : fronts) {
    std::vector<double> scales = {0};
    for (std::size_t k = 1; k < front.samples.size(); ++k)
      scales.push_back(scales.back() +
                       2 * front.spacing / (front.samples[k - 1].scale + front.samples[k].scale));
    const int count =
        std::max(least_intervals, static_cast<int>(std::ceil(points_per_scale * scales.back())));
    for (int k = 0; k <= count; ++k) {
      const double wanted = scales.back() * k / count;
      const std::size_t next =
          std::upper_bound(scales.begin() + 1, scales.end() - 1, wanted) - scales.begin();
      const double sample =
          static_cast<double>(next) - (scales[next] - wanted) / (scales[next] - scales[next - 1]);
      result.push_back(front.at(front.is_closed && k == count ? 0 : sample * front.spacing));
      result.back().number = static_cast<int>(result.size());
    }
  }
  return result;
}

template <int dim> double CrackFronts<dim>::distance_from_fronts(int flaw, const Space &point) const {
  double least = std::numeric_limits<double>::infinity();
  for (const int front : outlines[flaw].fronts)
    least = std::min(least, fronts[front].distance(point));
  return least;
}

template class CrackFronts<2>;
template class CrackFronts<3>;

} // namespace glofrac::mesh
