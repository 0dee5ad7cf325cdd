#include "mesh_support.h"

#include <fmt/format.h>

#include <random>

namespace glofrac::tests {
namespace {

/// A deck of rectangles {x0, y0, x1, y1}, or of bricks of depth 1 over them. Cells of the same group share
/// the nodes that coincide.
class Blocks {
public:
  explicit Blocks(int dimension) : dimension(dimension) {}

  Blocks &add(const std::array<double, 4> &box, int group = 0) {
    cells += std::to_string(++count);
    for (int z = 0; z + 1 < dimension; ++z)
      for (const auto &[x, y] : {std::pair{0, 1}, {2, 1}, {2, 3}, {0, 3}}) {
        const auto [node, is_new] = labels.emplace(std::tuple(box[x], box[y], z, group), labels.size() + 1);
        if (is_new)
          nodes += fmt::format("{}, {}, {}, {}\n", node->second, box[x], box[y], z);
        cells += fmt::format(", {}", node->second);
      }
    cells += "\n";
    return *this;
  }

  std::string text() const {
    return fmt::format("*Node\n{}*Element, type={}\n{}", nodes, dimension == 2 ? "CPE4" : "C3D8", cells);
  }
  std::string warnings() const {
    return all_of(dimension == 2 ? imported_text<2>(text()).warnings : imported_text<3>(text()).warnings);
  }
  std::string refusal() const { return dimension == 2 ? refusal_of<2>(text()) : refusal_of<3>(text()); }

private:
  int dimension, count = 0;
  std::map<std::tuple<double, double, int, int>, std::size_t> labels;
  std::string nodes, cells;
};

TEST(BodyCheck, OverlapsAreRefusedWithAPosition) {
  for (const int dim : {2, 3})
    for (const Blocks &blocks : {Blocks(dim).add({0, 0, 1, 1}).add({0, 0, 1, 1}, 1),
                                 Blocks(dim).add({0, 0, 1, 1}).add({0.4, 0.4, 0.41, 0.41}),
                                 Blocks(dim).add({0, 0, 1, 1}).add({0.8, 0.8, 2, 2}),
                                 Blocks(dim).add({0, 0, 1, 1}).add({0, 0, 1, 0.01}),
                                 Blocks(dim).add({0, 0, 10, 0.1}).add({3, -2, 3.1, 8}),
                                 Blocks(dim).add({0, 0, 1, 1}).add({0, -1, 1, 0}).add({0, -2, 1, 0})})
      EXPECT_TRUE(mentions(blocks.refusal(), "overlapping cells near (")) << blocks.text();
}

TEST(BodyCheck, SeamsAndHingesAreWarnedOfOnceWithAPosition) {
  for (const int dim : {2, 3}) {
    const std::vector<std::pair<Blocks, std::string>> faults = {
        {Blocks(dim).add({0, 0, 1, 1}).add({0, 1, 0.5, 2}).add({0.5, 1, 1, 2}),
         "hanging nodes on a seam of 3 faces near (0.5, 1"},
        {Blocks(dim).add({0, 0, 1, 1}).add({0, 1, 1, 2}, 1), "not joined, on a seam of 2 faces near (0.5, 1"},
        {Blocks(dim).add({0, 0, 1, 1}).add({0, 1 + 1e-6, 1, 2}), "not joined"},
        {Blocks(dim).add({0, 0, 1, 1}).add({0, 1 - 1e-6, 1, 2}), "not joined"},
        {Blocks(dim).add({0, 0, 1, 1}).add({1, 1, 2, 2}), "hinge at (1, 1"}};
    for (const auto &[blocks, warning] : faults) {
      EXPECT_TRUE(mentions(blocks.warnings(), warning));
      EXPECT_FALSE(mentions(blocks.warnings(), "\n"));
    }
    EXPECT_EQ(Blocks(dim).add({0, 0, 1, 1}).add({0, 1.01, 1, 2}).warnings(), "");
  }
  EXPECT_TRUE(mentions(all_of(imported(source("tests/meshes/hinge.msh")).warnings), "hinge at ("));
  EXPECT_TRUE(mentions(all_of(imported(source("tests/meshes/hanging.inp")).warnings), "near (0.5, 0.5)"));
}

TEST(BodyCheck, AMeshedCrackIsNotedAndStaysOpen) {
  const auto body = imported(source("tests/cases/notched.ucd"));
  EXPECT_EQ(body.n_nodes(), 10);
  EXPECT_EQ(all_of(body.warnings), "");
  EXPECT_TRUE(mentions(all_of(body.notes), "crack with 2 faces on its lips, near (0.25, 0.5)"));
}

TEST(BodyCheck, ASoundMeshDrawsNoRemarkAtAnyScaleOrPosition) {
  std::mt19937 generator(1);
  for (int round = 0; round < 40; ++round) {
    const double width = std::pow(10.0, static_cast<int>(generator() % 9) - 4);
    const double height = width * std::pow(10.0, static_cast<int>(generator() % 5) - 2);
    const double x = width * static_cast<double>(generator() % 100);
    const auto body = imported_text(grid_file({x, 0, x + width, height}, 1 + round % 7, 1 + round % 5, 0.2));
    EXPECT_EQ(all_of(body.warnings) + all_of(body.notes), "") << round;
  }
}

TEST(BodyCheck, RoundingLeavesASideWholeButAStepDoesNot) {
  const std::string text = mesh_sample("noisy_side.inp");
  const auto with_height = [&](const char *y) {
    return imported_text(boost::replace_first_copy(text, "1.00000012", y));
  };
  EXPECT_NEAR(with_height("0.999999").side_noise[3], 1e-6, 1e-12);
  EXPECT_TRUE(mentions(all_of(with_height("1.00001").notes), "\"top\" is uneven by 1e-05"));
  EXPECT_EQ(with_height("1.00001").highest.y(), 1.00001);
  EXPECT_EQ(with_height("1.001").side_noise[3], 0);
}

} // namespace
} // namespace glofrac::tests
