#include <glofrac/local/competition.h>
#include <glofrac/local/window_response.h>
#include <glofrac/local/window_sweeps.h>

namespace glofrac {
namespace {

/// Making a window costs about as much as so many sweeps over everything.
template <int dim> constexpr int opening_sweeps = dim == 2 ? 6 : 8;
/// A window and its rest are factorized. Beside multigrid that makes both so many times as dear, and beyond
/// so many unknowns the rest would take most of the memory.
constexpr int factor_over_multigrid = 2;
constexpr double largest_rest = 2e5;
/// A cell's fraction of a sweep costs about as much as so many entries of a dense stiffness.
template <int dim> constexpr double dense_entries = dim == 2 ? 200 : 1000;
/// A window may cost this fraction of a sweep over everything.
constexpr double largest_cost = 0.45;
/// A window holds the cells in which d changes fast, and all within at least so many length scales of them.
constexpr int least_window_radius = 5;
constexpr int largest_radius = 200;
/// The rest of the patch is updated whenever the change in a window has fallen to this fraction, since that
/// moves the window's solution.
constexpr double settled_fraction = 0.2;
/// Cracks that open or shut in the rest make it nonlinear. A window that has missed this much of that is
/// thrown away.
constexpr double largest_error = 0.05;
/// For each sweep that is lost with such a window, so many whole sweeps come before the next, which bounds
/// the waste.
constexpr int wait_per_lost_sweep = 4;

} // namespace

template <int dim> void WindowSweeps<dim>::wait() {
  window.reset();
  sweeps_to_wait = last_wait *= 2;
}

template <int dim> int WindowSweeps<dim>::opening_cost() const {
  return opening_sweeps<dim> * (problem.solves_directly() ? 1 : factor_over_multigrid);
}

template <int dim> bool WindowSweeps<dim>::can_condense() const {
  return problem.can_condense() &&
         (problem.solves_directly() ||
          problem.layout().sum(static_cast<double>(problem.displacement().size())) < largest_rest);
}

template <int dim> bool WindowSweeps<dim>::can_follow_load() {
  if (hooks.gauge && !gauge)
    if (std::optional<Gauge<dim>> found = hooks.gauge())
      gauge.emplace(std::move(*found));
  return !hooks.gauge || gauge;
}

/// A tip crosses a window of radius R in about R sweeps of cost R^2, and the next window costs in proportion
/// to the size N of the problem. The cost for each unit of its way is least if the window has about N^(2/3)
/// cells.
template <int dim> std::optional<WindowOutline<dim>> WindowSweeps<dim>::choose(const Vector &residual) const {
  const Discretization<dim> &cells = problem.cells();
  const double fastest = problem.layout().largest_magnitude(residual);
  // The active places are gathered on a grid, whose spacing is the fourth entry.
  std::set<std::array<double, dim + 1>> places;
  for (int cell = 0; cell < cells.n_cells(); ++cell)
    if (const int node = cells.mesh.cells[cell][0];
        is_cracking(problem, cell, residual, fastest) || residual[node] < -fastest / 3) {
      std::array<double, dim + 1> place{};
      place[dim] = 2 * cells.materials[cell]->crack->length_scale;
      for (int axis = 0; axis < dim && place[dim] > 0; ++axis)
        place[axis] = place[dim] * std::round(cells.mesh.nodes[node][axis] / place[dim] + 0.0137);
      if (place[dim] > 0)
        places.insert(place);
    }
  for (const auto &place : parallel::join(std::vector(places.begin(), places.end())))
    places.insert(place);
  constexpr std::size_t most_places = 400;
  if (places.empty() || places.size() > most_places)
    return std::nullopt;

  std::vector<int> distances(cells.n_cells());
  Vector counts = Vector::Zero(largest_radius + 1);
  for (int cell = 0; cell < cells.n_cells(); ++cell) {
    const mesh::Point<dim> centre = cells.mesh.centre(cells.mesh.cells[cell]);
    double square = largest_radius * largest_radius;
    for (const auto &place : places)
      square = std::min(square, 4 * (centre - mesh::Point<dim>::Map(place.data())).squaredNorm() /
                                    (place[dim] * place[dim]));
    ++counts[distances[cell] = static_cast<int>(std::sqrt(square))];
  }
  parallel::sum(counts.data(), counts.size());
  const double total = counts.sum();
  const double affordable = largest_cost * opening_sweeps<dim> / opening_cost();
  double size = counts.head(least_window_radius).sum();
  int radius = least_window_radius;
  for (const double wanted = size + 4 * std::cbrt(total * total);
       radius < largest_radius && size + counts[radius] < std::min(wanted, 0.8 * affordable * total);
       ++radius)
    size += counts[radius];
  // A smaller problem takes no time to speak of.
  constexpr double least_cells = 2000;
  if (size > affordable * total || total < least_cells)
    return std::nullopt;

  std::vector<bool> inside(distances.size());
  std::transform(distances.begin(), distances.end(), inside.begin(),
                 [&](int distance) { return distance < radius; });
  WindowOutline<dim> outline(problem, std::move(inside));
  const auto cost = [](double n_cells, double dense) { return n_cells + dense * dense / dense_entries<dim>; };
  if (outline.seam.empty() ||
      cost(size, dim * static_cast<double>(outline.seam.size())) >
          affordable * cost(total, static_cast<double>(problem.frame_displacement().size())))
    return std::nullopt;
  return outline;
}

template <int dim>
bool WindowSweeps<dim>::open(const Vector &residual, double change, double last_change, const Work &work) {
  constexpr double running = 0.03;
  const double tolerance = problem.settings().tolerance;
  if (window) {
    const auto [inside, outside] = window->split(residual);
    if (inside > 3 * outside && change > 3 * tolerance)
      return true;
    if (outside < running)
      return false;
    window.reset();
  }
  // Nobody knows how long a step will last, but one that has cost as much as a window may well do so again.
  const bool lasts =
      change > running ||
      (last_change > 0 &&
       change * std::pow(std::min(1.0, change / last_change), 2 * opening_cost()) > 10 * tolerance);
  if (--sweeps_to_wait > 0 || work.staggered_iterations < opening_cost() || !lasts || !can_condense())
    return false;
  try {
    if (std::optional<WindowOutline<dim>> outline = choose(residual); outline && can_follow_load()) {
      outline->complete(problem);
      window.emplace(problem, std::move(*outline));
    }
  } catch (const solvers::NotConverged &) {
    window.reset();
  }
  if (!window)
    wait();
  return window.has_value();
}

template <int dim> bool WindowSweeps<dim>::reopen(const Work &work) {
  // Only a sweep over everything shows a crack that starts elsewhere.
  constexpr int most_in_a_row = 3;
  if (problem.windows_in_a_row() == 0 || problem.windows_in_a_row() >= most_in_a_row)
    return false;
  const Vector residual = (problem.phase_field() - problem.iterate()).cwiseMax(0);
  const bool opened = open(residual, problem.layout().largest_magnitude(residual), 0, work);
  sweeps_to_wait = 0;
  return opened;
}

template <int dim> bool WindowSweeps<dim>::sweep(Work &work) {
  problem.layout().portions.assign(problem.iterate(), problem.phase_field());
  const int first_sweep = work.staggered_iterations;
  bool interrupted = false;
  bool settled = false;
  double largest = 0;
  WindowProblem<dim> &part = window->enter();
  SweepHooks<dim> inner;
  inner.loop = "window";
  inner.interrupt = [&] {
    window->show_phase_field();
    interrupted = hooks.interrupt && hooks.interrupt();
    // Further sweeps are wasted once the change is small beside what the rest has yet to answer to.
    const double change = part.layout().largest_magnitude(part.phase_field() - part.iterate());
    largest = std::max(largest, change);
    settled = change < settled_fraction * largest;
    return interrupted || settled || window->tip_reached_rim();
  };
  std::optional<WindowResponse<dim>> response;
  const std::unique_ptr<StepControl> control =
      gauge ? gauge->control.acting_on(response.emplace(problem, *window, part, *gauge))
            : std::make_unique<StepControl>();
  inner.adjust = [&] { control->adjust(); };
  try {
    control->adjust();
    const bool converged = alternate(part, {}, work, inner) || settled;
    window->leave();
    if (!(window->error_of_linearization() <= largest_error))
      throw solvers::NotConverged("the rest is not linear");
    if (!converged && work.staggered_iterations - first_sweep < opening_cost())
      wait();
    else if (!converged)
      window.reset();
  } catch (const solvers::NotConverged &) {
    // The whole problem may well converge where its linearization does not.
    window->abandon();
    wait();
    sweeps_to_wait += wait_per_lost_sweep * (work.staggered_iterations - first_sweep);
  }
  return !interrupted;
}

template class WindowSweeps<2>;
template class WindowSweeps<3>;

} // namespace glofrac
