// Where cells of different sizes meet. All of it follows from the keys, so it holds on curved cells too.

#include <glofrac/mesh/patch.h>

namespace glofrac::mesh {
namespace {

/// The reference coordinates in a cell of a point of one of its faces.
template <int dim> Point<dim> on_side(int side, const Point<dim - 1> &in_face) {
  Point<dim> point;
  for (int axis = 0, k = 0; axis < dim; ++axis)
    point[axis] = axis == side / 2 ? side % 2 : in_face[k++];
  return point;
}

} // namespace

template <int dim>
typename Patch<dim>::LatticeKey Patch<dim>::lattice_key(int global_cell, const Point<dim> &reference) const {
  LatticeKey key{};
  const auto weights = shape_values<dim>(reference);
  if ((weights.array() > 0).all()) {
    key[0].first = -1 - global_cell;
    for (int axis = 0; axis < dim; ++axis)
      key[0].second = key[0].second << 20 | static_cast<std::int64_t>(0x1p20 * reference[axis]);
    return key;
  }
  // The weights are dyadic fractions, so they are exact and the same from every cell and level.
  for (int corner = 0, used = 0; corner < 1 << dim; ++corner)
    if (weights[corner] > 0)
      key[used++] = {specimen.mesh.cells[global_cell][corner],
                     static_cast<std::int64_t>(0x1p50 * weights[corner])};
  std::sort(key.begin(), key.end());
  return key;
}

template <int dim>
bool Patch<dim>::touches_side(const CellKey &key, const CellKey &ancestor, int side) const {
  const int offset = (trees.origin(key) - trees.origin(ancestor))[side / 2];
  return offset == (side % 2 == 0 ? 0 : (1 << ancestor.coarseness) - (1 << key.coarseness));
}

template <int dim> int Patch<dim>::global_face_of(int position) const {
  const CellKey &key = cell_keys[position / (2 * dim)];
  const int side = position % (2 * dim);
  return touches_side(key, trees.root(key.global_cell), side) ? 2 * dim * key.global_cell + side : -1;
}

/// A face is known by its centre, so a larger one beyond it is that of one of its ancestors.
template <int dim>
std::vector<typename Patch<dim>::Joint> Patch<dim>::find_joints(const std::vector<int> &partners) const {
  const auto key_at = [&](const CellKey &key, int side, const Point<dim - 1> &in_face) {
    return lattice_key(key.global_cell, trees.reference(key, on_side<dim>(side, in_face)));
  };
  const Point<dim - 1> centre = Point<dim - 1>::Constant(0.5);
  std::vector<int> unmatched;
  std::unordered_map<LatticeKey, int, LatticeHash> by_centre;
  for (int position = 0; position < static_cast<int>(partners.size()); ++position) {
    if (partners[position] != no_partner)
      continue;
    if (const int face = global_face_of(position); face >= 0)
      if (const int other = specimen.mesh.partner(face); other < 0 || !covered()[other / (2 * dim)])
        continue;
    unmatched.push_back(position);
    by_centre.emplace(key_at(cell_keys[position / (2 * dim)], position % (2 * dim), centre), position);
  }

  std::vector<Joint> joints;
  for (const int position : unmatched) {
    const CellKey &key = cell_keys[position / (2 * dim)];
    const int side = position % (2 * dim);
    for (int coarseness = key.coarseness + 1; coarseness <= trees.levels()[key.global_cell]; ++coarseness) {
      const CellKey ancestor = trees.ancestor(key, coarseness);
      if (!touches_side(key, ancestor, side))
        break;
      const auto found = by_centre.find(key_at(ancestor, side, centre));
      if (found == by_centre.end())
        continue;
      Joint &joint = joints.emplace_back(Joint{position, found->second, {}, Point<dim - 1>::Zero(), 0});
      const CellKey &larger = cell_keys[joint.larger / (2 * dim)];
      for (int corner = 0; corner < 1 << (dim - 1); ++corner) {
        int &same = joint.corners[corner] = corner;
        if (larger.global_cell == key.global_cell)
          continue;
        const LatticeKey own = key_at(ancestor, side, lattice_point<dim - 1>(corner, 2));
        for (same = 0; key_at(larger, joint.larger % (2 * dim), lattice_point<dim - 1>(same, 2)) != own;)
          ++same;
      }
      joint.scale = 1.0 / (1 << (coarseness - key.coarseness));
      const auto offset = (trees.origin(key) - trees.origin(ancestor)).eval();
      for (int axis = 0, k = 0; axis < dim; ++axis)
        if (axis != side / 2)
          joint.origin[k++] = static_cast<double>(offset[axis]) / (1 << coarseness);
      break;
    }
  }
  const auto depth = [&](const Joint &joint) {
    const CellKey &key = cell_keys[joint.larger / (2 * dim)];
    return trees.levels()[key.global_cell] - key.coarseness;
  };
  std::stable_sort(joints.begin(), joints.end(),
                   [&](const Joint &a, const Joint &b) { return depth(a) < depth(b); });
  return joints;
}

template <int dim> void Patch<dim>::tie_hanging_nodes(const std::vector<Joint> &joints) {
  std::vector<bool> tied(fine.nodes.size());
  for (const Joint &joint : joints) {
    const Face<dim> nodes = face_at(joint.smaller);
    const Face<dim> masters = face_at(joint.larger);
    for (int corner = 0; corner < 1 << (dim - 1); ++corner) {
      const auto weights =
          shape_values<dim - 1>(joint.origin + joint.scale * lattice_point<dim - 1>(corner, 2));
      if (weights.maxCoeff() == 1 || tied[nodes[corner]])
        continue;
      tied[nodes[corner]] = true;
      Tie &tie = ties.emplace_back(Tie{nodes[corner], {}});
      for (int k = 0; k < weights.size(); ++k)
        if (weights[k] > 0)
          tie.masters.emplace_back(masters[joint.corners[k]], weights[k]);
    }
  }
}

template Patch<2>::LatticeKey Patch<2>::lattice_key(int, const Point<2> &) const;
template Patch<3>::LatticeKey Patch<3>::lattice_key(int, const Point<3> &) const;
template int Patch<2>::global_face_of(int) const;
template int Patch<3>::global_face_of(int) const;
template std::vector<Patch<2>::Joint> Patch<2>::find_joints(const std::vector<int> &) const;
template std::vector<Patch<3>::Joint> Patch<3>::find_joints(const std::vector<int> &) const;
template void Patch<2>::tie_hanging_nodes(const std::vector<Joint> &);
template void Patch<3>::tie_hanging_nodes(const std::vector<Joint> &);

} // namespace glofrac::mesh
