#pragma once

#include "abaqus_deck.h"
#include "abaqus_model.h"

namespace glofrac::mesh {

/// Builds the model of a deck, keyword by keyword.
class AbaqusReader {
public:
  AbaqusReader(const std::filesystem::path &file, std::string text)
      : deck(file, std::move(text)), folder(file.parent_path()) {}

  RawMesh read();
  /// With a step, the mechanics are read too.
  WholeDeck read_whole(std::optional<int> step);

  /// The nodes or elements that a field of the present card stands for: LABEL, INSTANCE.LABEL or a set.
  std::vector<int> members(std::string_view field, bool nodes) const;
  /// `kind` is nset, elset or surface. This is null if there is none of that name.
  const RawMesh::Set *find_set(const std::string &name, const char *kind) const;
  const RawMesh::Set &require_set(const std::string &name, const char *kind) const;
  /// The face of an element that a deck calls S or P with a number, which counts from 0 here.
  RawMesh::Element face_of(int element, std::size_t number) const;

  AbaqusDeck deck;
  const std::filesystem::path folder;
  AbaqusModel model;
  /// A card of the mechanics. That of a part comes once for each instance, whose names it then uses.
  struct PlacedCard {
    AbaqusDeck::Card card;
    std::string instance;
    Eigen::Isometry3d motion;
  };
  std::vector<PlacedCard> cards;
  /// The instance whose card is being read.
  std::string card_instance;
  /// Whether a set has asked to keep its order, which a model does not do.
  bool has_unsorted_sets = false;

private:
  using Fields = std::vector<std::string_view>;
  struct Instance {
    Labels node_labels, element_labels;
    std::vector<RawMesh::SetKey> sets;
  };

  // abaqus.cc reads parts, instances, nodes and elements.
  void read_model();
  void read_keyword();
  void pass_over();
  void read_heading();
  void enter(AbaqusModel &scope);
  void begin_part();
  void end_part();
  Eigen::Vector3d point(const Fields &fields, std::size_t first) const;
  void begin_instance();
  void end_instance();
  void instantiate(const std::string &name, const AbaqusModel &part, const Eigen::Isometry3d &motion);
  void read_system();
  RawMesh::Set *named_set(const char *parameter, const char *kind);
  std::pair<int, bool> reserve_node(long long label);
  void read_nodes();
  int node_of_element(std::string_view field);
  void read_user_type();
  AbaqusElementType element_type() const;
  Fields element_fields(const AbaqusElementType &type);
  void read_elements();
  int add_element(const RawMesh::Element &element);

  // abaqus_sets.cc reads what refers to those: sets, surfaces and constraints.
  const Labels &labels_in(const std::string &instance, bool nodes) const;

  std::string instance_in_force() const;
  std::vector<int> generated(bool nodes) const;
  void read_waiting_cards();
  void read_section();
  void append(std::vector<int> &list, std::vector<int> items);
  void read_set();
  void read_surface();
  void add_faces(RawMesh::Set &set, std::string_view owners, const std::string &face);
  void add_joint(AbaqusJoint::Kind kind, const LineReader &line, const std::string &what,
                 std::array<std::vector<int>, 2> sides);
  void add_equation(const LineReader &line, const std::string &what, const Fields &terms);
  void read_tie();
  void read_mpc();
  void read_equations();
  void read_rigid_body();
  void read_coupling();
  void name_sets();

  // abaqus_whole.cc lists the constraints whose stiffness a matrix holds.
  void list_constraint(const LineReader &line, const Fields &terms);
  void list_coupling();

  bool is_whole = false;
  bool keeps_mechanics = false;
  bool from_meshio = false;
  std::map<std::string, std::pair<int, int>> user_types; ///< with their numbers of nodes and coordinates
  std::optional<Eigen::Isometry3d> nodal_system;

  AbaqusModel instance_body;
  std::map<std::string, AbaqusModel> parts;
  AbaqusModel *body = &model; ///< that the keywords now add to
  std::string instance_name;
  Eigen::Isometry3d placement = Eigen::Isometry3d::Identity();
  std::map<std::string, Instance> instances;

  std::map<std::string, std::string> spellings, passed_over;
  std::set<std::string> left_out;
  std::size_t set_members = 0;
};

} // namespace glofrac::mesh
