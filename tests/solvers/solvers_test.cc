#include "support.h"

#include <glofrac/solvers/fixed_point.h>
#include <glofrac/solvers/newton.h>
#include <glofrac/solvers/panel_factor.h>

#include <numeric>
#include <random>

namespace glofrac::tests {
namespace {

using solvers::Vector;

solvers::AcceleratorSettings accelerator(const std::string &name, double depth = 3) {
  return {name,
          {{"Depth", depth}, {"Omega", 1.6}, {"Switch count", 5}, {"Memory", 10}, {"Skip threshold", 1e-2}}};
}

/// The iterations that a map needs to converge from zero, or the limit.
int iterations(const solvers::AcceleratorSettings &settings,
               const std::function<Vector(const Vector &)> &residual, int size, int limit = 20000) {
  solvers::FixedPoint fixed_point(settings);
  Vector x = Vector::Zero(size);
  for (int count = 0; count < limit; ++count) {
    const Vector f = residual(x);
    if (f.norm() < 1e-9)
      return count;
    fixed_point.advance(x, f);
  }
  return limit;
}

TEST(Accelerators, AllSpeedUpASlowLinearMap) {
  const Vector rates = Vector::LinSpaced(20, 0, 0.98);
  const auto residual = [&](const Vector &x) -> Vector { return (rates.array() - 1) * (x.array() - 1); };
  const int plain = iterations(accelerator("none"), residual, 20);
  for (const std::string &name : solvers::AcceleratorPlugin::choice("", "", "").choices)
    EXPECT_LT(iterations(accelerator(name), residual, 20), name == "none" ? 1000 : plain / 2) << name;
}

TEST(Accelerators, AndersonOfFullDepthSolvesALinearMapInFinitelyManySteps) {
  const Vector rates = Vector::LinSpaced(6, 0.1, 0.9);
  const auto residual = [&](const Vector &x) -> Vector { return (rates.array() - 1) * (x.array() - 1); };
  EXPECT_LE(iterations(accelerator("anderson", 50), residual, 6), 8);
}

TEST(Accelerators, ConvergeOnRandomNonsmoothContractions) {
  std::mt19937 generator(4);
  std::normal_distribution<double> normal;
  for (int trial = 0; trial < 20; ++trial) {
    const Eigen::MatrixXd matrix = Eigen::MatrixXd::NullaryExpr(4, 4, [&] { return normal(generator); });
    const Vector shift = Vector::NullaryExpr(4, [&] { return normal(generator); });
    const Eigen::MatrixXd contraction = 0.99 / matrix.norm() * matrix;
    const auto residual = [&](const Vector &x) -> Vector { return contraction * x.cwiseAbs() + shift - x; };
    for (const std::string &name : solvers::AcceleratorPlugin::choice("", "", "").choices)
      EXPECT_LT(iterations(accelerator(name), residual, 4), 20000) << name << " in trial " << trial;
  }
}

TEST(Accelerators, StayWithinTheBounds) {
  const Vector lower = Vector::Constant(2, 0.5);
  const solvers::Bounds bounds{lower, 1, 0.3};
  for (const std::string &name : solvers::AcceleratorPlugin::choice("", "", "").choices) {
    solvers::FixedPoint fixed_point(accelerator(name));
    Vector x = Eigen::Vector2d(0.9, 0.6);
    for (int count = 0; count < 50; ++count) {
      fixed_point.advance(x, 0.4 * (Eigen::Vector2d(0.5, 1) - x), &bounds);
      EXPECT_GE(x.minCoeff(), 0.5) << name;
      EXPECT_LE(x.maxCoeff(), 1) << name;
    }
  }
}

/// A chain of springs with the energy sum of sqrt(1 + x^2) + (x - x')^2 / 2 - x / 2. Full Newton steps
/// diverge.
class SpringChain final : public solvers::Energy {
public:
  double evaluate(const Vector &x, Vector &gradient) override {
    const Eigen::ArrayXd root = (1 + x.array().square()).sqrt();
    const auto n = x.size();
    upper.resize(n, n);
    gradient = x.array() / root - 0.5;
    double energy = (root - x.array() / 2).sum();
    for (int i = 0; i < n; ++i) {
      upper.coeffRef(i, i) += std::pow(root[i], -3);
      if (i == 0)
        continue;
      energy += std::pow(x[i] - x[i - 1], 2) / 2;
      gradient[i] += x[i] - x[i - 1];
      gradient[i - 1] -= x[i] - x[i - 1];
      upper.coeffRef(i, i) += 1;
      upper.coeffRef(i - 1, i - 1) += 1;
      upper.coeffRef(i - 1, i) = -1;
    }
    upper.makeCompressed();
    return energy;
  }
  void apply(const Vector &x, Vector &result) const override {
    result = upper.selfadjointView<Eigen::Upper>() * x;
  }
  const solvers::SparseMatrix &assemble() override { return upper; }
  double negligible_error() const override { return 1e-22; }

private:
  solvers::SparseMatrix upper;
};

TEST(Newton, TheLineSearchFindsTheMinimumFromFarAway) {
  for (const auto backend : {solvers::Backend::cholmod, solvers::Backend::umfpack}) {
    SpringChain chain;
    solvers::LinearSolver linear_solver(backend);
    Vector x = Vector::LinSpaced(50, 5, 30);
    EXPECT_TRUE(solvers::minimize(chain, linear_solver, x, 0).exact);
    EXPECT_LT((x.array() - 1 / std::sqrt(3.0)).abs().maxCoeff(), 1e-10);
  }
}

/// The energy x.A x / 2 - b.x with a diagonal A. It assembles a diagonal matrix of its own choice, so that a
/// test decides what the preconditioner does.
class DiagonalSystem final : public solvers::Energy {
public:
  DiagonalSystem(Vector applied, const Vector &assembled, Vector load)
      : load(std::move(load)), applied(std::move(applied)), upper(assembled.asDiagonal()) {
    upper.makeCompressed();
  }
  double evaluate(const Vector &x, Vector &gradient) override {
    // The start is finite whatever A holds, so that it is the linear solve which meets a NaN.
    gradient = x.isZero(0) ? Vector(-load) : Vector(applied.cwiseProduct(x) - load);
    return x.dot(gradient - load) / 2;
  }
  void apply(const Vector &x, Vector &result) const override { result = applied.cwiseProduct(x); }
  const solvers::SparseMatrix &assemble() override { return upper; }
  solvers::Nodes nodes() const override { return {Eigen::MatrixXd::Identity(2, load.size())}; }
  double negligible_error() const override { return 1e-20 * load.squaredNorm(); }

