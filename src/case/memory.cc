#include <glofrac/case/checks.h>
#include <glofrac/parallel/memory_limit.h>

namespace glofrac {
namespace {

constexpr double gigabyte = 1 << 30;
/// The estimate may be this much too high, so only a run that exceeds the limit by more is refused.
constexpr double memory_leeway = 1.25;

/// Counts the entries of the global factor by a nested dissection along the axes. The unknowns of a cut form
/// a dense block, and are coupled to those of the earlier cuts around their part.
template <int dim> class FactorSize {
public:
  explicit FactorSize(const mesh::GlobalMesh<dim> &mesh)
      : mesh(mesh), centres(dim, mesh.n_elements()), elements(mesh.n_elements()), marks(mesh.nodes.size()),
        is_cut(mesh.nodes.size()) {
    std::iota(elements.begin(), elements.end(), 0);
    for (const int element : elements)
      centres.col(element) = mesh.nodes[mesh.cells[mesh.first_cell_of(element)].back()];
    // The centres of triangles and tetrahedra carry no unknowns of degree 2.
    const bool has_tetrahedra = dim == 3 && mesh.n_cells() < 5 * mesh.n_elements();
    unknowns_per_node = dim * (mesh.quadratic && has_tetrahedra ? 0.5 : 1);
    dissect(elements.begin(), elements.end());
  }

  double entries = 0;
  /// The unknowns of the first cut.
  double first_cut = 0;

private:
  using Position = std::vector<int>::iterator;

  template <class Action> void for_each_node(Position first, Position last, const Action &action) const {
    std::for_each(first, last, [&](int element) {
      for (int cell = mesh.first_cell_of(element); cell < mesh.first_cell_of(element + 1); ++cell)
        std::for_each(mesh.cells[cell].begin(), mesh.cells[cell].end(), action);
    });
  }

  void dissect(Position first, Position last) {
    constexpr int smallest_part = 8;
    const auto middle = last - first < 2 ? first : geometry::bisect(centres, first, last);

    const bool is_leaf = last - first <= smallest_part;
    const int in_first_half = ++last_mark;
    const int in_second_half = ++last_mark;
    double own = 0;
    double around = 0;
    for (const int mark : {in_first_half, in_second_half})
      for_each_node(mark == in_first_half ? first : middle, mark == in_first_half ? middle : last,
                    [&](int node) {
                      const int before = std::exchange(marks[node], mark);
                      if (is_cut[node]) {
                        around += before < in_first_half ? unknowns_per_node : 0;
                      } else if (is_leaf || (before == in_first_half && mark == in_second_half)) {
                        is_cut[node] = true;
                        own += unknowns_per_node;
                      }
                    });
    entries += own * (own / 2 + around);
    if (in_first_half == 1)
      first_cut = own;
    if (!is_leaf) {
      dissect(first, middle);
      dissect(middle, last);
    }
  }

  const mesh::GlobalMesh<dim> &mesh;
  Eigen::MatrixXd centres;
  std::vector<int> elements, marks;
  std::vector<bool> is_cut;
  int last_mark = 0;
  double unknowns_per_node;
};

/// The bytes for each cell have been measured; doc/evidence/resources.md compares the sums with whole runs.
template <int dim> double fine_bytes(const Model<dim> &model, double cells) {
  const double per_cell = (dim == 2 ? 3000 : 11000) +
                          (model.materials.inelastic() ? (dim == 2 ? 500 : 1500) : 0) +
                          (model.specimen.mesh.is_split() ? (dim == 2 ? 500 : 3300) : 0);
  const bool factorized =
      model.solver.backend != solvers::Backend::amg &&
      (model.solver.backend != solvers::Backend::automatic || cells < (dim == 2 ? 2e6 : 4e4));
  const double factor = !factorized ? 1.5e8 + (dim == 2 ? 500 : 4000) * cells / parallel::n_ranks()
                        : dim == 2  ? 50 * cells * std::log2(cells + 1)
                                    : 250 * std::pow(cells, 4.0 / 3);
  return cells * per_cell / parallel::n_ranks() + factor;
}

std::string in_words(double bytes) {
  return bytes < gigabyte ? fmt::format("{:.0f} MB", 10 * std::ceil(102.4 * bytes / gigabyte))
                          : fmt::format("{:.1f} GB", bytes / gigabyte);
}

} // namespace

void declare_memory_limit(input::Parameters &parameters) {
  parameters.declare(
      "Solver/Memory limit", "0", input::Pattern::non_negative(),
      "A run is refused if each rank would need clearly more memory than this. With 0 the limit is "
      "what the machine has. Unit: GB.");
}

template <int dim>
std::string plan_memory(const input::Parameters &parameters, Model<dim> &model, double fine_cells) {
  const mesh::GlobalMesh<dim> &mesh = model.specimen.mesh;
  const input::Entry entry = parameters["Solver/Memory limit"];
  const double limit = entry.number() > 0 ? entry.number() * gigabyte : parallel::memory_of_rank();
  const double ranks = parallel::n_ranks();
  const double fine = fine_bytes(model, fine_cells);
  double global = 300.0 * mesh.n_cells();
  if (parameters["Method"].text() != "single-scale") {
    const FactorSize<dim> size(mesh);
    // Every rank has the whole vectors, and the matrices and tables of its own elements. Those of a box have
    // one table.
    const double tables = parameters["Geometry/Mesh file"].empty() ? 0 : dim == 2 ? 400 : 1700;
    const double own = mesh.quadratic ? (dim == 2 ? 700 : 2200) : tables + (dim == 2 ? 1500 : 7000);
    global += (600 + own / ranks) * mesh.n_cells();
    const double factor = 8 * (size.entries / ranks + std::pow((ranks - 1) * size.first_cut, 2));
    GlobalSolver &solver = model.solver.global_solver;
    if (solver == GlobalSolver::automatic && fine + global + factor > limit)
      solver = GlobalSolver::multigrid;
    global += solver == GlobalSolver::multigrid ? (dim == 2 ? 1000 : 3000) / ranks * mesh.n_cells() : factor;
  }

  const double total = fine + global + 20e6;
  const char *each = parallel::is_distributed() ? " on each rank" : "";
  if (total > memory_leeway * limit)
    entry.fail(fmt::format(
        "is {}{}, but the run needs about {} of memory{}: {} for {:.0f} fine cells and {} for the "
        "global mesh. Use fewer cells or Refinements, or more machines, or raise this limit.",
        in_words(limit), entry.number() > 0 ? "" : " on this machine", in_words(total), each, in_words(fine),
        fine_cells, in_words(global)));
  return fmt::format("Memory: about {}{} at the start{}.", in_words(total), each,
                     parameters["Method"].text() != "single-scale" &&
                             model.solver.global_solver == GlobalSolver::multigrid
                         ? ", with multigrid for the global problem"
                         : "");
}

template decltype(plan_memory<2>) plan_memory<2>;
template decltype(plan_memory<3>) plan_memory<3>;

} // namespace glofrac
