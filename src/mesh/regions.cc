#include <glofrac/input/limits.h>
#include <glofrac/input/text.h>
#include <glofrac/mesh/regions.h>

#include <fmt/format.h>

#include <random>

namespace glofrac::mesh {
namespace {

constexpr const char *inclusion_form = "count, radius, seed, x0, y0, x1, y1";

/// Discs that do not touch, with centres in a box, by random sequential addition.
std::function<bool(const Point<2> &)> random_discs(const input::Entry &description) {
  const std::vector<input::Entry> fields = description.fields(inclusion_form);
  const auto count = static_cast<std::size_t>(fields[0].integer(1, input::limits::inclusions));
  const double radius = fields[1].positive();
  // The generator's raw output is the same everywhere; the standard's distributions are not.
  std::mt19937 generator(fields[2].integer(0, std::numeric_limits<int>::max()));
  const Point<2> low(fields[3].number(), fields[4].number());
  const Point<2> high(fields[5].number(), fields[6].number());

  std::vector<Point<2>> centres;
  const auto within = [](const std::vector<Point<2>> &points, const Point<2> &point, double distance) {
    return std::any_of(points.begin(), points.end(), [&](const Point<2> &other) {
      return (other - point).squaredNorm() < distance * distance;
    });
  };
  for (int misses = 0; centres.size() < count;) {
    Point<2> centre;
    for (int axis = 0; axis < 2; ++axis)
      centre[axis] = low[axis] + (high[axis] - low[axis]) * std::ldexp(static_cast<double>(generator()), -32);
    if (!within(centres, centre, 2.2 * radius))
      centres.push_back(centre);
    else if (++misses > 1'000'000)
      description.fail(
          fmt::format("has room for only {} of its {} inclusions. Ask for fewer or smaller ones.",
                      centres.size(), count));
  }
  return [=](const Point<2> &point) { return within(centres, point, radius); };
}

} // namespace

template <int dim>
Regions<dim>::Regions(const input::Entry &expressions, const input::Entry &inclusions,
                      const GlobalMesh<dim> &mesh) {
  std::set<std::string> typed;
  const auto add = [&](const input::Entry &item, const std::string &name, Test test) {
    if (!typed.insert(name).second)
      item.fail(fmt::format("defines the region \"{}\" twice. Join the two with ||, or rename one.", name));
    tests.emplace_back(region_names.size(), std::move(test));
    region_names.push_back(name);
  };
  for (const input::Entry &item : expressions.items()) {
    const auto [name, formula] = item.named("NAME: EXPRESSION");
    add(item, name,
        [inside = input::Expression(formula, input::Expression::Variables::space)](const Point<dim> &point) {
          return inside.holds(point);
        });
  }
  for (const input::Entry &item : inclusions.items()) {
    const auto [name, description] = item.named(std::string("NAME: ") + inclusion_form);
    add(item, name, [inside = random_discs(description)](const Point<dim> &point) {
      return inside(point.template head<2>());
    });
  }
  for (const auto &[name, set] : mesh.sets) {
    if (set.cells.empty() || typed.count(input::canonical(name)) > 0)
      continue;
    const auto region = static_cast<int>(region_names.size());
    region_names.push_back(name);
    sets_of_cells.resize(mesh.cells.size());
    for (const int cell : set.cells)
      if (sets_of_cells[cell].empty() || sets_of_cells[cell].back() != region)
        sets_of_cells[cell].push_back(region);
  }
}

template <int dim> void Regions<dim>::keep_only(const std::set<int> &wanted) {
  const auto unwanted = [&](int region) { return wanted.count(region) == 0; };
  tests.erase(
      std::remove_if(tests.begin(), tests.end(), [&](const auto &test) { return unwanted(test.first); }),
      tests.end());
  for (std::vector<int> &sets : sets_of_cells)
    sets.erase(std::remove_if(sets.begin(), sets.end(), unwanted), sets.end());
}

template <int dim> std::vector<int> Regions<dim>::membership(const Point<dim> &point, int global_cell) const {
  std::vector<int> result;
  for (const auto &[region, holds] : tests)
    if (holds(point))
      result.push_back(region);
  if (!sets_of_cells.empty())
    result.insert(result.end(), sets_of_cells[global_cell].begin(), sets_of_cells[global_cell].end());
  return result;
}

template class Regions<2>;
template class Regions<3>;

} // namespace glofrac::mesh
