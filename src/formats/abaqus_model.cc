#include "abaqus_model.h"

#include <glofrac/formats/node_merges.h>
#include <glofrac/geometry/box_tree.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <regex>

namespace glofrac::mesh {
namespace {

void keep_distinct(std::vector<int> &nodes) {
  std::sort(nodes.begin(), nodes.end());
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
}

/// The shortest edge beside each corner of the body's cells. All other nodes have infinity.
std::vector<double> node_spacing(const RawMesh &mesh) {
  const int dimension = mesh.dimension();
  std::vector<double> spacing(mesh.nodes.size(), INFINITY);
  for (const RawMesh::Element &element : mesh.elements)
    for (int k = 0, n = corner_count(element.shape); dimension_of(element.shape) == dimension && k < n; ++k) {
      const int node = element.corners[k];
      const double edge = (Eigen::Vector3d(mesh.nodes[node].data()) -
                           Eigen::Vector3d(mesh.nodes[element.corners[(k + 1) % n]].data()))
                              .norm();
      spacing[node] = std::min(spacing[node], edge > 0 ? edge : spacing[node]);
    }
  return spacing;
}

/// Drops the other nodes from a joint, and returns the least spacing of the rest.
double keep_nodes_of_body(const std::vector<double> &spacing, AbaqusJoint &joint) {
  double shortest = INFINITY;
  for (std::vector<int> &side : joint.sides) {
    side.erase(std::remove_if(side.begin(), side.end(), [&](int node) { return std::isinf(spacing[node]); }),
               side.end());
    keep_distinct(side);
    for (const int node : side)
      shortest = std::min(shortest, spacing[node]);
  }
  return shortest;
}

/// Pairs each node of the smaller side of a tie with the node of the other side at the same point.
std::vector<std::pair<int, int>> matching_nodes(const RawMesh &mesh, AbaqusJoint tie, double tolerance) {
  if (tie.sides[0].size() > tie.sides[1].size())
    std::swap(tie.sides[0], tie.sides[1]);
  const auto at = [&](int node) { return Eigen::Vector3d(mesh.nodes[node].data()); };
  const auto refuse = [&](int node) {
    throw FormatError(
        fmt::format("{}, whose sides have no matching nodes near ({:g}). Only matching meshes can "
                    "be tied in a mesh file. Set Shape = model, or mesh the parts as one body.",
                    tie.description, fmt::join(mesh.nodes[node], ", ")));
  };
  std::vector<Eigen::AlignedBox3d> points;
  for (const int node : tie.sides[1])
    points.emplace_back(at(node));
  const BoxTree<3> tree(points);
  const Eigen::Vector3d margin = Eigen::Vector3d::Constant(tolerance);
  std::vector<std::pair<int, int>> pairs;
  std::vector<bool> matched(points.size());
  Eigen::AlignedBox3d tied;
  for (const int node : tie.sides[0]) {
    std::vector<int> twins;
    tree.visit({at(node) - margin, at(node) + margin}, [&](int k) { twins.push_back(k); });
    // Several twins are the lips of a crack, and which of them is meant cannot be told.
    if (twins.size() != 1)
      refuse(node);
    matched[twins[0]] = true;
    pairs.emplace_back(node, tie.sides[1][twins[0]]);
    tied.extend(at(node));
  }
  tree.visit({tied.min() - margin, tied.max() + margin}, [&](int k) {
    if (!matched[k])
      refuse(tie.sides[1][k]);
  });
  return pairs;
}

} // namespace

std::optional<AbaqusElementType> abaqus_element_type(const std::string &name, bool from_meshio) {
  using Shape = ElementShape;
  static const std::regex cell("(c3d|dc3d|sc|cps|cpeg|cpe|dc2d|m3d|s|ds|cax|r3d)([0-9]{1,2})[a-z]*5?");
  static const std::regex line("(?:t[23]d([23])|(?:b|pipe)[23]([123]))[a-z]*");
  static const std::regex link("spring[a2]|dashpot[a2]|conn[23]d2|gap(uni|cyl|spher)|jointc");
  static const std::regex aside("r2d2|rb[23]d2|rax2|r3d[34]|mass|rotaryi|spring1|dashpot1|heatcap|dcoup[23]d|"
                                "sfm3d[0-9]r?");
  std::smatch match;
  if (name.size() > 16)
    return std::nullopt;
  if (name == "stri3" || name == "stri65")
    return {{Shape::triangle, name == "stri3" ? 3 : 6}};
  if (std::regex_match(name, match, line)) {
    const bool quadratic = match[1] == "3" || match[2] == "2" || (from_meshio && match[2] == "3");
    return {{Shape::line, quadratic ? 3 : 2}};
  }
  if (std::regex_match(name, link))
    return {{Shape::none, 0, true}};
  if (std::regex_match(name, aside) && !(from_meshio && name == "r3d3"))
    return {{Shape::none, 0}};
  if (!std::regex_match(name, match, cell))
    return std::nullopt;
  static const std::map<int, Shape> plane = {{3, Shape::triangle},
                                             {6, Shape::triangle},
                                             {4, Shape::quadrilateral},
                                             {8, Shape::quadrilateral},
                                             {9, Shape::quadrilateral}};
  static const std::map<int, Shape> solid = {
      {4, Shape::tetrahedron}, {10, Shape::tetrahedron}, {5, Shape::pyramid},
      {13, Shape::pyramid},    {6, Shape::prism},        {15, Shape::prism},
      {8, Shape::hexahedron},  {20, Shape::hexahedron},  {27, Shape::hexahedron}};
  const auto &shapes = match[1] == "c3d" || match[1] == "dc3d" || match[1] == "sc" ? solid : plane;
  const auto found = shapes.find(std::stoi(match[2]));
  if (found == shapes.end())
    return std::nullopt;
  return {{found->second, found->first}};
}

void AbaqusModel::require_nodes() const {
  if (!awaited_nodes.empty())
    throw FormatError(
        fmt::format("{} uses the node {}, which is not defined. Define it, or export the mesh again.",
                    awaited_nodes.begin()->second, awaited_nodes.begin()->first));
}

std::vector<int> AbaqusModel::nodes_of(const RawMesh::Set &set) const {
  std::vector<int> nodes = set.nodes;
  for (const std::vector<int> *elements : {&set.elements, &set.outlined})
    for (const int element : *elements)
      for (const int node : mesh.elements[element].nodes())
        nodes.push_back(node);
  keep_distinct(nodes);
  return nodes;
}

const WholeDeck::Element *AbaqusModel::typed(int position) const {
  const auto found =
      std::lower_bound(typed_elements.begin(), typed_elements.end(), position,
                       [](const WholeDeck::Element &element, int other) { return element.position < other; });
  return found != typed_elements.end() && found->position == position ? &*found : nullptr;
}

std::vector<int> AbaqusModel::all_nodes_of(const RawMesh::Set &set) const {
  std::vector<int> nodes = nodes_of(set);
  for (const int position : set.elements)
    if (const WholeDeck::Element *element = typed(position))
      nodes.insert(nodes.end(), element->nodes.begin(), element->nodes.end());
  keep_distinct(nodes);
  return nodes;
}

std::size_t AbaqusModel::members() const {
  std::size_t count = 0;
  for (const auto &[key, set] : mesh.sets)
    count += 1 + set.nodes.size() + set.elements.size() + set.outlined.size();
  for (const AbaqusJoint &joint : joints)
    count += 1 + joint.sides[0].size() + joint.sides[1].size();
  return count;
}

void AbaqusModel::add_instance(const std::string &name, const AbaqusModel &part,
                               const Eigen::Isometry3d &motion) {
  part.require_nodes();
  const int first_node = static_cast<int>(mesh.nodes.size());
  const int first_element = static_cast<int>(mesh.elements.size());
  const auto append = [](std::vector<int> &to, const std::vector<int> &from, int first) {
    for (const int position : from)
      to.push_back(first + position);
  };
  for (const auto &node : part.mesh.nodes) {
    const Eigen::Vector3d moved = motion * Eigen::Vector3d(node.data());
    mesh.nodes.push_back({moved.x(), moved.y(), moved.z()});
  }
  for (RawMesh::Element element : part.mesh.elements) {
    for (int &corner : element.corners)
      corner += first_node;
    mesh.elements.push_back(element);
  }
  for (const auto &[element, node] : part.mesh.higher_nodes)
    mesh.add_higher_node(first_element + element, first_node + node);
  const auto append_set = [&](RawMesh::Set &copy, const RawMesh::Set &set) {
    append(copy.nodes, set.nodes, first_node);
    append(copy.elements, set.elements, first_element);
    append(copy.outlined, set.outlined, first_element);
  };
  for (const auto &[key, set] : part.mesh.sets)
    append_set(mesh.sets[{name + "." + key.first, key.second}], set);
  for (const WholeDeck::Element &element : part.typed_elements) {
    typed_elements.push_back(
        {first_element + element.position,
         element.type,
         {},
         element.section < 0 ? -1 : static_cast<int>(sections.size()) + element.section});
    append(typed_elements.back().nodes, element.nodes, first_node);
  }
  for (const WholeDeck::Section &section : part.sections)
    sections.emplace_back(section).instance = name;
  for (const WholeDeck::Tie &tie : part.ties) {
    WholeDeck::Tie &copy = ties.emplace_back(WholeDeck::Tie{{}, tie.tolerance, tie.where});
    for (const int side : {0, 1})
      append_set(copy.sides[side], tie.sides[side]);
  }
  for (const AbaqusJoint &joint : part.joints) {
    AbaqusJoint &copy = joints.emplace_back(AbaqusJoint{joint.kind, joint.description, {}});
    for (const int side : {0, 1})
      append(copy.sides[side], joint.sides[side], first_node);
  }
}

std::vector<int> AbaqusModel::merge_matching_ties() {
  const std::vector<double> spacing = node_spacing(mesh);
  NodeMerges merges(mesh);
  const auto merge = [&](int node, int twin) {
    if (const int from = merges.survivor(node), to = merges.survivor(twin); from != to)
      merges.merge(from, to);
  };
  for (WholeDeck::Tie &tie : std::exchange(ties, {}))
    try {
      AbaqusJoint joint{AbaqusJoint::tie, tie.where, {nodes_of(tie.sides[0]), nodes_of(tie.sides[1])}};
      const double shortest = keep_nodes_of_body(spacing, joint);
      if (joint.sides[0].empty() || joint.sides[1].empty())
        throw FormatError("");
      for (const auto &[node, twin] : matching_nodes(mesh, joint, 1e-3 * shortest))
        merge(node, twin);
    } catch (const FormatError &) {
      ties.push_back(std::move(tie));
    }
  // Edges that have become one share their middle too.
  merges.apply_to(mesh);
  std::map<std::pair<int, int>, int> middles;
  for (const WholeDeck::Element &element : typed_elements) {
    std::size_t next = corner_count(mesh.elements[element.position].shape);
    for (const auto &[from, to] : edges_of(mesh.elements[element.position]))
      if (next < element.nodes.size() && from != to && std::isfinite(spacing[from])) {
        const int middle = element.nodes[next++];
        if (const int first = middles.emplace(std::minmax(from, to), middle).first->second;
            first != middle &&
            (Eigen::Vector3d(mesh.nodes[first].data()) - Eigen::Vector3d(mesh.nodes[middle].data())).norm() <
                0.01 * spacing[from])
          merge(middle, first);
      } else {
        ++next;
      }
  }
  merges.apply_to(mesh);
  std::vector<int> survivors(mesh.nodes.size());
  for (int node = 0; node < static_cast<int>(survivors.size()); ++node)
    survivors[node] = merges.survivor(node);
  const auto follow = [&](std::vector<int> &nodes) {
    for (int &node : nodes)
      node = survivors[node];
  };
  for (WholeDeck::Element &element : typed_elements)
    follow(element.nodes);
  for (WholeDeck::Tie &tie : ties)
    for (RawMesh::Set &side : tie.sides)
      follow(side.nodes);
  for (auto &[element, node] : mesh.higher_nodes)
    node = survivors[node];
  return survivors;
}

void AbaqusModel::apply_joints() {
  if (joints.empty())
    return;
  const std::vector<double> spacing = node_spacing(mesh);

  NodeMerges merges(mesh);
  int merged = 0;
  bool noted = false;
  for (AbaqusJoint &joint : joints) {
    const double shortest = keep_nodes_of_body(spacing, joint);
    if (joint.kind == AbaqusJoint::equation && joint.sides[0].size() > 1)
      throw FormatError(joint.description +
                        ", which joins nodes of the body and cannot be honoured in a mesh file. Set Shape = "
                        "model, mesh the "
                        "body with shared nodes, or remove the keyword if it only applies a load.");
    if (joint.sides[0].empty() || joint.sides[1].empty()) {
      if (joint.kind == AbaqusJoint::tie && !std::exchange(noted, true))
        mesh.notes.emplace_back("A *Tie or *MPC of the deck has one side off the body, and was not applied.");
      continue;
    }
    for (const auto &[node, twin] : matching_nodes(mesh, joint, 1e-3 * shortest))
      if (const int from = merges.survivor(node), to = merges.survivor(twin); from != to) {
        merges.merge(from, to);
        ++merged;
      }
  }
  if (merged == 0)
    return;
  merges.apply_to(mesh);
  mesh.notes.push_back(
      fmt::format("{} pairs of nodes were merged, as the deck's *Tie or *MPC asks.", merged));
}

} // namespace glofrac::mesh
