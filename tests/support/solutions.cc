#include "solutions.h"

#include <glofrac/case/case.h>
#include <glofrac/input/parameters.h>

#include <fmt/format.h>

#include <cmath>
#include <random>

namespace glofrac::tests {

std::string grid_file(const std::array<double, 4> &box, int nx, int ny, double jitter) {
  std::mt19937 generator(7);
  std::uniform_real_distribution<double> uniform(-jitter, jitter);
  const auto position = [&](int k, int count) {
    return (k + (k > 0 && k < count ? uniform(generator) : 0)) / count;
  };
  std::string text = "*Node\n";
  for (int j = 0; j <= ny; ++j)
    for (int i = 0; i <= nx; ++i) {
      const double x = box[0] + (box[2] - box[0]) * position(i, nx);
      text +=
          fmt::format("{}, {}, {}\n", j * (nx + 1) + i + 1, x, box[1] + (box[3] - box[1]) * position(j, ny));
    }
  text += "*Element, type=CPE4\n";
  for (int j = 0; j < ny; ++j)
    for (int i = 0, n = j * (nx + 1) + 1; i < nx; ++i, ++n)
      text += fmt::format("{}, {}, {}, {}, {}\n", j * nx + i + 1, n, n + 1, n + nx + 2, n + nx + 1);
  return text;
}

double Solution::largest(const std::string &field, int component, double x, double y, double radius) const {
  const Fields::Field &values = *snapshot.local.find(field);
  double result = -std::numeric_limits<double>::infinity();
  for (std::size_t corner = 0; corner < snapshot.local.corners.size(); ++corner)
    if (const auto &point = snapshot.local.corners[corner]; std::hypot(point[0] - x, point[1] - y) <= radius)
      result = std::max<double>(result, values.values[corner * values.components + component]);
  return result;
}

std::vector<Solution> solve_fields(const Path &case_file, const Settings &settings, bool every_step) {
  input::Parameters parameters;
  declare_case(parameters);
  parameters.read(case_file);
  for (const std::string &setting : settings)
    parameters.assign(setting);
  const auto problem = read_case(parameters);
  const auto method = problem->start();
  std::vector<Solution> solutions;
  for (const double &t : problem->steps) {
    Work work;
    StepControl fixed_load;
    method->reach({t}, fixed_load, work);
    if (every_step || &t == &problem->steps.back())
      solutions.push_back({method->snapshot(), method->measure()});
    method->accept();
  }
  return solutions;
}

} // namespace glofrac::tests
