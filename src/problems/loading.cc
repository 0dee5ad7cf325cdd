#include <glofrac/input/limits.h>
#include <glofrac/input/text.h>
#include <glofrac/problems/loading.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace glofrac::problems {
namespace {

std::vector<double> read_steps(const input::Entry &entry) {
  std::vector<double> factors;
  for (const input::Entry &item : entry.items()) {
    const std::vector<std::string> parts = input::split(input::canonical(item.text()), 'x');
    if (parts.size() != 2)
      item.fail(fmt::format(R"(has the item "{}". Write "COUNT x INCREMENT", with ";" between items.)",
                            item.text()));
    const int count = item.piece(parts[0]).integer(1, input::limits::load_steps);
    const double increment = item.piece(parts[1]).between(-1e100, 1e100);
    if (factors.size() + count > input::limits::load_steps)
      item.fail(fmt::format("has more steps than the limit of {}.", input::limits::load_steps));
    const double start = factors.empty() ? 0 : factors.back();
    for (int step = 1; step <= count; ++step) {
      const double t = start + step * increment;
      factors.push_back(std::abs(t) < 1e-13 * std::abs(start) ? 0 : t);
    }
  }
  if (factors.empty())
    entry.fail("is empty. Write, for example, 100 x 1e-4.");
  return factors;
}

/// The text of all loads, in which tables may be called.
std::string all_expressions(const input::Parameters &parameters) {
  std::string text;
  for (const char *name :
       {"Displacement", "Traction", "Pressure", "Force", "Body force", "Crack pressure", "Temperature"})
    text += parameters[std::string("Loading/") + name].text() + ';';
  return text;
}

/// The words for the components: the translations, and then the rotations.
std::vector<std::string> component_names(int dim) {
  if (dim == 2)
    return {"x", "y", "rotation"};
  return {"x", "y", "z", "rotation_x", "rotation_y", "rotation_z"};
}

} // namespace

void declare_loading(input::Parameters &parameters) {
  const input::Pattern list = input::Pattern::list();
  parameters.declare(
      "Loading/Steps", "1 x 1", list,
      "The steps of the load factor t, as \"COUNT x INCREMENT; ...\". A negative increment unloads. With "
      "\"adaptive to VALUE\" the steps are chosen so that the peak is resolved.");
  parameters.declare("Loading/Cycles", "0", input::Pattern::between(0, 1e13),
                     "After Steps, t goes so many times from its last value to Load ratio times that and "
                     "back. Loads that do "
                     "not depend on t stay on. One row of the history may stand for many cycles.");
  parameters.declare("Loading/Load ratio", "0", input::Pattern::between(-1, 1),
                     "The value of t at the other end of those cycles, over its last value. It has no unit.");
  parameters.declare(
      "Loading/Displacement", "", list,
      "The supports, as \"PLACE COMPONENT: EXPRESSION; ...\" in x, y, z and t. Where two meet, the later "
      "one holds. A rigid place also has the component rotation, or rotation_x to rotation_z in 3D, in "
      "radians. Unit: length.");
  parameters.declare("Loading/Rigid", "", list,
                     "Each of these places, as \"PLACE; ...\", moves as a rigid body. Displacement and Force "
                     "act on its centre, and what they leave out is free.");
  parameters.declare(
      "Loading/Traction", "", list,
      "The loads on the boundary, as \"PLACE COMPONENT: EXPRESSION; ...\". Unit: force / area.");
  parameters.declare("Loading/Pressure", "", list,
                     "The loads against the outward normal, as \"PLACE: EXPRESSION; ...\". Holes are the "
                     "places hole1, hole2 and so on. Unit: force / area.");
  parameters.declare("Loading/Force", "", list,
                     "The total forces, as \"PLACE COMPONENT: EXPRESSION; ...\". Each acts on a rigid place "
                     "or a point, or is spread evenly over any other place. Unit: force.");
  parameters.declare("Loading/Body force", "", list,
                     "The loads within the body, as \"COMPONENT: EXPRESSION; ...\". Unit: force / volume.");
  parameters.declare("Loading/Crack pressure", "",
                     "This expression is the pressure inside all cracks and slits, also on faces that form "
                     "later. Unit: force / area.");
  parameters.declare("Loading/Temperature", "",
                     "This expression is the rise in temperature over the state that is free of stress. It "
                     "acts through Material/Thermal expansion. Unit: degrees.");
  parameters.declare_named_paths(
      "Loading/Tables",
      "Each item \"NAME: FILE\" makes NAME(t) a function in the expressions of Loading. It is "
      "linear between the rows of a CSV file with two columns, and constant beyond them.");
  parameters.declare("Loading/Measured at", "top",
                     "The history records the displacement and the force of this place.");
}

