#include <glofrac/body/load_checks.h>
#include <glofrac/input/text.h>

namespace glofrac {
namespace {

/// The text of all loads, in which tables may be called.
std::string all_expressions(const input::Parameters &parameters) {
  std::string text;
  for (const char *name : {"Displacement", "Traction", "Pressure", "Force", "Body force", "Crack pressure",
                           "Temperature", "Gravity", "Rotation", "Initial stress"})
    text += parameters[std::string("Loading/") + name].text() + ';';
  return text;
}

template <int dim>
bool is_reached_by_crack(const mesh::Place<dim> &place, const mesh::Specimen<dim> &specimen,
                         const mesh::Patch<dim> &patch) {
  const mesh::Selection<dim> part = place.on(patch);
  bool is_reached = !part.crack_nodes.empty() || !part.cut_faces.empty();
  for (const mesh::Face<dim> &face : part.faces) {
    const mesh::Point<dim> centre = patch.mesh().centre(face);
    const double width = (patch.mesh().nodes[face.front()] - patch.mesh().nodes[face.back()]).norm();
    is_reached |= specimen.cracks.any_near(centre, width, [&](const mesh::Crack &crack) {
      return crack.distance(mesh::in_space(centre)) < 0.75 * width;
    });
  }
  return parallel::any(is_reached);
}

} // namespace

void declare_loading(input::Parameters &parameters) {
  const input::Pattern list = input::Pattern::list();

  parameters.declare(
      "Loading/Displacement", "", list,
      "The supports, as \"PLACE COMPONENT: EXPRESSION; ...\" in x, y, z and t. Where two meet, the later "
      "one holds. A rigid place also has the component rotation, or rotation_x to rotation_z in 3D, in "
      "radians. On a slanted or curved place, \"PLACE normal\" holds the displacement along the outward "
      "normal, and "
      "\"PLACE along nx, ny\" that along a direction, which may be given by expressions. Unit: length.");
  parameters.declare("Loading/Rigid", "", list,
                     "Each of these places, as \"PLACE; ...\", moves as a rigid body. Displacement and Force "
                     "act on its centre, and what they leave out is free.");
  parameters.declare("Loading/Obstacles", "", list,
                     "Rigid bodies in contact with this one, as \"NAME: circle x, y, r; ...\" or \"NAME: "
                     "plane x, y, nx, ny\" with the normal towards the body. "
                     "In 3D a plane has z and nz too, and there are \"sphere x, y, z, r\" and \"cylinder x, "
                     "y, z, ax, ay, az, r\". "
                     "Each is a place for Displacement, Force and Measured at, and is held unless they move "
                     "it. Unit: length.");
  parameters.declare("Loading/Pins", "", list,
                     "A rigid pin fills each of these holes, as \"PLACE; ...\", and only presses on it. "
                     "Displacement and Force act on the pin, and what they leave out is free.");
  parameters.declare("Loading/Contact friction", "0", input::Pattern::non_negative(),
                     "Coulomb's coefficient on obstacles and pins. It has no unit.");
  parameters.declare(
      "Loading/Traction", "", list,
      "The loads on the boundary, as \"PLACE COMPONENT: EXPRESSION; ...\". Unit: force / area.");
  parameters.declare("Loading/Pressure", "", list,
                     "The loads against the outward normal, as \"PLACE: EXPRESSION; ...\". Holes are the "
                     "places hole1, hole2 and so on. Unit: force / area.");
  parameters.declare("Loading/Force", "", list,
                     "The total forces, as \"PLACE COMPONENT: EXPRESSION; ...\". Each acts on a rigid place "
                     "or a point, or is spread evenly over any other place. With the component rotation, or "
                     "rotation_x to rotation_z "
                     "in 3D, it is a moment on a rigid place. Unit: force.");
  parameters.declare("Loading/Body force", "", list,
                     "The loads within the body, as \"COMPONENT: EXPRESSION; ...\". Unit: force / volume.");
  parameters.declare("Loading/Gravity", "", list,
                     "The loads on each unit of Material/Density, as \"COMPONENT: EXPRESSION; ...\". Unit: "
                     "length / time^2.");
  parameters.declare("Loading/Rotation", "",
                     "The body spins at this speed, which is an expression in t, about z or the axis of an "
                     "axisymmetric body. "
                     "\"SPEED about x, y, z, ax, ay, az\" gives a point and the direction of another axis. "
                     "Unit: radians / time.");
  parameters.declare("Loading/Crack pressure", "",
                     "This expression is the pressure inside all cracks and slits, also on faces that form "
                     "later. Unit: force / area.");
  parameters.declare("Loading/Temperature", "",
                     "This expression is the rise in temperature over the state that is free of stress. It "
                     "acts through Material/Thermal expansion. Unit: degrees.");
  parameters.declare("Loading/Initial stress", "", list,
                     "The residual stress before any load or crack, as \"xx: EXPRESSION; ...\", or as the "
                     "name of one of Fields. "
                     "It is first brought to equilibrium. Unit: stress.");
  parameters.declare_named_paths(
      "Loading/Fields", "Each item \"NAME: FILE\" or \"NAME: FILE, ARRAY\" reads nodal results from a .frd, "
                        "a .vtu or a CSV file with x, y and z. "
                        "NAME, or NAME_x and NAME_xx for components, is then a variable in all expressions.");
  parameters.declare_named_paths(
      "Loading/Tables",
      "Each item \"NAME: FILE\" makes NAME(t) a function in the expressions of Loading. It is "
      "linear between the rows of a CSV file with two columns, and constant beyond them.");
  parameters.declare("Loading/Measured at", "top",
                     "The history records the displacement and the force of this place.");
}

template <int dim>
Loading<dim>::Loading(const input::Parameters &parameters, const mesh::Specimen<dim> &specimen)
    : tables(input::read_tables(parameters["Loading/Tables"], all_expressions(parameters), notes, warnings)),
      places(parameters, specimen, tables), fixtures(parameters, places), supports(parameters, places),
      rigid(supports), loads(parameters, places), eigenstrains(parameters, tables),
      measured(places.find(input::canonical(parameters["Loading/Measured at"].text()),
                           parameters["Loading/Measured at"])) {
  fixtures.take_items(supports, loads);
  if (eigenstrains.temperature() != nullptr &&
      input::to_number(parameters["Material/Thermal expansion"].text()) == 0.0)
    warnings.emplace_back("Loading/Temperature has no effect, since Material/Thermal expansion is 0.");
  for (const char *path : {"Loading/Gravity", "Loading/Rotation"})
    if (!parameters[path].empty() && input::to_number(parameters["Material/Density"].text()) == 0.0)
      parameters[path].fail("needs a mass to act on. Give Material/Density.");
  mesh::check_places(specimen, parameters["Geometry/Places"]);
}

template <int dim>
void Loading<dim>::resolve(const mesh::Patch<dim> &patch, const std::vector<double> &load_factors) {
  const LoadChecks<dim> checks(*this);
  checks.check_surroundings(load_factors);
  for (const auto *items : {&loads.tractions, &loads.pressures, &loads.total_forces})
    for (const LoadItem<dim> &item : *items)
      places.measure(*item.place, patch);
  for (const mesh::Place<dim> *place : places.rigid)
    places.measure(*place, patch);
  places.check(patch);
  for (const auto *items : {&loads.tractions, &loads.pressures})
    for (const LoadItem<dim> &item : *items)
      if (places.extents.at(item.place).area == 0)
        places.refuse_area(item.value.entry(), *item.place);
  for (const LoadItem<dim> &item : supports.items)
    if (const auto faces = item.place->on(patch).cut_faces; parallel::any(std::any_of(
            faces.begin(), faces.end(), [](const auto *face) { return face->kind == face->cut; })))
      item.value.entry().fail(
          fmt::format("holds \"{}\", but that slit leaves the edges of the fine cells, so its lips have no "
                      "nodes. Move it onto edges, or load it by a Traction.",
                      item.place->name()));
  for (const auto &[place, extent] : places.extents)
    if (!extent.centre.allFinite())
      places.refuse_area(place->use(), *place);
  for (const mesh::Place<dim> *place : places.rigid)
    rigid.add(*place, places.extents.at(place).centre, places, patch);
  for (const mesh::Place<dim> *place : places.rigid)
    if (is_reached_by_crack(*place, places.specimen, patch))
      warnings.push_back(fmt::format(
          "A crack reaches the rigid place \"{}\", which is bonded to both its faces and holds it shut. "
          "If that is a pin, name it in Loading/Pins instead of Rigid.",
          place->name()));
  fixtures.resolve(supports, patch);

  for (const auto &[name, table] : tables)
    table->exceeded = false;
  checks.check_values(patch, load_factors);
  for (const auto &[name, table] : tables)
    if (parallel::any(table->exceeded))
      warnings.push_back(fmt::format("The table \"{}\" runs from {:g} to {:g}, and the loads ask for more. "
                                     "Beyond its ends it keeps their values.",
                                     name, table->arguments.front(), table->arguments.back()));
  check_mobility(*this, patch, load_factors);
}

template struct Loading<2>;
template struct Loading<3>;

} // namespace glofrac
