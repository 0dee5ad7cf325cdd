#include "ranks.h"
#include "solutions.h"

#include <glofrac/body/load_sampling.h>
#include <glofrac/input/error.h>
#include <glofrac/input/expression.h>

#include <cmath>
#include <random>

namespace glofrac::tests {
namespace {

const std::vector<Settings> either_method = {{"Method=single-scale"}, {"Method=global-local"}};
/// The interface of this domain crosses the top, the right and the bottom of the square.
const Settings partly_local = {"Local domain/Adaptive=false", "Local domain/Initial=abs(x - y) < 0.3"};
const std::vector<Settings> all_meshes = {either_method[0], either_method[1], partly_local};
const Settings on_rollers = {"Loading/Steps=1 x 1", "Loading/Displacement=bottom y: 0; left x: 0"};
const Settings as_cube = {
    "Dimension=3",      "Geometry/Size=1, 1, 1", "Geometry/Cells=3, 3, 3",
    "Geometry/Places=", "Loading/Steps=1 x 1",   "Loading/Displacement=bottom y: 0; left x: 0; front z: 0"};

TEST(LoadSampler, KeepsTheResultantAndTheMomentOfAnyStepLoad) {
  std::mt19937 random(5);
  for (int trial = 0; trial < 50; ++trial) {
    const double from = static_cast<double>(random() % 16) / 16;
    const double to = from + static_cast<double>(1 + random() % 16) / 16;
    const input::Expression load({"", "", "x > " + std::to_string(from) + " && x < " + std::to_string(to)},
                                 input::Expression::Variables::space_and_load);
    const Eigen::Matrix2d corners{{0, 1}, {0, 0}};
    const auto values = LoadSampler<1, 2>(load, 4, 1).values(corners, 0);
    const double end = std::min(to, 1.0);
    EXPECT_NEAR(values.mean(), end - from, 1e-14);
    EXPECT_NEAR(values[0] * gauss_point<1>(0)[0] + values[1] * gauss_point<1>(1)[0], end * end - from * from,
                1e-14);
  }
}

TEST(NarrowLoad, GivesTheForceAndTheEnergyOfSingleScale) {
  const Settings base = {"Geometry/Cells=8, 8", "Geometry/Refinements=2", "Loading/Steps=1 x 1",
                         "Loading/Displacement=bottom x: 0; bottom y: 0", "Loading/Measured at=bottom"};
  const std::string band = "abs(x - 0.5625) < 0.03125";
  for (const auto &[load, force] : std::vector<std::pair<std::string, double>>{
           {"Loading/Traction=top y: if(" + band + ", -t, 0)", 0.0625},
           {"Loading/Pressure=top: if(" + band + ", t, 0)", 0.0625},
           {"Loading/Body force=y: if(" + band + " && abs(y - 0.5625) < 0.03125, -t, 0)", 0.0625 * 0.0625}}) {
    const Result whole = solve(square(), base + Settings{load, "Method=single-scale"});
    const Result adaptive = solve(square(), base + Settings{load});
    const Result coarse = solve(square(), base + Settings{load, "Local domain/Adaptive=false"});
    for (const Result *run : {&whole, &adaptive, &coarse})
      EXPECT_NEAR(run->last("force_y") / force, 1, 1e-9) << load;
    EXPECT_NEAR(adaptive.last("elastic_energy") / whole.last("elastic_energy"), 1, 0.02) << load;
  }
}

TEST(NarrowLoad, IsFollowedAsItMovesAndInThreeDimensions) {
  const Result run =
      solve(square(),
            as_cube + Settings{"Geometry/Size=2, 1, 1", "Geometry/Cells=8, 4, 4", "Geometry/Refinements=2",
                               "Loading/Steps=2 x 0.25", "Loading/Measured at=bottom",
                               "Loading/Pressure=top: abs(x - t - 0.125) < 0.0625 && z < 0.0625"});
  for (const double force : run["force_y"])
    EXPECT_NEAR(force, 0.125 * 0.0625, 1e-10);
  EXPECT_GT(run["local_dofs"][1], run["local_dofs"][0]);
}

TEST(NarrowLoad, APrescribedDisplacementCountsToo) {
  const Settings dent = {"Loading/Displacement=bottom y: 0; pin x: 0; top y: t * (abs(x - 0.375) < 0.1)",
                         "Geometry/Refinements=2"};
  EXPECT_NEAR(solve(square(), dent).last("force_y") /
                  solve(square(), dent + either_method[0]).last("force_y"),
              1, 0.02);
}

TEST(Mobility, ALoadedLoosePartIsRefusedWithItsPosition) {
  const Settings pulled = {"Loading/Displacement=bottom x: 0; bottom y: 0", "Loading/Traction=top y: t"};
  const Settings cut = pulled + Settings{"Geometry/Slits=0, 0.5, 1, 0.5"};
  const Settings hinged = pulled + mesh_file(source("tests/meshes/hinge.msh"));
  const Settings pierced =
      pulled + Settings{"Geometry/Holes=0.5, 0.5, 0.55", "Geometry/Refinements=3", "Geometry/Places="};
  for (const Settings &method : either_method)
    for (const Settings &loose : {cut, hinged, pierced,
                                  as_cube + cut +
                                      Settings{"Geometry/Cells=2, 2, 2",
                                               "Loading/Displacement=bottom x: 0; bottom y: 0; bottom z: 0"}})
      for (const Settings &check : {Settings{}, Settings{"--check"}})
        EXPECT_TRUE(refused(execute(square(), method + loose + check),
                            {"Displacement", "the part at (", "under its load"}));
  EXPECT_TRUE(said_once(Ranks(3, square(), cut).finish(), 2, "the part at ("));
}

TEST(Mobility, PartsThatAreHeldOrUnloadedStillRun) {
  for (const Settings &method : either_method) {
    const Result held = solve(
        square(), method + Settings{"Geometry/Slits=0.5, 0, 0.5, 1",
                                    "Loading/Displacement=bottom y: 0; top y: t; left x: 0; right x: 0"});
    EXPECT_NEAR(held.last("force_y") / square_force, 1, 1e-9);
    EXPECT_FALSE(mentions(held.messages, "free to slide"));

    const Result sliding = solve(square(), method + Settings{"Geometry/Slits=0.5, 0, 0.5, 1"});
    EXPECT_NEAR(sliding.last("force_y") / square_force, 1, 1e-9);
    EXPECT_TRUE(mentions(sliding.messages, "No load drives it"));

    const Result island =
        solve(square(), method + Settings{"Geometry/Slits=0.25, 0.25, 0.75, 0.25; 0.75, 0.25, 0.75, 0.75; "
                                          "0.75, 0.75, 0.25, 0.75; 0.25, 0.75, 0.25, 0.25"});
    EXPECT_NEAR(
        island.last("force_y") /
            solve(square(), method + Settings{"Geometry/Cut out=abs(x - 0.5) < 0.25 && abs(y - 0.5) < 0.25",
                                              "Local domain/Initial=1"})
                .last("force_y"),
        1, 1e-8);

    const Result dangling =
        solve(square(),
              method + mesh_file(source("tests/meshes/hinge.msh")) +
                  Settings{"Geometry/Places=side: x < 1e-6", "Loading/Displacement=bottom y: 0; side x: 0",
                           "Loading/Traction=bottom x: 1", "Loading/Measured at=bottom"});
    EXPECT_GT(dangling.last("displacement_x"), 0);
    EXPECT_LT(dangling.last("displacement_x"), 0.02);

    const Result hinge =
        solve(square(), method + mesh_file(source("tests/meshes/hinge.msh")) +
                            Settings{"Loading/Displacement=bottom x: 0; bottom y: 0; top x: 0; top y: t"});
    EXPECT_GT(hinge.last("force_y"), 0);
    EXPECT_FALSE(mentions(hinge.messages, "free to slide"));
  }
  EXPECT_NEAR(solve_on(3, square(), {"Geometry/Slits=0.5, 0, 0.5, 1"}).last("force_y") / square_force, 1,
              1e-8);
}

TEST(Pressure, OnEverySideLeavesAUniformState) {
  const Settings soaked = {"Geometry/Places=all: 1; pin: point 0, 0; roller: point 1, 0",
                           "Loading/Steps=1 x 1", "Loading/Displacement=pin x: 0; pin y: 0; roller y: 0",
                           "Loading/Pressure=all: 2 * t"};
  const Settings distorted = mesh_file(write("global.inp", grid_file({0, 0, 1, 1}, 5, 4, 0.2)));
  const double strain = -2 * 1.3 * 0.4 / 210;
  for (const Settings &meshes : all_meshes) {
    EXPECT_NEAR(solve(square(), meshes + soaked + distorted).last("displacement_y") / strain, 1, 1e-8);
    EXPECT_NEAR(solve(square(), meshes + soaked +
                                    Settings{"Geometry/Holes=0.4, 0.5, 0.15; 0.55, 0.5, 0.1",
                                             "Geometry/Slits=0.75, 0.25, 0.75, 0.75"})
                        .last("displacement_y") /
                    strain,
                1, 1e-8);
    EXPECT_NEAR(solve(square(), meshes + as_cube + Settings{"Loading/Pressure=top: t; right: t; back: t"})
                    .last("displacement_y"),
                -0.4 / 210, 1e-11);
  }
}

TEST(Pressure, HolesArePlaces) {
  const Settings notched =
      on_rollers + Settings{"Geometry/Places=", "Geometry/Holes=0.7, 0.7, 0.1; 0, 0, 0.25",
                            "Loading/Pressure=hole1: 5; hole2: 3", "Loading/Measured at=bottom"};
  for (const Settings &method : either_method)
    EXPECT_NEAR(solve(square(), method + notched + Settings{"Loading/Measured at=hole1"}).last("force_y"), 0,
                1e-9);
  EXPECT_TRUE(
      refused(execute(square(), notched + Settings{"Loading/Pressure=hole3: 1"}), {"hole3", "hole1, hole2"}));
  EXPECT_TRUE(refused(execute(square(), {"Loading/Pressure=pin: 1"}), {"Pressure", "pin", "no area"}));
}

TEST(Force, IsSpreadEvenlyAndCountsForTheWholeThickness) {
  for (const Settings &meshes : all_meshes) {
    const Result plane =
        solve(square(), meshes + on_rollers + Settings{"Geometry/Thickness=4", "Loading/Force=top y: 8 * t"});
    EXPECT_NEAR(plane.last("force_y"), 8, 1e-8);
    EXPECT_NEAR(plane.last("displacement_y"), 2 * 0.91 / 210, 1e-11);
    EXPECT_NEAR(solve(square(), meshes + as_cube + Settings{"Loading/Force=top y: 3"}).last("displacement_y"),
                3.0 / 210, 1e-11);
  }
}

TEST(Force, OnAPointOrALineIsTheSameWithBothMethods) {
  const Settings point = on_rollers + Settings{"Geometry/Cells=8, 8", "Geometry/Places=tip: point 0.5, 1",
                                               "Loading/Force=tip y: -2", "Loading/Measured at=tip"};
  const Result whole = solve(square(), point + either_method[0]);
  EXPECT_NEAR(whole.last("force_y"), -2, 1e-8);
  EXPECT_NEAR(solve(square(), point).last("displacement_y") / whole.last("displacement_y"), 1, 0.03);

  // Spread by length, a line load leaves a slab between two walls in plane strain.
  const Settings line =
      as_cube + point +
      Settings{"Geometry/Cells=8, 8, 1", "Geometry/Places=tip: abs(x - 0.5) < 1e-6 && y > 0.999",
               "Loading/Displacement=bottom y: 0; left x: 0; front z: 0; back z: 0"};
  EXPECT_NEAR(solve(square(), line + either_method[0]).last("displacement_y") / whole.last("displacement_y"),
              1, 1e-7);
  EXPECT_NEAR(solve_on(2, square(), line).last("displacement_y") /
                  solve(square(), point).last("displacement_y"),
              1, 0.02);
}

TEST(LoadTables, AreLinearBetweenTheRowsOfASpreadsheet) {
  write("load.csv", "\xEF\xBB\xBFZeit;Weg\r\n0;0\r\n1;0,002\r\n3;-0,001\r\n");
  const Path case_file = write("case.prm", "include " + square().string() + R"(
subsection Loading
  set Tables       = Path2d: load.csv
  set Steps        = 4 x 0.5
  set Displacement = bottom y: 0; pin x: 0; top y: path2D(t)
end)");
  const Result run = solve(case_file);
  const std::vector<double> expected = {1, 2, 1.25, 0.5};
  for (std::size_t step = 0; step < expected.size(); ++step)
    EXPECT_NEAR(run["force_y"][step], expected[step] * square_force, 1e-9);
  EXPECT_FALSE(mentions(run.messages, "Beyond its ends"));

  const Result longer = solve(case_file, {"Loading/Steps=8 x 0.5", "--resume"}, run.folder);
  EXPECT_NEAR(longer.last("force_y"), -square_force, 1e-9);
  EXPECT_TRUE(mentions(longer.messages, "Beyond its ends"));

  write("load.csv", "0,0\n1,0.003\n3,-0.001\n");
  EXPECT_TRUE(
      refused(execute(case_file, {"Loading/Steps=9 x 0.5", "--resume"}, run.folder), {"Tables", "changed"}));
  EXPECT_NEAR(solve(case_file, {}, run.folder)["force_y"][1], 3 * square_force, 1e-9);
  EXPECT_TRUE(std::filesystem::exists(run.folder / "earlier-1" / "history.csv"));
}

TEST(LoadTables, BadOnesAreRefusedByName) {
  const auto with = [](const std::string &name, const std::string &rows) {
    return execute(square(), {"Loading/Tables=" + name + ": " + write("table.csv", rows).string(),
                              "Loading/Traction=right x: ramp(t)"});
  };
  EXPECT_TRUE(refused(with("rampe", "0,0\n1,1\n"), {"Traction", "\"ramp\" is neither", "rampe"}));
  EXPECT_TRUE(refused(with("ramp", "0,0\n2,1\n1,1\n3,0\n"), {"Tables", "line 3"}));
  EXPECT_TRUE(refused(with("ramp", "0,0\n"), {"Tables", "only one row"}));
  for (const char *name : {"sin", "t", "2nd", "a b"})
    EXPECT_TRUE(refused(with(name, "0,0\n1,1\n"), {"Tables", name}));
  EXPECT_TRUE(refused(execute(square(), {"Loading/Tables=ramp: nowhere.csv"}), {"Tables", "nowhere.csv"}));
}

TEST(Locking, ANearlyIncompressibleCantileverBends) {
  const Settings beam = {"Geometry/Size=10, 1",
                         "Geometry/Cells=40, 4",
                         "Geometry/Places=",
                         "Material/Young modulus=1000",
                         "Material/Poisson ratio=0.4999",
                         "Loading/Steps=1 x 1",
                         "Loading/Measured at=right",
                         "Loading/Displacement=left x: 0; left y: 0; right y: 0.1 * t"};
  const Settings slab = {
      "Dimension=3", "Geometry/Size=10, 1, 0.25", "Geometry/Cells=40, 4, 1",
      "Loading/Displacement=left x: 0; left y: 0; right y: 0.1 * t; front z: 0; back z: 0"};
  const Settings breakable = {"Fracture/Model=AT2", "Fracture/Toughness=1e4", "Fracture/Length scale=0.5"};
  const Settings root_is_local = {"Local domain/Initial=x < 5"};
  for (const Settings &method : either_method) {
    EXPECT_NEAR(solve(square(), beam + method + root_is_local).last("force_y") / 0.0333, 1, 0.03);
    EXPECT_NEAR(solve(square(), beam + method + root_is_local + breakable).last("force_y") / 0.0333, 1, 0.03);
    EXPECT_NEAR(solve(square(), beam + method + root_is_local + slab).last("force_y") / (0.0333 / 4), 1,
                0.03);
  }
}

TEST(Locking, TheCureLeavesAUniformBarItsStrength) {
  // In plane strain without a split, AT1 starts at the stress sqrt(3 Gc E' / (8 l)).
  const double modulus = 210 / (1 - 0.499 * 0.499);
  const double strain = std::sqrt(3 * 2.7e-3 / (8 * 0.5 * modulus));
  const Result run = solve(
      square(),
      {"Method=single-scale", "Material/Poisson ratio=0.499", "Fracture/Model=AT1", "Fracture/Split=none",
       "Fracture/Toughness=2.7e-3", "Fracture/Length scale=0.5", "Loading/Steps=1 x 0.999; 1 x 0.011",
       "Loading/Displacement=bottom y: 0; pin x: 0; top y: t * " + std::to_string(1e3 * strain) + "e-3"});
  EXPECT_NEAR(run["force_y"][0] / (0.999 * modulus * strain), 1, 1e-5);
  EXPECT_EQ(run["max_phase_field"][0], 0);
  EXPECT_NEAR(run["max_phase_field"][1], 1 - 1 / (1.01 * 1.01), 1e-3);
}

TEST(Constants, MayBeExpressions) {
  // Layers in series and side by side, with E = 100 (1 + s) across them.
  const Settings graded = {"Material/Poisson ratio=0", "Geometry/Cells=8, 8", "Geometry/Refinements=2"};
  for (const Settings &meshes : all_meshes) {
    EXPECT_NEAR(
        solve(square(), meshes + graded + Settings{"Material/Young modulus=100 * (1 + y)"}).last("force_y") /
            (0.1 / std::log(2)),
        1, 1e-3);
    EXPECT_NEAR(
        solve(square(), meshes + graded + Settings{"Material/Young modulus=100 * (1 + x)"}).last("force_y") /
            0.15,
        1, 1e-3);
    EXPECT_NEAR(
        solve(square(), meshes + as_cube +
                            Settings{"Material/Poisson ratio=0", "Material/Young modulus=100 * (1 + z)",
                                     "Loading/Displacement=bottom y: 0; left x: 0; front z: 0; top y: 1e-3"})
                .last("force_y") /
            0.15,
        1, 2e-3);
  }
  EXPECT_TRUE(refused(execute(square(), {"Material/Young modulus=100 * (x - 0.5)"}),
                      {"Young modulus", "greater than 0"}));
  EXPECT_TRUE(refused(execute(square(), {"Material/Young modulus=100 * (x + t)"}), {"Young modulus", "\"t"}));
}

TEST(Constants, ACrackStartsWhereTheToughnessDips) {
  const Settings bar = {"Geometry/Size=0.25, 2",
                        "Geometry/Cells=1, 8",
                        "Geometry/Refinements=3",
                        "Material/Poisson ratio=0",
                        "Fracture/Model=AT1",
                        "Fracture/Length scale=0.1",
                        "Fracture/Toughness=2.7e-3 * (1 + (y - 1.4)^2)",
                        "Loading/Steps=40 x 4e-4"};
  for (const Settings &method : either_method) {
    const Solution broken = solve_fields(square(), bar + method).back();
    EXPECT_GT(broken.largest("phase_field", 0, 0, 1.4, 0.1), 0.95);
    EXPECT_LT(broken.measurement.force[1], 0.01);
  }
}

} // namespace
} // namespace glofrac::tests
