#include <glofrac/analysis/domain_integral.h>

namespace glofrac {
namespace {

using Space = Eigen::Vector3d;
using SpaceTensor = Eigen::Matrix3d;

/// The cylinder's radius, if there is room: in length scales, and in fine cells with and without a crack
/// model.
constexpr double radius_in_lengths = 6;
constexpr double radius_in_cells = 8;
constexpr double elastic_radius_in_cells = 16;
/// The cylinder shrinks to stay clear of other materials, but not below the first radius, and is of no use
/// below the second. Both are in fine cells.
constexpr double radius_at_interface = 4;
constexpr double least_radius = 1.5;
/// A larger factor between J and the three K is not due to the place of the tip.
constexpr double largest_correction = 1.25;

/// The field of a straight front with K = 1 in one mode, in the front's frame.
struct SingularField {
  SingularField(const material::Moduli &moduli, int mode, const Space &x) {
    const double nu = moduli.poisson_ratio();
    const double kappa = moduli.plane_stress ? (3 - nu) / (1 + nu) : 3 - 4 * nu;
    const double r = x.head<2>().norm() + 1e-300;
    const double cosine = std::clamp(x[0] / r, -1.0, 1.0);
    const double sine = x[1] / r;
    const double c = std::sqrt((1 + cosine) / 2);
    const double s = std::copysign(std::sqrt((1 - cosine) / 2), x[1]);
    // The displacement is sqrt(r) f(theta), and f' is the derivative of f.
    Space f(0, 0, 4 * s);
    Space f_prime(0, 0, 2 * c);
    if (mode == 0) {
      f = (kappa - cosine) * Space(c, s, 0);
      f_prime = sine * Space(c, s, 0) + (kappa - cosine) / 2 * Space(-s, c, 0);
    } else if (mode == 1) {
      f = {s * (kappa + 2 + cosine), -c * (kappa - 2 + cosine), 0};
      f_prime = {c / 2 * (kappa + 2 + cosine) - s * sine, s / 2 * (kappa - 2 + cosine) + c * sine, 0};
    }
    const double factor = 1 / (2 * moduli.mu * std::sqrt(2 * M_PI * r));
    displacement = factor * r * f;
    gradient << factor * (cosine / 2 * f - sine * f_prime), factor * (sine / 2 * f + cosine * f_prime),
        Space::Zero();
    const double lambda = moduli.mu * (3 - kappa) / (kappa - 1);
    stress =
        moduli.mu * (gradient + gradient.transpose()) + lambda * gradient.trace() * SpaceTensor::Identity();
    if (moduli.plane_stress)
      stress(2, 2) = 0;
  }

