// A deck with its exported matrix, and a deck as the model.

#include "zone.h"
#include <glofrac/deck/model.h>

namespace glofrac::mesh {
namespace {

/// A constraint is a spring that is so many times as stiff as the elements that it joins.
constexpr double constraint_stiffening = 1e4;

template <int dim>
GlobalMesh<dim> zone_with_matrix(const ZonedDeck &deck, const input::Parameters &parameters,
                                 const input::Entry &matrix_entry, ExportedStiffness stiffness,
                                 const ImportOptions &options, std::vector<int> &numbers) {
  const MatchedStiffness matrix =
      blaming(matrix_entry, [&] { return MatchedStiffness(deck, std::move(stiffness), dim); });
  const bool allows_degree_two =
      options.split || (deck.is_model && parameters["Global problem/Degree"].text() != "1");
  try {
    GlobalMesh<dim> mesh = blaming(parameters["Geometry/Mesh file"], [&] {
      return build_zone<dim>(deck, matrix, options, allows_degree_two, numbers);
    });
    mesh.surroundings.matrix_entry = matrix_entry;
    mesh.notes.insert(mesh.notes.begin(), deck.mesh.notes.begin(), deck.mesh.notes.end());
    return mesh;
  } catch (const MatrixFault &fault) {
    matrix_entry.fail(fault.what());
  }
}

/// Adds the constraints of a model to its surroundings, each with the energy k (c . u)^2 / 2. Unlike ties,
/// springs may form any chains and loops, and leave all their nodes to supports and to the frame.
template <int dim>
void add_constraints(const deck::Model &model, const std::vector<int> &numbers, Surroundings<dim> &outer) {
  std::vector<Eigen::Triplet<double>> entries;
  const auto add = [&](const std::vector<std::pair<int, double>> &row, double stiffness) {
    for (const auto &[i, first] : row) {
      outer.unknowns[i].state = outer.unknowns[i].active;
      outer.fingerprint += std::abs(first) * (1 + std::fmod(i * 0.6180339887, 1));
      for (const auto &[j, second] : row)
        entries.emplace_back(i, j, constraint_stiffening * stiffness * first * second);
    }
  };
  for (const deck::Constraint &constraint : model.constraints) {
    std::vector<std::pair<int, double>> row;
    row.reserve(constraint.terms.size());
    for (const auto &[dof, factor] : constraint.terms)
      row.emplace_back(dim * numbers[dof.first] + dof.second, factor);
    add(row, constraint.stiffness);
  }
  // A shell or a beam does not turn if the nodes that CalculiX has put in place of one move alike.
  std::map<std::pair<long long, int>, int> means;
  for (const auto &[node, axis] : model.unturned)
    means[{model.deck.labels[node], axis + 1}] = dim * numbers[node] + axis;
  for (int dof = dim * outer.first_extra_node; dof < static_cast<int>(outer.unknowns.size()); ++dof)
    if (const auto mean = means.find({outer.unknowns[dof].label, outer.unknowns[dof].direction});
        mean != means.end())
      add({{dof, 1}, {mean->second, -1}}, outer.stiffness.coeff(dof, dof));
  Eigen::SparseMatrix<double> springs(outer.stiffness.rows(), outer.stiffness.cols());
  springs.setFromTriplets(entries.begin(), entries.end());
  outer.stiffness += springs;
}

} // namespace

void declare_zone(input::Parameters &parameters) {
  parameters.declare_path(
      "Global problem/Matrix",
      "This file holds the stiffness that another program has exported, without supports, for the deck in "
      "Geometry/Mesh file: a .sti of CalculiX, an .mtx of Abaqus, or Matrix Market. It may cover the whole "
      "model, or leave out the zone. Unit: force / length.");
  parameters.declare_path("Global problem/Row list",
                          "This file has the node and direction of each row of a CalculiX or Matrix Market "
                          "matrix. By default it is the .dof file of the same name.");
  parameters.declare(
      "Global problem/Zone", "",
      "With a Matrix or a model, local domains lie only in this element set of the deck, or this one of "
      "Geometry/Regions. "
      "Material describes only the zone. By default it is all plane or solid elements.");
}

template <int dim> GlobalMesh<dim> import_zone(const input::Parameters &parameters) {
  const input::Entry file = parameters["Geometry/Mesh file"];
  const input::Entry matrix_entry = parameters["Global problem/Matrix"];
  if (file.empty() || parameters["Geometry/Shape"].text() != "file")
    matrix_entry.fail("needs the deck that it was exported from. Set Geometry/Shape = file and Mesh file.");
  if (dim == 2 && parameters["Material/Plane"].text() == "axisymmetric")
    matrix_entry.fail("does not work with Material/Plane = axisymmetric. Export a plane or a solid model.");
  if (!parameters["Geometry/Cut out"].empty())
    parameters["Geometry/Cut out"].fail("works only on the built-in shapes, and not with a Matrix.");
  const ZonedDeck deck =
      blaming(file, [&] { return zone_deck(read_whole_deck(file.text()), parameters, dim); });

  // A zone of second order has the degree and the curved edges of its surroundings.
  const std::string degree = parameters["Global problem/Degree"].text();
  const bool has_middles =
      degree != "1" && std::any_of(deck.middles.begin(), deck.middles.end(),
                                   [&](const auto &edge) { return deck.nodes[edge.second].in_zone; });
  if (!has_middles && parameters["Geometry/Boundary"].text() == "curved")
    parameters["Geometry/Boundary"].fail(
        "is curved, but a zone of first order in a Matrix keeps straight edges. Remove it.");
  const ImportOptions options{has_middles || degree == "2", has_middles ? std::optional(0.0) : std::nullopt};
  std::vector<int> numbers;
  GlobalMesh<dim> mesh = zone_with_matrix<dim>(
      deck, parameters, matrix_entry,
      blaming(
          matrix_entry,
          [&] { return read_stiffness(matrix_entry.text(), parameters["Global problem/Row list"].text()); }),
      options, numbers);
  const auto n_zone = std::count(deck.roles.begin(), deck.roles.end(), ZonedDeck::Role::zone);
  mesh.notes.push_back(fmt::format(
      "The zone has {} of the deck's {} elements. The matrix is that of {}.", n_zone, deck.elements.size(),
      mesh.surroundings.zone_elements.empty() ? "its surroundings"
                                              : "the whole model, and has been checked against the zone"));
  return mesh;
}

template <int dim> GlobalMesh<dim> import_model(const input::Parameters &parameters, ImportOptions options) {
  const input::Entry file = parameters["Geometry/Mesh file"];
  deck::Model model = deck::read_model(parameters);
  options.tied_nodes = model.tied_nodes;
  if (model.constraints.empty() && model.export_deck.empty()) {
    for (std::size_t k = 0; k < model.deck.elements.size(); ++k)
      if (model.deck.roles[k] != ZonedDeck::Role::zone)
        model.deck.mesh.elements[model.deck.elements[k].position].shape = ElementShape::none;
    std::vector<std::array<int, 4>> spans;
    return blaming(file, [&] { return convert<dim>(std::move(model.deck.mesh), options, spans); });
  }

  if (!options.split)
    options.sharp_angle.reset();
  input::Entry source = file;
  ExportedStiffness stiffness;
  if (!model.export_deck.empty()) {
    const input::Entry given = parameters["Global problem/Matrix"];
    source = given.empty() ? file.piece(deck::exported_matrix(file, model.export_deck)) : given;
    stiffness = blaming(
        source, [&] { return read_stiffness(source.text(), parameters["Global problem/Row list"].text()); });
  }
  std::vector<int> numbers;
  GlobalMesh<dim> mesh =
      zone_with_matrix<dim>(model.deck, parameters, source, std::move(stiffness), options, numbers);
  add_constraints(model, numbers, mesh.surroundings);
  return mesh;
}

template decltype(import_zone<2>) import_zone<2>;
template decltype(import_zone<3>) import_zone<3>;
template decltype(import_model<2>) import_model<2>;
template decltype(import_model<3>) import_model<3>;

} // namespace glofrac::mesh
