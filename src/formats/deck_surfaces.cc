// The boundary of a deck's solids, and the ties on it.

#include <glofrac/formats/zoned_deck.h>

namespace glofrac::mesh {

std::map<std::vector<int>, RawMesh::Element> ZonedDeck::boundary() const {
  std::map<std::vector<int>, RawMesh::Element> sides;
  for (std::size_t k = 0; k < elements.size(); ++k)
    if (roles[k] <= Role::solid)
      for (const RawMesh::Element &side : sides_of(shape_of(elements[k])))
        if (const auto [known, is_new] = sides.emplace(sorted_corners(side), side); !is_new)
          sides.erase(known);
  return sides;
}

std::vector<int> ZonedDeck::all_nodes(const RawMesh::Element &element) const {
  std::vector<int> all = element.nodes();
  for (const auto &[from, to] : edges_of(element))
    if (middle(from, to) >= 0)
      all.push_back(middle(from, to));
  return all;
}

std::vector<RawMesh::Element> ZonedDeck::faces_in(const RawMesh::Set &set) const {
  std::vector<RawMesh::Element> faces;
  for (const int position : set.elements)
    reduce_collapsed(faces.emplace_back(mesh.elements[position]));
  if (set.nodes.empty() && set.outlined.empty())
    return faces;
  const std::set<int> members(set.nodes.begin(), set.nodes.end());
  std::set<std::vector<int>> outlined;
  for (const int position : set.outlined)
    for (const RawMesh::Element &side : sides_of(mesh.elements[position]))
      outlined.insert(sorted_corners(side));
  for (const auto &[corners, side] : boundary())
    if (outlined.count(corners) > 0 ||
        std::all_of(corners.begin(), corners.end(), [&](int node) { return members.count(node) > 0; }))
      faces.push_back(side);
  return faces;
}

std::map<int, FieldMesh::Weights> ZonedDeck::followers_in(const Tie &tie) const {
  // Without a tolerance, and always along the face, a node may be this fraction of its size away from it.
  constexpr double usual_tolerance = 0.025;
  std::vector<RawMesh::Element> faces = faces_in(tie.sides[1]);
  faces.erase(std::remove_if(faces.begin(), faces.end(),
                             [](const auto &face) {
                               return dimension_of(face.shape) < 1 || dimension_of(face.shape) > 2;
                             }),
              faces.end());
  std::map<int, FieldMesh::Weights> result;
  if (faces.empty())
    return result;
  const FieldMesh leading(mesh.nodes, faces, middles);
  std::set<int> following(tie.sides[0].nodes.begin(), tie.sides[0].nodes.end());
  for (const RawMesh::Element &face : faces_in({tie.sides[0].elements, {}, tie.sides[0].outlined}))
    for (const int node : all_nodes(face))
      following.insert(node);
  for (const int node : following) {
    const FieldMesh::Space position(mesh.nodes[node].data());
    const FieldMesh::Sample &foot = leading.nearest(position);
    const FieldMesh::Space gap = position - foot.position;
    const double near = usual_tolerance * leading.size(foot.element);
    if (gap.norm() <= std::max(tie.tolerance.value_or(near), 1e-3 * near) &&
        gap.cross(foot.area.normalized()).norm() <= near + 0.2 * gap.norm())
      for (const auto &[leader, weight] : foot.weights)
        if (std::abs(weight) > 1e-9)
          result[node].emplace_back(leader, weight);
  }
  return result;
}

} // namespace glofrac::mesh
