#include "ranks.h"

#include <glofrac/output/chart.h>
#include <glofrac/output/crack_surface.h>
#include <glofrac/output/picture_series.h>

#include <Eigen/Geometry>
#include <nlohmann/json.hpp>

namespace glofrac::tests {
namespace {

/// A unit cube of n^3 cells, whose phase field falls linearly from its centre.
Snapshot cube_with_broken_ball(int n) {
  Snapshot snapshot;
  snapshot.local.dim = 3;
  std::vector<float> &d = snapshot.local.fields.emplace_back(Fields::Field{"phase_field", 1, {}}).values;
  for (int cell = 0; cell < n * n * n; ++cell)
    for (int corner = 0; corner < 8; ++corner) {
      const Eigen::Vector3i node(cell % n + corner % 2, cell / n % n + corner / 2 % 2,
                                 cell / n / n + corner / 4);
      const Eigen::Vector3d point = node.cast<double>() / n;
      snapshot.local.corners.push_back({point.x(), point.y(), point.z()});
      d.push_back(
          static_cast<float>(output::crack_surface_level + 0.4 - (point.array() - 0.5).matrix().norm()));
    }
  return snapshot;
}

TEST(CrackSurface, EnclosesWhatIsBroken) {
  const auto surface = nlohmann::json::parse(output::crack_surface(cube_with_broken_ball(16)));
  const std::vector<double> points = surface.at("points");
  const std::vector<std::size_t> indices = surface.at("triangles");
  const auto corner = [&](std::size_t k) -> Eigen::Vector3d {
    return surface.at("unit").get<double>() * Eigen::Vector3d::Map(&points.at(3 * indices[k]));
  };
  double volume = 0;
  for (std::size_t k = 0; k < indices.size(); k += 3)
    volume += corner(k).dot(corner(k + 1).cross(corner(k + 2))) / 6;
  EXPECT_NEAR(volume / (4 * M_PI / 3 * std::pow(0.4, 3)), 1, 0.02);
}

TEST(CrackSurface, TheOutlineHasTheEdgesOfTheBodyAndOfItsSlitOnAnyRanks) {
  const Settings slab = {"Dimension=3", "Geometry/Size=1, 1, 0.5", "Geometry/Cells=4, 4, 2",
                         "Loading/Steps=1 x 1e-5",
                         "Loading/Displacement=bottom x: 0; bottom y: 0; bottom z: 0; top y: t"};
  for (const Path &folder : {solve(small_notch(), slab).folder, solve_on(2, small_notch(), slab).folder}) {
    const auto outline = nlohmann::json::parse(output::PictureSeries::read(folder, 1).outline);
    double length = 0;
    for (const std::vector<double> edge : outline.at("sharp"))
      length += (Eigen::Vector3d::Map(edge.data()) - Eigen::Vector3d::Map(&edge.at(3))).norm();
    EXPECT_NEAR(length, 4 * (1 + 1 + 0.5) + 4 * 0.5, 1e-4);
    EXPECT_EQ(outline.at("gentle").size(), 0);
  }
}

TEST(Pictures, ALongRunKeepsAnEvenSelectionAndTheLastStep) {
  const Result run = solve(square(), {"Loading/Steps=231 x 1e-6", "Output/Field interval=1",
                                      "Geometry/Cells=1, 1", "Output/Checkpoint interval=0"});
  const auto pictures = output::PictureSeries::read(run.folder, 231).by_step;
  EXPECT_EQ(pictures.size(), 200);
  int previous = 0;
  for (const auto &[step, picture] : pictures)
    EXPECT_LE(step - std::exchange(previous, step), 2);
  EXPECT_EQ(previous, 231);
  solve(square(), {}, run.folder);
  EXPECT_EQ(output::PictureSeries::read(run.folder, 231).by_step.size(), 1);
}

TEST(Pictures, OnlyARunThatMayBeShortHasOneOfEveryStep) {
  const auto count = [](const Settings &settings) {
    return output::PictureSeries::read(solve(square(), settings).folder, 100).by_step.size();
  };
  EXPECT_EQ(count({"Loading/Steps=50 x 1e-6"}), 50);
  EXPECT_EQ(count({"Loading/Steps=51 x 1e-6"}), 6);
  EXPECT_EQ(count({"Loading/Steps=51 x 1e-6", "Loading/Stop when=step == 7"}), 7);
  EXPECT_EQ(count({"Loading/Steps=7 x 1e-6", "Output/Field interval=0"}), 1);
}

TEST(Pictures, AreTheSameOnTwoRanksAndAfterAResume) {
  const Settings plate = {"Geometry/Refinements=2", "Local domain/K tolerance=0"};
  const auto last = [](const Result &run) {
    return output::PictureSeries::read(run.folder, 1).by_step.at(1);
  };
  const auto from_labels = [](const std::string &svg) { return svg.substr(svg.find("<g class=\"tip\"")); };
  const auto scale = [](const std::string &svg) { return svg.substr(svg.find("top-of-scale")); };
  const Path file = source("prm/k_inclined_crack.prm");
  const Result one = solve(file, plate);
  const output::PictureSeries::Step expected = last(one);
  const output::PictureSeries::Step shared = last(solve_on(2, file, plate));
  EXPECT_EQ(from_labels(shared.crack), from_labels(expected.crack));
  EXPECT_EQ(scale(shared.stress), scale(expected.stress));

  const Result resumed = solve(file, plate + Settings{"--resume"}, one.folder);
  EXPECT_EQ(from_labels(last(resumed).crack), from_labels(expected.crack));
  for (const char *part : {"stress intensity factor is K = ", "<table class=\"tips\">", "close-up"})
    EXPECT_TRUE(mentions(resumed.file("report.html"), part));
}

TEST(Chart, IsLeftOutIfItWouldBeEmpty) {
  const auto chart = [](std::vector<double> x, std::vector<double> y) {
    return output::line_chart({"x"}, {"y"}, {{"curve", std::move(x), std::move(y)}});
  };
  EXPECT_EQ(chart({}, {}), "");
  EXPECT_EQ(chart({1}, {2}), "");
  EXPECT_EQ(chart({1, 2}, {0, 0}), "");
  EXPECT_EQ(chart({1, 2}, {NAN, 3}), "");
  EXPECT_TRUE(mentions(chart({1, 2, 3}, {2, NAN, 3}), "<polyline"));
  EXPECT_FALSE(mentions(chart({1, 2, 3}, {2, NAN, 3}), "nan"));
}

TEST(Chart, AFittedAxisIsLogarithmicOverDecades) {
  const output::ChartAxis axis = {"life", output::ChartAxis::Range::fitted};
  EXPECT_NEAR(output::AxisScale(axis, {2e3, 9e6}, 6).fraction(1e5), 0.5, 1e-12);
  EXPECT_NEAR(output::AxisScale(axis, {101, 109}, 6).fraction(105), 0.5, 1e-12);
}

nlohmann::json summarized_answer(const Result &run) {
  return nlohmann::json::parse(run.file("summary.json")).at("answer");
}

TEST(Answer, TheMomentOfARotationIsThatOfItsReaction) {
  const Settings turned = {"Loading/Rigid=top", "Loading/Steps=12 x 3e-3",
                           "Loading/Displacement=bottom x: 0; bottom y: 0; top rotation: -t"};
  const Result probed = solve(small_notch(), turned + Settings{"Output/Probes=grip: reaction bottom"});
  const double moment = probed.history.largest("grip_moment");

  for (const Result &run : {probed, solve(small_notch(), turned)}) {
    const nlohmann::json answer = summarized_answer(run);
    EXPECT_EQ(answer["quantity"], "peak moment");
    EXPECT_EQ(answer["lower_bound"], false);
    EXPECT_NEAR(answer["value"].get<double>() / moment, 1, 0.005);
  }
}

TEST(Answer, ATemperatureAloneGivesTheOnsetOfACrack) {
  const Settings cooled = {"Material/Thermal expansion=1e-3", "Loading/Temperature=-t",
                           "Loading/Measured at=idle", "Geometry/Places=idle: x > 0.99 && abs(y - 0.5) < 0.2",
                           "Loading/Displacement=bottom x: 0; bottom y: 0; top y: 0"};
  const Result run = solve(small_notch(), cooled + Settings{"Loading/Steps=8 x 1"});
  EXPECT_EQ(summarized_answer(run)["quantity"], "t at onset");
  EXPECT_EQ(summarized_answer(run)["value"], nlohmann::json::parse(run.file("summary.json"))["onset_t"]);
  EXPECT_EQ(summarized_answer(solve(small_notch(), cooled + Settings{"Loading/Steps=1 x 1"}))["text"],
            "No crack starts up to t = 1.");
}

TEST(MeasuredCurve, ThreeColumnsAreABandUnlessTheyAreOfDifferentThings) {
  const auto with = [](const std::string &text) {
    return execute(square(), {"Output/Measured curve=" + write("test.csv", text).string()});
  };
  const Result band = with("u;F1;F2\n0;0;0\n0,001;0,3;0,2\n");
  EXPECT_TRUE(mentions(band.messages, "edges of a band"));
  EXPECT_TRUE(mentions(band.file("report.html"), "<polygon"));
  EXPECT_FALSE(mentions(with("index,u,F\n0,0,0\n1,0.001,0.2\n").file("report.html"), "<polygon"));
  EXPECT_TRUE(refused(with("time,u,F\n0,0,0\n5,0.001,0.2\n"), {"Measured curve", "not the edges of a band"}));
  EXPECT_TRUE(refused(with("0,0,0,0\n1,2,3,4\n"), {"more than two numbers"}));
}

TEST(MeasuredCurve, IsInEveryKindOfReportAndFollowsTheSignOfTheLoad) {
  const Settings measured = {"Output/Measured curve=" + write("test.csv", "u,F\n0,0\n0.001,0.25\n").string()};
  for (const Settings &kind : {Settings{}, Settings{"--compare"}, Settings{"--sweep=Geometry/Thickness=1|2"}})
    EXPECT_TRUE(mentions(solve(square(), measured + kind).file("report.html"), "<title>measured</title>"));
  EXPECT_TRUE(mentions(solve(square(), measured + Settings{"Loading/Steps=1 x -1e-3"}).file("report.html"),
                       "measured, mirrored"));
  EXPECT_TRUE(mentions(
      solve(square(), measured + Settings{"Output/Measured against=max_phase_field"}).file("report.html"),
      "force_y against max_phase_field"));

  EXPECT_TRUE(
      refused(execute(square(), measured + Settings{"Output/Measured against=displacment_y", "--check"}),
              {"Did you mean \"displacement_y\""}));
  EXPECT_TRUE(refused(execute(square(), {"Output/Measured curve=none.csv", "--check"}),
                      {"Measured curve", "none.csv"}));
  EXPECT_TRUE(refused(execute(square(), {"Output/Measured against=t"}), {"Output/Measured curve"}));
}

} // namespace
} // namespace glofrac::tests
