#include <glofrac/input/text.h>
#include <glofrac/mesh/places.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace glofrac::mesh {
namespace {

constexpr const char *definition_form = "NAME: EXPRESSION\" or \"NAME: point x, y";

std::string lip_name(std::size_t slit, bool left) {
  return fmt::format("slit{}_{}", slit + 1, left ? "left" : "right");
}

std::string hole_name(std::size_t hole) {
  return fmt::format("hole{}", hole + 1);
}

/// The first number in the name of a slit's lip or of a hole, counted from 0.
std::size_t number_in(const std::string &name) {
  return std::strtoull(name.c_str() + std::min(name.find_first_of("0123456789"), name.size()), nullptr, 10) -
         1;
}

/// Whether the surroundings of a zone lie beyond a global face, which is then no boundary of the body.
template <int dim> bool is_bonded_face(const GlobalMesh<dim> &mesh, int face) {
  return mesh.surroundings.bonded_faces.count(face) > 0;
}

/// Divides a force among the nodes of a place that has no faces. Along edges of the boundary it goes by
/// length, and otherwise all nodes get the same.
template <int dim>
std::vector<double> even_fractions(const Patch<dim> &patch, const std::vector<int> &nodes) {
  const Mesh<dim> &mesh = patch.mesh();
  Eigen::VectorXd weights = Eigen::VectorXd::Zero(mesh.n_nodes());
  const auto is_member = [&](int node) { return std::binary_search(nodes.begin(), nodes.end(), node); };
  for (const OpenFace<dim> &face : patch.open_faces())
    for (int corner = 0; face.kind == OpenFace<dim>::boundary && corner < 1 << (dim - 1); ++corner)
      for (int axis = 0; axis < dim - 1; ++axis)
        if (const int a = face.nodes[corner], b = face.nodes[corner ^ 1 << axis];
            is_member(a) && is_member(b))
          weights[a] += (mesh.nodes[a] - mesh.nodes[b]).norm();
  if (patch.layout().sum(weights.sum()) == 0)
    for (const int node : nodes)
      weights[node] = patch.layout().owns(node) ? 1 : 0;
  const Eigen::VectorXd fractions = weights(nodes) / patch.layout().sum(weights.sum());
  return {fractions.begin(), fractions.end()};
}

template <int dim>
std::vector<std::string> all_names(const Specimen<dim> &specimen, const input::Entry &typed) {
  std::set<std::string> names(side_names.begin(), side_names.begin() + 2 * dim);
  for (const input::Entry &item : typed.items())
    names.insert(item.named(definition_form).first);
  for (const auto &[name, set] : specimen.mesh.sets)
    if (!is_internal_name(name))
      names.insert(name);
  for (std::size_t slit = 0; slit < specimen.slits.size(); ++slit)
    names.insert({lip_name(slit, true), lip_name(slit, false)});
  for (std::size_t hole = 0; hole < specimen.holes.size(); ++hole)
    names.insert(hole_name(hole));
  return {names.begin(), names.end()};
}

template <int dim> Selection<dim> completed(Selection<dim> selection) {
  std::vector<int> &nodes = selection.nodes;
  for (const Face<dim> &face : selection.faces)
    nodes.insert(nodes.end(), face.begin(), face.end());
  std::sort(nodes.begin(), nodes.end());
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  return selection;
}

/// Finds the node nearest to a point, on the ranks that hold it. Of two that are as near, the first wins.
template <int dim> std::vector<int> nearest_node(const Patch<dim> &patch, const Point<dim> &point) {
  const std::vector<Point<dim>> &nodes = patch.mesh().nodes;
  using Candidate = std::tuple<double, std::int64_t, int>;
  Candidate best{std::numeric_limits<double>::infinity(), 0, 0};
  for (int node = 0; node < patch.mesh().n_nodes(); ++node)
    best = std::min(best, {(nodes[node] - point).squaredNorm(),
                           patch.layout().distributed() ? patch.node_ids()[node] : node, node});
  const auto [distance, id, node] = best;
  const bool nearest = distance == parallel::min(distance);
  const std::vector<std::int64_t> ids =
      parallel::join(nearest ? std::vector{id} : std::vector<std::int64_t>());
  return nearest && id == *std::min_element(ids.begin(), ids.end()) ? std::vector{node} : std::vector<int>();
}

/// A node is in a place if any rank says so.
template <int dim> Selection<dim> agreed(const Patch<dim> &patch, Selection<dim> selection) {
  std::sort(selection.crack_nodes.begin(), selection.crack_nodes.end());
  if (!patch.layout().distributed())
    return selection;
  Eigen::VectorXd flags = Eigen::VectorXd::Zero(patch.mesh().n_nodes());
  flags(std::exchange(selection.nodes, {})).setOnes();
  flags(std::exchange(selection.crack_nodes, {})).setConstant(2);
  patch.layout().take_largest(flags);
  for (int node = 0; node < flags.size(); ++node) {
    if (flags[node] > 0)
      selection.nodes.push_back(node);
    if (flags[node] > 1)
      selection.crack_nodes.push_back(node);
  }
  return selection;
}

} // namespace

