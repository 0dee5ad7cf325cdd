#include <glofrac/input/limits.h>
#include <glofrac/mesh/cutting.h>
#include <glofrac/mesh/patch.h>
#include <glofrac/mesh/slits.h>

#include <fmt/format.h>

namespace glofrac::mesh {

template <int dim>
Patch<dim>::Patch(const Specimen<dim> &specimen, Forest<dim> forest, bool distributed)
    : specimen(specimen), trees(std::move(forest)), nested(true), spread(distributed) {
  check_size(trees);
  build();
}

template <int dim>
Patch<dim>::Patch(const Specimen<dim> &specimen, Mesh<dim> mesh, const input::Entry &source)
    : specimen(specimen),
      trees(std::vector<int>(specimen.mesh.cells.size()), std::vector<bool>(specimen.mesh.cells.size())),
      nested(false), spread(parallel::is_distributed()), fine(std::move(mesh)) {
  cover_with_foreign_mesh(source);
  build();
}

template <int dim> void Patch<dim>::build() {
  if (spread)
    return build_partition();
  std::set<int> cells;
  for (int cell = 0; cell < specimen.mesh.n_cells(); ++cell)
    if (covered()[cell])
      cells.insert(cells.end(), cell);
  if (nested)
    add_trees(cells);
  std::vector<bool> all;
  add_flaws(all);
}

template <int dim> void Patch<dim>::cover_with_foreign_mesh(const input::Entry &source) {
  const GlobalMesh<dim> &global = specimen.mesh;
  std::vector<int> children(global.cells.size());
  int parent = 0;
  for (const Cell<dim> &cell : fine.cells) {
    const Point<dim> centre = fine.centre(cell);
    parent = global.locate(centre, parent);
    if (parent < 0)
      source.fail(
          fmt::format("has a cell at ({:g}, {:g}), outside the global mesh. Check its position and units.",
                      centre.x(), centre.y()));
    cell_keys.push_back({parent, children[parent]++});
    trees.cover(parent);
  }
  const GlobalMesh<dim> searchable(fine);
  for (int cell = 0; cell < global.n_cells(); ++cell)
    if (const Point<dim> centre = global.centre(global.cells[cell]);
        !covered()[cell] && (centre.array() >= searchable.lowest.array()).all() &&
        (centre.array() <= searchable.highest.array()).all())
      if (searchable.locate(centre) >= 0)
        trees.cover(cell);
  for (const int cell : specimen.cut_cells())
    if (const Point<dim> centre = global.centre(global.cells[cell]); !covered()[cell])
      source.fail(
          fmt::format("does not cover the global cell at ({:g}, {:g}), which touches a slit, crack or hole. "
                      "Make the local mesh larger.",
                      centre.x(), centre.y()));
}

template <int dim> Forest<dim> Patch<dim>::with(const std::vector<int> &global_cells) const {
  Forest<dim> forest = trees;
  for (const int cell : global_cells)
    forest.cover(cell);
  return forest;
}

template <int dim> void Patch<dim>::check_size(const Forest<dim> &forest) const {
  const auto check = [&](double count, long long limit, const char *where) {
    if (count > static_cast<double>(limit))
      specimen.refinements_entry.fail(
          fmt::format("gives {:g} fine cells{}; the limit is {}. Refine less.", count, where, limit));
  };
  double total = 0;
  int deepest = 0;
  for (int cell = 0; cell < specimen.mesh.n_cells(); ++cell)
    if (forest.covered()[cell]) {
      total += forest.count_leaves(cell);
      deepest = std::max(deepest, forest.levels()[cell]);
    }
  const long long ranks = spread ? parallel::n_ranks() : 1;
  check(total, std::min<long long>(ranks * input::limits::fine_cells, input::limits::fine_cells_of_all_ranks),
        "");
  check(std::ldexp(1.0, dim * deepest), input::limits::fine_cells, " in one global cell");
}

template <int dim> void Patch<dim>::adapt(Forest<dim> forest) {
  if (forest == trees)
    return;
  trees = std::move(forest);
  build();
}

template <int dim> void Patch<dim>::add_trees(const std::set<int> &global_cells) {
  fine = {};
  cell_keys.clear();
  shared_nodes.clear();
  faces.clear();
  ties.clear();
  band_cells.clear();
  pairs.clear();
  parts.clear();
  seeds.clear();
  seeded_length.clear();
  for (const int cell : global_cells)
    if (trees.is_graded(cell))
      add_graded_tree(cell);
    else
      add_uniform_tree(cell);
}

template <int dim> int Patch<dim>::node_at(int global_cell, const Point<dim> &reference) {
  int node = fine.n_nodes();
  if (reference.minCoeff() == 0 || reference.maxCoeff() == 1)
    node = shared_nodes.try_emplace(lattice_key(global_cell, reference), node).first->second;
  if (node == fine.n_nodes())
    fine.nodes.push_back(specimen.mesh.position(global_cell, reference));
  return node;
}

template <int dim> void Patch<dim>::add_uniform_tree(int global_cell) {
  const int n = 1 << trees.levels()[global_cell];
  std::vector<int> lattice(power(n + 1, dim));
  for (int index = 0; index < static_cast<int>(lattice.size()); ++index)
    lattice[index] = node_at(global_cell, lattice_point<dim>(index, n + 1) / n);

  const Point<dim> strides = Point<dim>::NullaryExpr([&](Eigen::Index axis) { return power(n + 1, axis); });
  for (int child = 0; child < power(n, dim); ++child) {
    Cell<dim> &cell = fine.cells.emplace_back();
    const Point<dim> origin = lattice_point<dim>(child, n);
    for (int corner = 0; corner < 1 << dim; ++corner)
      cell[corner] = lattice[static_cast<int>(strides.dot(origin + lattice_point<dim>(corner, 2)))];
    cell_keys.push_back({global_cell, child});
  }
}

template <int dim> void Patch<dim>::add_graded_tree(int global_cell) {
  // The table of a tree's nodes is open-addressed, since it is filled anew for each of thousands of trees.
  std::size_t slots = 2 << dim;
  for (const double leaves = trees.count_leaves(global_cell); static_cast<double>(slots) < 2 * dim * leaves;)
    slots *= 2;
  std::vector<std::pair<int, int>> table(slots, {-1, 0});
  const int n = 1 << trees.levels()[global_cell];
  trees.for_each_leaf(trees.root(global_cell), [&](const CellKey &key) {
    const auto origin = trees.origin(key);
    Cell<dim> cell{};
    for (int corner = 0; corner < 1 << dim; ++corner) {
      Point<dim> reference;
      int index = 0;
      for (int axis = 0; axis < dim; ++axis) {
        const int coordinate = origin[axis] + ((corner >> axis & 1) << key.coarseness);
        reference[axis] = static_cast<double>(coordinate) / n;
        index = (n + 1) * index + coordinate;
      }
      std::size_t slot = index * 0x9e3779b97f4a7c15 >> 32U & (slots - 1);
      while (table[slot].first >= 0 && table[slot].first != index)
        slot = (slot + 1) & (slots - 1);
      if (table[slot].first < 0)
        table[slot] = {index, node_at(global_cell, reference)};
      cell[corner] = table[slot].second;
    }
    fine.cells.push_back(cell);
    cell_keys.push_back(key);
  });
}

template <int dim> void Patch<dim>::add_flaws(std::vector<bool> &owned) {
  using Kind = typename OpenFace<dim>::Kind;
  std::vector<int> partners = match_faces<dim>(fine.cells);
  std::vector<Joint> joints = nested ? find_joints(partners) : std::vector<Joint>();
  const FlawList<Slit> no_slits;
  const FlawList<Slit> &slits = specimen.has_sharp_cracks() ? no_slits : specimen.slits;
  const auto is_lip = [&](const Joint &joint) {
    return slit_along(fine, face_at(joint.smaller), slits) >= 0;
  };
  joints.erase(std::remove_if(joints.begin(), joints.end(), is_lip), joints.end());
  std::multimap<int, int> joined_faces;
  std::vector<Kind> kinds(partners.size(), Kind::boundary);
  for (const Joint &joint : joints) {
    kinds[joint.smaller] = Kind::coarser_beyond;
    kinds[joint.larger] = Kind::finer_beyond;
    if (!slits.empty())
      joined_faces.insert({{joint.smaller, joint.larger}, {joint.larger, joint.smaller}});
  }
  open_slits(fine, slits, partners, joined_faces);
  tie_hanging_nodes(joints);
  std::vector<int> global_faces(partners.size(), -1);
  for (int position = 0; nested && position < static_cast<int>(partners.size()); ++position)
    if (partners[position] == no_partner || !specimen.holes.empty())
      global_faces[position] = global_face_of(position);

  const std::vector<Cell<dim>> uncut = specimen.holes.empty() ? std::vector<Cell<dim>>() : fine.cells;
  const std::vector<int> origins = remove_holes(owned);
  // The face of a clipped cell is what the face that it is a part of was, if there is one.
  const auto uncut_face = [&](int position) {
    const int cell = position / (2 * dim);
    if (fine.cells[cell] == uncut[origins[cell]])
      return 2 * dim * origins[cell] + position % (2 * dim);
    for (int side = 0; side < 2 * dim; ++side)
      if (fine.contains(face_of<dim>(uncut[origins[cell]], side), fine.centre(face_at(position))))
        return 2 * dim * origins[cell] + side;
    return -1;
  };
  if (!uncut.empty())
    partners = match_faces<dim>(fine.cells);
  for (int position = 0; position < static_cast<int>(partners.size()); ++position) {
    if (partners[position] != no_partner)
      continue;
    if (!nested)
      add_open_face(position, locate_global_face(position), Kind::boundary);
    else if (const int before = uncut.empty() ? position : uncut_face(position); before >= 0)
      add_open_face(position, global_faces[before], kinds[before]);
    else
      add_open_face(position, -1, Kind::boundary);
  }
  if (!uncut.empty())
    drop_unused();
  if (specimen.has_sharp_cracks())
    cut_sharp_cracks(owned);
  name_lips();
  sort_faces_by_flaw();
  seed_flaws(owned);
  pair_lips(owned);
}

template <int dim> void Patch<dim>::drop_unused(const std::vector<std::pair<int, int>> &successors) {
  std::vector<int> numbers = drop_unused_nodes(fine);
  for (const auto &[node, successor] : successors)
    numbers[node] = numbers[successor];
  renumber(numbers);
  for (OpenFace<dim> &face : faces)
    for (int &node : face.nodes)
      node = numbers[node];
  for (LipPair<dim> &pair : pairs)
    for (auto &weight : pair.weights)
      weight.first = numbers[weight.first];
}

template <int dim>
void Patch<dim>::follow_origins(const std::vector<int> &origins, std::vector<bool> &owned) {
  const std::vector<CellKey> former_keys = std::exchange(cell_keys, {});
  const std::vector<bool> formerly_owned = std::exchange(owned, {});
  for (const int origin : origins) {
    CellKey key = former_keys[origin];
    key.piece = !cell_keys.empty() && cell_keys.back().leaf() == key.leaf() ? cell_keys.back().piece + 1 : 0;
    cell_keys.push_back(key);
    if (spread)
      owned.push_back(formerly_owned[origin]);
  }
}

template <int dim> void Patch<dim>::cut_sharp_cracks(std::vector<bool> &owned) {
  if (!specimen.has_flaws())
    return;
  Cuts<dim> cuts = cut_cracks(specimen.fronts(), fine, ties, faces);
  follow_origins(cuts.origins, owned);
  parts = std::move(cuts.parts);
  std::copy_if(cuts.pairs.begin(), cuts.pairs.end(), std::back_inserter(pairs),
               [&](const LipPair<dim> &pair) { return owned.empty() || owned[pair.cell]; });
  drop_unused(cuts.successors);
}

template <int dim> std::vector<int> Patch<dim>::remove_holes(std::vector<bool> &owned) {
  if (specimen.holes.empty())
    return {};
  std::vector<int> origins = cut_holes(fine, specimen.holes.all());
  follow_origins(origins, owned);
  std::vector<int> children(covered().size());
  for (CellKey &key : cell_keys)
    if (!trees.is_graded(key.global_cell))
      key = {key.global_cell, children[key.global_cell]++};
  if (!parallel::any(!fine.cells.empty()))
    specimen.holes[0].entry.fail("leaves nothing of the body. Check the radii.");
  return origins;
}

template <int dim> void Patch<dim>::renumber(const std::vector<int> &numbers) {
  for (auto entry = shared_nodes.begin(); entry != shared_nodes.end();)
    entry = (entry->second = numbers[entry->second]) < 0 ? shared_nodes.erase(entry) : std::next(entry);
  for (Tie &tie : std::exchange(ties, {})) {
    bool kept = (tie.node = numbers[tie.node]) >= 0;
    for (auto &master : tie.masters)
      kept &= (master.first = numbers[master.first]) >= 0;
    if (kept)
      ties.push_back(std::move(tie));
  }
}

template <int dim> int Patch<dim>::locate_global_face(int position) const {
  const GlobalMesh<dim> &global = specimen.mesh;
  const int cell = position / (2 * dim);
  // The centre of a face may lie on a global vertex or edge, which this point is unlikely to.
  const Point<dim> probe =
      fine.corners(face_at(position)) * shape_values<dim - 1>(Point<dim - 1>::LinSpaced(0.4871, 0.5237));
  const Point<dim> inside = fine.centre(fine.cells[cell]);
  const int owner = std::max(0, global.locate(probe + 1e-4 * (inside - probe), cell_keys[cell].global_cell));
  for (int side = 2 * dim - 1; side >= 0; --side)
    if (global.contains(global.face(2 * dim * owner + side), probe))
      return 2 * dim * owner + side;
  return -1;
}

template <int dim>
void Patch<dim>::add_open_face(int position, int global_face, typename OpenFace<dim>::Kind kind) {
  OpenFace<dim> &face = faces.emplace_back();
  face.cell = position / (2 * dim);
  face.nodes = face_at(position);
  face.global_face = global_face;
  face.kind = kind;
  face.side = position % (2 * dim);
  if (kind == face.boundary && !specimen.has_sharp_cracks())
    face.flaw = face.slit = slit_along(fine, face.nodes, specimen.slits);
  if (const int beyond = global_face < 0 ? -1 : specimen.mesh.partner(global_face);
      beyond >= 0 && face.slit < 0 && !covered()[beyond / (2 * dim)])
    face.kind = face.interface;
  face.hole = hole_along(face);
}

template <int dim> std::vector<int> Patch<dim>::nodes_spanned_by(const std::set<int> &global_nodes) const {
  std::vector<int> result;
  if (global_nodes.empty())
    return result;
  for (const auto &[key, node] : shared_nodes)
    if (std::all_of(key.begin(), key.end(),
                    [&](const auto &term) { return term.second == 0 || global_nodes.count(term.first) > 0; }))
      result.push_back(node);
  std::sort(result.begin(), result.end());
  return result;
}

template <int dim> std::map<int, int> Patch<dim>::nodes_at(const std::set<int> &global_nodes) const {
  std::map<int, int> result;
  const auto counts = [](const auto &term) { return term.second != 0; };
  for (const auto &[key, node] : shared_nodes)
    if (const auto first = std::find_if(key.begin(), key.end(), counts);
        std::count_if(key.begin(), key.end(), counts) == 1 && global_nodes.count(first->first) > 0)
      result.emplace(node, first->first);
  return result;
}

template class Patch<2>;
template class Patch<3>;

} // namespace glofrac::mesh