template <int dim>
Loading<dim>::Loading(const input::Parameters &parameters, const mesh::Specimen<dim> &specimen)
    : specimen(specimen), place_definitions(parameters["Geometry/Places"]),
      displacement_entry(parameters["Loading/Displacement"]),
      axisymmetric(dim == 2 && parameters["Material/Plane"].text() == "axisymmetric"),
      load_tables(
          input::read_tables(parameters["Loading/Tables"], all_expressions(parameters), notes, warnings)) {
  const input::Entry steps_entry = parameters["Loading/Steps"];
  const std::string keyword = "adaptive to";
  const std::string steps_text = input::canonical(steps_entry.text());
  adaptive = steps_text.rfind(keyword, 0) == 0;
  load_factors =
      adaptive ? std::vector{steps_entry.piece(steps_text.substr(keyword.size())).between(-1e100, 1e100)}
               : read_steps(steps_entry);
  if (adaptive && load_factors.front() == 0)
    steps_entry.fail("ends where it starts, at 0. Give the value that the steps are to reach.");

  read_rigid_places(parameters["Loading/Rigid"]);
  displacements = read_items(displacement_entry, Form::support);
  tractions = read_items(parameters["Loading/Traction"], Form::on_place);
  pressures = read_items(parameters["Loading/Pressure"], Form::pressure);
  total_forces = read_items(parameters["Loading/Force"], Form::on_place);
  body_forces = read_items(parameters["Loading/Body force"], Form::within_body);
  pressure_in_cracks = read_field(parameters["Loading/Crack pressure"]);
  temperature_rise = read_field(parameters["Loading/Temperature"]);
  if (temperature_rise && input::to_number(parameters["Material/Thermal expansion"].text()) == 0.0)
    warnings.emplace_back("Loading/Temperature has no effect, since Material/Thermal expansion is 0.");
  const input::Entry measured_at = parameters["Loading/Measured at"];
  measured_place = &place(input::canonical(measured_at.text()), measured_at);
  // Coarse cells would be too stiff under a force on a point or a line.
  for (const Item &item : total_forces)
    if (item.place->on_complement(std::vector<bool>(specimen.mesh.cells.size())).faces.empty())
      named_places.at(item.place->name()).keep_fine();
  if (axisymmetric)
    hold_axis(parameters);
  mesh::check_places(specimen, place_definitions);
  cycle_ratio = parameters["Loading/Cycles"].number() > 0 ? parameters["Loading/Load ratio"].number() : 1;
}

