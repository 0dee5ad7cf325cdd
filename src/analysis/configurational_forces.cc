#include <glofrac/analysis/configurational_forces.h>
#include <glofrac/mesh/crack_fronts.h>

namespace glofrac {
namespace {

using mesh::Space;

/// The values at the front are means over this fraction of the tube's radius.
constexpr double core_fraction = 0.3;

double contracted(const Tensor &a, const Tensor &b) {
  return a.cwiseProduct(b).sum();
}

/// The frame of a front beside a position, with that position in it.
struct FrontFrame {
  /// `side` is that of the crack on which the position's material lies: 1, -1, or 0 if the frame is to tell.
  FrontFrame(const mesh::Front &front, const Space &position, double arc, double side)
      : point(front.beside(position, arc)) {
    axes << point.ahead.transpose(), point.normal.transpose(), point.along().transpose();
    local = axes * (position - point.position);
    angle = std::atan2(local[1], local[0]);
    if (local[0] < 0 && side * angle < 0)
      angle += side * 2 * M_PI;
  }

  Tensor to_local(const Tensor &tensor) const { return axes * tensor * axes.transpose(); }
  double radius() const { return local.head<2>().norm(); }

  mesh::FrontPoint point;
  Tensor axes;
  Space local;
  double angle;
};

/// The forces on the nodes of one part of the body.
template <int dim> class NodalForces {
public:
  using Result = ConfigurationalForces<dim>;
  /// A column for each integral.
  using Forces = Eigen::Matrix<double, 3, Result::n_integrals>;
  static constexpr int j_column = SingularFields::count;

  NodalForces(const SolutionView<dim> &solution, const BodyPart<dim> &part, const Tube<dim> &tube,
              const SmoothedFields<dim> &smoothed, Compliances<dim> &compliances, Result &result)
      : solution(solution), part(part), tube(tube), smoothed(smoothed), compliances(compliances),
        result(result), is_axisymmetric(solution.model.loading.places.axisymmetric) {}

  void add_cell(const typename Tube<dim>::Member &member, const FaceLoads<dim> &faces) {
    const CellData cell = read(member);
    std::array<Forces, 1 << dim> own;
    own.fill(Forces::Zero());
    for (int k = 0; k < 1 << dim; ++k)
      add_point(cell, k, own);
    if (&part == &solution.fine) {
      for (const auto &face : faces.faces_of(member.cell))
        add_face(cell, face, faces.held.directions(face.face->nodes), own);
      for (const auto &contact : faces.contacts_of(member.cell))
        add_contact(cell, contact);
    }
    for (int corner = 0; corner < 1 << dim; ++corner)
      at_node(part.mesh.cells[member.cell][corner]) += own[corner];
  }

  /// A hanging node moves with its masters, and so hands its forces to them.
  void finish(const std::unordered_map<int, const mesh::Tie *> &ties) {
    std::map<int, Forces> collected;
    const auto collect = [&](const auto &self, int node, const Forces &own) -> void {
      if (const auto tie = ties.find(node); tie != ties.end())
        for (const auto &[master, weight] : tie->second->masters)
          self(self, master, weight * own);
      else
        collected.try_emplace(node, Forces::Zero()).first->second += own;
    };
    for (const auto &[node, own] : forces)
      collect(collect, node, own);
    for (const auto &[node, own] : collected) {
      const Space position = mesh::in_space(part.mesh.nodes[node]);
      const mesh::FrontPoint beside = tube.front.beside(position);
      if (const double distance = tube.distance(position, beside) / tube.radius_at(beside); distance < 1)
        result.nodes.push_back({beside.arc, distance, (own.transpose() * beside.ahead).array()});
    }
  }

private:
  using Corners = Eigen::Matrix<double, 3, 1 << dim>;

  struct CellData {
    int number;
    double arc, side, size;
    SolvedCell<dim> solved;
    const material::Material<dim> &law;
    Corners corners, u;
    /// The pressure that acts within the cell at its nodes, and the fraction of each point on which it does.
    Nodal<dim> pressure;
    Lanes<dim> intact;
  };

  /// The solution at a point, in the front's frame.
  struct State {
    Tensor gradient, stress;
    /// The strain e of the integrals.
    Tensor misfit;
    double energy, pressure;
  };

  Forces &at_node(int node) { return forces.try_emplace(node, Forces::Zero()).first->second; }

  void add_mean(int row, double arc, double value, double weight) {
    result.means.col(tube.sample_at(arc)).template segment<2>(row) += weight * Eigen::Vector2d(value, 1);
  }

  CellData read(const typename Tube<dim>::Member &member) {
    const mesh::Cell<dim> &nodes = part.mesh.cells[member.cell];
    const bool is_fine = &part == &solution.fine;
    CellData cell{member.cell,
                  member.arc,
                  0,
                  part.mesh.size(nodes),
                  part.solved(member.cell),
                  part.material_of(member.cell),
                  Corners::Zero(),
                  Corners::Zero(),
                  smoothed.pressure(member.cell),
                  is_fine ? Lanes<dim>(1 - solution.fine.damage(member.cell)) : Lanes<dim>::Ones()};
    cell.corners.template topRows<dim>() = part.mesh.corners(nodes);
    cell.u.template topRows<dim>() =
        part.displacement.reshaped(dim, Eigen::AutoSize)(Eigen::indexing::all, nodes);

    const Space centre = cell.corners.rowwise().mean();
    const mesh::FrontPoint beside = tube.front.at(member.arc);
    if (tube.distance(centre, beside) < cell.size)
      add_mean(Result::cell_size, member.arc, mesh::size_across<dim>(part.mesh, nodes), 1);
    if (is_fine && cell.law.first_bulk_variable > 0)
      add_mean(Result::inelastic, member.arc,
               cell.law.bulk
                   ->inelastic_strain(solution.fine.solid.state().trial(member.cell) +
                                      cell.law.first_bulk_variable)
                   .maxCoeff(),
               1);
    if (tube.front.flaw < 0 || !solution.model.specimen.has_sharp_cracks())
      return cell;

    // A curved crack leaves the plane of the frame, and the points of a cut cell may stray across it.
    const geometry::Foot foot = solution.model.specimen.fronts().flaws[tube.front.flaw].shape->foot(centre);
    bool is_upper = foot.height > 0;
    if (const mesh::CellPart<dim> *piece = is_fine ? solution.fine.patch.part_of(member.cell) : nullptr)
      for (const auto &side : piece->sides)
        is_upper = side.flaw == tube.front.flaw ? side.is_upper : is_upper;
    cell.side = is_upper == (foot.normal.dot(beside.normal) > 0) ? 1 : -1;
    return cell;
  }

  /// The state at Gauss point k, with the displacement gradient of these shape gradients.
  State state_at(const CellData &cell, int k, const Corners &gradients, double hoop_strain,
                 const FrontFrame &frame) {
    const material::Response<dim> &response = cell.solved.response;
    const Tensor stress = tensor_at<dim>(response.stress, response.normal_stress, k, 1);
    const TipMedium<dim> &medium = tube.medium_at(frame.point.arc);
    const int side = frame.angle < 0 ? 1 : 0;
    Tensor gradient = cell.u * gradients.transpose() - tube.rotation;
    gradient(2, 2) += hoop_strain;
    Tensor misfit = tensor_at<dim>(cell.solved.eigenstrain.voigt, cell.solved.eigenstrain.normal, k, 0.5) -
                    medium.eigenstrains[side];
    if (&cell.law != medium.materials[side])
      misfit += compliances.of(cell.law)(stress) - compliances.of(*medium.materials[side])(stress);
    return {frame.to_local(gradient), frame.to_local(stress), frame.to_local(misfit),
            response.elastic_energy[k] + response.plastic_energy[k],
            cell.intact[k] * cell.solved.shape.values().row(k).dot(cell.pressure)};
  }

  /// The rate at which the frame turns along the front, in that frame, as a skew tensor.
  Tensor spin_at(const FrontFrame &frame, const Space &position) const {
    Space turning = is_axisymmetric ? Space(0, -1 / position.x(), 0) : tube.front.turning(frame.point.arc);
    turning = frame.axes * turning;
    if (!is_axisymmetric)
      turning /= std::max(0.1, 1 + turning.cross(frame.local)[2]);
    return -Tensor::Identity().colwise().cross(turning);
  }

  /// The derivatives of the singular fields along a front, within its frame. They have some where that turns
  /// against the axes of an anisotropic material.
  std::array<SingularFields::Field, SingularFields::count> changes_along(const FrontFrame &frame,
                                                                         double radius) const {
    std::array<SingularFields::Field, SingularFields::count> changes;
    changes.fill({Space::Zero(), Tensor::Zero(), Tensor::Zero()});
    const mesh::Front &front = tube.front;
    const double arc = frame.point.arc;
    if (dim == 2 || front.spacing == 0 || !tube.medium_at(arc).fields.is_anisotropic())
      return changes;
    const std::array arcs = {arc - front.spacing, arc + front.spacing};
    const auto before = tube.medium_at(arcs[0]).fields.at(radius, frame.angle);
    const auto after = tube.medium_at(arcs[1]).fields.at(radius, frame.angle);
    const Space chord =
        front.samples[tube.sample_at(arcs[1])].position - front.samples[tube.sample_at(arcs[0])].position;
    if (chord.isZero(0))
      return changes;
    const double way = chord.dot(frame.point.along()) *
                       std::max(0.1, 1 + (frame.axes * front.turning(arc)).cross(frame.local)[2]);
    for (int mode = 0; mode < SingularFields::count; ++mode) {
      changes[mode].gradient = (after[mode].gradient - before[mode].gradient) / way;
      changes[mode].stress = (after[mode].stress - before[mode].stress) / way;
    }
    return changes;
  }

  void add_point(const CellData &cell, int k, std::array<Forces, 1 << dim> &own) {
    const CellShape<dim> &shape = cell.solved.shape;
    const Nodal<dim> values = shape.values().row(k);
    const Space position = cell.corners * values;
    const FrontFrame frame(tube.front, position, cell.arc, cell.side);
    Corners gradients = Corners::Zero();
    for (int axis = 0; axis < dim; ++axis)
      gradients.row(axis) = shape.gradients[axis].row(k);
    const State state =
        state_at(cell, k, gradients, shape.inverse_radii[k] * cell.u.row(0).dot(values), frame);
    const TipMedium<dim> &medium = tube.medium_at(frame.point.arc);

    Space load = Space::Zero();
    for (const LoadItem<dim> &item : solution.model.loading.loads.body_forces)
      load[item.component] +=
          item.weight_in(&cell.law) * item.value(mesh::Point<dim>(position.head<dim>()), solution.t);
    // By the divergence theorem, the pressure on a band's faces acts as a stress p and a load -grad p.
    const Space pressure_slope = cell.intact[k] * frame.axes * (gradients * cell.pressure);
    load = frame.axes * load - pressure_slope;
    const Tensor stress = state.stress + state.pressure * Tensor::Identity();

    const Corners local_gradients = frame.axes * gradients;
    const auto add = [&](int column, const Tensor &eshelby, const Space &divergence) {
      Corners nodal = frame.axes.transpose() * (eshelby * local_gradients + divergence * values.transpose());
      nodal.row(0) += eshelby(2, 2) * shape.inverse_radii[k] * values.transpose();
      for (int corner = 0; corner < 1 << dim; ++corner)
        own[corner].col(column) += shape.weights[k] * nodal.col(corner);
    };

    const Tensor in_space = frame.axes.transpose() * state.stress * frame.axes;
    add(j_column,
        state.gradient.transpose() * stress -
            (state.energy + state.pressure * state.gradient.trace()) * Tensor::Identity(),
        frame.axes * smoothed.material_force(cell.number, gradients, in_space,
                                             compliances.of(cell.law)(in_space), medium.is_interface()) -
            state.gradient.transpose() * load - state.gradient.trace() * pressure_slope);

    // A Gauss point may lie as near to the front as it likes, but stands for a good part of a cell.
    const double radius = std::max(frame.radius(), 0.1 * cell.size);
    const auto fields = medium.fields.at(radius, frame.angle);
    const double step = 1e-5 * radius;
    const auto shifted = state.misfit.isZero(0)
                             ? fields
                             : medium.fields.at(radius + step * std::cos(frame.angle),
                                                frame.angle - step * std::sin(frame.angle) / radius);
    const Tensor spin = spin_at(frame, position);
    const auto changes = changes_along(frame, radius);
    for (int mode = 0; mode < SingularFields::count; ++mode) {
      if (dim == 2 && mode == 2)
        continue;
      const auto &[unused, gradient, singular] = fields[mode];
      // The fields turn with the frame, so that they are neither compatible nor in equilibrium along a curved
      // front.
      Space divergence =
          (spin * gradient - gradient * spin + changes[mode].gradient).transpose() * stress.col(2) +
          state.gradient.transpose() * (spin * singular - singular * spin + changes[mode].stress).col(2) -
          gradient.transpose() * load - gradient.trace() * pressure_slope;
      divergence[0] -= contracted(state.misfit, shifted[mode].stress - singular) / step;
      add(mode,
          gradient.transpose() * stress + state.gradient.transpose() * singular -
              (contracted(stress, gradient) + contracted(singular, state.misfit)) * Tensor::Identity(),
          divergence);
    }

    if (const double fraction = frame.radius() / tube.radius_at(frame.point); fraction < 1) {
      add_mean(Result::energy, frame.point.arc, cell.solved.response.elastic_energy[k], shape.weights[k]);
      if (fraction < core_fraction) {
        const double eigenstrain = frame.to_local(
            tensor_at<dim>(cell.solved.eigenstrain.voigt, cell.solved.eigenstrain.normal, k, 0.5))(2, 2);
        add_mean(Result::strain_along, frame.point.arc, state.gradient(2, 2) - eigenstrain, shape.weights[k]);
      }
    }
  }

  /// The work of a force on a crack's face as the singular fields move ahead. Their gradient is not bounded,
  /// so it is averaged over the `width` on which the force acts.
  Forces of_face_force(const FrontFrame &frame, const Space &force, double width, double side) const {
    const SingularFields &fields = tube.medium_at(frame.point.arc).fields;
    const auto at = [&](double ahead) {
      return fields.at(std::abs(ahead) + 1e-9 * width, ahead < 0 ? side * M_PI : 0);
    };
    const auto before = at(frame.local[0] - width / 2);
    const auto after = at(frame.local[0] + width / 2);
    Forces own = Forces::Zero();
    for (int mode = 0; mode < dim; ++mode)
      own.col(mode) = -(frame.axes * force).dot(after[mode].displacement - before[mode].displacement) /
                      width * frame.point.ahead;
    return own;
  }

  double circumference(const Space &position) const { return is_axisymmetric ? 2 * M_PI * position.x() : 1; }

  void add_face(const CellData &cell, const typename FaceLoads<dim>::Face &face,
                const typename HeldFaces<dim>::Projector &held, std::array<Forces, 1 << dim> &own) {
    const std::vector<mesh::SurfacePoint<dim>> points = solution.fine.patch.points_of(*face.face);
    for (const mesh::SurfacePoint<dim> &point : points) {
      const Space position = mesh::in_space(point.position);
      const Space area = circumference(position) * mesh::in_space(point.area);
      const Space normal = area.normalized();
      const FrontFrame frame(tube.front, position, cell.arc, cell.side);
      const Nodal<dim> values = mesh::shape_values<dim>(point.reference);
      const auto in_reference = mesh::shape_gradients<dim>(point.reference);
      Corners gradients = Corners::Zero();
      gradients.template topRows<dim>() =
          (in_reference * (cell.corners.template topRows<dim>() * in_reference).inverse()).transpose();
      int nearest = 0;
      (cell.solved.shape.values() * values).maxCoeff(&nearest);
      const State state = state_at(cell, nearest, gradients,
                                   is_axisymmetric ? cell.u.row(0).dot(values) / position.x() : 0, frame);
      Space traction = face.traction - face.pressure * normal;

      Forces sum = Forces::Zero();
      const bool is_in_plane = tube.front.is_on_surface && std::abs(normal.dot(frame.point.normal)) > 0.99 &&
                               std::abs(frame.local[1]) < 0.01 * cell.size;
      if (face.is_on_crack) {
        double variance = 0;
        for (const mesh::SurfacePoint<dim> &other : points)
          variance +=
              std::pow(frame.point.ahead.head<dim>().dot(other.position - point.position), 2) / points.size();
        // Its points lie one standard deviation from the middle of a face, on which they have this variance
        // twice.
        const double width = std::max(std::sqrt(6 * variance), 1e-3 * cell.size);
        const Space middle =
            mesh::in_space(mesh::Point<dim>((points.front().position + points.back().position) / 2));
        if (!traction.isZero(0))
          sum = of_face_force(FrontFrame(tube.front, middle, cell.arc, 0), area.norm() * traction, width,
                              normal.dot(frame.point.normal) < 0 ? 1 : -1);
        sum.col(j_column) =
            -area.norm() * frame.axes.transpose() * state.gradient.transpose() * frame.axes * traction;
        // Where the crack leaves the plane of its front, the extension moves its faces, and the singular
        // fields load them.
        if (face.face->flaw == tube.front.flaw && frame.local[0] < -cell.size &&
            normal.cross(frame.point.normal).norm() > 1e-4)
          sum -= area.norm() * frame.axes.transpose() *
                 on_surface(state, frame, frame.axes * normal, -state.pressure * (frame.axes * normal),
                            cell.size);
        if (frame.radius() < core_fraction / 2 * tube.radius_at(frame.point))
          add_mean(Result::face_stress, frame.point.arc, traction.dot(normal), area.norm());
      } else if (!is_in_plane) {
        const Space reaction = frame.axes.transpose() * state.stress * frame.axes * normal;
        traction.head<dim>() += held * (reaction - traction).template head<dim>();
        sum = -area.norm() * frame.axes.transpose() *
              on_surface(state, frame, frame.axes * normal, frame.axes * traction, cell.size);
      }
      for (int corner = 0; corner < 1 << dim; ++corner)
        own[corner] += values[corner] * sum;
    }
  }

  /// P n of all integrals, on a surface that is no crack and has this traction.
  Forces on_surface(const State &state, const FrontFrame &frame, const Space &normal, const Space &traction,
                    double cell_size) const {
    const Space total = traction + state.pressure * normal;
    const auto fields =
        tube.medium_at(frame.point.arc).fields.at(std::max(frame.radius(), 0.1 * cell_size), frame.angle);
    Forces sum;
    sum.col(j_column) = state.gradient.transpose() * total -
                        (state.energy + state.pressure * state.gradient.trace()) * normal;
    for (int mode = 0; mode < SingularFields::count; ++mode) {
      const auto &[unused, gradient, singular] = fields[mode];
      sum.col(mode) = gradient.transpose() * total + state.gradient.transpose() * singular * normal -
                      (contracted(state.stress, gradient) + state.pressure * gradient.trace() +
                       contracted(singular, state.misfit)) *
                          normal;
    }
    return sum;
  }

  /// The pressure of contact does no work in J, since the gap is zero wherever it acts. Friction is among the
  /// tractions of the faces.
  void add_contact(const CellData &cell, const typename FaceLoads<dim>::Contact &contact) {
    const mesh::LipPair<dim> &pair = *contact.pair;
    const Space position = mesh::in_space(pair.position);
    const Space normal = mesh::in_space(pair.normal);
    const FrontFrame frame(tube.front, position, cell.arc, 0);
    const double faces = pair.is_mirrored ? 1 : 2;
    if (frame.radius() < core_fraction / 2 * tube.radius_at(frame.point)) {
      add_mean(Result::shut_area, frame.point.arc, contact.size > 0 ? 1 : 0, pair.area);
      result.means(Result::face_stress, tube.sample_at(frame.point.arc)) -= faces * contact.size;
    }
    if (contact.size == 0)
      return;
    const double side = normal.dot(frame.point.normal) > 0 ? 1 : -1;
    const double width = 2 * std::pow(pair.area, 1.0 / (dim - 1));
    const std::array<Forces, 2> own = {of_face_force(frame, contact.size * normal, width, side),
                                       of_face_force(frame, -contact.size * normal, width, -side)};
    // The nodes that both faces share have no weights in the gap, and so the others stand for them.
    double sum = 0;
    for (const auto &[node, weight] : pair.weights)
      sum += std::abs(weight) / faces;
    for (const auto &[node, weight] : pair.weights)
      at_node(node) += std::abs(weight) / sum * own[weight > 0 ? 0 : 1];
  }

  const SolutionView<dim> &solution;
  const BodyPart<dim> &part;
  const Tube<dim> &tube;
  const SmoothedFields<dim> &smoothed;
  Compliances<dim> &compliances;
  Result &result;
  bool is_axisymmetric;
  std::unordered_map<int, Forces> forces;
};

} // namespace

template <int dim>
ConfigurationalForces<dim>::ConfigurationalForces(const SolutionView<dim> &solution, const Tube<dim> &tube,
                                                  const FaceLoads<dim> &faces,
                                                  const std::vector<SmoothedFields<dim>> &smoothed,
                                                  Compliances<dim> &compliances)
    : means(decltype(means)::Zero(n_rows, tube.front.samples.size())) {
  const std::vector<const BodyPart<dim> *> parts = solution.parts();
  for (std::size_t k = 0; k < parts.size(); ++k) {
    NodalForces<dim> forces(solution, *parts[k], tube, smoothed[k], compliances, *this);
    for (const auto &member : tube.members[k])
      forces.add_cell(member, faces);
    static const std::unordered_map<int, const mesh::Tie *> no_ties;
    forces.finish(k == 0 ? faces.ties : no_ties);
  }
}

template struct ConfigurationalForces<2>;
template struct ConfigurationalForces<3>;

} // namespace glofrac
