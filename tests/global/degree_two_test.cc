#include "decks.h"
#include "ranks.h"

#include <fmt/format.h>

namespace glofrac::tests {
namespace {

Position unmoved(Position point) {
  return point;
}

/// The unit square or cube of square(), on a deck, under a traction of 1.
Settings pulled_deck(const Path &deck, int dim) {
  const Settings common = mesh_file(deck) + Settings{"Global problem/Degree=2", "Loading/Traction=top y: t",
                                                     "Loading/Steps=1 x 1", "Geometry/Places="};
  if (dim == 2)
    return common + Settings{"Loading/Displacement=bottom y: 0; left x: 0", "Material/Plane=stress"};
  return common + Settings{"Dimension=3", "Loading/Displacement=bottom y: 0; left x: 0; front z: 0"};
}

/// Of all fields, only the exact one has the least energy. The probe shows its error to first order.
void expect_uniform_stress(const Settings &settings, int dim, double tolerance, int ranks = 1) {
  const Settings all =
      settings + Settings{dim == 2
                              ? "Output/Probes=s: stress at 0.27, 0.45; c: stress at 0.1, 0.45"
                              : "Output/Probes=s: stress at 0.27, 0.45, 0.4; c: stress at 0.1, 0.45, 0.4"};
  const Result run = ranks == 1 ? solve(square(), all) : solve_on(ranks, square(), all);
  EXPECT_GT(run.last("local_dofs"), 0);
  EXPECT_NEAR(run.last("elastic_energy") * 2 * 210, 1, 1e-8);
  for (const std::string probe : {"s", "c"}) {
    EXPECT_NEAR(run.last(probe + "_yy"), 1, tolerance);
    EXPECT_NEAR(run.last(probe + "_xx"), 0, tolerance);
    EXPECT_NEAR(run.last(probe + "_xy"), 0, tolerance);
  }
}

const Settings central_domain = {
    "Local domain/Initial=abs(x - 0.5) < 0.25 && abs(y - 0.5) < 0.25 && z < 0.75",
    "Local domain/Adaptive=false"};

TEST(DegreeTwo, AUniformStressCrossesTheInterfaceOfEveryKindOfElement) {
  for (const int refinements : {0, 2}) {
    const Settings domain = central_domain + Settings{fmt::format("Geometry/Refinements={}", refinements)};
    for (const Cut cut : {Cut::whole, Cut::simplices})
      expect_uniform_stress(pulled_deck(grid_deck({4, 4, 0}, cut, wobble), 2) + domain, 2, 1e-7);
    expect_uniform_stress(pulled_deck(grid_deck({4, 4, 2}, Cut::simplices, wobble), 3) + domain, 3, 1e-7);
    // The sides of these must be plane, since a warped one has no uniform traction.
    const auto extruded = [](Position point) {
      const Position moved = wobble({point[0], point[1], 0});
      return Position{moved[0], moved[1], point[2]};
    };
    for (const Cut cut : {Cut::whole, Cut::prisms})
      expect_uniform_stress(pulled_deck(grid_deck({4, 4, 2}, cut, extruded), 3) + domain, 3, 1e-7);
  }
}

TEST(DegreeTwo, AUniformStressCrossesOnThreeRanksAndWithEveryStiffnessAndSolver) {
  const Settings cube = pulled_deck(grid_deck({4, 4, 2}, Cut::simplices, wobble), 3) + central_domain;
  expect_uniform_stress(cube, 3, 1e-7, 3);
  expect_uniform_stress(cube + Settings{"Solver/Global solver=multigrid", "Coupling/Tolerance=1e-9"}, 3, 1e-6,
                        2);
  expect_uniform_stress(cube + Settings{"Coupling/Condition=dirichlet-neumann", "Coupling/Tolerance=1e-9",
                                        "Coupling/Acceleration=aitken"},
                        3, 1e-6);
}

/// The settings for a fixed local mesh of the box from 0.25 to 0.75 in x and y, and up to `depth`.
Settings fixed_local_mesh(const std::array<int, 3> &counts, Cut cut, double depth, double width = 0.5) {
  const auto into_box = [=](Position point) {
    const Position moved = wobble(point);
    return Position{0.25 + width * moved[0], 0.25 + 0.5 * moved[1], depth * moved[2]};
  };
  return {"Local domain/Mesh file=" + grid_deck(counts, cut, into_box).string()};
}

TEST(FaceMortar, AUniformStressCrossesToALocalMeshThatIsNotNested) {
  for (const Cut global : {Cut::whole, Cut::simplices}) {
    expect_uniform_stress(pulled_deck(grid_deck({4, 4, 0}, global, unmoved), 2) +
                              fixed_local_mesh({5, 3, 0}, Cut::whole, 0),
                          2, 1e-6);
    for (const char *degree : {"Global problem/Degree=1", "Global problem/Degree=2"})
      for (const Cut local : {Cut::whole, Cut::simplices})
        expect_uniform_stress(pulled_deck(grid_deck({4, 4, 2}, global, unmoved), 3) +
                                  fixed_local_mesh({3, 5, 3}, local, 0.5) + Settings{degree},
                              3, 2e-5);
  }
  // In a slab that is one cell thick, no node lies inside a side.
  const Settings slab =
      pulled_deck(grid_deck({4, 4, 1}, Cut::whole, unmoved), 3) + Settings{"Global problem/Degree=1"};
  expect_uniform_stress(slab + fixed_local_mesh({5, 3, 1}, Cut::whole, 1), 3, 2e-5, 2);
  EXPECT_TRUE(refused(execute(square(), slab + fixed_local_mesh({5, 3, 1}, Cut::whole, 1, 0.45)),
                      {"Local domain/Mesh file", "does not meet the global mesh near"}));
}

TEST(DegreeTwo, BendingWeightAndHeatAreExact) {
  for (const int dim : {2, 3}) {
    const Settings body = pulled_deck(grid_deck({3, 3, dim == 2 ? 0 : 2}, Cut::simplices, wobble), dim) +
                          Settings{"Material/Poisson ratio=0", "Local domain/Adaptive=false"};
    const std::string probes =
        dim == 2 ? "Output/Probes=u: displacement at 0.3, 0.9; s: stress at 0.3, 0.9; r: reaction bottom"
                 : "Output/Probes=u: displacement at 0.3, 0.9, 0.2; s: stress at 0.3, 0.9, 0.2; r: reaction "
                   "bottom";
    const std::string clamped = dim == 2 ? "Loading/Displacement=bottom y: 0; bottom x: 0"
                                         : "Loading/Displacement=bottom y: 0; bottom x: 0; bottom z: 0";
    const Result bent =
        solve(square(), body + Settings{probes, clamped, "Loading/Traction=top y: t * (x - 0.5)"});
    EXPECT_EQ(bent.last("local_dofs"), 0);
    EXPECT_NEAR(bent.last("u_x") * 210, -0.9 * 0.9 / 2, 1e-9);
    EXPECT_NEAR(bent.last("s_yy"), -0.2, 1e-9);
    EXPECT_NEAR(bent.last(dim == 2 ? "r_moment" : "r_moment_z"), -1.0 / 12, 1e-9);
    EXPECT_NEAR(bent.last("external_work"), bent.last("elastic_energy"), 1e-12);

    const Result hanging =
        solve(square(), body + Settings{probes, "Loading/Traction=", "Loading/Body force=y: t"});
    EXPECT_NEAR(hanging.last("u_y") * 210, 0.9 - 0.9 * 0.9 / 2, 1e-9);
    EXPECT_NEAR(hanging.last("r_y"), -1, 1e-9);

    const Result heated =
        solve(square(), body + Settings{probes, "Loading/Traction=", "Material/Thermal expansion=1e-3",
                                        "Loading/Temperature=t"});
    EXPECT_NEAR(heated.last("u_y"), 0.9e-3, 1e-12);
    EXPECT_NEAR(heated.last("s_yy"), 0, 1e-9);
  }
}

TEST(DegreeTwo, ARingUnderPressureFollowsLame) {
  const auto ring = [](Position point) { return Position{1 + point[0], point[1], 0}; };
  const Result run =
      solve(square(), mesh_file(grid_deck({6, 2, 0}, Cut::simplices, ring)) +
                          Settings{"Material/Plane=axisymmetric", "Geometry/Places=", "Loading/Steps=1 x 1",
                                   "Loading/Displacement=bottom y: 0", "Loading/Pressure=left: t",
                                   "Loading/Measured at=left"});
  EXPECT_EQ(run.last("local_dofs"), 0);
  EXPECT_NEAR(run.last("displacement_x") * 210 / (5.0 / 3 + 0.3), 1, 2e-4);
}

TEST(DegreeTwo, ASupportWithinAnElementIsSeenByFineCells) {
  const Settings pinned = mesh_file(grid_deck({2, 2, 0}, Cut::simplices, unmoved)) +
                          Settings{"Geometry/Places=pin: point 0.33333, 0.16667"};
  const Result run = solve(square(), pinned);
  EXPECT_GT(run.last("local_dofs"), 0);
  EXPECT_NEAR(run.last("force_y"), square_force, 1e-8);
}

Settings notch_on_triangles() {
  return mesh_file(grid_deck({10, 10, 0}, Cut::simplices, unmoved)) +
         Settings{"Loading/Steps=10 x 4e-4; 14 x 2e-4"};
}

TEST(DegreeTwo, ACrackGrowsAsWithSingleScaleAndOnTwoRanksAndResumes) {
  const Settings triangles = notch_on_triangles();
  const Result run = solve(small_notch(), triangles);
  EXPECT_TRUE(mentions(run.messages, "200 elements of degree 2"));
  EXPECT_LT(run.last("force_y"), 0.1 * run.history.peak_force());
  EXPECT_EQ(run.total("global_factorizations"), 1);
  EXPECT_TRUE(
      follows(run, solve(small_notch(), triangles + Settings{"Method=single-scale"}).history, 0.01, 0.02));
  for (const char *field : {"\"stress\"", "\"fictitious\"", "\"phase_field_smeared\""})
    EXPECT_TRUE(mentions(run.file("global-00024.vtu"), field));

  const Settings start = triangles + Settings{"Loading/Steps=10 x 4e-4; 3 x 2e-4"};
  const Result resumed =
      solve(small_notch(), triangles + Settings{"--resume"}, solve(small_notch(), start).folder);
  EXPECT_TRUE(mentions(resumed.messages, "Resuming after step 13"));
  EXPECT_TRUE(follows(resumed, run.history, 1e-9, 1e-9));
  const Path shared = solve_on(2, small_notch(), start + Settings{"Solver/Threads=2"}).folder;
  EXPECT_TRUE(
      follows(solve_on(3, small_notch(), triangles + Settings{"--resume"}, shared), run.history, 1e-3, 1e-3));
}

TEST(DegreeTwo, ARunThatWasStoredWithDegreeOneGoesOnSo) {
  const Path folder = scratch("triangles");
  std::filesystem::copy(source("tests/format_3_triangles"), folder);
  const Result run = solve(folder / "case.prm", {"--resume", "Loading/Steps=14 x 4e-4"}, folder);
  EXPECT_TRUE(mentions(run.messages, "Resuming after step 12"));
  const Result again = solve(folder / "case.prm", {"--resume"}, folder);
  EXPECT_TRUE(mentions(again.messages, "Resuming after step 14"));
  EXPECT_TRUE(follows(
      again, solve(folder / "case.prm", {"Global problem/Degree=1", "Fracture/Formulation=plain"}).history,
      0.01, 0.01));
}

TEST(Memory, IsEstimatedAndARunThatCannotFitIsRefused) {
  EXPECT_TRUE(mentions(execute(square(), {"--check"}).printed, "Memory: about"));
  const Settings large = {"Geometry/Cells=64, 64", "Geometry/Refinements=6", "Method=single-scale",
                          "Solver/Memory limit=2"};
  const Result run = execute(square(), large);
  EXPECT_TRUE(refused(run, {"Solver/Memory limit", "is 2.0 GB", "16777216 fine cells"}));
  EXPECT_FALSE(std::filesystem::exists(run.folder / "history.csv"));
}

TEST(Memory, MultigridStandsInForAFactorThatDoesNotFit) {
  const Settings cube =
      pulled_deck(grid_deck({14, 14, 14}, Cut::simplices, unmoved), 3) + Settings{"--check"};
  EXPECT_FALSE(mentions(execute(square(), cube).printed, "multigrid"));
  EXPECT_TRUE(
      mentions(execute(square(), cube + Settings{"Solver/Memory limit=0.5"}).printed, "with multigrid"));
}

} // namespace
} // namespace glofrac::tests