template <int dim> bool Loading<dim>::is_proportional() const {
  const auto [least_step, largest_step] = std::minmax_element(load_factors.begin(), load_factors.end());
  const double least = std::min(*least_step, cycle_ratio * load_factors.back());
  const double largest = std::max(*largest_step, cycle_ratio * load_factors.back());
  const double peak = std::abs(least) > std::abs(largest) ? least : largest;
  const mesh::GlobalMesh<dim> &mesh = specimen.mesh;
  const auto scales = [&](const input::Expression &value, const Place *place) {
    std::vector<mesh::Point<dim>> points;
    if (place != nullptr)
      for (const int node : place->global_nodes())
        points.push_back(mesh.nodes[node]);
    if (points.empty())
      for (const mesh::Cell<dim> &cell : mesh.cells)
        points.push_back(mesh.centre(cell));
    if (!value.varies_in_space())
      points.resize(1);
    for (const mesh::Point<dim> &point : points)
      for (const double t : {least, 0.7 * least + 0.3 * largest, 0.3 * least + 0.7 * largest, largest})
        if (const double top = value(point, peak);
            std::abs(value(point, t) * peak - t * top) > 1e-6 * std::abs(top * peak))
          return false;
    return true;
  };
  for (const std::vector<Item> *items : {&displacements, &tractions, &pressures, &total_forces, &body_forces})
    for (const Item &item : *items)
      if (!scales(item.value, item.place))
        return false;
  return (!pressure_in_cracks || scales(*pressure_in_cracks, nullptr)) &&
         (!temperature_rise || scales(*temperature_rise, nullptr));
}

template <int dim>
mesh::Place<dim> &Loading<dim>::find_place(const std::string &name, const input::Entry &use) {
  return named_places.try_emplace(name, specimen, place_definitions, name, use, axisymmetric).first->second;
}

template <int dim> void Loading<dim>::read_rigid_places(const input::Entry &entry) {
  for (const input::Entry &item : entry.items())
    if (Place &found = find_place(input::canonical(item.text()), item); !is_rigid(&found)) {
      found.keep_fine();
      rigid.push_back(&found);
    }
}

template <int dim>
std::vector<typename Loading<dim>::Item> Loading<dim>::read_items(const input::Entry &entry, Form form) {
  const std::string usage = form == Form::pressure      ? "PLACE: EXPRESSION"
                            : form == Form::within_body ? "COMPONENT: EXPRESSION"
                                                        : "PLACE COMPONENT: EXPRESSION";
  const std::vector<std::string> words = component_names(dim);
  std::vector<Item> items;
  for (const input::Entry &item : entry.items()) {
    const auto [name, text] = item.named(usage);
    const auto value = [&, &text = text] {
      return input::Expression(text, input::Expression::Variables::space_and_load, load_tables);
    };
    if (form == Form::pressure) {
      items.push_back({&place(name, item), -1, value()});
      continue;
    }
    const std::size_t last_word = name.rfind(' ') + 1;
    const auto end = form == Form::support ? words.end() : words.begin() + dim;
    const auto word = std::find(words.begin(), end, name.substr(last_word));
    if (word == end || (last_word == 0) != (form == Form::within_body))
      item.fail(fmt::format(R"(has the item "{}". Write "{}", where the component is {}{}.)", item.text(),
                            usage, dim == 2 ? "x or y" : "x, y or z",
                            form != Form::support || rigid.empty() ? ""
                            : dim == 2                             ? ", or rotation"
                                                                   : ", or rotation_x to rotation_z"));
    const Place *where = last_word == 0 ? nullptr : &place(name.substr(0, last_word - 1), item);
    const auto component = static_cast<int>(word - words.begin());
    if (component >= dim && !is_rigid(where))
      item.fail(fmt::format("turns \"{}\", which is not rigid. Add it to Loading/Rigid.",
                            name.substr(0, last_word - 1)));
    if (axisymmetric && is_rigid(where) && form == Form::on_place && component == 0)
      item.fail(fmt::format("has \"{}\", but a rigid ring cannot widen. Load it along y.", item.text()));
    items.push_back({where, component, value()});
  }
  return items;
}

template <int dim>
std::optional<input::Expression> Loading<dim>::read_field(const input::Entry &entry) const {
  if (entry.empty())
    return std::nullopt;
  return input::Expression(entry, input::Expression::Variables::space_and_load, load_tables);
}

