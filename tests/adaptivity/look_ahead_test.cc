#include "support.h"

#include <glofrac/adaptivity/look_ahead.h>
#include <glofrac/case/case.h>
#include <glofrac/input/parameters.h>

#include <Eigen/Geometry>

namespace glofrac::tests {
namespace {

/// The box around the centres of the cells that join with the one at `reached`. The patch is the left half of
/// a band around y = 0.5, whose middle is broken from the edge to `tip`.
Eigen::AlignedBox2d taken_with(const mesh::Point<2> &reached, double tip) {
  input::Parameters parameters;
  declare_case(parameters);
  parameters.read(small_notch());
  for (const char *setting : {"Geometry/Cells=40, 40", "Geometry/Slits=", "Fracture/Length scale=0.02"})
    parameters.assign(setting);
  const Model<2> model(parameters);
  const mesh::GlobalMesh<2> &global = model.specimen.mesh;
  std::vector<bool> covered;
  for (const mesh::Cell<2> &cell : global.cells)
    covered.push_back(global.centre(cell).x() < 0.5 && std::abs(global.centre(cell).y() - 0.5) < 0.1);
  const mesh::Patch<2> patch(model.specimen, model.specimen.levels(), covered);
  const auto nodes = patch.mesh().positions().array();
  const Eigen::VectorXd d = (nodes.row(0) < tip && (nodes.row(1) - 0.5).abs() < 0.015).cast<double>();

  Eigen::AlignedBox2d box;
  for (const int cell : with_cells_ahead(model, patch, d, {global.locate(reached)})) {
    EXPECT_FALSE(covered[cell]);
    box.extend(global.centre(global.cells[cell]));
  }
  return box;
}

TEST(LookAhead, TakesABandThreeReachesLongBeforeATip) {
  const Eigen::AlignedBox2d box = taken_with({0.51, 0.51}, 0.4);
  // The last broken cell has its centre at 0.394, and the way widens from 0.65 reaches to 0.8.
  EXPECT_NEAR(box.max().x(), 0.394 + 3.8 * 0.106, 0.05);
  EXPECT_NEAR(box.center().y(), 0.5, 0.05);
  EXPECT_LT(box.sizes().y(), 0.2);
}

TEST(LookAhead, TakesNothingMoreBesideACrackOrFarFromOne) {
  EXPECT_EQ(taken_with({0.21, 0.61}, 0.45).sizes().norm(), 0);
  EXPECT_EQ(taken_with({0.51, 0.51}, 0.1).sizes().norm(), 0);
  EXPECT_EQ(taken_with({0.51, 0.51}, -1).sizes().norm(), 0);
}

} // namespace
} // namespace glofrac::tests