template <int dim>
Place<dim>::Place(const Specimen<dim> &specimen, const input::Entry &definitions, const std::string &name,
                  const input::Entry &use, bool axisymmetric)
    : specimen(specimen), place_name(name), first_use(use), axisymmetric(axisymmetric) {
  if (!define_typed(definitions) && !define_from_file() && !define_built_in()) {
    const std::vector<std::string> names = all_names(specimen, definitions);
    use.fail(fmt::format("names the place \"{}\". The mesh has: {}.{}", name, fmt::join(names, ", "),
                         input::suggestion(name, names)));
  }
  if (holds)
    sample_boundary();
  if (holds) {
    const auto part = specimen.mesh.surroundings.part_where(specimen.mesh, holds);
    take_outer_part(part.nodes, part.sides);
  }
  all_global_nodes = on_complement(std::vector<bool>(specimen.mesh.cells.size())).nodes;
}

template <int dim> bool Place<dim>::define_typed(const input::Entry &definitions) {
  bool found = false;
  for (const input::Entry &item : definitions.items()) {
    const auto [name, definition] = item.named(definition_form);
    if (name != place_name)
      continue;
    if (std::exchange(found, true))
      item.fail(fmt::format("defines the place \"{}\" twice. Rename one.", name));
    if (const std::string keyword = "point"; input::canonical(definition.text()).rfind(keyword, 0) == 0)
      define_point(definition.piece(definition.text().substr(keyword.size())));
    else
      holds = [inside = input::Expression(definition, input::Expression::Variables::space)](
                  const Point<dim> &x) { return inside.holds(x); };
  }
  return found;
}

template <int dim> bool Place<dim>::define_from_file() {
  const GlobalMesh<dim> &mesh = specimen.mesh;
  const auto has_name = [&](const auto &set) { return input::canonical(set.first) == place_name; };
  const auto found = std::find_if(mesh.sets.begin(), mesh.sets.end(), has_name);
  if (found == mesh.sets.end())
    return false;
  if (!found->second.meanings.empty())
    first_use.fail(fmt::format(R"(names the place "{}", which is ambiguous in the mesh file. Write "{}".)",
                               place_name, fmt::join(found->second.meanings, "\" or \"")));
  if (const auto other = std::find_if(std::next(found), mesh.sets.end(), has_name); other != mesh.sets.end())
    first_use.fail(
        fmt::format(R"(names the place "{}", which is ambiguous: the mesh file has "{}" and "{}", and )"
                    "letter case does not count. Rename one there.",
                    place_name, found->first, other->first));
  coarse.faces = found->second.faces;
  coarse.nodes = found->second.nodes;
  coarse.reading = found->second.reading;
  typename Surroundings<dim>::Part outer{{}, {}, true};
  if (mesh.surroundings.sets.count(found->first) > 0)
    outer = mesh.surroundings.sets.at(found->first);
  if (coarse.faces.empty() && coarse.nodes.empty() && outer.is_outline)
    for (const int cell : found->second.cells)
      for (int face = 2 * dim * cell; face < 2 * dim * (cell + 1); ++face)
        if (mesh.partner(face) < 0 && !is_bonded_face(mesh, face))
          coarse.faces.insert(face);
  for (const int face : found->second.faces)
    if (is_bonded_face(mesh, face)) {
      coarse.faces.erase(face);
      for (const int node : mesh.face(face))
        coarse.nodes.insert(node);
    }
  take_outer_part(outer.nodes, outer.sides);
  return true;
}

