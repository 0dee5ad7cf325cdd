#include "support.h"

#include <glofrac/coupling/mortar.h>

#include <numeric>
#include <random>

namespace glofrac::tests {
namespace {

TEST(Mortar, TheDualBasisIsBiorthogonal) {
  Eigen::Matrix2d products = Eigen::Matrix2d::Zero();
  for (const double s : {0.5 - 0.5 / std::sqrt(3.0), 0.5 + 0.5 / std::sqrt(3.0)})
    products += coupling::dual_basis(s) * Eigen::RowVector2d(1 - s, s) / 2;
  EXPECT_LT((products - Eigen::Matrix2d::Identity() / 2).norm(), 1e-15);
}

/// Random nodes along a slanted line, at the distances s.
struct RandomSide {
  RandomSide(std::mt19937 &generator, int count) : s(count + 1) {
    std::generate(s.begin() + 1, s.end(), [&] { return 1 + generator() % 1000; });
    std::partial_sum(s.begin(), s.end(), s.begin());
    for (double &distance : s)
      nodes.emplace_back((distance /= s.back()) * mesh::Point<2>(0.6, 0.8));
    for (int k = 0; k < count; ++k)
      segments.push_back({k, k + 1});
  }
  /// The nodal force of a unit traction.
  double force(std::size_t node) const {
    return (s[std::min(node + 1, s.size() - 1)] - s[node > 0 ? node - 1 : 0]) / 2;
  }

  std::vector<double> s;
  std::vector<mesh::Point<2>> nodes;
  std::vector<mesh::Face<2>> segments;
};

TEST(Mortar, CarriesLinearDisplacementsAndUniformTractionsBetweenRandomMeshes) {
  std::mt19937 generator(6);
  for (int trial = 0; trial < 50; ++trial) {
    const RandomSide local(generator, 2 + trial % 11);
    const RandomSide frame(generator, 1 + trial % 7);
    std::vector<int> starts;
    for (const auto &[a, b] : local.segments)
      starts.push_back(std::upper_bound(frame.s.begin(), frame.s.end(), (local.s[a] + local.s[b]) / 2) -
                       frame.s.begin() - 1);
    const auto ties =
        coupling::mortar_ties({local.nodes, local.segments}, {frame.nodes, frame.segments}, starts);
    ASSERT_EQ(ties.size(), local.nodes.size());
    std::vector<double> forces(frame.s.size());
    for (const mesh::Tie &tie : ties) {
      double value = 0;
      for (const auto &[master, weight] : tie.masters) {
        value += weight * (2 + frame.s[master]);
        forces[master] += weight * local.force(tie.node);
      }
      EXPECT_NEAR(value, 2 + local.s[tie.node], 1e-12);
    }
    for (std::size_t node = 0; node < forces.size(); ++node)
      EXPECT_NEAR(forces[node], frame.force(node), 1e-12);
  }
}

} // namespace
} // namespace glofrac::tests
