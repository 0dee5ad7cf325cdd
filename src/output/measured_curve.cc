#include <glofrac/input/csv.h>
#include <glofrac/input/error.h>
#include <glofrac/input/parameters.h>
#include <glofrac/input/text.h>
#include <glofrac/output/measured_curve.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace glofrac::output {
namespace {

/// Returns nothing unless the file has three columns of numbers.
std::optional<input::NumberColumns> three_columns(const input::Entry &file) {
  try {
    input::NumberColumns table = input::read_number_columns(file, 3);
    return table.rows.front().size() == 3 ? std::optional(std::move(table)) : std::nullopt;
  } catch (const input::Error &) {
    return std::nullopt;
  }
}

MeasuredCurve band_of(const input::Entry &file, input::NumberColumns table) {
  MeasuredCurve band;
  std::array<double, 2> largest = {0, 0};
  for (const std::vector<double> &row : table.rows) {
    band.x.push_back(row[0]);
    band.force.push_back(std::min(row[1], row[2]));
    band.upper_force.push_back(std::max(row[1], row[2]));
    largest = {std::max(largest[0], std::abs(row[1])), std::max(largest[1], std::abs(row[2]))};
  }
  // A testing machine's file of time, displacement and force has three columns too.
  if (std::max(largest[0], largest[1]) > 4 * std::min(largest[0], largest[1]))
    file.fail(
        fmt::format("has three columns, but the last two reach {:g} and {:g}, and so are not the edges of a "
                    "band of forces. Keep a displacement, and one force or two.",
                    largest[0], largest[1]));
  band.notes = std::move(table.notes);
  band.notes.push_back(file.text() + ": the second and third column were read as the edges of a band.");
  return band;
}

} // namespace

void MeasuredCurve::declare(input::Parameters &parameters) {
  parameters.declare_path(
      "Output/Measured curve",
      "The report lays this CSV file over the computed load curve. Its two columns are a "
      "displacement and a force, in the units of the case. With a second force it is a band.");
  parameters.declare(
      "Output/Measured against", "",
      "The first column of Measured curve stands for this column of history.csv, such as a probe "
      "of the crack's opening. If empty, it is the displacement of the measured place.");
}

MeasuredCurve MeasuredCurve::read(const input::Parameters &parameters) {
  const input::Entry file = parameters["Output/Measured curve"];
  const input::Entry against = parameters["Output/Measured against"];
  if (file.empty() && !against.empty())
    against.fail("has no curve to describe. Name its file in Output/Measured curve.");
  if (file.empty())
    return {};
  try {
    input::NumberTable table =
        input::read_number_table(file.text(), "Output/Measured curve: ",
                                 {"u", "displacement", "disp", "deflection", "extension", "elongation",
                                  "stroke", "opening", "cmod", "t", "time"});
    return {against.text(), std::move(table.x), std::move(table.y), {}, std::move(table.notes)};
  } catch (const input::Error &) {
    std::optional<input::NumberColumns> table = three_columns(file);
    if (!table)
      throw;
    MeasuredCurve band = band_of(file, std::move(*table));
    band.abscissa = against.text();
    return band;
  }
}

void MeasuredCurve::check_abscissa(const input::Parameters &parameters, const History::Row &columns) const {
  std::vector<std::string> names;
  for (const auto &[name, value] : columns)
    names.push_back(name);
  if (!abscissa.empty() && std::find(names.begin(), names.end(), abscissa) == names.end())
    parameters["Output/Measured against"].fail(
        fmt::format(R"(names "{}", which is no column of the history.{} The columns are: {}.)", abscissa,
                    input::suggestion(abscissa, names), fmt::join(names, ", ")));
}

} // namespace glofrac::output
