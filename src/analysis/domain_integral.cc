#include <glofrac/analysis/configurational_forces.h>
#include <glofrac/analysis/domain_integral.h>
#include <glofrac/mesh/crack_fronts.h>

namespace glofrac {
namespace {

/// The radius of the tube around a band, if there is room: in length scales, and in fine cells with and
/// without a crack model. Below the last number of cells it is of no use.
constexpr double radius_in_lengths = 6;
constexpr double radius_in_cells = 8;
constexpr double elastic_radius_in_cells = 16;
constexpr double least_radius = 1.5;
/// A second, narrower extension shows how far the integrals depend on their domain.
constexpr double inner_radius = 0.75;
/// An extension reaches so many scales along a sharp front whose cells are so many times smaller than that.
constexpr double sharp_reach = 1.25;
constexpr double usual_cells_per_scale = 28;
/// A larger factor between J and the three K of a band is not due to the place of its tip.
constexpr double largest_correction = 1.25;
/// K is judged against this fraction of s sqrt(pi a) where it is smaller, with the mean stress s around the
/// front.
constexpr double least_reference = 0.2;
constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

/// A cubic that falls from 1 to 0 as s goes from 0 to 1.
double cubic_fall(double s) {
  s = std::clamp(s, 0.0, 1.0);
  return 1 - s * s * (3 - 2 * s);
}

/// A kernel on [-1, 1] with the integral 1 and no second moment, so that it does not flatten the peaks of K.
double sharp_kernel(double s) {
  return std::abs(s) < 1 ? 105.0 / 64 * std::pow(1 - s * s, 2) * (1 - 3 * s * s) : 0;
}

/// The integral of (s - d) times that kernel, from d to 1.
double overhang(double d) {
  return 105.0 / 64 *
         (1.0 / 24 - 32.0 / 105 * d +
          d * d * (1.0 / 2 - d * d * (5.0 / 12 - d * d * (7.0 / 30 - 3.0 / 56 * d * d))));
}

/// The size of the fine cells at a position. It is that of the nearest ones, since a local mesh may come from
/// a file.
template <int dim> double fine_size_at(const SolutionView<dim> &solution, const mesh::Space &position) {
  const mesh::Mesh<dim> &fine = solution.fine.mesh;
  double size = 0;
  for (const int cell : solution.fine.cells_near(position.head<dim>(), 0))
    if (mesh::widened(mesh::box_around(fine.corners(fine.cells[cell])), 1e-3 * fine.size(fine.cells[cell]))
            .contains(position.head<dim>()))
      size = std::max(size, mesh::size_across<dim>(fine, fine.cells[cell]));
  return parallel::max(size);
}

/// The rows of one front.
template <int dim> class FrontIntegrals {
public:
  using Forces = ConfigurationalForces<dim>;
  using Integrals = typename Forces::Integrals;
  using Plane = typename HeldFaces<dim>::Plane;

  FrontIntegrals(const SolutionView<dim> &solution, const Tube<dim> &tube, Forces nodal,
                 const HeldFaces<dim> &held)
      : solution(solution), tube(tube), front(tube.front), forces(std::move(nodal)),
        is_sharp(solution.model.specimen.has_sharp_cracks()) {
    parallel::sum(forces.means.data(), forces.means.size());
    if (front.is_on_surface) {
      ligament = held.ligament_of(front);
      if (ligament != Plane::bonded)
        halves = ligament == Plane::symmetric ? Integrals(2, 0, 0, 2, 2) : Integrals(0, 2, 2, 0, 2);
    }
    for (int end = 0; end < 2; ++end)
      if (const mesh::FrontPoint point = front.at(end * front.length());
          std::abs(front.end_normals[end].dot(point.along())) > 0.99)
        if (const Plane plane = held.plane_at(point.position, front.end_normals[end], point.room / 2);
            plane == Plane::symmetric || plane == Plane::antisymmetric)
          parities[end] = plane == Plane::symmetric ? Integrals(1, 1, -1, 1, 1) : Integrals(-1, -1, 1, -1, 1);
  }

  /// Why a point can have no row, or null.
  const char *obstacle(const mesh::FrontPoint &point) const {
    if (front.is_on_surface && ligament == Plane::free)
      return "its crack lies in the surface, and no support makes that a plane of symmetry";
    if (!(tube.radius_at(point) >= least_radius * mean(Forces::cell_size, point)) ||
        mean(Forces::cell_size, point) == 0)
      return "it is too near to a surface, a point force or another crack for the cells there";
    return nullptr;
  }

  TipLoading at(const mesh::FrontPoint &point) const {
    std::array<Integrals, 2> sums = {Integrals::Zero(), Integrals::Zero()};
    const double reach = reach_along(point);

    for (const auto &node : forces.nodes)
      if (const Integrals along = weights_along(point.arc, node.arc, reach); !along.isZero(0)) {
        sums[0] += cubic_fall(2 * node.distance - 1) * along * node.forces;
        sums[1] += cubic_fall(2 * node.distance / inner_radius - 1) * along * node.forces;
      }
    for (Integrals &sum : sums) {
      parallel::sum(sum.data(), sum.size());
      sum *= halves / (solution.model.loading.places.axisymmetric ? 2 * M_PI * point.position.x() : 1);
    }

    const TipMedium<dim> &medium = tube.medium_at(point.arc);
    TipLoading tip = factors(sums[0], point);
    const TipLoading inner = factors(sums[1], point);
    tip.reference = least_reference * std::sqrt(2 * tip.modulus * mean(Forces::energy, point) * M_PI *
                                                (point.scale > 0 ? point.scale : tube.radius_at(point)));

    // J and the three K check each other, and the narrower domain checks both.
    const double implied = medium.fields.release_rate(mesh::Space(tip.intensity.data()));
    const bool has_factors = (!medium.is_interface() ||
                              (medium.materials[0]->is_isotropic() && medium.materials[1]->is_isotropic())) &&
                             !(front.is_on_surface && ligament == Plane::bonded);
    const bool has_yielded = mean(Forces::inelastic, point) > 0;
    const double size = std::max({tip.equivalent(), tip.reference, 1e-300});
    tip.error = tip.modulus * std::abs(tip.release_rate - inner.release_rate) / (2 * size);
    if (has_factors && !has_yielded)
      tip.error =
          std::max({tip.error, tip.modulus * std::abs(tip.release_rate - implied) / (2 * size),
                    (mesh::Space(tip.intensity.data()) - mesh::Space(inner.intensity.data())).norm()});
    // No integral has the friction within a band.
    if (!is_sharp && medium.materials[0]->friction > 0 && tip.intensity[0] <= 0)
      tip.error = std::numeric_limits<double>::infinity();
    // The cells place a front only to within their size h, which changes K by up to h / (2 scale).
    if (point.scale > 0)
      tip.error = std::max(tip.error, tip.equivalent() * mean(Forces::cell_size, point) / (4 * point.scale));

    // Damage blurs the place of a tip, and yielding changes its field. J depends on neither, so the factors
    // get their size from it.
    if (has_yielded || solution.model.fractures()) {
      const double scale = std::sqrt(std::max(tip.release_rate, 0.0) / (implied + 1e-300));
      for (double &factor : tip.intensity)
        factor *= has_yielded ? scale : std::min(scale, largest_correction);
    }
    tip.kink = medium.fields.is_anisotropic() ? no_value : hoop_angle(tip.intensity[0], tip.intensity[1]);
    tip.t_stress = has_yielded || medium.is_interface() || medium.fields.is_anisotropic()
                       ? no_value
                       : t_stress(sums[0][SingularFields::point_force], point);
    // Where the material flows, the singular fields tell the mix of the modes only if both domains agree on
    // it, and not at the end of a plastic wake.
    constexpr double largest_change_of_mix = 0.2;
    const auto mix_of = [](const TipLoading &own) { return mesh::Space(own.intensity.data()).normalized(); };
    if (!has_factors || (has_yielded && tip.release_rate > 0 &&
                         (front.flaw < 0 || (mix_of(tip) - mix_of(inner)).norm() > largest_change_of_mix))) {
      tip.intensity.fill(no_value);
      tip.t_stress = tip.kink = no_value;
    }
    return tip;
  }

private:
  /// How far a point's extension reaches along the front. The kernel flattens K by the fourth power of that,
  /// so on a sharp crack this error falls with the cells as all others do.
  double reach_along(const mesh::FrontPoint &point) const {
    if (front.flaw < 0 || dim == 2)
      return point.half_width;
    const double cell_size = mean_over(Forces::cell_size, point.arc, point.scale);
    const double reach =
        is_sharp ? sharp_reach * std::pow(usual_cells_per_scale * cell_size / point.scale, 0.25) : 0.5;
    // A band's front may be only a few cells long. Within less than those, K would show where its nodes lie.
    const double longest = front.length() / (is_sharp || front.is_closed ? 2 : 1);
    return std::max(std::min(reach * point.scale, front.length() / 2), std::min(4 * cell_size, longest));
  }

  /// An open front is mirrored at its ends, which is exact on a plane of symmetry. At any other end K has a
  /// slope, so a term without weight takes off the first moment that the mirror has added.
  Integrals weights_along(double centre, double arc, double reach) const {
    if (dim == 2)
      return Integrals::Ones();
    if (front.flaw < 0)
      return Integrals::Constant(cubic_fall(std::abs(arc - centre) / reach) / reach);
    Integrals weights = Integrals::Constant(sharp_kernel(front.way(centre, arc) / reach));
    for (int end = 0; end < 2 && !front.is_closed; ++end) {
      const double from_end = std::abs(end * front.length() - centre) / reach;
      const double s = (end == 0 ? arc : front.length() - arc) / reach;
      weights += parities[end].value_or(Integrals::Ones()) * sharp_kernel(s + from_end);
      if (!parities[end] && is_sharp && from_end < 1 && s < 1)
        weights += 40 * overhang(from_end) * std::pow(1 - std::abs(s), 2) * (1 - 4 * std::abs(s));
    }
    return weights / reach;
  }

  double mean_over(int row, double arc, double reach) const {
    Eigen::Vector2d sum = Eigen::Vector2d::Zero();
    for (Eigen::Index k = 0; k < forces.means.cols(); ++k)
      sum +=
          (front.flaw < 0 || dim == 2 ? 1 : cubic_fall(std::abs(front.way(arc, front.spacing * k)) / reach)) *
          forces.means.col(k).template segment<2>(row);
    return sum[1] > 0 ? sum[0] / sum[1] : 0;
  }

  double mean(int row, const mesh::FrontPoint &point) const {
    return mean_over(row, point.arc, dim == 2 ? 0 : reach_along(point));
  }

  /// Only the lips of the plain formulation can overlap.
  bool has_contact() const {
    const mesh::Specimen<dim> &specimen = solution.model.specimen;
    if (solution.model.materials.are_corrected() || front.flaw < 0)
      return true;
    return front.flaw < static_cast<int>(specimen.slits.size())
               ? solution.fine.patch.seeded_lengths()[front.flaw] > 0
               : !specimen.fronts().is_meshed(front.flaw);
  }

  /// An interaction integral is 2 K / M.
  TipLoading factors(const Integrals &sums, const mesh::FrontPoint &point) const {
    const std::array<double, 3> &moduli = tube.medium_at(point.arc).fields.moduli;
    TipLoading tip;
    tip.release_rate = sums[Forces::n_integrals - 1];
    tip.modulus = moduli[0];
    tip.tearing_modulus = moduli[2];
    for (int mode = 0; mode < dim; ++mode)
      tip.intensity[mode] = moduli[mode] / 2 * sums[mode];
    // The integral takes the contact of a band for a negative opening.
    const bool is_shut = mean(Forces::shut_area, point) > 0.9;
    if (has_contact() && !tube.medium_at(point.arc).is_interface() && (is_shut || tip.intensity[0] < 0))
      tip.intensity[0] = 0;
    return tip;
  }

  /// The point force does the work e11 - s22 (kappa - 1) / (4 mu) on the strain and the stress at the front.
  double t_stress(double work, const mesh::FrontPoint &point) const {
    const TipMedium<dim> &medium = tube.medium_at(point.arc);
    const material::Moduli &moduli = medium.materials[0]->elasticity;
    const double nu = moduli.poisson_ratio();
    const double modulus = medium.fields.moduli[0];
    double stress = modulus * (work - point.ahead.dot(medium.eigenstrains[0] * point.ahead) +
                               (moduli.plane_stress ? 0 : nu * mean(Forces::strain_along, point))) +
                    mean(Forces::face_stress, point);
    // The integral has the pressure in a band as a stress within the cells.
    if (const auto &pressure = solution.model.loading.loads.crack_pressure; pressure && !is_sharp)
      stress -= (moduli.plane_stress ? nu : nu / (1 - nu)) *
                (*pressure)(mesh::Point<dim>(point.position.head<dim>()), solution.t);
    return front.is_on_surface && ligament == Plane::antisymmetric ? 0 : stress;
  }

  const SolutionView<dim> &solution;
  const Tube<dim> &tube;
  const mesh::Front &front;
  Forces forces;
  bool is_sharp;
  Plane ligament = Plane::free;
  /// The factors that make the integrals of half a crack those of the whole, and their signs in the mirror at
  /// each end.
  Integrals halves = Integrals::Ones();
  std::array<std::optional<Integrals>, 2> parities;
};

template <int dim>
Tube<dim> tube_around(const SolutionView<dim> &solution, const mesh::Front &front,
                      const std::vector<mesh::FrontPoint> &points, const FaceLoads<dim> &faces) {
  const Model<dim> &model = solution.model;
  const double fraction = model.specimen.has_sharp_cracks() ? mesh::Front::sharp_fraction
                          : dim == 2                        ? 0.9
                                                            : 0.75;
  double radius = front.largest_radius;
  if (const mesh::FrontPoint &middle = points[points.size() / 2]; !model.specimen.has_sharp_cracks()) {
    const double cell_size = fine_size_at(solution, middle.position);
    const int cell = std::max(0, model.specimen.mesh.locate(middle.position.head<dim>()));
    radius = model.fractures()
                 ? std::max(radius_in_lengths *
                                model.material_at(middle.position.head<dim>(), cell).crack->length_scale,
                            radius_in_cells * cell_size)
                 : elastic_radius_in_cells * cell_size;
    // A tip that has grown may have taken room from a given one.
    if (dim == 2)
      radius = std::min(radius, fraction * middle.room);
  }
  for (const auto &position : faces.loaded_points)
    radius = std::min(radius, fraction * front.distance(mesh::Space(position.data())));
  return {solution, front, fraction, std::max(radius, 1e-300)};
}

} // namespace

template <int dim>
std::vector<TipLoading> tip_loadings(const SolutionView<dim> &solution,
                                     const std::vector<mesh::FrontPoint> &points,
                                     std::vector<LostTip> &lost) {
  if (points.empty())
    return {};
  // A point that has grown is a short front of its own.
  std::map<int, std::vector<mesh::FrontPoint>> by_front;
  for (const mesh::FrontPoint &point : points)
    by_front[point.front >= 0 ? point.front : -point.number].push_back(point);

  const FaceLoads<dim> faces(solution);
  std::deque<mesh::Front> grown;
  std::vector<Tube<dim>> tubes;
  for (auto &[number, own] : by_front) {
    if (number < 0)
      own.front().arc = own.front().half_width;
    tubes.push_back(tube_around(solution,
                                number < 0 ? grown.emplace_back(mesh::Front::through(own.front()))
                                           : solution.model.specimen.fronts().fronts[number],
                                own, faces));
  }

  Compliances<dim> compliances;
  std::vector<SmoothedFields<dim>> smoothed;
  for (const BodyPart<dim> *part : solution.parts()) {
    std::set<int> cells;
    for (const Tube<dim> &tube : tubes)
      for (const auto &member : tube.members[smoothed.size()])
        cells.insert(member.cell);
    smoothed.emplace_back(solution, *part, std::vector(cells.begin(), cells.end()), compliances);
  }

  std::vector<TipLoading> tips;
  auto tube = tubes.begin();
  for (const auto &[number, own] : by_front) {
    const FrontIntegrals<dim> integrals(solution, *tube, {solution, *tube, faces, smoothed, compliances},
                                        faces.held);
    for (const mesh::FrontPoint &point : own) {
      if (const char *reason = integrals.obstacle(point)) {
        lost.push_back({point, reason});
        continue;
      }
      TipLoading &tip = tips.emplace_back(integrals.at(point));
      tip.number = point.number;
      tip.front = point.front + 1;
      tip.along = dim == 2 || number < 0 ? 0 : point.arc / tube->front.length();
      mesh::Space::Map(tip.position.data()) = point.position;
    }
    ++tube;
  }
  std::sort(tips.begin(), tips.end(),
            [](const TipLoading &a, const TipLoading &b) { return a.number < b.number; });
  return tips;
}

template decltype(tip_loadings<2>) tip_loadings<2>;
template decltype(tip_loadings<3>) tip_loadings<3>;

} // namespace glofrac
