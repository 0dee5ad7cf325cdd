#include "support.h"

#include <boost/algorithm/string.hpp>

namespace glofrac::tests {
namespace {

std::string square_text() {
  return output::read_file(square());
}

std::string as_utf16(const std::string &text, bool big_endian) {
  std::string result = big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char letter : text)
    result += big_endian ? std::string{'\0', letter} : std::string{letter, '\0'};
  return result;
}

TEST(Prm, HowAFileIsSavedOrTypedDoesNotMatter) {
  const std::string text = square_text();
  using boost::replace_all_copy;
  for (const std::string &variant :
       {replace_all_copy(text, "\n", "\r\n"), replace_all_copy(text, "\n", "\r"),
        replace_all_copy(text, " ", "\t"), replace_all_copy(text, " ", "\u00A0"), "\xEF\xBB\xBF" + text,
        as_utf16(text, false), as_utf16(text, true), "# Lam\xE9\n" + text, boost::to_upper_copy(text),
        replace_all_copy(text, "210", "2.1D+2"), replace_all_copy(text, "top y: t", "\\\n top y: 1.0d0 * t;"),
        text.substr(0, text.size() - 1)})
    EXPECT_NEAR(solve(write("case.prm", variant)).last("force_y"), square_force, 1e-12);
}

TEST(Prm, IncludesAreRelativeToTheirFileAndMayNotLoop) {
  std::filesystem::create_directory(scratch("parts"));
  write("parts/dimension.prm", "set Dimension = 3 # a slab\n");
  write("parts/slab.prm",
        "include dimension.prm\nsubsection Geometry\n set Size = 1, 1, 2\n set Cells = 1, 1, 1\n"
        " set Places = pin: point 0, 0, 0\nend\n");
  const Result run = solve(write("case.prm", square_text() + "include parts/slab.prm\n"),
                           {"Loading/Displacement=bottom y: 0; left x: 0; pin z: 0; top y: t"});
  EXPECT_NEAR(run.last("force_y"), 2 * 0.21, 1e-12);
  EXPECT_TRUE(run.history.has("force_z"));
  write("other.prm", "\ninclude loop.prm\n");
  EXPECT_TRUE(
      refused(execute(write("loop.prm", "include other.prm\n")), {"other.prm:2:", "includes itself"}));
  EXPECT_TRUE(refused(execute(write("lost.prm", "include nowhere.prm\n")), {"lost.prm:1:", "nowhere.prm"}));
}

TEST(Prm, ErrorsNameFileLineAndRemedy) {
  const std::vector<std::pair<std::string, std::vector<std::string>>> cases = {
      {"subsection Fracture\n set Lenght scale = 1\nend", {"bad.prm:2:", "Did you mean \"Length scale\"?"}},
      {"subsection Material\n set Toughness = 1\nend", {"bad.prm:2:", "belongs to subsection Fracture"}},
      {"subsection Fractrue\nend", {"bad.prm:1:", "Did you mean \"Fracture\"?"}},
      {"\nset Method = single scale", {"bad.prm:2:", "Did you mean \"single-scale\"?"}},
      {"subsection Material\n set Poisson ratio = 0,3\nend", {"bad.prm:2:", "decimal comma", "0.3"}},
      {"subsection Loading\n set Displacement = top y: 0,1*t\nend", {"bad.prm:2:", "decimal comma"}},
      {"subsection Loading\n set Displacement = top y: 0.1*tt\nend",
       {"bad.prm:2:", "Loading/Displacement", "tt"}},
      {"subsection Loading\n set Measured at = tip\nend",
       {"bad.prm:2:", "bottom, left, pin, right, top", "\"top\"?"}},
      {"subsection Material\n set Lame mu = stone: 3\nend", {"bad.prm:2:", "stone", "Geometry/Regions"}},
      {"subsection Loading\n Steps = 3\nend", {"bad.prm:2:", "set NAME = VALUE"}},
      {"subsection Loading", {"bad.prm:1:", "no matching \"end\""}},
      {"end", {"bad.prm:1:", "closes no subsection"}}};
  for (const auto &[text, fragments] : cases) {
    write("bad.prm", text);
    const Result run = execute(write("case.prm", square_text() + "include bad.prm\n"));
    EXPECT_TRUE(refused(run, fragments));
    EXPECT_FALSE(std::filesystem::exists(run.folder));
  }
}

TEST(Prm, ImpossibleCasesAreRefusedByName) {
  for (const std::string setting : {"Dimension=4",
                                    "Geometry/Size=1, -1",
                                    "Geometry/Cells=4",
                                    "Geometry/Cells=2.5, 4",
                                    "Geometry/Thickness=0",
                                    "Geometry/Slits=2, 2, 3, 3",
                                    "Geometry/Slits=0.5, 0.5, 0.5, 0.5",
                                    "Geometry/Holes=5, 5, 0.1",
                                    "Geometry/Holes=0.5, 0.5, 1e-5",
                                    "Geometry/Holes=0.5, 0.5, 9",
                                    "Geometry/Places=a: point 2, 2",
                                    "Geometry/Places=a: x = 1",
                                    "Geometry/Regions=a: 1; A: 0",
                                    "Geometry/Regions=a: t > 0",
                                    "Geometry/Cut out=1",
                                    "Geometry/Inclusions=a: 500, 0.1, 1, 0, 0, 1, 1",
                                    "Geometry/Mesh file=a.msh",
                                    "Material/Lame mu=nan",
                                    "Material/Lame mu=",
                                    "Material/Poisson ratio=0.5",
                                    "Material/Young modulus=100",
                                    "Material/Fiber chi=-1",
                                    "Fracture/Toughness=-1",
                                    "Fracture/Toughness=",
                                    "Fracture/Length scale=0",
                                    "Fracture/Anisotropy=-1",
                                    "Loading/Steps=",
                                    "Loading/Steps=10",
                                    "Loading/Displacement=",
                                    "Loading/Displacement=bottom y: 0; top y: t",
                                    "Loading/Displacement=top z: 0",
                                    "Loading/Traction=top y: 1 / (t - t)",
                                    "Loading/Body force=y: sqrt(-1)",
                                    "Local domain/Adaptive=maybe",
                                    "Local domain/Initial=x <",
                                    "Solver/Tolerance=0",
                                    "Solver/Omega=2",
                                    "Coupling/Acceleration=fast",
                                    "Output/Field interval=-1"})
    for (const Settings &mode : {Settings(), Settings{"--check"}})
      EXPECT_TRUE(refused(execute(small_notch(), mode + Settings{setting}),
                          {setting.substr(setting.find('/') + 1, setting.find('=') - setting.find('/') - 1)}))
          << setting;
  EXPECT_TRUE(refused(execute(square(), {"Loading/Traction=pin x: 1"}), {"has no area"}));
  EXPECT_TRUE(refused(execute(square(), {"Geometry/Places=pin: x > 2"}), {"holds no node"}));
}

TEST(Prm, HugeSizesAreRefusedNamingTheLimit) {
  for (const char *setting : {"Geometry/Refinements=30", "Geometry/Refinements=10", "Geometry/Cells=1e6, 1e6",
                              "Loading/Steps=1e12 x 1e-12", "Loading/Steps=9e6 x 1; 9e6 x 1"})
    EXPECT_TRUE(refused(execute(small_notch(), {"Method=single-scale", setting}), {"limit"})) << setting;
  EXPECT_TRUE(refused(execute(write("long.prm", std::string(17 << 20, '#'))), {"limit"}));
}

TEST(Prm, AnUnresolvedLengthScaleIsWarnedOf) {
  const Result run = execute(small_notch(), {"--check", "Fracture/Length scale=0.011"});
  EXPECT_EQ(run.status, 0);
  EXPECT_TRUE(mentions(run.messages, "3 more refinements"));
  EXPECT_TRUE(mentions(run.printed, "144 cells"));
  EXPECT_FALSE(std::filesystem::exists(run.folder));
}

TEST(CommandLine, MistakesHaveStatusTwo) {
  EXPECT_TRUE(refused(execute(square(), {"--fast"}), {"--fast"}));
  EXPECT_TRUE(refused(execute(square(), {"Toughness"}), {"Subsection/Name=value"}));
  EXPECT_TRUE(refused(execute(scratch("missing.prm")), {"missing.prm"}));
  EXPECT_TRUE(refused(execute(source("prm")), {"cannot read"}));
}

} // namespace
} // namespace glofrac::tests