  Vector load;

private:
  Vector applied;
  solvers::SparseMatrix upper;
};

using Two = Eigen::Vector2d;

/// Expects that a linear solve and a minimization both end with this status.
void expect_status(solvers::Status expected, DiagonalSystem system,
                   const std::vector<solvers::Backend> &backends = {solvers::Backend::multifrontal,
                                                                    solvers::Backend::cholmod,
                                                                    solvers::Backend::umfpack}) {
  for (const solvers::Backend backend : backends) {
    SCOPED_TRACE("backend " + std::to_string(static_cast<int>(backend)));
    solvers::LinearSolver linear_solver(backend);
    Vector x;
    EXPECT_EQ(linear_solver.solve(system, system.load, x, 1e-8).status, expected);
    x.setZero(system.load.size());
    const solvers::NewtonResult result = solvers::minimize(system, linear_solver, x, 0);
    EXPECT_EQ(result.status, expected);
    EXPECT_EQ(result.exact, expected == solvers::Status::converged);
  }
}

TEST(Breakdown, IsNotReportedForASoundSystem) {
  expect_status(solvers::Status::converged, {Two(1, 3), Two(1, 1), Two(1, 1)});
  expect_status(solvers::Status::converged, {Two(1, 3), Two(1, 3), Two(0, 0)});
}

TEST(Breakdown, IsReportedForAnIndefiniteOperator) {
  // The first direction has a negative curvature, or none.
  expect_status(solvers::Status::broke_down, {Two(1, -3), Two(1, 1), Two(1, 1)});
  expect_status(solvers::Status::broke_down, {Two(1, -1), Two(1, 1), Two(1, 1)});
  // The first direction descends, and only the second shows the fault.
  expect_status(solvers::Status::broke_down, {Two(3, -1), Two(1, 1), Two(1, 1)});
}

TEST(Breakdown, IsReportedForAnIndefiniteFactor) {
  const DiagonalSystem saddle(Two(1, -1), Two(1, -1), Two(1, 1));
  expect_status(solvers::Status::singular, saddle,
                {solvers::Backend::multifrontal, solvers::Backend::cholmod});
  // An LU factor exists, and makes the preconditioned residual orthogonal to the residual.
  expect_status(solvers::Status::broke_down, saddle, {solvers::Backend::umfpack});
}

TEST(Breakdown, IsReportedForAPreconditionerThatReturnsZero) {
  // The load divided by the assembled matrix underflows: in both entries, and then only in the second.
  const std::vector<solvers::Backend> in_doubles = {solvers::Backend::multifrontal,
                                                    solvers::Backend::umfpack};
  expect_status(solvers::Status::broke_down, {Two(1, 1), Two(1e300, 1e300), Two(1e-50, 1e-50)}, in_doubles);
  expect_status(solvers::Status::broke_down, {Two(1, 1), Two(1, 1e300), Two(1e-50, 1e-50)}, in_doubles);
}

TEST(Breakdown, IsReportedForNaN) {
  const double nan = std::numeric_limits<double>::quiet_NaN();
  expect_status(solvers::Status::not_finite, {Two(1, 1), Two(1, 1), Two(1, nan)});
  expect_status(solvers::Status::not_finite, {Two(1, nan), Two(1, 1), Two(1, 1)});
  expect_status(solvers::Status::singular, {Two(1, 1), Two(1, nan), Two(1, 1)},
                {solvers::Backend::multifrontal});
}

TEST(Breakdown, AShortStepOfAStalledSolveIsNotConvergence) {
  // The gain of the first direction is just negligible to Newton's method, and the second has no curvature.
  DiagonalSystem system(Two(std::ldexp(1.0, 68), 0), Two(1, 1), Two(1, 1));
  solvers::LinearSolver linear_solver(solvers::Backend::multifrontal);
  Vector x = Vector::Zero(2);
  const solvers::NewtonResult result = solvers::minimize(system, linear_solver, x, 0);
  EXPECT_EQ(result.status, solvers::Status::stalled);
  EXPECT_FALSE(result.exact);
}

TEST(Factorization, ThePreconditionerIsTheInverseToSinglePrecision) {
  std::mt19937 generator(5);
  std::uniform_real_distribution<double> uniform(-1, 1);
  // The dense corner makes a supernode of several panels.
  const int n = 300;
  Eigen::MatrixXd dense = 100 * Eigen::MatrixXd::Identity(n, n);
  for (int j = 0; j < n; ++j)
    for (int i = 0; i < j; ++i)
      dense(i, j) = i > 220 || generator() % 100 == 0 ? uniform(generator) : 0;
  const auto factorization = solvers::make_cholmod();
  ASSERT_TRUE(factorization->factorize(dense.sparseView()));
  const Vector expected = 1e40 * Vector::NullaryExpr(n, [&] { return uniform(generator); });
  Vector x = dense.selfadjointView<Eigen::Upper>() * expected;
  factorization->precondition(x);
  EXPECT_LT((x - expected).norm(), 1e-6 * expected.norm());
}

TEST(Factorization, PanelsOfEveryShapeInvertTheirFactor) {
  std::mt19937 generator(8);
  std::uniform_real_distribution<double> uniform(-1, 1);
  const auto random = [&] { return uniform(generator); };
  for (int first_columns = 1; first_columns <= 70; ++first_columns) {
    // A dense factor, as two supernodes.
    const int rest = static_cast<int>(generator() % 45);
    const int n = first_columns + rest;
    Eigen::MatrixXd lower = Eigen::MatrixXd::NullaryExpr(n, n, random).triangularView<Eigen::Lower>();
    lower.diagonal().array() += 10;
    const Eigen::MatrixXd corner = lower.bottomRightCorner(rest, rest);
    std::vector<int> rows(n);
    std::iota(rows.begin(), rows.end(), 0);
    const Vector expected = Vector::NullaryExpr(n, random);
    solvers::PanelFactor panels;
    panels.reset(rows.data(), n,
                 solvers::PanelFactor::memory(n, first_columns) + solvers::PanelFactor::memory(rest, rest));
    panels.add_supernode(lower.data(), rows.data(), n, first_columns);
    panels.add_supernode(corner.data(), rows.data() + first_columns, rest, rest);

    Vector x = lower * (lower.transpose() * expected);
    panels.solve(x);
    EXPECT_LT((x - expected).norm(), 1e-6 * expected.norm()) << first_columns << " of " << n;
  }
}

TEST(LinearSolvers, SinglePrecisionSufficesForASlenderBeam) {
  const Path beam = source("tests/cases/slender_beam.prm");
  const Result expected = solve(beam, {"Solver/Linear solver=cholmod"});
  // 3 E' I w / L^3, and four cells through the height lock by a few percent.
  EXPECT_NEAR(expected.last("force_y") / (210 / 0.91 / 4 * 2 / 8e9), 1, 0.05);
  const Result run = solve(beam);
  EXPECT_TRUE(follows(run, expected.history, 1e-3, 1e-3));
  EXPECT_LE(run.total("linear_iterations"), 3 * expected.total("linear_iterations"));
}

TEST(Factorization, SolvesForSomeRowsUnderAFewLoads) {
  std::mt19937 generator(7);
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (int trial = 0; trial < 24; ++trial) {
    // The sparsest of these fall into pieces, which a load does not all reach.
    const int n = 1 + static_cast<int>(generator() % 120);
    const auto any_row = [&] { return static_cast<int>(generator() % n); };
    Eigen::MatrixXd dense = n * Eigen::MatrixXd::Identity(n, n);
    for (int k = 0; k < n * (1 + trial % 6) / 2; ++k)
      dense(any_row(), any_row()) += uniform(generator) / 2;
    dense = dense.triangularView<Eigen::Upper>();
    const auto factorization =
        solvers::make_factorization(trial % 4 == 3 ? solvers::Backend::umfpack : solvers::Backend::cholmod);
    ASSERT_TRUE(factorization->factorize(dense.sparseView()));

    Eigen::MatrixXd loads = Eigen::MatrixXd::Zero(n, 1 + trial % 5);
    for (int column = 0; column < loads.cols(); ++column)
      loads(any_row(), column) = uniform(generator);
    Eigen::MatrixXd whole = loads;
    for (int column = 0; column < loads.cols(); ++column)
      factorization->solve(whole.col(column));
    EXPECT_LT((dense.selfadjointView<Eigen::Upper>() * whole - loads).norm(), 1e-13) << trial;

    std::vector<int> rows(1 + n / 4);
    std::generate(rows.begin(), rows.end(), any_row);
    std::vector<int> columns(1 + trial % 5);
    std::generate(columns.begin(), columns.end(), any_row);
    Eigen::MatrixXd inverse = Eigen::MatrixXd::Identity(n, n);
    factorization->solve(inverse);
    const auto substructures = solvers::make_substructures(parallel::one_rank(), 1);
    ASSERT_TRUE(substructures->factorize(dense.sparseView()));
    EXPECT_LT((substructures->inverse_block(rows, columns) - inverse(rows, columns)).norm(), 1e-15) << trial;
    std::sort(rows.begin(), rows.end());
    rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
    const solvers::Vector on_rows = solvers::Vector::LinSpaced(static_cast<int>(rows.size()), 1, 2);
    EXPECT_LT((substructures->inverse_product(rows, on_rows) - inverse(rows, rows) * on_rows).norm(), 1e-14)
        << trial;
  }
}

TEST(Factorization, NestedDissectionInvertsRandomMeshes) {
  std::mt19937 generator(6);
  std::uniform_real_distribution<double> uniform(0, 1);
  for (int trial = 0; trial < 48; ++trial) {
    // Springs join near points. Some meshes fall into pieces, and in some all points lie on a few lines.
    const int dimension = 2 + trial % 2;
    const int components = trial % 3 == 0 ? 1 : dimension;
    const int count = 1 + static_cast<int>(generator() % 250);
    solvers::Nodes nodes{Eigen::MatrixXd::NullaryExpr(dimension, count, [&] { return uniform(generator); }),
                         components};
    if (trial % 4 == 0)
      nodes.positions = (3 * nodes.positions).array().round() / 3;
    // Threads may have any of the nodes, or none.
    for (int node = 0; node < count && trial >= 24; ++node)
      nodes.tasks.push_back(
          static_cast<int>(trial % 5 * nodes.positions(0, node) + 1.1 * uniform(generator)));
    const int n = count * components;
    Eigen::MatrixXd dense = Eigen::MatrixXd::Identity(n, n);
    for (int j = 0; j < n; ++j)
      for (int i = 0; i < j; ++i)
        if ((nodes.positions.col(i / components) - nodes.positions.col(j / components)).norm() < 0.15) {
          dense(i, j) = -uniform(generator);
          dense(i, i) -= dense(i, j);
          dense(j, j) -= dense(i, j);
        }
    const auto factorization = solvers::make_multifrontal(nodes);
    ASSERT_TRUE(factorization->factorize(dense.sparseView()));
    const Vector expected = Vector::NullaryExpr(n, [&] { return uniform(generator) - 0.5; });
    Vector x = dense.selfadjointView<Eigen::Upper>() * expected;
    factorization->precondition(x);
    EXPECT_LT((x - expected).norm(), 1e-5 * expected.norm()) << trial;
    dense(n / 2, n / 2) = -1;
    EXPECT_FALSE(factorization->factorize(dense.sparseView())) << trial;
  }
}

TEST(LinearSolvers, AllGiveTheSameCurve) {
  for (const char *method : {"Method=single-scale", "Method=global-local"}) {
    const Result expected = solve(small_notch(), {method, "Solver/Linear solver=cholmod"});
    for (const std::string name : {"automatic", "multifrontal", "umfpack", "amg"})
      EXPECT_TRUE(follows(solve(small_notch(), {method, "Solver/Linear solver=" + name}), expected.history,
                          5e-4, 5e-4))
          << method << " with " << name;
  }
}

} // namespace
} // namespace glofrac::tests
