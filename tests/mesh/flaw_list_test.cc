#include <glofrac/mesh/flaw_list.h>

#include <gtest/gtest.h>

#include <random>

namespace glofrac::tests {
namespace {

struct RandomBall {
  Eigen::Vector3d centre;
  double radius;

  Eigen::AlignedBox3d bounds() const { return {centre.array() - radius, centre.array() + radius}; }
  double distance(const Eigen::Vector3d &point) const { return std::abs((point - centre).norm() - radius); }
};

TEST(FlawList, FindsWhatASearchThroughAllFlawsFinds) {
  std::mt19937 generator(27);
  const auto uniform = [&] { return std::uniform_real_distribution<>()(generator); };
  const auto anywhere = [&] { return Eigen::Vector3d::NullaryExpr([&] { return uniform(); }).eval(); };
  for (const int count : {1, 7, 300}) {
    std::vector<RandomBall> balls;
    std::generate_n(std::back_inserter(balls), count, [&] {
      return RandomBall{anywhere(), 0.2 * uniform()};
    });
    const mesh::FlawList<RandomBall> list(balls);
    for (int trial = 0; trial < 50; ++trial) {
      const Eigen::Vector3d point = anywhere();
      std::pair<double, int> nearest(1e300, -1);
      std::vector<int> near;
      for (int number = 0; number < count; ++number) {
        nearest = std::min(nearest, {balls[number].distance(point), number});
        if ((point - balls[number].centre).cwiseAbs().maxCoeff() <= balls[number].radius + 0.1)
          near.push_back(number);
      }
      EXPECT_EQ(list.nearest(point), nearest);
      EXPECT_EQ(list.near(point, 0.1), near);
    }
  }
}

} // namespace
} // namespace glofrac::tests