template <int dim> void Place<dim>::take_outer_part(const std::set<int> &nodes, const std::set<int> &sides) {
  const GlobalMesh<dim> &mesh = specimen.mesh;
  std::set<int> on_faces;
  for (const int face : coarse.faces)
    for (const int node : mesh.face(face))
      on_faces.insert(node);
  for (const int node : nodes) {
    mesh.surroundings.require_displacement(node, first_use);
    if (mesh.cells_at(node).empty())
      nodes_outside.push_back(node);
    else if (on_faces.count(node) == 0)
      coarse.nodes.insert(node);
  }
  sides_outside = sides;
}

template <int dim> std::set<int> Place<dim>::touched_faces() const {
  std::set<int> faces = partial_faces;
  faces.insert(coarse.faces.begin(), coarse.faces.end());
  return faces;
}

template <int dim> double Place<dim>::outer_fraction() const {
  return nodes_outside.empty()
             ? 0
             : static_cast<double>(nodes_outside.size()) / static_cast<double>(all_global_nodes.size());
}

template <int dim> bool Place<dim>::define_built_in() {
  const GlobalMesh<dim> &mesh = specimen.mesh;
  for (int side = 0; side < 2 * dim; ++side)
    if (place_name == side_names[side]) {
      const int axis = side / 2;
      const double position = (side % 2 == 0 ? mesh.lowest : mesh.highest)[axis];
      const double tolerance = side_tolerance * (mesh.highest - mesh.lowest)[axis] + mesh.side_noise[side];
      holds = [=](const Point<dim> &x) { return std::abs(x[axis] - position) <= tolerance; };
    }
  const std::size_t number = number_in(place_name);
  left_lip = place_name == lip_name(number, true);
  if (number < specimen.slits.size() && place_name == lip_name(number, left_lip))
    slit = static_cast<int>(number);
  if (number < specimen.holes.size() && place_name == hole_name(number))
    hole = static_cast<int>(number);
  return holds || slit >= 0 || hole >= 0;
}

template <int dim> void Place<dim>::define_point(const input::Entry &coordinates) {
  const GlobalMesh<dim> &mesh = specimen.mesh;
  const auto fields = coordinates.fields(dim == 2 ? "x, y" : "x, y, z");
  Point<dim> typed = Point<dim>::NullaryExpr([&](Eigen::Index axis) { return fields[axis].number(); });
  point_cell = mesh.surroundings.elements.empty() ? mesh.locate_nearly(typed) : mesh.locate(typed);
  if (const int node = point_cell < 0 ? mesh.surroundings.nearest_node(mesh, typed) : -1; node >= 0) {
    if (mesh.cells_at(node).empty())
      return take_outer_part({node}, {});
    typed = mesh.nodes[node];
    point_cell = mesh.cells_at(node).front();
  }
  const bool in_hole = specimen.holes.any_near(
      typed, 0, [&](const Hole &cut) { return cut.distance(typed) < -0.1 * cut.radius; });
  if (point_cell < 0 || in_hole)
    coordinates.fail(fmt::format("has the point ({}), outside the body. Move it inside or onto the boundary.",
                                 coordinates.text()));

  const Cell<dim> &cell = mesh.cells[point_cell];
  const double n = std::ldexp(1.0, specimen.refinements_of(point_cell));
  const Point<dim> rounded = (n * mesh.to_reference(cell, typed)).array().round().matrix() / n;
  const auto weights = shape_values<dim>(rounded);
  point = mesh.curved_cells.count(point_cell) > 0 ? mesh.position(point_cell, rounded)
                                                  : Point<dim>(mesh.corners(cell) * weights);
  for (int corner = 0; corner < 1 << dim; ++corner)
    if (weights[corner] == 1)
      coarse.nodes.insert(cell[corner]);
    else if (weights[corner] > 0)
      mark_unresolved(cell[corner]);
}

