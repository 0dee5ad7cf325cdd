#include <glofrac/solvers/factorization.h>

#include <Eigen/CholmodSupport>
#include <omp.h>

#include <stdexcept>

namespace glofrac::solvers {
namespace {

class Cholmod final : public Factorization {
public:
  Cholmod() {
    // CHOLMOD asks for four threads whatever the machine has, and is faster with one.
    omp_set_max_active_levels(0);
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
    cholmod_factorize(&view, factor, &common);
    check();
    return factor->minor == factor->n;
  }

  void solve(Eigen::Ref<DenseMatrix> columns) const override {
    cholmod_dense view = Eigen::viewAsCholmod(columns);
    cholmod_dense *solution = cholmod_solve(CHOLMOD_A, factor, &view, &common);
    check();
    columns = Eigen::Map<DenseMatrix>(static_cast<double *>(solution->x), columns.rows(), columns.cols());
    cholmod_free_dense(&solution, &common);
  }

  double cost_in_solves() const override { return 12 + operations_per_entry / 20; }

private:
  void check() const {
    if (common.status == CHOLMOD_OUT_OF_MEMORY || common.status == CHOLMOD_TOO_LARGE)
      throw std::bad_alloc();
    if (common.status < CHOLMOD_OK)
      throw std::runtime_error("CHOLMOD failed with status " + std::to_string(common.status));
  }

  mutable cholmod_common common{};
  cholmod_factor *factor = nullptr;
  double operations_per_entry = 0;
};

} // namespace

std::unique_ptr<Factorization> make_cholmod() {
  return std::make_unique<Cholmod>();
}

} // namespace glofrac::solvers
