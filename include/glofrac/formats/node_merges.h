#pragma once

#include <glofrac/formats/raw_mesh.h>

#include <algorithm>
#include <numeric>

namespace glofrac::mesh {

/// The nodes of a mesh file that are to become one.
class NodeMerges {
public:
  explicit NodeMerges(const RawMesh &mesh) : merged_into(mesh.nodes.size()) {
    std::iota(merged_into.begin(), merged_into.end(), 0);
  }

  /// The node that stands for this one.
  int survivor(int node) {
    while (merged_into[node] != node)
      node = merged_into[node] = merged_into[merged_into[node]];
    return node;
  }

  /// Both must be survivors.
  void merge(int from, int into) { merged_into[from] = into; }

  /// Puts the survivors into the corners of all elements and into all sets.
  void apply_to(RawMesh &mesh) {
    for (RawMesh::Element &element : mesh.elements)
      for (int k = 0; k < corner_count(element.shape); ++k)
        element.corners[k] = survivor(element.corners[k]);
    for (auto &[name, set] : mesh.sets)
      std::transform(set.nodes.begin(), set.nodes.end(), set.nodes.begin(),
                     [this](int node) { return survivor(node); });
  }

private:
  std::vector<int> merged_into;
};

} // namespace glofrac::mesh
