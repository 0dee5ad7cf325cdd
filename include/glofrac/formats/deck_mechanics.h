#pragma once

#include <glofrac/formats/raw_mesh.h>

#include <Eigen/Core>

#include <optional>

namespace glofrac::mesh {

/// What a deck says of its materials, constraints, supports and loads, at the end of one step. Nodes and
/// elements are positions in its mesh. Each `where` starts a message, with the line and the keyword.
struct DeckMechanics {
  using Space = Eigen::Vector3d;
  using Rows = std::vector<std::vector<double>>;
  /// A node, and one of its directions. Those from 0 to 2 are translations, and from 3 to 5 rotations.
  using Dof = std::pair<int, int>;

  /// A row of constants ends with its temperature.
  struct Material {
    std::string name, where, elastic_type{};
    Rows elastic{}, density{}, expansion{}, plastic{};
    /// The temperature from which the expansion counts.
    double zero = 0;
    /// It is the message for a keyword that cannot be honoured, if there is one.
    std::string unsupported{};
  };
  /// The system of a *Transform or an *Orientation. `a` lies on its first axis and `b` in the plane of the
  /// first two, or both on the axis of a cylinder.
  struct Axes {
    Space a, b;
    bool is_cylindrical;
    std::string where;

    /// The three unit vectors at a position, as columns.
    Eigen::Matrix3d at(const Space &position) const;
  };
  struct Equation {
    std::vector<std::pair<Dof, double>> terms;
    std::string where;
  };
  /// Nodes that follow a reference node as a rigid body, or whose mean motion that node has.
  struct Coupling {
    bool is_rigid;
    /// CalculiX keeps the rotation of a rigid body as the translation of a second node. Either may be -1.
    int reference, rotation;
    RawMesh::Set members;
    /// The weight of each of the members' nodes, if the deck gives those.
    std::vector<double> weights;
    std::array<bool, 3> directions;
    std::string where;
  };
  struct FaceLoad {
    RawMesh::Element face;
    double pressure = 0;
    Space traction = Space::Zero();
    std::string where{};
  };
  struct BodyLoad {
    enum Kind { gravity, spin, per_volume } kind;
    std::vector<int> elements;
    /// For a spin this is the square of the speed, and otherwise the size along `direction`.
    double size;
    Space origin, direction;
    std::string where;
  };

  /// The keys are names in lower case. That of an orientation in a part begins with its instance.
  std::map<std::string, Material> materials;
  std::map<std::string, Axes> orientations;
  std::vector<Axes> transforms;
  /// For a node with a *Transform, its position among those.
  std::map<int, int> transform_of;
  std::vector<Equation> equations;
  std::vector<Coupling> couplings;

  std::map<Dof, double> supports, forces;
  /// The keys are the sorted corners.
  std::map<std::vector<int>, FaceLoad> face_loads;
  /// A later step replaces the load that has the same key.
  std::map<std::string, BodyLoad> body_loads;
  std::map<int, double> initial_temperatures, temperatures;
  /// For an element, the six stresses xx, yy, zz, xy, xz, yz at each of its integration points. The point 0
  /// stands for all.
  std::map<int, std::map<int, std::array<double, 6>>> initial_stresses;

  /// The number of the step, or 0 if the deck has no static one.
  int step = 0;
  /// Whether an earlier step or an amplitude takes the loads along another path than a ramp.
  bool has_history = false;
  /// The cards that describe materials and sections as the deck has them, each after the set that it names.
  std::vector<std::pair<std::string, std::string>> property_cards;
};

} // namespace glofrac::mesh