  Space displacement;
  SpaceTensor gradient, stress;
};

/// The sums over the cells of a cylinder around a front. All vectors and tensors are in the front's frame.
template <int dim> class Cylinder {
public:
  static constexpr int n_modes = dim;

  Cylinder(const SolutionView<dim> &solution, const mesh::FrontPoint &point, double radius,
           const material::Moduli &moduli)
      : solution(solution), point(point), radius(radius), moduli(moduli) {
    frame << point.ahead.transpose(), point.normal.transpose(), point.along().transpose();
  }

  Space local(const mesh::Point<dim> &position) const {
    return frame * (mesh::Crack::in_space(position) - point.position);
  }

  void add_cell(const BodyPart<dim> &part, int cell) {

    const auto positions =
        (part.mesh.corners(part.mesh.cells[cell]) * ReferenceCell<dim>::get().values.transpose()).eval();
    const bool heated = solution.model.loading.heat.temperature.has_value();
    const auto &pressure = solution.model.loading.loads.crack_pressure;
    const Corners corners = local_corners(part.mesh, cell);
    // Where q is constant, only loads add to the integrals.
    if (dim == 2 && !heated && !pressure && !moduli.axisymmetric &&
        corners.colwise().norm().maxCoeff() < radius / 2)
      return;
    const Corners u = displacements(part, cell);
    const SolvedCell<dim> solved = part.solved(cell);
    const CellShape<dim> &shape = solved.shape;
    const material::Response<dim> &response = solved.response;
    const Table<dim> &extrapolation = ReferenceCell<dim>::get().extrapolation;
    const material::Strain<dim> eigenstrain{times_each<dim>(extrapolation, solved.eigenstrain.voigt),
                                            times<dim>(extrapolation, solved.eigenstrain.normal)};
    Lanes<dim> pressures = Lanes<dim>::Zero();
    for (int k = 0; pressure && k < 1 << dim; ++k)
      pressures[k] = (*pressure)(positions.col(k), solution.t);
    const Nodal<dim> nodal_pressure = times<dim>(extrapolation, pressures);
    const Lanes<dim> intact =
        pressure && &part == &solution.fine ? Lanes<dim>(1 - solution.fine.damage(cell)) : Lanes<dim>::Ones();

    for (int k = 0; k < 1 << dim; ++k) {
      const Space x = local(positions.col(k));
      const Corners shapes = shape_gradients(shape, k);
      const Weight across = weight_across(x);
      const Weight along = weight_along(corners, shapes, k);
      const double q = across.value * along.value;
      if (q == 0)
        continue;
      const Space slope = across.value * along.slope + along.value * across.slope;
      const SpaceTensor gradient = u * shapes.transpose();
      const SpaceTensor stress = tensor_of(response.stress, response.normal_stress, Nodal<dim>::Unit(k), 1);
      const SpaceTensor eigenstrain_slope =
          heated ? tensor_of(eigenstrain.voigt, eigenstrain.normal, shapes.row(0), 0.5) : SpaceTensor::Zero();
      const Space pressure_slope = intact[k] * (pressures[k] * slope + q * shapes * nodal_pressure);

      // A ring is a plane body in which the curvature acts as a load, and which the hoop strain stretches.
      const double inverse_radius = shape.inverse_radii[k];
      const double volume = shape.weights[k] * (inverse_radius > 0 ? inverse_radius / (2 * M_PI) : 1);
      const Space outward = frame.col(0);
      const Space load = inverse_radius * (stress * outward - stress(2, 2) * outward);
      const double hoop_strain =
          inverse_radius * outward.dot(u * ReferenceCell<dim>::get().values.row(k).transpose());
      const double hoop_slope = inverse_radius * (outward.dot(gradient.col(0)) - hoop_strain * outward[0]);

      // These are the terms of J in which a stress works on the gradient of a displacement.
      const auto work = [&](const SpaceTensor &s, const SpaceTensor &g) { return g.col(0).dot(s * slope); };
      const auto by_stress = [&](const SpaceTensor &s) {
        return s.cwiseProduct(eigenstrain_slope).sum() - s(2, 2) * hoop_slope;
      };
      // The pressure's term on the crack's faces becomes one over the volume, by the divergence theorem.
      const auto by_loads = [&](const SpaceTensor &g) {
        return g.col(0).dot(pressure_slope) - g.trace() * pressure_slope[0] - q * load.dot(g.col(0));
      };
      const double energy = response.elastic_energy[k] + response.plastic_energy[k];
      sums[n_modes] +=
          volume * (work(stress, gradient) - energy * slope[0] + q * by_stress(stress) + by_loads(gradient));
      for (int mode = 0; mode < n_modes; ++mode) {
        const SingularField field(moduli, mode, x);
        sums[mode] += volume * (work(stress, field.gradient) + work(field.stress, gradient) -
                                stress.cwiseProduct(field.gradient).sum() * slope[0] +
                                q * by_stress(field.stress) + by_loads(field.gradient));
      }
      // This sums to the integral of q along the front, with the same quadrature.
      sums[n_modes + 1] -=
          volume * along.value * across.slope.dot(x) / (2 * M_PI * x.head<2>().squaredNorm() + 1e-300);
    }
  }

  /// Adds the work of nodal loads. Each is shared among the cells at its node, whose gradients it then takes.
  void add_loads(const BodyPart<dim> &part, const std::vector<int> &cells, const Vector &loads) {
    const mesh::Mesh<dim> &mesh = part.mesh;
    struct Contribution {
      int cell, corner;
      double factor;
    };
    std::map<int, std::vector<Contribution>> shares_at;
    for (const int cell : cells) {
      // On the front itself the loads of the two lips cancel, so the next node of each lip stands in for it.
      const Corners corners = local_corners(mesh, cell);
      const Nodal<dim> radii = corners.template topRows<2>().colwise().norm();
      const double small = 1e-6 * radii.maxCoeff();
      for (int corner = 0; corner < 1 << dim; ++corner) {
        const int node = mesh.cells[cell][corner];
        const bool stands_in = radii.minCoeff() < small && radii[corner] + corners(0, corner) < small;
        if (!loads.template segment<dim>(dim * node).isZero(0) && radii[corner] > small)
          shares_at[node].push_back({cell, corner, stands_in ? 2.0 : 1.0});
      }
    }
    for (const auto &[node, contributions] : shares_at)
      for (const auto &[cell, corner, factor] : contributions) {
        const CellShape<dim> shape(mesh.corners(mesh.cells[cell]), moduli.axisymmetric);
        const double radius_factor =
            shape.inverse_radii[corner] > 0
                ? 2 * M_PI * std::max(mesh.nodes[node][0], 0.5 / shape.inverse_radii[corner])
                : 1;
        const Space place = local(mesh.nodes[node]);
        const double q =
            weight_across(place).value * (dim == 2 ? 1 : fall(std::abs(place[2]) / point.half_width).first);
        const Space force = q * factor / static_cast<double>(contributions.size()) / radius_factor * frame *
                            mesh::Crack::in_space(loads.template segment<dim>(dim * node));
        Nodal<dim> derivative = Nodal<dim>::Zero();
        for (int k = 0; k < 1 << dim; ++k)
          derivative += ReferenceCell<dim>::get().extrapolation(corner, k) *
                        shape_gradients(shape, k).row(0).transpose();
        sums[n_modes] -= force.dot(displacements(part, cell) * derivative);
        const double side = local(mesh.centre(mesh.cells[cell]))[1];
        for (int k = 0; k < 1 << dim; ++k) {
          Space x = local(mesh.nodes[mesh.cells[cell][k]]);
          if (x[0] < 0)
            x[1] = std::copysign(x[1], side);
          for (int mode = 0; mode < n_modes; ++mode)
            sums[mode] -= derivative[k] * force.dot(SingularField(moduli, mode, x).displacement);
        }
      }
  }

  /// The interaction integrals of the modes, then J, and then the length of front that they belong to.
  Eigen::Array<double, n_modes + 2, 1> sums = decltype(sums)::Zero();

private:
  /// A vector for each corner of a cell.
  using Corners = Eigen::Matrix<double, 3, 1 << dim>;

  /// The weight q is the product of two of these.
  struct Weight {
    double value;
    Space slope;
  };

  /// A cubic that falls from 1 to 0 as s goes from 0 to 1, and its derivative.
  static std::pair<double, double> fall(double s) {
    s = std::clamp(s, 0.0, 1.0);
    return {1 - s * s * (3 - 2 * s), 6 * s * (s - 1)};
  }

  Weight weight_across(const Space &x) const {
    const double r = x.head<2>().norm() + 1e-300;
    const auto [value, slope] = fall(2 * r / radius - 1);
    return {value, slope * 2 / (radius * r) * Space(x[0], x[1], 0)};
  }

  /// Cells that are short enough interpolate it, so that a uniform stress along the front adds exactly
  /// nothing.
  Weight weight_along(const Corners &corners, const Corners &shapes, int k) const {
    if (dim == 2)
      return {1, Space::Zero()};
    const Nodal<dim> values = ReferenceCell<dim>::get().values.row(k);
    const Nodal<dim> places = corners.row(2) / point.half_width;
    if (places.maxCoeff() - places.minCoeff() < 1.01) {
      const Nodal<dim> nodal = places.unaryExpr([](double place) { return fall(std::abs(place)).first; });
      return {values.dot(nodal), shapes * nodal};
    }
    const double place = values.dot(places);
    const auto [value, slope] = fall(std::abs(place));
    return {value, slope / std::copysign(point.half_width, place) * Space::UnitZ()};
  }

  Corners local_corners(const mesh::Mesh<dim> &mesh, int cell) const {
    Corners corners;
    for (int corner = 0; corner < 1 << dim; ++corner)
      corners.col(corner) = local(mesh.nodes[mesh.cells[cell][corner]]);
    return corners;
  }

  Corners displacements(const BodyPart<dim> &part, int cell) const {
    Corners u = Corners::Zero();
    for (int axis = 0; axis < dim; ++axis)
      u.row(axis) = gather<dim>(part.mesh.cells[cell], part.displacement, dim, axis);
    return frame * u;
  }

  Corners shape_gradients(const CellShape<dim> &shape, int k) const {
    Corners gradients = Corners::Zero();
    for (int axis = 0; axis < dim; ++axis)
      gradients.row(axis) = shape.gradients[axis].row(k);
    return frame * gradients;
  }

  /// A weighted sum of a tensor's values, in the front's frame. A strain has the `shear_factor` 1/2.
  SpaceTensor tensor_of(const Voigt<dim> &voigt, const Lanes<dim> &normal, const Nodal<dim> &weights,
                        double shear_factor) const {
    SpaceTensor tensor = SpaceTensor::Zero();
    if (dim == 2)
      tensor(2, 2) = weights.dot(normal.matrix());
    for (int component = 0; component < material::n_components<dim>; ++component) {
      const auto [i, j] = material::indices_of<dim>(component);
      tensor(i, j) = tensor(j, i) = (i == j ? 1 : shear_factor) * weights.dot(voigt[component].matrix());
    }
    return frame * tensor * frame.transpose();
  }

  const SolutionView<dim> &solution;
  const mesh::FrontPoint &point;
  double radius;
  const material::Moduli &moduli;
  SpaceTensor frame;
};

} // namespace

template <int dim>
std::optional<TipLoading> DomainIntegral<dim>::around(const mesh::FrontPoint &point) const {
  const Model<dim> &model = solution.model;
  const mesh::GlobalMesh<dim> &global = model.specimen.mesh;
  const mesh::Point<dim> position = point.position.head<dim>();
  const int home = global.locate(position);
  if (home < 0)
    return std::nullopt;
  const material::Material<dim> &law = model.material_at(position, home);
  const double coarse_size = global.size(global.cells[home]);

  // The size of the fine cells is that of the nearest ones, since a local mesh may come from a file.
  double cell_size = 0;
  const mesh::Mesh<dim> &fine = solution.fine.mesh;
  for (const int cell : solution.fine.cells_near(position, 2 * coarse_size))
    if (const double distance = (fine.centre(fine.cells[cell]) - position).squaredNorm();
        distance < 4 * coarse_size * coarse_size &&
        distance <
            2 * (fine.nodes[fine.cells[cell].back()] - fine.nodes[fine.cells[cell].front()]).squaredNorm())
      cell_size = std::max(cell_size, mesh::size_across<dim>(fine, fine.cells[cell]));
  cell_size = parallel::max(cell_size);
  double radius =
      std::min(0.9 * point.room, model.fractures() ? std::max(radius_in_lengths * law.crack->length_scale,
                                                              radius_in_cells * cell_size)
                                                   : elastic_radius_in_cells * cell_size);
  if (cell_size == 0 || radius < least_radius * cell_size)
    return std::nullopt;

  const std::vector<const BodyPart<dim> *> parts = solution.parts();
  const auto stiffness = law.stiffness();
  std::vector<std::vector<int>> cells(parts.size());
  double clear_radius = radius;
  const Space along = point.along();
  for (std::size_t k = 0; k < cells.size(); ++k) {
    const BodyPart<dim> &part = *parts[k];
    const double reach = std::hypot(radius, point.half_width) + 2 * coarse_size;
    for (const int cell : part.cells_near(position, reach)) {
      const mesh::Point<dim> centre = part.mesh.centre(part.mesh.cells[cell]);
      if ((centre - position).squaredNorm() > reach * reach)
        continue;
      const Space offset = mesh::Crack::in_space(centre) - point.position;
      const double margin = (part.mesh.nodes[part.mesh.cells[cell].front()] - centre).norm();
      const double distance = offset.cross(along).norm() - margin;
      if (distance > radius || std::abs(offset.dot(along)) > point.half_width + margin)
        continue;
      cells[k].push_back(cell);
      if (const auto &other = part.material_of(cell);
          &other != &law && !other.stiffness().isApprox(stiffness, 0.02))
        clear_radius = std::min(clear_radius, std::max(distance, radius_at_interface * cell_size));
    }
  }
  radius = parallel::min(clear_radius);

  Eigen::Array<double, dim + 2, 1> sums = decltype(sums)::Zero();
  for (std::size_t k = 0; k < cells.size(); ++k) {
    Cylinder<dim> cylinder(solution, point, radius, law.elasticity);
    for (const int cell : cells[k])
      cylinder.add_cell(*parts[k], cell);
    if (model.loading.loads.any() || !model.specimen.slits.empty())
      cylinder.add_loads(*parts[k], cells[k], parts[k]->outer_loads);
    if (parts[k]->nodes.distributed())
      parallel::sum(cylinder.sums.data(), cylinder.sums.size());
    sums += cylinder.sums;
  }
  if (sums[dim + 1] <= 0)
    return std::nullopt;
  sums /= double{sums[dim + 1]};

  const material::Elasticity<dim> &elasticity = law.elasticity;
  const double nu = elasticity.poisson_ratio();
  const double modulus = elasticity.young_modulus() / (elasticity.plane_stress ? 1 : 1 - nu * nu);
  TipLoading loading{sums[dim],
                     {modulus / 2 * sums[0], modulus / 2 * sums[1], dim == 2 ? 0 : elasticity.mu * sums[2]}};
  auto &[opening, sliding, tearing] = loading.intensity;
  // A broken band shuts under compression, and the integral would take its contact for a negative opening.
  const auto is_broken = [&](int cell) {
    return solution.fine.damage(cell).minCoeff() > solution.fine.material_of(cell).crack->levels.broken;
  };
  if (parallel::any(std::any_of(cells.front().begin(), cells.front().end(), is_broken)))
    opening = std::max(opening, 0.0);
  // Damage blurs the place of a tip. J does not depend on that place, so the factors get their size from it.
  if (model.fractures()) {
    const double implied =
        (opening * opening + sliding * sliding) / modulus + tearing * tearing / (2 * elasticity.mu);
    const double scale = std::sqrt(std::max(loading.release_rate, 0.0) / (implied + 1e-300));
    for (double &factor : loading.intensity)
      factor *= std::min(scale, largest_correction);
  }
  if (!law.is_isotropic())
    loading.intensity.fill(std::numeric_limits<double>::quiet_NaN());
  return loading;
}

template class DomainIntegral<2>;
template class DomainIntegral<3>;

} // namespace glofrac
