// How a patch is cut down to what one rank of several holds, or to a window.

#include <glofrac/mesh/partition.h>
#include <glofrac/mesh/patch.h>

namespace glofrac::mesh {
namespace {

/// Adds the covered cells that touch the given ones.
template <int dim>
void add_layer(const GlobalMesh<dim> &mesh, const std::vector<bool> &covered, std::set<int> &cells) {
  for (const int cell : std::set<int>(cells))
    for (const int node : mesh.cells[cell])
      for (const int neighbour : mesh.cells_at(node))
        if (covered[neighbour])
          cells.insert(neighbour);
}

/// A node is named after the first corner of a cell that it is, which every rank that has all its cells sees.
template <int dim>
std::vector<std::int64_t> name_nodes(const Mesh<dim> &mesh, const std::vector<CellKey> &keys) {
  std::vector<std::int64_t> ids(mesh.nodes.size(), std::numeric_limits<std::int64_t>::max());
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    for (int corner = 0; corner < 1 << dim; ++corner)
      ids[mesh.cells[cell][corner]] =
          std::min(ids[mesh.cells[cell][corner]], keys[cell].packed() << dim | corner);
  return ids;
}

} // namespace

/// Slits, holes and hanging nodes depend on the cells around, so a layer of those is built too, and dropped
/// again. How a hole clips a cell of that layer depends on one more.
template <int dim> void Patch<dim>::build_partition() {
  const Partition own_cells = partition(specimen.mesh, trees);
  if (nested) {
    std::set<int> cells;
    for (const auto &[cell, children] : own_cells)
      cells.insert(cell);
    for (int layer = 0; layer < (specimen.holes.empty() ? 1 : 2); ++layer)
      add_layer(specimen.mesh, covered(), cells);
    add_trees(cells);
  }
  std::vector<bool> owned;
  for (const CellKey &key : cell_keys) {
    const auto found = own_cells.find(key.global_cell);
    owned.push_back(found != own_cells.end() && found->second[nested ? key.child : 0]);
  }
  add_flaws(owned);
  keep(owned);
}

template <int dim> std::vector<int> Patch<dim>::number_kept_nodes(const std::vector<bool> &owned) const {
  std::vector<int> numbers(fine.nodes.size(), -1);
  int count = 0;
  const auto need = [&](int node) {
    if (numbers[node] < 0)
      numbers[node] = count++;
  };
  for (int cell = 0; cell < fine.n_cells(); ++cell)
    if (owned[cell])
      std::for_each(fine.cells[cell].begin(), fine.cells[cell].end(), need);
  for (const LipPair<dim> &pair : pairs)
    for (const auto &[node, weight] : pair.weights)
      need(node);
  // The mortar method integrates over the whole interface.
  for (const OpenFace<dim> &face : faces)
    if (!nested && face.kind == OpenFace<dim>::interface)
      std::for_each(face.nodes.begin(), face.nodes.end(), need);
  for (int before = -1; std::exchange(before, count) != count;)
    for (const Tie &tie : ties)
      for (const auto &[master, weight] : tie.masters)
        if (numbers[tie.node] >= 0)
          need(master);
  return numbers;
}

template <int dim> void Patch<dim>::keep(const std::vector<bool> &owned) {
  const std::vector<int> numbers = number_kept_nodes(owned);
  const auto renumbered = [&](auto nodes) {
    for (int &node : nodes)
      node = numbers[node];
    return nodes;
  };

  const std::vector<std::int64_t> all_ids = name_nodes(fine, cell_keys);
  const Mesh<dim> all = std::exchange(fine, {});
  ids.resize(numbers.size() - std::count(numbers.begin(), numbers.end(), -1));
  fine.nodes.resize(ids.size());
  for (int node = 0; node < all.n_nodes(); ++node)
    if (numbers[node] >= 0) {
      fine.nodes[numbers[node]] = all.nodes[node];
      ids[numbers[node]] = all_ids[node];
    }
  const std::vector<CellKey> all_keys = std::exchange(cell_keys, {});
  std::vector<int> cell_numbers(all.cells.size(), -1);
  for (int cell = 0; cell < all.n_cells(); ++cell)
    if (owned[cell]) {
      cell_numbers[cell] = fine.n_cells();
      fine.cells.push_back(renumbered(all.cells[cell]));
      cell_keys.push_back(all_keys[cell]);
    }

  for (OpenFace<dim> &face : std::exchange(faces, {})) {
    face.nodes = renumbered(face.nodes);
    face.cell = cell_numbers[face.cell];
    // Another rank's face of the interface shrinks to the nodes that this one has, which must be tied here
    // too.
    const int kept = *std::max_element(face.nodes.begin(), face.nodes.end());
    std::replace(face.nodes.begin(), face.nodes.end(), -1, kept);
    if (face.cell >= 0 || (face.kind == OpenFace<dim>::interface && kept >= 0))
      faces.push_back(face);
  }
  for (BandCell piece : std::exchange(band_cells, {}))
    if ((piece.cell = cell_numbers[piece.cell]) >= 0)
      band_cells.push_back(piece);
  for (auto &[cell, part] : std::exchange(parts, {}))
    if (cell_numbers[cell] >= 0)
      parts.emplace(cell_numbers[cell], std::move(part));
  renumber_pairs(cell_numbers, numbers);
  seeds = renumbered(seeds);
  seeds.erase(std::remove(seeds.begin(), seeds.end(), -1), seeds.end());
  renumber(numbers);
  sort_faces_by_flaw();
  node_layout = parallel::Layout(ids);
  whole_numbers.resize(nested ? 0 : cell_keys.size());
  for (int cell = 0; !nested && cell < all.n_cells(); ++cell)
    if (owned[cell])
      whole_numbers[cell_numbers[cell]] = cell;
}

template <int dim> std::vector<int> Patch<dim>::key_ranks() const {
  std::vector<std::int64_t> own(cell_keys.size());
  std::transform(cell_keys.begin(), cell_keys.end(), own.begin(),
                 [](const CellKey &key) { return key.packed(); });
  std::vector<std::int64_t> all = spread ? parallel::join(own) : own;
  std::sort(all.begin(), all.end());
  std::vector<int> result(own.size());
  std::transform(own.begin(), own.end(), result.begin(), [&](std::int64_t key) {
    return static_cast<int>(std::lower_bound(all.begin(), all.end(), key) - all.begin());
  });
  return result;
}

template <int dim>
Patch<dim>::Patch(const Patch &whole, const std::vector<int> &cells, const std::vector<int> &nodes)
    : specimen(whole.specimen), trees(whole.trees.levels(), std::vector<bool>(whole.covered().size())),
      nested(whole.nested), spread(whole.spread), seeded_length(whole.seeded_length), ties(whole.ties) {
  std::vector<int> numbers(whole.fine.nodes.size(), -1);
  for (const int node : nodes) {
    numbers[node] = fine.n_nodes();
    fine.nodes.push_back(whole.fine.nodes[node]);
    if (spread)
      ids.push_back(whole.ids[node]);
  }
  const auto renumbered = [&](auto list) {
    for (int &node : list)
      node = numbers[node];
    return list;
  };
  std::vector<int> cell_numbers(whole.fine.cells.size(), -1);
  for (const int cell : cells) {
    cell_numbers[cell] = fine.n_cells();
    fine.cells.push_back(renumbered(whole.fine.cells[cell]));
    cell_keys.push_back(whole.cell_keys[cell]);
  }
  for (OpenFace<dim> face : whole.faces)
    if (face.cell >= 0 && (face.cell = cell_numbers[face.cell]) >= 0) {
      face.nodes = renumbered(face.nodes);
      faces.push_back(face);
    }
  for (const BandCell &piece : whole.band_cells)
    if (cell_numbers[piece.cell] >= 0)
      band_cells.push_back({cell_numbers[piece.cell], piece.normal});
  for (const int node : whole.seeds)
    if (numbers[node] >= 0)
      seeds.push_back(numbers[node]);
  pairs = whole.pairs;
  renumber_pairs(cell_numbers, numbers);
  renumber(numbers);
  sort_faces_by_flaw();
  node_layout = parallel::Layout(ids);
}

template Patch<2>::Patch(const Patch &, const std::vector<int> &, const std::vector<int> &);
template Patch<3>::Patch(const Patch &, const std::vector<int> &, const std::vector<int> &);
template void Patch<2>::build_partition();
template void Patch<3>::build_partition();
template std::vector<int> Patch<2>::key_ranks() const;
template std::vector<int> Patch<3>::key_ranks() const;

} // namespace glofrac::mesh
