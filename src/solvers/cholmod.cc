#include <glofrac/solvers/factorization.h>
#include <glofrac/solvers/panel_factor.h>
#include <glofrac/solvers/supernodes.h>

#include <Eigen/CholmodSupport>
#include <omp.h>

#include <optional>
#include <stdexcept>

namespace glofrac::solvers {
namespace {

class Cholmod final : public Factorization {
public:
  Cholmod() {
    cholmod_start(&common);
    common.print = 0;
    common.supernodal = CHOLMOD_SUPERNODAL;
  }
  Cholmod(const Cholmod &) = delete;
  Cholmod &operator=(const Cholmod &) = delete;
  ~Cholmod() override {
    cholmod_free_factor(&factor, &common);
    cholmod_finish(&common);
  }

  bool factorize(const SparseMatrix &upper) override {
    cholmod_sparse view = Eigen::viewAsCholmod(upper.selfadjointView<Eigen::Upper>());
    if (factor == nullptr) {
      factor = cholmod_analyze(&view, &common);
      check();
      operations_per_entry = common.fl / common.lnz;
    }
    // CHOLMOD asks for four threads whatever the machine has, and is faster with one.
    const int levels = omp_get_max_active_levels();
    omp_set_max_active_levels(0);
    cholmod_factorize(&view, factor, &common);
    omp_set_max_active_levels(levels);
    check();
    has_panels = false;
    find_supernodes();
    return factor->minor == factor->n;
  }

  void solve(Eigen::Ref<DenseMatrix> columns) const override {
    if (columns.cols() == 1)
      return supernodes->solve(columns.col(0));
    cholmod_dense view = Eigen::viewAsCholmod(columns);
    cholmod_dense *solution = cholmod_solve(CHOLMOD_A, factor, &view, &common);
    check();
    columns = Eigen::Map<DenseMatrix>(static_cast<double *>(solution->x), columns.rows(), columns.cols());
    cholmod_free_dense(&solution, &common);
  }

  void solve_rows(DenseMatrix &columns, const std::vector<int> &rows) const override {
    supernodes->solve_rows(columns, rows);
  }

  void precondition(Vector &x) const override {
    if (!has_panels)
      copy_to_panels();
    panels.solve(x);
  }

  double cost_in_solves() const override { return 20 + operations_per_entry / 20; }

private:
  static const int *integers(const void *array) { return static_cast<const int *>(array); }

  void find_supernodes() {
    const int *first_column = integers(factor->super);
    const int *first_row = integers(factor->pi);
    std::vector<Supernodes::Supernode> list;
    for (std::size_t s = 0; s < factor->nsuper; ++s)
      list.push_back({static_cast<const double *>(factor->x) + integers(factor->px)[s],
                      integers(factor->s) + first_row[s], first_row[s + 1] - first_row[s],
                      first_column[s + 1] - first_column[s]});
    supernodes.emplace(std::move(list), integers(factor->Perm), static_cast<int>(factor->n));
  }

  void copy_to_panels() const {
    panels.reset(integers(factor->Perm), static_cast<int>(factor->n), factor->xsize);
    for (const auto &[values, rows, n_rows, n_columns] : supernodes->list())
      panels.add_supernode(values, rows, n_rows, n_columns);
    has_panels = true;
  }

  void check() const {
    if (common.status == CHOLMOD_OUT_OF_MEMORY || common.status == CHOLMOD_TOO_LARGE)
      throw std::bad_alloc();
    if (common.status < CHOLMOD_OK)
      throw std::runtime_error("CHOLMOD failed with status " + std::to_string(common.status));
  }

  mutable cholmod_common common{};
  cholmod_factor *factor = nullptr;
  double operations_per_entry = 0;
  std::optional<Supernodes> supernodes;
  mutable PanelFactor panels;
  mutable bool has_panels = false;
};

} // namespace

std::unique_ptr<Factorization> make_cholmod() {
  return std::make_unique<Cholmod>();
}

} // namespace glofrac::solvers