/// A point of the axis stays on it. A rigid ring neither widens nor turns, unless it is told to.
template <int dim> void Loading<dim>::hold_axis(const input::Parameters &parameters) {
  const input::Entry plane = parameters["Material/Plane"];
  const mesh::GlobalMesh<dim> &mesh = specimen.mesh;
  const double tolerance = mesh::side_tolerance * mesh.highest.x() + mesh.side_noise[0];
  if (mesh.lowest.x() < -std::abs(tolerance))
    plane.fail(
        fmt::format("is axisymmetric, but the mesh reaches the negative radius x = {:g}. Mesh only the "
                    "half with x >= 0, since y is the axis.",
                    mesh.lowest.x()));
  if (specimen.thickness != 1)
    parameters["Geometry/Thickness"].fail(
        "has no meaning in an axisymmetric body, whose forces are those of the whole ring. Remove it.");
  const input::Expression zero(plane.piece("0"), input::Expression::Variables::space_and_load);
  for (const Place *ring : rigid)
    displacements.insert(displacements.begin(), {{ring, 0, zero}, {ring, dim, zero}});
  if (mesh.lowest.x() > tolerance)
    return;
  // No name that a user types has a capital letter.
  const input::Entry definition = plane.piece(fmt::format("axis: x <= {}", tolerance));
  displacements.push_back(
      {&named_places.try_emplace("Axis", specimen, definition, "axis", plane, true).first->second, 0, zero});
}

template <int dim> bool Loading<dim>::has_forces() const {
  return !(tractions.empty() && pressures.empty() && total_forces.empty() && body_forces.empty()) ||
         pressure_in_cracks.has_value();
}

template <int dim> std::vector<double> Loading<dim>::sample_steps() const {
  constexpr std::size_t intervals = 8;
  std::vector<double> factors;
  for (std::size_t k = 0; k <= intervals; ++k)
    factors.push_back(load_factors[k * (load_factors.size() - 1) / intervals]);
  factors.erase(std::unique(factors.begin(), factors.end()), factors.end());
  return factors;
}

/// The nodes of a rigid place are among them. On a patch their ties override that, and on the global mesh
/// they lie within the fictitious cells, which they hold as the patch is held.
template <int dim>
std::vector<typename Loading<dim>::Support> Loading<dim>::supports(const Selector &select) const {
  std::vector<Support> result;
  for (const Item &item : displacements)
    if (item.component < dim)
      for (const int node : select(*item.place).nodes)
        result.push_back(
            {dim * node + item.component, &item,
             is_rigid(item.place) ? std::optional(extents.at(item.place).centre) : std::nullopt});
  return result;
}

template <int dim>
Prescribed Loading<dim>::prescribed(const std::vector<Support> &supports, const mesh::Mesh<dim> &mesh,
                                    double t) {
  Prescribed result;
  for (const Support &support : supports)
    result.emplace_back(
        support.dof,
        support.scale *
            support.item->value(support.position ? *support.position : mesh.nodes[support.dof / dim], t));
  return result;
}

