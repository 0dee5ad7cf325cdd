#include <glofrac/geometry/bisection.h>
#include <glofrac/mesh/partition.h>
#include <glofrac/parallel/ranks.h>

#include <p4est.h>
#include <p8est.h>

namespace glofrac::mesh {
namespace {

template <int dim> struct P4est;

template <> struct P4est<2> {
  using Distributed = p4est_t;
  using Quadrant = p4est_quadrant_t;
  static constexpr int depth = P4EST_MAXLEVEL;
  static constexpr auto destroy_connectivity = p4est_connectivity_destroy;
  static constexpr auto create = p4est_new;
  static constexpr auto refine = p4est_refine;
  static constexpr auto partition = p4est_partition;
  static constexpr auto destroy = p4est_destroy;
  static constexpr auto tree = p4est_tree_array_index;
  static constexpr auto quadrant = p4est_quadrant_array_index;
  static auto *row_of_trees(int count) { return p4est_connectivity_new_brick(count, 1, 0, 0); }
  static std::array<int, 2> corner(const Quadrant &cell) { return {cell.x, cell.y}; }
};

template <> struct P4est<3> {
  using Distributed = p8est_t;
  using Quadrant = p8est_quadrant_t;
  static constexpr int depth = P8EST_MAXLEVEL;
  static constexpr auto destroy_connectivity = p8est_connectivity_destroy;
  static constexpr auto create = p8est_new;
  static constexpr auto refine = p8est_refine;
  static constexpr auto partition = p8est_partition;
  static constexpr auto destroy = p8est_destroy;
  static constexpr auto tree = p8est_tree_array_index;
  static constexpr auto quadrant = p8est_quadrant_array_index;
  static auto *row_of_trees(int count) { return p8est_connectivity_new_brick(count, 1, 1, 0, 0, 0); }
  static std::array<int, 3> corner(const Quadrant &cell) { return {cell.x, cell.y, cell.z}; }
};

/// Orders points so that every stretch of them is compact.
void sort_by_bisection(const geometry::Positions &positions, geometry::PointIterator first,
                       geometry::PointIterator last) {
  if (last - first < 2)
    return;
  const auto middle = geometry::bisect(positions, first, last);
  sort_by_bisection(positions, first, middle);
  sort_by_bisection(positions, middle, last);
}

} // namespace

template <int dim> Partition partition(const GlobalMesh<dim> &mesh, const Forest<dim> &leaves) {
  using Library = P4est<dim>;
  std::vector<int> cells;
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    if (leaves.covered()[cell])
      cells.push_back(cell);
  if (cells.empty())
    return {};
  sort_by_bisection(mesh.centres(), cells.begin(), cells.end());
  const auto key_of = [&](int tree, const typename Library::Quadrant &cell) {
    const int level = leaves.levels()[cells[tree]];
    CellKey key{cells[tree], 0, level - cell.level};
    for (int axis = 0; axis < dim; ++axis)
      key.child += Library::corner(cell)[axis] >> (Library::depth - level) << axis * level;
    return key;
  };
  auto is_split = [&](int tree, const typename Library::Quadrant &cell) {
    return leaves.is_split(key_of(tree, cell));
  };

  // The global mesh knows which trees touch, so the forest needs only their order.
  sc_set_log_defaults(nullptr, nullptr, SC_LP_SILENT);
  parallel::meet();
  auto *trees = Library::row_of_trees(static_cast<int>(cells.size()));
  auto *forest = Library::create(MPI_COMM_WORLD, trees, 0, nullptr, &is_split);
  const auto too_coarse = [](typename Library::Distributed *of, p4est_topidx_t tree,
                             typename Library::Quadrant *cell) {
    return (*static_cast<decltype(is_split) *>(of->user_pointer))(tree, *cell) ? 1 : 0;
  };
  for (int level = *std::max_element(leaves.levels().begin(), leaves.levels().end()); level > 0; --level) {
    Library::refine(forest, 0, too_coarse, nullptr);
    Library::partition(forest, 0, nullptr);
  }

  Partition own_cells;
  for (int tree = forest->first_local_tree; tree <= forest->last_local_tree; ++tree) {
    std::vector<bool> &children = own_cells[cells[tree]];
    children.resize(std::size_t{1} << dim * leaves.levels()[cells[tree]]);
    sc_array_t &quadrants = Library::tree(forest->trees, tree)->quadrants;
    for (std::size_t k = 0; k < quadrants.elem_count; ++k)
      children[key_of(tree, *Library::quadrant(&quadrants, k)).child] = true;
  }
  Library::destroy(forest);
  Library::destroy_connectivity(trees);
  return own_cells;
}

template decltype(partition<2>) partition<2>;
template decltype(partition<3>) partition<3>;

} // namespace glofrac::mesh
