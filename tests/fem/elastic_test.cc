#include "solutions.h"

#include <cmath>

namespace glofrac::tests {
namespace {

const Settings single_scale = {"Method=single-scale"};

Settings fixed_domain(const std::string &where) {
  return {"Local domain/Adaptive=false", "Local domain/Initial=" + where};
}

/// The uniform state is the only one with this force and this energy, since it minimizes the energy.
void expect_uniform_stress(const Settings &settings, double force = square_force) {
  const Result run = solve(square(), settings);
  EXPECT_NEAR(run.last("force_y") / force, 1, 1e-10) << testing::PrintToString(settings);
  EXPECT_NEAR(run.last("elastic_energy") / (force * 1e-3 / 2), 1, 1e-10);
  EXPECT_NEAR(run.last("displacement_y"), 1e-3, 1e-13);
}

TEST(PatchTest, HoldsAcrossNestedInterfaces) {
  expect_uniform_stress(single_scale);
  expect_uniform_stress({});
  for (const char *where : {"abs(x - 0.5) < 0.25 && abs(y - 0.5) < 0.25", "y > 0.75 && x < 0.5",
                            "x + y < 0.6", "abs(x - y) < 0.1", "x > 0.5 && x < 0.75", "1"})
    for (const char *refinements : {"Geometry/Refinements=0", "Geometry/Refinements=3"})
      expect_uniform_stress(fixed_domain(where) + Settings{refinements});
}

TEST(PatchTest, HoldsAcrossNonNestedInterfaces) {
  for (const std::array<double, 4> &box :
       {std::array{0.25, 0.25, 0.75, 0.75}, {0, 0.5, 0.75, 1}, {0, 0.25, 1, 0.5}})
    for (const int cells : {3, 7})
      expect_uniform_stress(
          {"Local domain/Mesh file=" + write("local.inp", grid_file(box, cells, 5, 0.2)).string()});
}

TEST(PatchTest, HoldsForEveryLinearFieldOnDistortedMeshes) {
  // u = 1e-3 (2x + 3y, x - y) on the whole boundary.
  const Settings linear = {"Geometry/Places=all: 1",
                           "Loading/Displacement=all x: t * (2 * x + 3 * y); all y: t * (x - y)"};
  const double energy = 1e-6 * (210 * 0.3 / (1.3 * 0.4) / 2 + 210 / 2.6 * (4 + 1 + 8));
  const Settings distorted = mesh_file(write("global.inp", grid_file({0, 0, 1, 1}, 6, 5, 0.2)));
  const std::string local = write("local.inp", grid_file({0.25, 0.25, 0.75, 0.75}, 7, 5, 0.2));
  for (const Settings &settings :
       {distorted + fixed_domain("x + y < 1"), Settings{"Local domain/Mesh file=" + local}})
    EXPECT_NEAR(solve(square(), settings + linear).last("elastic_energy") / energy, 1, 1e-10);
}

TEST(PatchTest, HoldsWhenTheComplementFallsIntoFloatingPieces) {
  const Settings island = fixed_domain("max(abs(x - 0.5), abs(y - 0.5)) > 0.25");
  expect_uniform_stress(island);
  const Settings pulled = {"Loading/Displacement=bottom y: 0; pin x: 0",
                           "Loading/Traction=top y: 210 / 0.91 * t"};
  expect_uniform_stress(pulled + fixed_domain("y < 0.25 || (y > 0.5 && y < 0.75)"));
}

TEST(PatchTest, HoldsWithHangingNodesAndInThreeDimensions) {
  const Settings graded = {"Method=single-scale", "Geometry/Refined region=x + y > 1.6",
                           "Geometry/Refinements=3"};
  expect_uniform_stress(graded);
  EXPECT_LT(solve(square(), graded).last("local_dofs"),
            solve(square(), {graded[0], graded[2]}).last("local_dofs") / 2);

  const Settings slab = {
      "Dimension=3", "Geometry/Size=1, 1, 0.5", "Geometry/Cells=4, 4, 2",
      "Geometry/Places=", "Loading/Displacement=bottom y: 0; left x: 0; top y: t; front z: 0; back z: 0"};
  expect_uniform_stress(slab + fixed_domain("x + y + z < 1.1"), square_force / 2);
  expect_uniform_stress(slab + graded + Settings{"Geometry/Refinements=2"}, square_force / 2);
}

TEST(Elastic, PlaneStressThicknessAndFibersGiveTheClosedForms) {
  expect_uniform_stress({"Material/Plane=stress"}, 0.21);
  expect_uniform_stress({"Geometry/Thickness=7", "Solver/Linear solver=umfpack"}, 7 * square_force);
  for (const Settings &method : {single_scale, fixed_domain("x < 0.5")})
    expect_uniform_stress(
        method + Settings{"Material/Fiber angle=90", "Material/Fiber chi=50", "Material/Fiber xi=5"},
        square_force + 1e-3 * (50 + 4 * 5));
}

TEST(Elastic, ABodyForceInsideAndOutsideThePatchIsCarried) {
  const Settings hanging = {"Material/Poisson ratio=0", "Loading/Displacement=bottom y: 0; pin x: 0",
                            "Loading/Body force=y: 2 * t"};
  for (const Settings &method : {single_scale, fixed_domain("y > 0.25 && y < 0.75"), fixed_domain("y > 0.5")})
    EXPECT_NEAR(solve(square(), hanging + method).last("displacement_y"), 2e-3 / (2 * 210), 1e-15);
}

TEST(Elastic, SupportsThatOnlyThePatchSeesHoldTheBody) {
  const Settings loaded_lip = {"Geometry/Cells=16, 16", "Geometry/Slits=0.25, 0.5, 0.75, 0.5",
                               "Loading/Displacement=slit1_left x: 0; slit1_left y: 0",
                               "Loading/Traction=top y: t"};
  const Result run = solve(square(), loaded_lip);
  EXPECT_NEAR(run.last("displacement_y") / solve(square(), loaded_lip + single_scale).last("displacement_y"),
              1, 0.02);
  EXPECT_NEAR(solve(square(), loaded_lip + Settings{"Loading/Measured at=slit1_left"}).last("force_y"), -1e-3,
              1e-12);
}

TEST(Elastic, PointsThatCarryLoadBecomeLocal) {
  const Settings beam = {"Geometry/Size=4, 1",
                         "Geometry/Cells=32, 8",
                         "Geometry/Refinements=2",
                         "Geometry/Places=a: point 0.5, 0; b: point 3.5, 0; load: point 2.03, 1",
                         "Loading/Displacement=a x: 0; a y: 0; b y: 0; load y: -t",
                         "Loading/Measured at=load"};
  const Result run = solve(square(), beam);
  EXPECT_EQ(solve(square(), beam + Settings{"Local domain/Error tolerance=0"}).last("local_domains"), 3);
  EXPECT_NEAR(run.last("force_y") / solve(square(), beam + single_scale).last("force_y"), 1, 0.025);
  EXPECT_EQ(solve(square()).last("local_dofs"), 0);
}

TEST(Regions, LayersInSeriesGiveTheHarmonicMean) {
  const Settings layers = {"Geometry/Regions=Stiff: y > 0.5", "Material/Poisson ratio=0",
                           "Material/Young modulus=100; stiff: 300"};
  for (const Settings &method :
       {single_scale, Settings(), fixed_domain("y > 0.5") + Settings{"Coupling/Global material=base"}})
    expect_uniform_stress(layers + method, 0.15);
  expect_uniform_stress(layers + Settings{"Coupling/Global material=base"}, 0.1);
  // Every global cell is half of each, so it takes the mean of the harmonic and the arithmetic mean.
  expect_uniform_stress(
      layers + Settings{"Geometry/Regions=stiff: sin(8 * pi * y) > 0", "Local domain/Error tolerance=0"},
      0.175);
}

TEST(Regions, RandomInclusionsDependOnTheSeedAlone) {
  const auto force = [](const std::string &seed) {
    return solve(square(),
                 {"Method=single-scale", "Geometry/Refinements=4", "Material/Young modulus=210; stone: 212.1",
                  "Geometry/Inclusions=stone: 10, 0.08, " + seed + ", 0.1, 0.1, 0.9, 0.9"})
        .last("force_y");
  };
  EXPECT_EQ(force("1"), force("1"));
  EXPECT_NE(force("1"), force("2"));
  EXPECT_NEAR(force("1") / square_force - 1, 0.01 * 10 * M_PI * 0.08 * 0.08, 1e-4);
}

/// A plate in plane stress under a unit traction.
const Settings plate = {"Material/Plane=stress",
                        "Geometry/Cells=16, 16",
                        "Loading/Steps=1 x 1",
                        "Loading/Displacement=pin x: 0; pin y: 0; roller y: 0",
                        "Geometry/Places=pin: point 0, 0.5; roller: point 1, 0.5",
                        "Loading/Traction=top y: t; bottom y: -t"};

TEST(Holes, ASmallHoleAddsThreeTimesItsAreaToTheCompliance) {
  for (const double radius : {0.02, 0.05})
    for (const Settings &method : {single_scale, Settings()}) {
      const Result run =
          solve(square(), plate + method +
                              Settings{"Geometry/Refinements=2",
                                       "Geometry/Holes=0.51, 0.48, " + std::to_string(radius)});
      EXPECT_NEAR((2 * 210 * run.last("elastic_energy") - 1) / (3 * M_PI * radius * radius), 1, 0.025)
          << radius;
    }
}

TEST(Holes, TheEdgeIsOnTheCircleAndItsStressTendsToThree) {
  for (const char *refinements : {"Geometry/Refinements=2", "Geometry/Refinements=6"}) {
    const Solution solution =
        solve_fields(square(), plate + Settings{refinements, "Geometry/Holes=0.5, 0.5, 0.03"})[0];
    EXPECT_NEAR(solution.largest("stress", 4, 0.53, 0.5, 1e-9), 3, 0.06) << refinements;
    for (const auto &point : solution.snapshot.boundary)
      if (const double distance = std::hypot(point[0] - 0.5, point[1] - 0.5); distance < 0.4) {
        EXPECT_NEAR(distance, 0.03, 1e-12);
      }
  }
}

TEST(Holes, AnyHoleOrNotchLeavesAValidMesh) {
  // A uniform pressure on all edges gives a uniform strain, whatever the holes are.
  for (int trial = 0; trial < 30; ++trial) {
    const auto random = [&](double factor) { return std::fmod((trial + 1) * factor, 1); };
    const double x = trial % 3 == 0 ? 0 : 0.2 + 0.6 * random(0.618);
    const double radius = 0.03 + 0.15 * random(0.414);
    const std::string hole =
        std::to_string(x) + ", " + std::to_string(0.3 + 0.4 * random(0.732)) + ", " + std::to_string(radius);
    const Result run =
        solve(square(), {"Geometry/Cells=16, 16", "Geometry/Holes=" + hole, "Geometry/Places=all: 1",
                         "Geometry/Slits=0.25, 0.5, 1, 0.5", "Material/Poisson ratio=0",
                         "Loading/Displacement=all x: t * x; all y: t * y",
                         trial % 2 == 0 ? "Method=single-scale" : "Method=global-local"});
    const double hole_area = 1 - run.last("elastic_energy") / 210e-6;
    EXPECT_NEAR(hole_area / (M_PI * radius * radius), x == 0 ? 0.5 : 1, 0.01) << hole;
  }
}

TEST(Slits, ASlitAddsGriffithsComplianceWhetherSharpOrSeeded) {
  const Settings model = {
      "Fracture/Model=AT2",          "Fracture/Toughness=1e3",
      "Fracture/Length scale=0.004", "Fracture/Split=none",
      "Geometry/Refinements=4",      "Local domain/Initial=(x - 0.5)^2 + (y - 0.5)^2 < 0.1"};
  // A centre crack of half length a at an angle b adds 2 pi a^2 cos(b)^2.
  const Result sharp =
      solve(square(), plate + model + Settings{"Geometry/Slits=0.4375, 0.53125, 0.5625, 0.53125"});
  EXPECT_TRUE(mentions(sharp.messages, "Slit 1 is sharp"));
  EXPECT_NEAR((420 * sharp.last("elastic_energy") - 1) / (2 * M_PI * 0.0625 * 0.0625), 1, 0.025);

  // The plate's finite width adds to that, which a sharp cut with refined tips measures.
  const Settings slanted = plate + model + Settings{"Geometry/Slits=0.375, 0.375, 0.625, 0.625"};
  const auto added = [](const Result &run) {
    return (420 * run.last("elastic_energy") - 1) / (2 * M_PI * 0.125 * 0.125);
  };
  const double cut =
      added(solve(square(), slanted + Settings{"Fracture/Formulation=corrected", "Fracture/Model=none"}));
  EXPECT_NEAR(cut, 1.14, 0.01);

  // The width of a broken band adds a compliance of about first order in l, which was measured as 20% here.
  // Two length scales must extrapolate to the cut.
  const Result seeded = solve(square(), slanted);
  const Result wider =
      solve(square(), slanted + Settings{"Fracture/Length scale=0.008", "Geometry/Refinements=3"});
  EXPECT_TRUE(mentions(seeded.messages, "Slit 1 is seeded"));
  EXPECT_NEAR((2 * added(seeded) - added(wider)) / cut, 1, 0.04);
  EXPECT_NEAR(added(seeded), 1.365, 0.02);
}

TEST(Slits, AKinkedSlitOpensAtItsKink) {
  const Result run =
      solve(square(), {"Geometry/Slits=0, 0.25, 0.5, 0.25; 0.5, 0.25, 0.5, 0.625; 0.5, 0.625, 1, 0.625",
                       "Loading/Displacement=bottom x: 0; bottom y: 0; top x: 0; top y: t"});
  EXPECT_NEAR(run.last("force_y"), 0, 1e-10);
}

} // namespace
} // namespace glofrac::tests
