#include <glofrac/solvers/factorization.h>

#include <Eigen/UmfPackSupport>

namespace glofrac::solvers {
namespace {

class Umfpack final : public Factorization {
public:
  Umfpack() {
    lu.umfpackControl()[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    // Iterative refinement would triple the cost of a solve, and conjugate gradients refine anyway.
    lu.umfpackControl()[UMFPACK_IRSTEP] = 0;
  }

  bool factorize(const SparseMatrix &upper) override {
    const bool analysed = matrix.size() > 0;
    matrix = upper.selfadjointView<Eigen::Upper>();
    if (!analysed)
      lu.analyzePattern(matrix);
    lu.factorize(matrix);
    if (lu.umfpackFactorizeReturncode() == UMFPACK_ERROR_out_of_memory)
      throw std::bad_alloc();
    return lu.info() == Eigen::Success;
  }

  void solve(Eigen::Ref<DenseMatrix> columns) const override {
    const DenseMatrix solution = lu.solve(DenseMatrix(columns));
    columns = solution;
  }

  double cost_in_solves() const override { return 20; }

private:
  /// The matrix is kept, because UMFPACK reads it again when solving.
  SparseMatrix matrix;
  Eigen::UmfPackLU<SparseMatrix> lu;
};

} // namespace

std::unique_ptr<Factorization> make_umfpack() {
  return std::make_unique<Umfpack>();
}

} // namespace glofrac::solvers
