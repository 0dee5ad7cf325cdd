#include "process.h"

#include <glofrac/app/progress.h>
#include <glofrac/parallel/profile.h>

#include <boost/archive/iterators/binary_from_base64.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <fmt/format.h>
#include <libdeflate.h>
#include <nlohmann/json.hpp>

#include <fstream>

namespace glofrac::tests {
namespace {

double sum_of_phases(const Result &run) {
  double sum = 0;
  const auto summary = nlohmann::json::parse(run.file("summary.json"));
  for (const double seconds : summary.at("phase_seconds"))
    sum += seconds;
  return sum;
}

TEST(Cost, ThePhasesAddUpToTheTimeAlsoAfterAResume) {
  const Result begun = solve(small_notch(), {"Loading/Steps=20 x 2.5e-4"});
  EXPECT_NEAR(sum_of_phases(begun), summary_number(begun.folder, "/seconds"), 1e-9);
  EXPECT_GT(summary_number(begun.folder, "/phase_seconds/setup"), 0);
  EXPECT_EQ(summary_number(begun.folder, "/phase_seconds/before_resume"), 0);
  const Result run = solve(small_notch(), {"--resume"}, begun.folder);
  EXPECT_NEAR(sum_of_phases(run), summary_number(run.folder, "/seconds"), 1e-9);
  EXPECT_GE(summary_number(run.folder, "/phase_seconds/before_resume"), begun.last("seconds"));
}

TEST(Cost, EachMethodOfAComparisonHasItsOwnMemory) {
  // Global-local comes first and refines everything, whereas single-scale refines one corner.
  const Settings settings = {"--compare", "Geometry/Refinements=6", "Local domain/Initial=1",
                             "Geometry/Refined region=x < 0.25 && y < 0.25"};
  const Result run = Process(square(), settings).finish();
  ASSERT_EQ(run.status, 0) << run.messages;
  const double smaller = summary_number(run.folder / "single-scale", "/peak_megabytes");
  EXPECT_GT(smaller, 1);
  EXPECT_LT(smaller, 0.7 * summary_number(run.folder / "global-local", "/peak_megabytes"));
  EXPECT_EQ(smaller, summary_number(run.folder / "single-scale", "/rank_megabytes/0"));
}

TEST(Comparison, NoDifferencesAreGivenIfAMethodHasFailed) {
  const Path folder = solve(small_notch(), {"--compare"}).folder;
  const Result run =
      execute(small_notch(),
              {"--compare", "Coupling/Max iterations=1", "Coupling/Condition=dirichlet-neumann"}, folder);
  EXPECT_EQ(run.status, 3);
  EXPECT_EQ(run.printed, "");
  EXPECT_TRUE(mentions(run.messages, "not compared, since global-local did not finish"));
  EXPECT_TRUE(mentions(run.file("single-scale/summary.json"), "\"done\""));
  EXPECT_FALSE(std::filesystem::exists(folder / "comparison.json"));
  EXPECT_FALSE(mentions(run.file("report.html"), "Speed-up"));
}

TEST(Progress, ALogHearsOfAStepThatMakesNoSound) {
  const Path log = scratch("log");
  std::ofstream stream(log);
  app::Console console(stream, false, false);
  app::Progress progress(console, 0.01);
  progress.begin("step 3/20");
  Work work;
  work.staggered_iterations = 7;
  progress.observe(work, {"staggered", 1, 0.25, 2});
  const parallel::Timed timed(parallel::Phase::factorization);
  EXPECT_TRUE(eventually([&] {
    return mentions(output::read_file(log), " s so far, sweep 7, indicator 0.25 (factorization)\n");
  }));
  EXPECT_TRUE(mentions(output::read_file(log), "step 3/20: "));
}

/// Decodes the first array after a marker in a VTU file, whose arrays have one block each.
template <class Item> std::vector<Item> vtu_array(const std::string &vtu, const std::string &marker) {
  namespace iterators = boost::archive::iterators;
  using Decoder =
      iterators::transform_width<iterators::binary_from_base64<std::string::const_iterator>, 8, 6>;
  const auto decode = [](std::string text) {
    std::replace(text.begin(), text.end(), '=', 'A');
    return std::string(Decoder(text.cbegin()), Decoder(text.cend()));
  };
  const std::size_t start = vtu.find("binary\">\n", vtu.find(marker)) + 9;
  std::array<std::uint32_t, 4> header{};
  decode(vtu.substr(start, 24)).copy(reinterpret_cast<char *>(header.data()), sizeof(header));
  const std::string packed = decode(vtu.substr(start + 24, vtu.find('\n', start) - start - 24));
  std::vector<Item> items(header[2] / sizeof(Item));
  const std::unique_ptr<libdeflate_decompressor, void (*)(libdeflate_decompressor *)> reader(
      libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
  EXPECT_EQ(
      libdeflate_zlib_decompress(reader.get(), packed.data(), header[3], items.data(), header[2], nullptr),
      LIBDEFLATE_SUCCESS);
  return items;
}

TEST(Fields, APartFarFromTheOriginKeepsItsShape) {
  const Path mesh =
      write("far.inp", "*Node\n1, 1000000, 0\n2, 1000000.01, 0\n3, 1000000.01, 0.01\n4, 1000000, 0.01\n"
                       "*Element, type=CPE4\n1, 1, 2, 3, 4\n");
  const std::string vtu =
      solve(square(), {"Method=single-scale", "Geometry/Shape=file", "Geometry/Mesh file=" + mesh.string(),
                       "Geometry/Places=", "Loading/Displacement=bottom y: 0; left x: 0; top y: t"})
          .file("local-00001.vtu");
  const auto points = vtu_array<std::array<double, 3>>(vtu, "<Points>");
  const auto corners = vtu_array<std::int32_t>(vtu, "\"connectivity\"");
  const auto displacements = vtu_array<std::array<float, 3>>(vtu, "\"displacement\"");
  ASSERT_EQ(corners.size(), 16);
  EXPECT_EQ(vtu_array<std::int32_t>(vtu, "\"offsets\""), (std::vector{4, 8, 12, 16}));
  for (std::size_t first = 0; first < corners.size(); first += 4) {
    const auto diagonal = [&](int from, int axis) {
      return points.at(corners[first + from + 2])[axis] - points.at(corners[first + from])[axis];
    };
    EXPECT_NEAR((diagonal(0, 0) * diagonal(1, 1) - diagonal(0, 1) * diagonal(1, 0)) / 2, 2.5e-5, 1e-11);
  }
  for (std::size_t point = 0; point < points.size(); ++point)
    EXPECT_NEAR(displacements.at(point)[1], 0.1 * points[point][1], 1e-9);
}

TEST(Fields, TheListNamesEachFileOnceAcrossResumes) {
  const Settings each_step = {"Output/Field interval=1", "--resume"};
  const Path folder = solve(square(), each_step + Settings{"Loading/Steps=2 x 1e-3"}).folder;
  solve(square(), each_step + Settings{"Loading/Steps=2 x 1e-3"}, folder);
  std::string entries;
  for (int step = 1; step <= 4; ++step)
    entries += fmt::format(
        "<DataSet timestep=\"{0}\" part=\"1\" name=\"global\" file=\"global-{0:05}.vtu\"/>\n", step);
  EXPECT_TRUE(
      mentions(solve(square(), each_step + Settings{"Loading/Steps=4 x 1e-3"}, folder).file("solution.pvd"),
               "<Collection>\n" + entries + "</Collection>\n</VTKFile>\n"));
}

} // namespace
} // namespace glofrac::tests