/// What is prescribed for the place itself comes first. Then come the supports of other places that share
/// nodes with it, such as a plane of symmetry. Among either, the later item comes first.
template <int dim> void Loading<dim>::build_rigid_place(const Place &place, const mesh::Patch<dim> &patch) {
  const mesh::Point<dim> centre = extents.at(&place).centre;
  const std::vector<int> nodes = place.on(patch).nodes;
  const auto common_nodes = [&](const Place &other) {
    std::vector<std::array<double, dim>> positions;
    for (const int node : other.on(patch).nodes)
      if (std::binary_search(nodes.begin(), nodes.end(), node))
        mesh::Point<dim>::Map(positions.emplace_back().data()) = patch.mesh().nodes[node];
    positions = parallel::join(positions);
    std::sort(positions.begin(), positions.end());
    return positions;
  };
  for (const RigidPlace<dim> &earlier : rigid_places)
    if (const auto common = common_nodes(*earlier.place); !common.empty())
      place.use().fail(
          fmt::format(R"(has "{}" and "{}", which share the node at ({:g}). Part them, or define one )"
                      "place that holds both.",
                      earlier.place->name(), place.name(), fmt::join(common.front(), ", ")));

  std::vector<typename RigidPlace<dim>::Hold> holds;
  for (const bool own : {true, false})
    for (int number = static_cast<int>(displacements.size()) - 1; number >= 0; --number) {
      const Item &item = displacements[number];
      if (own && item.place == &place)
        holds.push_back({centre, item.component, number});
      if (!own && !is_rigid(item.place))
        for (const auto &position : common_nodes(*item.place))
          holds.push_back({mesh::Point<dim>(position.data()), item.component, number});
    }
  rigid_places.emplace_back(place, patch, centre, holds);
}

template <int dim>
typename Loading<dim>::RigidUnknowns Loading<dim>::rigid_unknowns(const mesh::Patch<dim> &patch) const {
  constexpr int n_nodes = RigidPlace<dim>::n_nodes;
  RigidUnknowns result{{}, {}, {}, solvers::DenseMatrix(dim, n_rigid_nodes())};
  int first_node = 0;
  for (const RigidPlace<dim> &body : rigid_places) {
    const int first_dof = dim * (patch.mesh().n_nodes() + first_node);
    const std::vector<mesh::Tie> ties = body.ties(patch, first_dof);
    result.ties.insert(result.ties.end(), ties.begin(), ties.end());
    int dof = first_dof;
    for (const auto &hold : body.holds)
      result.supports.push_back({dof++, &displacements[hold.support], hold.position, body.scale(hold)});
    for (int k = RigidPlace<dim>::n_motions; k < dim * n_nodes; ++k)
      result.unused.push_back(first_dof + k);
    result.positions.middleCols(first_node, n_nodes).colwise() = body.centre;
    first_node += n_nodes;
  }
  return result;
}

template <int dim>
typename Loading<dim>::Extent Loading<dim>::measure_extent(const Place &place,
                                                           const mesh::Patch<dim> &patch) const {
  using Moments = Eigen::Matrix<double, dim + 1, 1>;
  const auto add = [](Moments &sum, const mesh::Point<dim> &position, double weight) {
    sum.template head<dim>() += weight * position;
    sum[dim] += weight;
  };
  const auto moments = [&](const mesh::Mesh<dim> &mesh, const mesh::Selection<dim> &part) {
    Moments sum = Moments::Zero();
    for (const mesh::Face<dim> &face : part.faces)
      integrate_face(mesh, face, [&](const mesh::Point<dim> &position, const auto &weights) {
        add(sum, position, part.circumference(position) * weights.sum());
      });
    return sum;
  };
  const mesh::Selection<dim> fine = place.on(patch);
  Moments sum = moments(patch.mesh(), fine);
  for (std::size_t k = 0; k < fine.shares.size(); ++k)
    add(sum, patch.mesh().nodes[fine.nodes[k]], fine.shares[k]);
  parallel::sum(sum.data(), sum.size());
  const mesh::Selection<dim> coarse = place.on_complement(patch.covered());
  sum += moments(specimen.mesh, coarse);
  for (std::size_t k = 0; k < coarse.shares.size(); ++k)
    add(sum, specimen.mesh.nodes[coarse.nodes[k]], coarse.shares[k]);
  return {parallel::any(!fine.shares.empty() || !coarse.shares.empty()) ? 0 : sum[dim],
          sum.template head<dim>() / sum[dim]};
}