template <int dim> void Place<dim>::mark_unresolved(int global_node) {
  const std::vector<int> &cells = specimen.mesh.cells_at(global_node);
  unresolved.insert(unresolved.end(), cells.begin(), cells.end());
}

template <int dim> void Place<dim>::keep_fine() {
  if (!std::exchange(kept_fine, true))
    for (const int node : all_global_nodes)
      mark_unresolved(node);
}

template <int dim> void Place<dim>::sample_boundary() {
  const GlobalMesh<dim> &mesh = specimen.mesh;
  std::set<int> nodes_of_faces;
  for (const int number : mesh.boundary_faces()) {
    if (is_bonded_face(mesh, number))
      continue;
    const int n = 1 << specimen.refinements_of(number / (2 * dim));
    const Face<dim> face = mesh.face(number);
    const auto holds_at = [&, corners = mesh.corners(face)](const Point<dim - 1> &position) {
      return holds(corners * shape_values<dim - 1>(position / n));
    };
    int fine_faces = 0;
    for (int k = 0; k < power(n, dim - 1); ++k)
      fine_faces += holds_at(lattice_point<dim - 1>(k, n).array() + 0.5) ? 1 : 0;
    if (fine_faces == power(n, dim - 1)) {
      coarse.faces.insert(number);
      nodes_of_faces.insert(face.begin(), face.end());
      continue;
    }
    // A fine node is represented if it is in the place exactly when the global nodes around it all are.
    bool resolved = fine_faces == 0;
    if (!resolved)
      partial_faces.insert(number);
    const Eigen::Matrix<double, 1 << (dim - 1), 1> inside = decltype(inside)::NullaryExpr(
        [&](Eigen::Index corner) { return holds(mesh.nodes[face[corner]]) ? 1.0 : 0.0; });
    for (int k = 0; resolved && k < power(n + 1, dim - 1); ++k) {
      const Point<dim - 1> position = lattice_point<dim - 1>(k, n + 1);
      resolved = holds_at(position) == (inside.dot(shape_values<dim - 1>(position / n)) == 1);
    }
    for (int corner = 0; corner < inside.size(); ++corner) {
      if (inside[corner] > 0)
        coarse.nodes.insert(face[corner]);
      if (!resolved)
        mark_unresolved(face[corner]);
    }
  }
  for (const int node : nodes_of_faces)
    coarse.nodes.erase(node);
}

template <int dim> bool Place<dim>::has_face(const Mesh<dim> &mesh, const OpenFace<dim> &face) const {
  if (holds)
    return holds(face.points.empty()
                     ? mesh.centre(face.nodes)
                     : Point<dim>((face.points.front().position + face.points.back().position) / 2));
  if (slit >= 0)
    return face.slit == slit && face.left_lip == left_lip;
  return hole >= 0 ? face.hole == hole : coarse.faces.count(face.global_face) > 0;
}

template <int dim> bool Place<dim>::is_in_complement(int node, const std::vector<bool> &covered) const {
  const std::vector<int> &cells = specimen.mesh.cells_at(node);
  return std::any_of(cells.begin(), cells.end(), [&](int cell) { return !covered[cell]; }) ||
         specimen.mesh.surroundings.is_bonded(node);
}

/// A node of the frame gets its share from the complement.
template <int dim> Selection<dim> Place<dim>::discrete_nodes_on(const Patch<dim> &patch) const {
  if (!patch.is_nested())
    for (const int node : coarse.nodes)
      if (!is_in_complement(node, patch.covered()))
        first_use.fail(
            "acts on a node within Local domain/Mesh file, which has other nodes. Make that mesh smaller.");
  Selection<dim> selection;
  for (const auto &[node, global_node] : patch.nodes_at(coarse.nodes)) {
    selection.nodes.push_back(node);
    selection.fractions.push_back(patch.layout().owns(node) && !is_in_complement(global_node, patch.covered())
                                      ? 1.0 / static_cast<double>(all_global_nodes.size())
                                      : 0);
  }
  return selection;
}

