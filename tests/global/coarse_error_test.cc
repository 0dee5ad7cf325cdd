#include "support.h"

#include <glofrac/case/case.h>
#include <glofrac/input/error.h>
#include <glofrac/interface/frame.h>
#include <glofrac/methods/setup.h>

#include <cmath>

namespace glofrac::tests {
namespace {

TEST(CoarseCells, ThatAreTooStiffInBendingAreTakenIn) {
  const Settings cantilever = {"Geometry/Size=4, 1", "Geometry/Cells=16, 4", "Geometry/Refinements=2",
                               "Loading/Displacement=left x: 0; left y: 0; right y: t",
                               "Loading/Measured at=right"};
  const double exact = solve(square(), cantilever + Settings{"Method=single-scale"}).last("force_y");
  EXPECT_GT(solve(square(), cantilever + Settings{"Local domain/Error tolerance=0"}).last("force_y") / exact,
            1.03);
  const Result run = solve(square(), cantilever);
  EXPECT_NEAR(run.last("force_y") / exact, 1, 0.01);
  EXPECT_FALSE(mentions(run.messages, "complement_error"));
}

TEST(CoarseCells, AreEstimatedWhereTheModulusIsAnExpression) {
  const Result run =
      solve(square(), {"Geometry/Size=4, 1", "Geometry/Cells=8, 2", "Local domain/Adaptive=false",
                       "Material/Young modulus=210 + x", "Loading/Measured at=right",
                       "Loading/Displacement=left x: 0; left y: 0; right y: t"});
  EXPECT_GT(run.last("complement_error"), 0.05);
}

TEST(CoarseCells, AroundAStiffInclusionAreTakenIn) {
  const Settings early = {"Loading/Steps=2 x 2e-4"};
  const Result run = solve(fault("stiff_disc"), early);
  EXPECT_TRUE(
      follows(run, solve(fault("stiff_disc"), early + Settings{"Method=single-scale"}).history, 0.01, 0.01));
  EXPECT_FALSE(mentions(run.messages, "warning"));
}

TEST(CoarseCells, ThatShieldATipAreTakenInOrWarnedOf) {
  // The stiffness of this large plate is right to 0.5%, but its patch ends a fraction of a cell from the
  // tips.
  const Settings tight = {"Geometry/Cracks=88.6, 102, 111.4, 102", "Fracture/Length scale=0.25",
                          "Loading/Steps=1 x 0.26", "Local domain/Graded=false"};
  const Path plate = source("tests/cases/centre_crack.prm");
  const Result left = solve(plate, tight + Settings{"Local domain/Error tolerance=0"});
  EXPECT_TRUE(mentions(left.messages, "at a load that is too high"));
  const Result run = solve(plate, tight);
  EXPECT_GT(run.last("local_dofs"), left.last("local_dofs"));
  EXPECT_LT(run.last("complement_error"), 0.01);
}

TEST(CoarseCells, TheirDamageDoesNotLagBehindABreak) {
  for (const char *name : {"wrong_sign_after_break", "damage_lag_peak"}) {
    const Result run = solve(fault(name));
    const Result exact = solve(fault(name), {"Method=single-scale"});
    EXPECT_TRUE(follows(run, exact.history, 0.005, 0.005)) << name;
    // This force is under 0.3% of the peak, so the measure of the curve cannot see it.
    EXPECT_NEAR(run.force().back() / exact.force().back(), 1, 0.01) << name;
  }
}

TEST(Accelerators, FindTheCrackOfPlainSweepsWhereCracksCompete) {
  const Settings single = {"Method=single-scale", "Loading/Steps=11 x 0.00010263"};
  const auto energy = [&](const std::string &name) {
    return solve(fault("accelerator_path"), single + Settings{"Solver/Acceleration=" + name})
        .last("fracture_energy");
  };
  const double plain = energy("none");
  for (const char *name : {"switching", "anderson", "over-relaxation", "aitken"})
    EXPECT_NEAR(energy(name) / plain, 1, 0.01) << name;
}

TEST(Tractions, DoNotTearOutTheCrackThatReachesTheirFace) {
  const Result run = solve(fault("plastic_gl_fails"));
  EXPECT_EQ(run.history.size(), 24U);
  EXPECT_LT(run.last("elastic_energy"), 0.35 * run["elastic_energy"][5]);
}

TEST(Growth, ThatFailsLeavesTheGlobalModelAsItWas) {
  input::Parameters parameters;
  declare_case(parameters);
  parameters.read(square());
  parameters.set("Geometry/Cells", "8, 8");
  // This load has no value in one cell, so any patch that leaves that cell to the global model fails.
  parameters.set("Loading/Body force",
                 "x: t > 0 && t < 1 && abs(x - 0.3125) < 0.06 && abs(y - 0.3125) < 0.06 ? 1 / 0 : 0");
  const glofrac::Setup<2> setup(parameters, 1);
  const mesh::GlobalMesh<2> &mesh = setup.model.specimen.mesh;
  std::vector<bool> covered(mesh.cells.size());
  covered[mesh.locate({0.3, 0.3})] = true;
  GlobalModel<2> global(setup.model, setup.coupling, covered, ComplementStiffness::exact);
  global.set_patch(covered, Frame<2>(mesh, covered).dofs);
  const solvers::Vector load = global.begin_step(1e-3);
  const FrameState before = global.solve(load);
  const solvers::SparseMatrix stiffness = global.frame().stiffness;

  std::vector<bool> elsewhere(covered.size());
  elsewhere[mesh.locate({0.7, 0.7})] = true;
  EXPECT_THROW(global.set_patch(elsewhere, Frame<2>(mesh, elsewhere).dofs), input::Error);
  EXPECT_EQ((global.frame().stiffness - stiffness).norm(), 0);
  EXPECT_LT((global.solve(load).reaction - before.reaction).norm(), 1e-12);
}

TEST(ReadCase, LeavesItsParametersAsTheyWere) {
  input::Parameters parameters;
  declare_case(parameters);
  parameters.read(small_notch());
  const auto elastic = parameters.values();
  parameters.set("Material/Yield stress", "0.5");
  const auto plastic = parameters.values();
  read_case(parameters);
  EXPECT_EQ(parameters.values(), plastic);
  parameters.set("Material/Yield stress", "");
  EXPECT_EQ(parameters.values(), elastic);
}

} // namespace
} // namespace glofrac::tests