template <int dim> void Loading<dim>::resolve(const mesh::Patch<dim> &patch) {
  if (specimen.mesh.surroundings)
    check_surroundings();
  for (const auto *items : {&tractions, &pressures, &total_forces})
    for (const Item &item : *items)
      extents[item.place] = measure_extent(*item.place, patch);
  for (const Place *place : rigid)
    extents[place] = measure_extent(*place, patch);
  check_places(patch);
  for (const Place *place : rigid)
    build_rigid_place(*place, patch);
  check_values(patch);
  check_mobility(patch);
}

template <int dim> void Loading<dim>::check_places(const mesh::Patch<dim> &patch) const {
  for (const auto &[name, place] : named_places)
    if (name != "Axis" && !parallel::any(!place.on(patch).nodes.empty()) &&
        place.on_complement(patch.covered()).nodes.empty())
      place.use().fail(fmt::format("names the place \"{}\", which holds no node. An expression must hold "
                                   "somewhere on the boundary, and a slit has lips only along fine edges.",
                                   name));
  const auto refuse_area = [](const input::Entry &entry, const Place &place) {
    entry.fail(
        fmt::format("acts on \"{}\", which has no area. Name a stretch of the boundary.", place.name()));
  };
  for (const auto *items : {&tractions, &pressures})
    for (const Item &item : *items)
      if (extents.at(item.place).area == 0)
        refuse_area(item.value.entry(), *item.place);
  for (const auto &[place, extent] : extents) {
    if ((is_rigid(place) || extent.area == 0) &&
        place->on_complement(patch.covered()).nodes.size() > place->outer_nodes().size() &&
        !patch.is_nested())
      place->use().fail(fmt::format("needs fine cells all around \"{}\", but Local domain/Mesh file does not "
                                    "cover it. Make that mesh larger.",
                                    place->name()));
    if (!extent.centre.allFinite())
      refuse_area(place->use(), *place);
  }
}

template <int dim> void Loading<dim>::check_values(const mesh::Patch<dim> &patch) {
  for (const auto &[name, table] : load_tables)
    table->exceeded = false;
  const auto check = [&](const input::Expression &value, const mesh::Mesh<dim> &mesh,
                         const mesh::Selection<dim> &part) {
    // The least and the largest t show a table that is too short. A fault in between stops the run at its
    // step.
    const auto [least, largest] = std::minmax_element(load_factors.begin(), load_factors.end());
    for (const double t : {load_factors.front(), load_factors.back(), *least, *largest}) {
      for (const mesh::Face<dim> &face : part.faces)
        value(mesh.centre(face), t);
      if (part.faces.empty())
        for (const int node : part.nodes)
          value(mesh.nodes[node], t);
    }
  };
  for (const auto *items : {&displacements, &tractions, &pressures})
    for (const Item &item : *items) {
      check(item.value, patch.mesh(), item.place->on(patch));
      check(item.value, specimen.mesh, item.place->on_complement(patch.covered()));
    }
  for (const Item &item : total_forces)
    for (const double t : sample_steps())
      item.value(extents.at(item.place).centre, t);

  const auto check_within = [&](const input::Expression &value) {
    for (const double t : {load_factors.front(), load_factors.back()}) {
      for (int cell = 0; cell < specimen.mesh.n_cells(); ++cell)
        if (!patch.covered()[cell])
          value(specimen.mesh.centre(specimen.mesh.cells[cell]), t);
      for (const mesh::Cell<dim> &cell : patch.mesh().cells)
        value(patch.mesh().centre(cell), t);
    }
  };
  for (const Item &item : body_forces)
    check_within(item.value);
  for (const auto *field : {&temperature_rise, &pressure_in_cracks})
    if (field->has_value())
      check_within(field->value());
  for (const auto &[name, table] : load_tables)
    if (parallel::any(table->exceeded))
      warnings.push_back(fmt::format("The table \"{}\" runs from {:g} to {:g}, and the loads ask for more. "
                                     "Beyond its ends it keeps their values.",
                                     name, table->arguments.front(), table->arguments.back()));
}

template class Loading<2>;
template class Loading<3>;

} // namespace glofrac::problems
