// All that a user should doubt reaches the log, the summary and the report.

#include "support.h"

namespace glofrac::tests {
namespace {

testing::AssertionResult warns_of(const Settings &settings, const std::string &fragment) {
  const Result run = solve(small_notch(), Settings{"Loading/Steps=2 x 1e-3"} + settings);
  const std::string summary = run.file("summary.json");
  for (const std::string &text :
       {run.messages, summary.substr(summary.find("\"warnings\"")), run.file("report.html")})
    if (testing::AssertionResult found = mentions(text, fragment); !found)
      return found;

  return testing::AssertionSuccess();
}

TEST(Warnings, NameASettingThatCannotAct) {
  EXPECT_TRUE(warns_of({"Local domain/Graded=true", "Fracture/Model=none"}, "Graded has no effect"));
  EXPECT_TRUE(warns_of({"Coupling/Complement=damaged", "Fracture/Model=AT1"}, "Complement has no effect"));

  EXPECT_TRUE(warns_of({"Loading/Load ratio=0.5"}, "Load ratio has no effect"));
}

TEST(Warnings, NameALengthScaleThatIsLargeBesideAFlaw) {
  EXPECT_TRUE(warns_of({"Geometry/Slits=", "Geometry/Cracks=0, 0.5, 0.25, 0.5"}, "not small beside crack 1"));
}

TEST(Warnings, NameAStopRuleThatHoldsAtOnce) {
  EXPECT_TRUE(warns_of({"Loading/Stop when=force_y > 0"}, "Stop when"));
}

TEST(Warnings, LeaveTheOtherMethodsSettingsToANote) {
  const Result run = solve(square(), {"Method=single-scale", "Coupling/Complement=damaged"});
  EXPECT_TRUE(mentions(run.messages, "Coupling/Complement has no effect"));
  EXPECT_TRUE(mentions(run.file("summary.json"), "\"warnings\": []"));
}

} // namespace
} // namespace glofrac::tests
