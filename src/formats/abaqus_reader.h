#pragma once

#include "abaqus_deck.h"
#include "abaqus_model.h"

namespace glofrac::mesh {

/// Builds the model of a deck, keyword by keyword.
class AbaqusReader {
public:
  AbaqusReader(const std::filesystem::path &file, std::string text) : deck(file, std::move(text)) {}

  RawMesh read();
  WholeDeck read_whole();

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
  void read_elements();
  int add_element(const RawMesh::Element &element);

  // abaqus_sets.cc reads what refers to those: sets, surfaces and constraints.
  const Labels &labels_in(const std::string &instance, bool nodes) const;
  const RawMesh::Set *find_set(const std::string &name, const char *kind) const;
  const RawMesh::Set &require_set(const std::string &name, const char *kind) const;
  std::vector<int> members(std::string_view field, bool nodes) const;
  std::vector<int> generated(bool nodes) const;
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

  // abaqus_whole.cc reads elements and constraints whose stiffness a matrix holds.
  void read_any_elements();
  void list_constraint(const LineReader &line, const Fields &terms);
  void list_coupling();

  AbaqusDeck deck;
  bool is_whole = false;
  bool from_meshio = false;
  std::map<std::string, std::pair<int, int>> user_types; ///< with their numbers of nodes and coordinates
  std::optional<Eigen::Isometry3d> nodal_system;

  AbaqusModel model, instance_body;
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