template <int dim> Selection<dim> Place<dim>::on(const Patch<dim> &patch) const {
  if (is_discrete())
    return discrete_nodes_on(patch);
  const Mesh<dim> &mesh = patch.mesh();
  Selection<dim> selection;
  selection.axisymmetric = axisymmetric;
  if (point && patch.covered()[point_cell])
    selection.nodes = nearest_node(patch, *point);
  if (!point && !holds)
    selection.nodes = patch.nodes_spanned_by(coarse.nodes);
  const auto consider = [&](const OpenFace<dim> &face) {
    if (face.kind == face.cut && slit >= 0 && has_face(mesh, face))
      selection.cut_faces.push_back(&face);
    if (face.kind != OpenFace<dim>::boundary || is_bonded_face(specimen.mesh, face.global_face))
      return;
    const bool belongs = has_face(mesh, face);
    for (std::size_t corner = 0; corner < face.nodes.size(); ++corner)
      if (belongs && slit < 0 && (face.open_corners >> corner & 1U) != 0)
        selection.crack_nodes.push_back(face.nodes[corner]);
    if (belongs && !face.points.empty()) {
      selection.cut_faces.push_back(&face);
      selection.nodes.insert(selection.nodes.end(), face.nodes.begin(), face.nodes.end());
    } else if (belongs) {
      selection.faces.push_back(face.nodes);
      selection.insides.push_back(mesh.centre(mesh.cells[face.cell]));
      selection.cells.push_back(face.cell);
    }
    for (const int node : face.nodes)
      if (holds && face.points.empty() && holds(mesh.nodes[node]))
        selection.nodes.push_back(node);
  };
  if (slit >= 0 || hole >= 0)
    for (const int position : slit >= 0 ? patch.faces_of_slit(slit) : patch.faces_of_hole(hole))
      consider(patch.open_faces()[position]);
  else if (!point)
    std::for_each(patch.open_faces().begin(), patch.open_faces().end(), consider);
  selection = agreed(patch, completed(std::move(selection)));
  if (kept_fine && !patch.layout().any(!selection.faces.empty()))
    for (const double fraction : even_fractions(patch, selection.nodes))
      selection.fractions.push_back((1 - outer_fraction()) * fraction);
  return selection;
}

template <int dim> Selection<dim> Place<dim>::on_complement(const std::vector<bool> &covered) const {
  const GlobalMesh<dim> &mesh = specimen.mesh;
  Selection<dim> selection;
  selection.axisymmetric = axisymmetric;
  const auto add_if_outside = [&](int node) {
    if (is_in_complement(node, covered))
      selection.nodes.push_back(node);
  };
  std::for_each(coarse.nodes.begin(), coarse.nodes.end(), add_if_outside);
  for (const int number : coarse.faces) {
    const Face<dim> face = mesh.face(number);
    std::for_each(face.begin(), face.end(), add_if_outside);
    if (const int cell = number / (2 * dim); !covered[cell]) {
      selection.faces.push_back(face);
      selection.insides.push_back(mesh.centre(mesh.cells[cell]));
    }
  }
  selection.nodes.insert(selection.nodes.end(), nodes_outside.begin(), nodes_outside.end());
  selection = completed(std::move(selection));
  for (const int number : sides_outside) {
    const auto &side = mesh.surroundings.sides[number];
    selection.faces.push_back(side.face);
    selection.insides.push_back(side.inside.value_or(mesh.centre(side.face)));
  }
  if (is_discrete()) {
    selection.fractions.assign(selection.nodes.size(),
                               1.0 / static_cast<double>(coarse.nodes.size() + nodes_outside.size()));
  } else if (kept_fine && selection.faces.empty() && !nodes_outside.empty()) {
    // The nodes without cells come last.
    selection.fractions.resize(selection.nodes.size() - nodes_outside.size());
    for (const double fraction : mesh.surroundings.even_fractions(mesh, nodes_outside))
      selection.fractions.push_back(outer_fraction() * fraction);
  }
  return selection;
}

template <int dim> void check_places(const Specimen<dim> &specimen, const input::Entry &definitions) {
  for (const input::Entry &item : definitions.items())
    [[maybe_unused]] const Place<dim> place(specimen, definitions, item.named(definition_form).first, item);
}

template class Place<2>;
template class Place<3>;
template decltype(check_places<2>) check_places<2>;
template decltype(check_places<3>) check_places<3>;

} // namespace glofrac::mesh
