#pragma once

#include <glofrac/deck/model.h>

namespace glofrac::deck {

using geometry::Space;
using mesh::DeckMechanics;
using mesh::FormatError;
using Face = mesh::RawMesh::Element;

/// The kind of the plane elements of a zone, and the thickness of their sections. Either is empty if the deck
/// does not tell. Throws a FormatError for one that differs among them, unless the case has given it.
struct PlaneSection {
  PlaneSection(const mesh::ZonedDeck &deck, const input::Parameters &parameters);

  std::string plane;
  std::optional<double> thickness;
};

/// A deck on its way to a Model. It names the sets and the fields that values refer to.
class Translation {
public:
  Translation(const input::Parameters &parameters, mesh::WholeDeck whole);

  Space position(int node) const { return Space(deck.mesh.nodes[node].data()); }
  bool is_solid(int node) const { return deck.nodes[node].in_zone || deck.nodes[node].in_solid; }
  /// The area of the body that a unit of length or area of the mesh stands for.
  double depth_at(const Space &point) const { return is_axisymmetric ? 2 * M_PI * point.x() : thickness; }

  /// Gives a parameter its default.
  void set(const std::string &path, const std::string &value) { model.values.push_back({path, value}); }
  /// Appends an item to a list.
  void add(const std::string &path, const std::string &item);
  /// Offers a place for Loading/Measured at. A displacement that moves comes first, then the largest load,
  /// and then any support.
  void offer_measured(const std::string &place, int rank, double size);

  /// Each gives the name of the deck's set with these members, or else makes one that begins with `word`.
  std::string name_nodes(const std::set<int> &nodes, mesh::NodeReading reading, const std::string &word);
  std::string name_faces(const std::vector<Face> &faces, const std::string &word);
  std::string name_elements(const std::vector<int> &elements, const std::string &name);
  /// Each makes a field and gives its name. The first has values at the nodes of the solids, and the second
  /// at those of some faces or points. The third has them at the corners of each of those, and may jump.
  std::string body_field(const std::string &word, std::vector<double> values);
  std::string field_on(const std::string &word, const std::vector<Face> &faces,
                       const std::map<int, double> &values);
  std::string broken_field(const std::string &word, std::vector<Face> elements,
                           const std::function<double(std::size_t element, int corner)> &value);

  const input::Parameters &parameters;
  const int dim;
  Model model;
  mesh::ZonedDeck &deck = model.deck;
  const DeckMechanics &mechanics = deck.mechanics;
  bool is_axisymmetric = false;
  double thickness = 1;
  /// The plane or solid elements, their shapes, and the sides that only one of them has.
  std::vector<const mesh::WholeDeck::Element *> solids;
  std::vector<Face> solid_shapes;
  std::map<std::vector<int>, Face> boundary;
  /// The place that is measured so far, after its rank and its size.
  std::tuple<int, double, std::string> measured{0, 0, ""};

private:
  void check_elements() const;
  void describe_body();
  std::string family_of_elements() const;
  /// The name of a set of this kind that passes a test, if it means nothing else.
  std::optional<mesh::RawMesh::SetKey>
  find_set(const std::string &kind, const std::function<bool(const mesh::RawMesh::Set &)> &fits) const;
  std::string new_name(const std::string &word, bool is_numbered);
  std::string add_field(const std::string &word, const mesh::FieldSet::Interpolation &weights_at,
                        std::vector<double> values);

  /// How many sets have each name, in lower case.
  std::map<std::string, int> name_counts;
  mesh::FieldSet::Interpolation within_solids;
};

/// A number as a value has it.
std::string number_text(double value);
/// That number times t.
std::string ramp_text(double value);
inline std::string axis_name(int axis) {
  return {static_cast<char>('x' + axis)};
}

/// The unknowns of a model. The rotation of a reference node is the translation of a node of its own.
class Unknowns {
public:
  /// Adds the reference nodes that the couplings lack.
  explicit Unknowns(Translation &model);

  /// A direction of the deck, which may be turned by a *Transform, as a node and a vector. The node is -1 if
  /// the model has no such unknown.
  std::pair<int, Space> find(const DeckMechanics::Dof &dof) const;
  /// The same before a *Transform. `vector` may be an axis of rotation.
  std::pair<int, Space> find(int node, bool is_rotation, const Space &vector) const;

  /// The couplings, each with both its nodes.
  std::vector<DeckMechanics::Coupling> couplings;

private:
  int add_node(const Space &position);

  Translation &model;
  std::map<int, int> rotation_of;
  std::set<int> rotations;
};

/// The force on each of some nodes.
using NodalForces = std::map<int, Space>;

/// These complete a model, in this order. The first hands the loads on some reference nodes to those that
/// they move.
void translate_constraints(Translation &model, const Unknowns &unknowns, NodalForces &forces);
void translate_supports(Translation &model, const Unknowns &unknowns);
void translate_face_loads(Translation &model, NodalForces &forces);
void translate_nodal_forces(Translation &model, NodalForces forces);
void translate_body_loads(Translation &model);
void translate_initial_stress(Translation &model);
void translate_materials(Translation &model);
void write_export_deck(Translation &model);

} // namespace glofrac::deck
