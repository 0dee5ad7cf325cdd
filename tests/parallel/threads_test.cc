#include "support.h"

#include <glofrac/fem/constraints.h>
#include <glofrac/parallel/layout.h>
#include <glofrac/parallel/profile.h>

#include <atomic>
#include <chrono>
#include <cstdlib>
#include <numeric>
#include <random>
#include <thread>

namespace glofrac::tests {
namespace {

class Threads : public testing::Test {
  void TearDown() override { parallel::set_threads(1); }
};

TEST_F(Threads, RunEveryTaskOnceEvenWithinATask) {
  parallel::set_threads(3);
  std::vector<int> calls(7 * 4);
  for (int round = 0; round < 100; ++round)
    parallel::side_by_side(
        7, [&](int outer) { parallel::side_by_side(4, [&](int k) { ++calls[4 * outer + k]; }); });
  EXPECT_EQ(calls, std::vector(calls.size(), 100));
}

TEST_F(Threads, PassOnTheFirstFailureOnceAllAreDone) {
  parallel::set_threads(2);
  std::atomic<int> calls = 0;
  try {
    parallel::side_by_side(4, [&](int task) {
      if (++calls; task > 0)
        throw std::runtime_error(std::to_string(task));
    });
    ADD_FAILURE() << "nothing was thrown";
  } catch (const std::runtime_error &error) {
    EXPECT_STREQ(error.what(), "1");
  }
  EXPECT_EQ(calls, 4);
}

TEST_F(Threads, KeepTheFirstOfTwoJobsOnTheCallerAndBookOnlyItsTime) {
  parallel::set_threads(2);
  parallel::take_profile();
  std::thread::id first_thread;
  std::atomic<bool> second_done = false;
  parallel::both(
      [&] {
        parallel::timed(parallel::Phase::growth, [&] {
          while (!second_done)
            std::this_thread::yield();
        });
        first_thread = std::this_thread::get_id();
      },
      [&] {
        parallel::timed(parallel::Phase::global, [] { std::this_thread::yield(); });
        second_done = true;
      });
  EXPECT_EQ(first_thread, std::this_thread::get_id());
  const auto profile = parallel::take_profile();
  EXPECT_GT(profile.at("growth"), 0);
  EXPECT_EQ(profile.at("global"), 0);
}

TEST_F(Threads, WorkAtOnceWhateverLimitDealIIWasGiven) {
  setenv("DEAL_II_NUM_THREADS", "1", 1);
  parallel::set_threads(3);
  std::atomic<int> started = 0;
  std::atomic<int> saw_all = 0;
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(1);
  parallel::side_by_side(3, [&](int /*task*/) {
    ++started;
    while (started < 3 && std::chrono::steady_clock::now() < deadline)
      std::this_thread::yield();
    saw_all += started == 3 ? 1 : 0;
  });
  EXPECT_EQ(saw_all, 3);
}

TEST_F(Threads, GetEqualPortionsThatCoverAVector) {
  std::mt19937 generator(3);
  std::uniform_real_distribution<double> uniform(0, 1);
  for (int threads = 2; threads <= 5; ++threads) {
    parallel::set_threads(threads);
    const int count = 3000;
    const std::vector<int> tasks = parallel::deal_by_position(Eigen::MatrixXd::NullaryExpr(
        2 + threads % 2, count, [&] { return std::pow(uniform(generator), 2); }));
    for (int task = 0; task < threads; ++task)
      EXPECT_NEAR(std::count(tasks.begin(), tasks.end(), task) * threads, count, 0.1 * count);

    const parallel::Portions portions(tasks, 2);
    Eigen::VectorXd visits = Eigen::VectorXd::Zero(2 * count);
    EXPECT_EQ(portions.sum(visits.size(), [&](auto part) { return (visits(part).array() += 1).sum(); }),
              2 * count);
    EXPECT_TRUE(visits.isOnes());

    parallel::Layout layout;
    layout.portions = portions;
    Eigen::VectorXd values =
        Eigen::VectorXd::NullaryExpr(2 * count, [&] { return uniform(generator) - 0.6; });
    EXPECT_EQ(layout.largest_magnitude(values), values.cwiseAbs().maxCoeff());
    EXPECT_TRUE(layout.all_finite(values));
    values[static_cast<int>(generator() % values.size())] = std::numeric_limits<double>::infinity();
    EXPECT_FALSE(layout.all_finite(values));
  }
}

TEST_F(Threads, NeverAddToOneNodeAtOnce) {
  // A chain of cells with two nodes each.
  parallel::set_threads(3);
  const int n_cells = 2000;
  const auto nodes_of = [](int cell) { return std::array{cell, cell + 1}; };
  std::vector<int> tasks(n_cells + 1);
  for (int node = 0; node <= n_cells; ++node)
    tasks[node] = node / 7 % 3;
  std::vector<int> visits(n_cells);
  std::atomic<int> within_tasks = 0;
  CellSchedule(n_cells, tasks, nodes_of).run([&](int first, int end, int task) {
    for (int cell = first; cell < end; ++cell) {
      ++visits[cell];
      if (tasks[cell] == task && tasks[cell + 1] == task)
        ++within_tasks;
      else
        EXPECT_EQ(within_tasks, n_cells - n_cells / 7) << "cell " << cell << " did not wait for the others";
    }
  });
  EXPECT_EQ(visits, std::vector(n_cells, 1));
}

TEST_F(Threads, ComputeTiedEntriesWhoeverHasTheirMasters) {
  parallel::set_threads(3);
  std::mt19937 generator(5);
  const int n_nodes = 600;
  std::vector<int> tasks(n_nodes);
  std::generate(tasks.begin(), tasks.end(), [&] { return generator() % 3; });
  const auto any_master = [&] { return 3 * static_cast<int>(generator() % (n_nodes / 3)); };
  std::vector<mesh::Tie> ties;
  for (int node = n_nodes - 1; node > 0; node -= 3)
    ties.push_back({node, {{any_master(), 0.25}, {any_master() + 1, 0.75}}});
  parallel::Layout layout;
  layout.portions = {tasks, 2};

  const Eigen::VectorXd x = Eigen::VectorXd::NullaryExpr(2 * n_nodes, [&] { return generator() % 100; });
  Eigen::VectorXd expected = x;
  for (const auto &[node, masters] : ties)
    expected.segment<2>(2L * node) =
        0.25 * x.segment<2>(2L * masters[0].first) + 0.75 * x.segment<2>(2L * masters[1].first);
  Eigen::VectorXd distributed;
  Eigen::VectorXd product = x;
  Constraints(n_nodes, 2, ties, {}, layout).begin_product(x, distributed, product);
  EXPECT_EQ(distributed, expected);
  EXPECT_TRUE(product.isZero(0));
}

TEST_F(Threads, AreNotStartedUnasked) {
  const Path tasks = "/proc/self/task";
  if (!std::filesystem::exists(tasks))
    GTEST_SKIP() << "this system does not list threads";
  const auto count = [&] { return std::distance(std::filesystem::directory_iterator(tasks), {}); };
  const auto before = count();
  solve(small_notch(), {"Geometry/Refinements=2", "Loading/Steps=8 x 1e-3"});
  EXPECT_EQ(count(), before);
}

TEST_F(Threads, GiveTheCurveOfOneAndRepeatExactly) {
  const Settings fine = {"Geometry/Refinements=2"};
  for (const auto &[file, settings] : {std::pair(small_notch(), fine),
                                       {small_notch(), fine + Settings{"Method=single-scale"}},
                                       {source("tests/specimens/ductile_double_notch.prm"), Settings{}}}) {
    const Result two = solve(file, settings + Settings{"Solver/Threads=2"});
    EXPECT_TRUE(follows(two, solve(file, settings).history, 1e-3, 2e-3)) << file;
    EXPECT_EQ(solve(file, settings + Settings{"Solver/Threads=2"}).force(), two.force()) << file;
  }
}

TEST_F(Threads, WorkWithEveryKindOfConstraintAndSolver) {
  const Settings fine = {"Geometry/Refinements=2", "Loading/Steps=8 x 1e-3"};
  for (const Settings &variant : {Settings{"Fracture/Model=AT1"},
                                  {"Solver/Scheme=l-scheme"},
                                  {"Solver/Linear solver=amg"},
                                  {"Local domain/Levels=2"},
                                  {"Coupling/Robin stiffness=approximate"},
                                  {"Method=single-scale", "Geometry/Refined region=abs(y - 0.5) < 0.2"}})
    EXPECT_TRUE(follows(solve(small_notch(), fine + variant + Settings{"Solver/Threads=3"}),
                        solve(small_notch(), fine + variant).history, 1e-3, 2e-3))
        << variant.front();
}

} // namespace
} // namespace glofrac::tests
