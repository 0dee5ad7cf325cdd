#include <glofrac/body/fixtures.h>
#include <glofrac/input/text.h>

#include <fmt/format.h>

namespace glofrac {
namespace {

/// These are fractions of an obstacle's radius, or of the body's extent if that is less. The boundary is fine
/// from the start where it is no further than the first from the nearest point's gap, which is more than
/// small strains can close. Beyond the second there is no contact.
constexpr double fine_gap = 0.02;
constexpr double largest_gap = 0.5;
/// A curved boundary may enter an obstacle by this fraction of a fine cell.
constexpr double tolerated_overlap = 0.02;

/// The least distance of the global boundary from an obstacle, and the cell that has it.
template <int dim>
std::pair<double, int> nearest_boundary(const mesh::GlobalMesh<dim> &mesh, const Obstacle &shape) {
  constexpr int n = dim == 2 ? 64 : 8;
  std::pair<double, int> nearest = {std::numeric_limits<double>::infinity(), 0};
  for (const int number : mesh.boundary_faces()) {
    const auto corners = mesh.corners(mesh.face(number));
    for (int k = 0; k < mesh::power(n + 1, dim - 1); ++k) {
      const mesh::Point<dim> point =
          corners * mesh::shape_values<dim - 1>(mesh::lattice_point<dim - 1>(k, n + 1) / n);
      nearest = std::min(nearest, {shape.distance(mesh::in_space(point)), number / (2 * dim)});
    }
  }
  return nearest;
}

template <int dim>
void move_items(std::vector<LoadItem<dim>> &from, const mesh::Place<dim> *place,
                std::vector<LoadItem<dim>> &to) {
  const auto first = std::stable_partition(from.begin(), from.end(),
                                           [&](const LoadItem<dim> &item) { return item.place != place; });
  std::move(first, from.end(), std::back_inserter(to));
  from.erase(first, from.end());
}

} // namespace

template <int dim>
Eigen::Matrix<double, dim, dim> Fixture<dim>::turning_at(const mesh::Point<dim> &position) const {
  const mesh::Space arm = mesh::in_space(mesh::Point<dim>((position - centre) / lever));
  Eigen::Matrix<double, dim, dim> result = decltype(result)::Zero();
  for (int k = 0; k < 2 * dim - 3; ++k)
    result.col(k) = mesh::Space::Unit(dim == 2 ? 2 : k).cross(arm).template head<dim>();
  return result;
}

template <int dim>
Fixtures<dim>::Fixtures(const input::Parameters &parameters, PlacesInUse<dim> &places)
    : friction(parameters["Loading/Contact friction"].number()), places(places) {
  for (const input::Entry &item : parameters["Loading/Obstacles"].items())
    add_obstacle(item);
  for (const input::Entry &item : parameters["Loading/Pins"].items()) {
    mesh::Place<dim> &hole = places.find(input::canonical(item.text()), item);
    if (places.can_turn(&hole))
      item.fail(fmt::format(R"(has "{}", which is rigid, an obstacle or a pin already. Name it once.)",
                            hole.name()));
    hole.keep_fine();
    all.push_back({&hole});
    places.fixtures.push_back(&hole);
  }
  if (friction > 0 && all.empty())
    parameters["Loading/Contact friction"].fail(
        "acts on Obstacles and Pins, and there are none. For the faces of cracks, give Fracture/Friction.");
}

template <int dim> void Fixtures<dim>::add_obstacle(const input::Entry &item) {
  const auto [name, definition] = item.named("NAME: SHAPE");
  if (places.all.count(name) > 0)
    item.fail(fmt::format(R"(has the name "{}", which is taken. Choose another.)", name));
  const Obstacle shape(definition, dim);
  const mesh::Specimen<dim> &specimen = places.specimen;
  const mesh::Point<dim> centre = shape.centre.head<dim>();
  const bool is_in_hole =
      specimen.holes.any_near(centre, 0, [&](const mesh::Hole &hole) { return hole.distance(centre) < 0; });
  if (!shape.is_plane() && !is_in_hole && specimen.mesh.locate(centre) >= 0)
    item.fail(fmt::format(R"(has "{}", whose centre is inside the body. Move it out, until it just touches.)",
                          name));

  const auto [distance, cell] = nearest_boundary(specimen.mesh, shape);
  const double least = is_in_hole ? 0 : std::max(distance, 0.0);
  const double size = std::min(shape.radius, (specimen.mesh.highest - specimen.mesh.lowest).minCoeff());
  // The nearest fine node may be a cell away from the nearest point.
  const double width = specimen.fine_size(cell);
  const double near = least + fine_gap * size + std::min(width, width * width / (2 * size));
  const mesh::Place<dim> &place = places.define(name, fmt::format("{} < {}", shape.formula(), near), item);
  places.all.at(name).keep_fine();
  all.push_back({&place, shape, std::max(near, least + largest_gap * size), centre, size});
  places.fixtures.push_back(&place);
}

template <int dim> void Fixtures<dim>::take_items(Supports<dim> &supports, Loads<dim> &loads) {
  for (Fixture<dim> &fixture : all) {
    move_items(supports.items, fixture.place, fixture.displacements);
    move_items(loads.total_forces, fixture.place, fixture.forces);
    move_items(loads.moments, fixture.place, fixture.forces);
    loads.press_fixtures |= !fixture.forces.empty();
    for (const LoadItem<dim> &item : fixture.displacements)
      if (item.slants)
        item.value.entry().fail(
            fmt::format(R"(moves "{}" along a slanted direction. Give an obstacle or a pin its components.)",
                        fixture.place->name()));
  }
}

/// A pin whose hole ends on a plane of symmetry is cut by that too.
template <int dim>
void Fixtures<dim>::hold_by_symmetry(Fixture<dim> &pin, const Supports<dim> &supports,
                                     const mesh::Patch<dim> &patch) const {
  const std::vector<int> own = pin.place->on(patch).nodes;
  for (const LoadItem<dim> &item : supports.items) {
    if (item.slants || item.component >= dim || !item.value.is_zero())
      continue;
    const mesh::Selection<dim> plane = item.place->on(patch);
    const bool meets = std::any_of(plane.nodes.begin(), plane.nodes.end(), [&](int node) {
      return std::binary_search(own.begin(), own.end(), node);
    });
    if (!parallel::any(meets) || !parallel::any(!plane.faces.empty()))
      continue;
    pin.is_held[item.component] = true;
    for (int axis = 0; axis < 2 * dim - 3; ++axis)
      pin.is_held[dim + axis] |= dim == 2 || axis != item.component;
  }
}

template <int dim> void Fixtures<dim>::resolve(const Supports<dim> &supports, const mesh::Patch<dim> &patch) {
  for (Fixture<dim> &fixture : all) {
    const mesh::Place<dim> &place = *fixture.place;
    if (fixture.shape) {
      fixture.is_held.fill(true);
      for (const LoadItem<dim> &item : fixture.forces)
        fixture.is_held[item.component] = false;
    } else {
      places.measure(place, patch);
      const auto &[area, centre, spread] = places.extents.at(&place);
      if (!(area > 0))
        places.refuse_area(place.use(), place);
      fixture.centre = centre;
      fixture.lever = std::sqrt(spread.trace() / area);
      hold_by_symmetry(fixture, supports, patch);
    }
    for (const LoadItem<dim> &item : fixture.displacements)
      fixture.is_held[item.component] = true;
    fixture.is_held[0] |= places.axisymmetric;
    fixture.is_held[dim] |= places.axisymmetric;
    fixture.is_held.back() |= dim == 2;

    const std::vector<ContactPoint<dim>> points = surface_facing(fixture, patch);
    double overlap = 0;
    for (const ContactPoint<dim> &point : points)
      if (-point.clearance > tolerated_overlap * patch.mesh().size(patch.mesh().cells[point.cell]))
        overlap = std::max(overlap, -point.clearance);
    if (overlap = parallel::max(overlap); overlap > 0)
      place.use().fail(fmt::format(
          R"(has "{}", which starts inside the body, by {:.3g}. Move it out, until it just touches.)",
          place.name(), overlap));
    if (!parallel::any(!points.empty()))
      place.use().fail(fmt::format(
          R"(has "{}", which no boundary of the body faces, so that lies inside it. A plane's normal points towards the body.)",
          place.name()));
  }
}

template <int dim> int Fixtures<dim>::number_of(const mesh::Place<dim> &place) const {
  const auto found = std::find(places.fixtures.begin(), places.fixtures.end(), &place);
  return found == places.fixtures.end() ? -1 : static_cast<int>(found - places.fixtures.begin());
}

/// Whole faces touch at their nodes, since Gauss points would make the pressure oscillate. Those that a crack
/// cuts have no such nodes.
template <int dim>
std::vector<ContactPoint<dim>> Fixtures<dim>::surface_facing(const Fixture<dim> &fixture,
                                                             const mesh::Patch<dim> &patch) const {
  const mesh::Mesh<dim> &fine = patch.mesh();
  const mesh::Selection<dim> hole = fixture.shape ? mesh::Selection<dim>() : fixture.place->on(patch);
  std::set<mesh::Face<dim>> faces(hole.faces.begin(), hole.faces.end());
  for (const mesh::OpenFace<dim> *face : hole.cut_faces)
    faces.insert(face->nodes);

  std::vector<ContactPoint<dim>> points;
  std::map<int, std::size_t> at_nodes;
  const auto add_area = [&](ContactPoint<dim> &point, const mesh::OpenFace<dim> &face,
                            const mesh::Point<dim> &area) {
    point.surface += area.norm();
    point.normal += face.hole < 0
                        ? mesh::Point<dim>(-area)
                        : mesh::Point<dim>(area.norm() * places.specimen.holes[face.hole]
                                                             .outward(mesh::in_space(point.position))
                                                             .template head<dim>());
  };
  const auto new_point = [&](int cell, const mesh::Point<dim> &position) -> ContactPoint<dim> & {
    return points.emplace_back(ContactPoint<dim>{{{}, cell, mesh::Point<dim>::Zero(), 0, position, 0}});
  };
  std::map<int, const mesh::Tie *> hanging;
  for (const mesh::Tie &tie : patch.hanging_nodes())
    hanging[tie.node] = &tie;
  // A hanging node lies on a chord, which would touch before its ends do. So it hands its area to them.
  const std::function<void(int, const mesh::OpenFace<dim> &, const mesh::Point<dim> &)> add_to_node =
      [&](int node, const mesh::OpenFace<dim> &face, const mesh::Point<dim> &area) {
        if (const auto tie = hanging.find(node); tie != hanging.end()) {
          for (const auto &[master, weight] : tie->second->masters)
            add_to_node(master, face, weight * area);
          return;
        }
        if (at_nodes.emplace(node, points.size()).second)
          new_point(face.cell, fine.nodes[node]).weights = {{node, 1}};
        add_area(points[at_nodes[node]], face, area);
      };
  for (const mesh::OpenFace<dim> &face : patch.open_faces()) {
    if (face.kind != face.boundary || face.cell < 0 ||
        (fixture.shape ? fixture.shape->distance(mesh::in_space(fine.centre(face.nodes))) >
                             fixture.reach + fine.size(fine.cells[face.cell])
                       : faces.count(face.nodes) == 0))
      continue;
    for (const mesh::SurfacePoint<dim> &sample : patch.points_of(face)) {
      if (fixture.shape &&
          fixture.shape->normal(mesh::in_space(sample.position)).dot(mesh::in_space(sample.area)) >
              -0.1 * sample.area.norm())
        continue;
      const auto shapes = mesh::shape_values<dim>(sample.reference);
      const mesh::Point<dim> area = (places.axisymmetric ? 2 * M_PI * sample.position.x() : 1) * sample.area;
      if (!face.points.empty())
        add_area(new_point(face.cell, sample.position), face, area);
      for (int corner = 0; corner < 1 << dim; ++corner)
        if (const int node = fine.cells[face.cell][corner]; shapes[corner] < 1e-12) {
          continue;
        } else if (!face.points.empty()) {
          points.back().weights.emplace_back(node, shapes[corner]);
        } else {
          add_to_node(node, face, shapes[corner] * area);
        }
    }
  }

  std::vector<ContactPoint<dim>> facing;
  for (ContactPoint<dim> &point : points) {
    const mesh::Point<dim> inward = point.normal.normalized();
    const mesh::Space position = mesh::in_space(point.position);
    point.normal =
        fixture.shape ? mesh::Point<dim>(fixture.shape->normal(position).template head<dim>()) : inward;
    point.clearance = fixture.shape ? fixture.shape->distance(position) : 0;
    if (point.surface > 0 && point.clearance <= fixture.reach)
      facing.push_back(std::move(point));
  }
  return facing;
}

template <int dim>
std::vector<ContactPoint<dim>> Fixtures<dim>::points_on(const mesh::Patch<dim> &patch, int first_node) const {
  std::vector<ContactPoint<dim>> points;
  for (int number = 0; number < static_cast<int>(all.size()); ++number)
    for (ContactPoint<dim> &point : surface_facing(all[number], patch)) {
      point.flaw = number;
      point.friction = friction;
      point.clearance = point.clearance > 1e-12 * all[number].lever ? point.clearance : 0;
      point.weights.emplace_back(first_node + 2 * number, -1);
      point.turning_node = first_node + 2 * number + 1;
      point.turning = -all[number].turning_at(point.position);
      points.push_back(std::move(point));
    }
  return points;
}

template <int dim>
void Fixtures<dim>::add_supports(int first_node, std::vector<Support<dim>> &supports,
                                 std::vector<int> &fixed) const {
  int first = dim * first_node;
  for (const Fixture<dim> &fixture : all) {
    for (const LoadItem<dim> &item : fixture.displacements)
      supports.push_back(
          {first + item.component, &item, fixture.centre, item.component < dim ? 1 : fixture.lever});
    for (const bool is_held : fixture.is_held) {
      if (is_held)
        fixed.push_back(first);
      ++first;
    }
  }
}

template <int dim> void Fixtures<dim>::add_forces(int first_node, double t, Vector &forces) const {
  for (int number = 0; number < static_cast<int>(all.size()) && parallel::is_root(); ++number)
    for (const LoadItem<dim> &item : all[number].forces)
      forces[dim * (first_node + 2 * number) + item.component] +=
          item.value(all[number].centre, t) / places.specimen.thickness /
          (item.component < dim ? 1 : all[number].lever);
}

template struct Fixture<2>;
template struct Fixture<3>;
template class Fixtures<2>;
template class Fixtures<3>;

} // namespace glofrac
