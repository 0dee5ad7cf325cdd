#include "support.h"

#include <glofrac/app/command_line.h>

#include <cmath>
#include <sstream>
#include <thread>

namespace glofrac::tests {

Path source(const std::string &relative) {
  return Path(GLOFRAC_SOURCE_DIR) / relative;
}

Path scratch(const std::string &name) {
  static Path folder;
  const testing::TestInfo &test = *testing::UnitTest::GetInstance()->current_test_info();
  if (const Path own = Path(GLOFRAC_BINARY_DIR) / "tests/scratch" / test.test_suite_name() / test.name();
      own != folder) {
    folder = own;
    std::filesystem::remove_all(folder);
    std::filesystem::create_directories(folder);
  }
  return folder / name;
}

Path write(const std::string &name, const std::string &content) {
  output::write_file(scratch(name), content);
  return scratch(name);
}

std::vector<std::string> arguments_for(const Path &case_file, const Settings &settings, const Path &folder) {
  std::vector<std::string> arguments = {case_file, "--output", folder};
  for (const std::string &setting : settings) {
    if (setting.rfind("--", 0) != 0)
      arguments.emplace_back("--set");
    arguments.push_back(setting);
  }
  return arguments;
}

Path folder_or_new(const Path &folder) {
  static int runs = 0;
  return folder.empty() ? scratch("run-" + std::to_string(++runs)) : folder;
}

void wait_for_rows(const Path &folder, std::size_t rows) {
  for (int tries = 0; tries < 60'000 && output::History::read(folder / "history.csv").size() < rows; ++tries)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

Result execute(const Path &case_file, const Settings &settings, const Path &folder) {
  const Path target = folder_or_new(folder);
  std::ostringstream printed;
  std::ostringstream messages;
  const int status = app::execute(arguments_for(case_file, settings, target), printed, messages);
  return {status, printed.str(), messages.str(), target, output::History::read(target / "history.csv")};
}

Result solve(const Path &case_file, const Settings &settings, const Path &folder) {
  Result result = execute(case_file, settings, folder);
  if (result.status != 0)
    throw std::runtime_error(
        result.messages.substr(result.messages.size() - std::min<std::size_t>(result.messages.size(), 700)));
  return result;
}

Path square() {
  return source("tests/cases/square.prm");
}

Path small_notch() {
  return source("tests/cases/small_notch.prm");
}

output::History reference(const std::string &name) {
  return output::History::read(source("tests/reference/" + name + ".csv"));
}

testing::AssertionResult follows(const Result &run, const output::History &expected, double peak,
                                 double curve) {
  const std::vector<double> &forces = expected["force_" + run.history.load_axis()];
  if (forces.empty() || forces.size() != run.history.size())
    return testing::AssertionFailure() << run.history.size() << " rows against " << forces.size();
  const double peak_error = output::peak_difference(run.force(), forces);
  const double curve_error = output::curve_difference(run.force(), forces);
  return testing::AssertionResult(std::abs(peak_error) <= peak && curve_error <= curve)
         << "the peak differs by " << peak_error << " and the curve by " << curve_error;
}

testing::AssertionResult mentions(const std::string &text, const std::string &fragment) {
  return testing::AssertionResult(text.find(fragment) != std::string::npos)
         << "looked for \"" << fragment << "\" in: " << text.substr(0, 1000);
}

testing::AssertionResult refused(const Result &run, const std::vector<std::string> &fragments) {
  if (run.status != 2)
    return testing::AssertionFailure() << "status " << run.status << ": " << run.messages;
  for (const std::string &fragment : fragments)
    if (auto found = mentions(run.messages, fragment); !found)
      return found;
  return testing::AssertionSuccess();
}

} // namespace glofrac::tests
