#include "cholmod_factor.h"

#include <glofrac/solvers/factorization.h>
#include <glofrac/solvers/panel_factor.h>

#include <omp.h>

#include <stdexcept>

namespace glofrac::solvers {

CholmodFactor::CholmodFactor() {
  cholmod_start(&common);
  common.print = 0;
  common.supernodal = CHOLMOD_SUPERNODAL;
}

CholmodFactor::~CholmodFactor() {
  cholmod_free_factor(&factor, &common);
  cholmod_finish(&common);
}

void CholmodFactor::analyse(const SparseMatrix &upper, std::vector<int> given_order) {
  cholmod_sparse view = Eigen::viewAsCholmod(upper.selfadjointView<Eigen::Upper>());
  if (!given_order.empty()) {
    common.nmethods = 1;
    common.method[0].ordering = CHOLMOD_GIVEN;
    common.postorder = 0;
  }
  factor = cholmod_analyze_p(&view, given_order.empty() ? nullptr : given_order.data(), nullptr, 0, &common);
  check();
}

bool CholmodFactor::factorize(const SparseMatrix &upper) {
  cholmod_sparse view = Eigen::viewAsCholmod(upper.selfadjointView<Eigen::Upper>());
  // CHOLMOD asks for four threads whatever the machine has, and is faster with one.
  const int levels = omp_get_max_active_levels();
  omp_set_max_active_levels(0);
  cholmod_factorize(&view, factor, &common);
  omp_set_max_active_levels(levels);
  check();
  return factor->minor == factor->n;
}

std::vector<Supernodes::Supernode> CholmodFactor::supernodes() const {
  const auto integers = [](const void *array) { return static_cast<const int *>(array); };
  const int *first_column = integers(factor->super);
  const int *first_row = integers(factor->pi);
  std::vector<Supernodes::Supernode> list;
  for (std::size_t s = 0; s < factor->nsuper; ++s)
    list.push_back({static_cast<const double *>(factor->x) + integers(factor->px)[s],
                    integers(factor->s) + first_row[s], first_row[s + 1] - first_row[s],
                    first_column[s + 1] - first_column[s]});
  return list;
}

void CholmodFactor::solve(Eigen::Ref<DenseMatrix> columns) const {
  cholmod_dense view = Eigen::viewAsCholmod(columns);
  cholmod_dense *solution = cholmod_solve(CHOLMOD_A, factor, &view, &common);
  check();
  columns = Eigen::Map<DenseMatrix>(static_cast<double *>(solution->x), columns.rows(), columns.cols());
  cholmod_free_dense(&solution, &common);
}

void CholmodFactor::check() const {
  if (common.status == CHOLMOD_OUT_OF_MEMORY || common.status == CHOLMOD_TOO_LARGE)
    throw std::bad_alloc();
  if (common.status < CHOLMOD_OK)
    throw std::runtime_error("CHOLMOD failed with status " + std::to_string(common.status));
}

namespace {

class Cholmod final : public Factorization {
public:
  bool factorize(const SparseMatrix &upper) override {
    if (!factor.is_analysed())
      factor.analyse(upper);
    const bool definite = factor.factorize(upper);
    has_panels = false;
    supernodes.emplace(factor.supernodes(), factor.order(), factor.size());
    return definite;
  }

  void solve(Eigen::Ref<DenseMatrix> columns) const override {
    if (columns.cols() == 1)
      supernodes->solve(columns.col(0));
    else
      factor.solve(columns);
  }

  void precondition(Vector &x) const override {
    if (!has_panels)
      copy_to_panels();
    panels.solve(x);
  }

  double cost_in_solves() const override { return 20 + factor.operations_per_entry() / 20; }

private:
  void copy_to_panels() const {
    panels.reset(factor.order(), factor.size(), factor.n_entries());
    for (const auto &[values, rows, n_rows, n_columns] : supernodes->list())
      panels.add_supernode(values, rows, n_rows, n_columns);
    has_panels = true;
  }

  CholmodFactor factor;
  std::optional<Supernodes> supernodes;
  mutable PanelFactor panels;
  mutable bool has_panels = false;
};

} // namespace

std::unique_ptr<Factorization> make_cholmod() {
  return std::make_unique<Cholmod>();
}

} // namespace glofrac::solvers
