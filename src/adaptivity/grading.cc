#include <glofrac/adaptivity/grading.h>
#include <glofrac/adaptivity/look_ahead.h>
#include <glofrac/body/load_checks.h>
#include <glofrac/interface/frame.h>

namespace glofrac {
namespace {

template <int dim> double planned_margin() {
  return (dim == 2 ? 1 : 0.7) * tuning.planned_margin;
}

template <int dim>
std::vector<mesh::Demand<dim>> scaled(std::vector<mesh::Demand<dim>> points, double factor) {
  for (mesh::Demand<dim> &point : points)
    point.radius *= factor;
  return points;
}

std::vector<mesh::CellKey> distinct(std::vector<mesh::CellKey> keys) {
  const auto name = [](const mesh::CellKey &key) { return std::pair(key.packed(), key.coarseness); };
  keys.erase(
      std::unique(keys.begin(), keys.end(), [&](const auto &a, const auto &b) { return name(a) == name(b); }),
      keys.end());
  return keys;
}

/// Whether the finest cells of all the rest would cost less than the dense stiffness on the frame of these
/// cells.
template <int dim>
bool full_refinement_is_cheaper(const mesh::GlobalMesh<dim> &mesh, const std::vector<int> &levels,
                                const std::vector<bool> &covered) {

  double rest = 0;
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    rest += covered[cell] ? 0 : std::ldexp(1.0, dim * levels[cell]);
  const auto frame_size = static_cast<double>(Frame<dim>(mesh, covered).dofs.size());
  return rest < frame_size * frame_size / tuning.entries_per_cell;
}

/// Whether more than a third of the global cells are within reach.
template <int dim> bool reach_a_third(const mesh::GlobalMesh<dim> &mesh, const mesh::Demands<dim> &demands) {
  return 3 * std::count_if(mesh.cells.begin(), mesh.cells.end(),
                           [&](const mesh::Cell<dim> &cell) {
                             return demands.reach(mesh::box_around(mesh.corners(cell)));
                           }) >
         mesh.n_cells();
}

} // namespace

template <int dim> void Grading<dim>::begin_step() {
  broken_at_last_return = 0;
  changed_in_step = exhausted = errors_are_due = only_refines = false;
}

template <int dim> void Grading<dim>::watch() {
  const mesh::Mesh<dim> &fine = view.patch.mesh();
  const mesh::GlobalMesh<dim> &mesh = view.model.specimen.mesh;
  coarse_boxes.clear();
  coarse_nodes.clear();
  for (int cell = 0; cell < fine.n_cells(); ++cell)
    if (view.patch.keys()[cell].coarseness > 0) {
      coarse_boxes.push_back(mesh::box_around(fine.corners(fine.cells[cell])));
      if (const material::CrackLaw<dim> &law = *view.local.cells().materials[cell]->crack; law.breakable)
        for (const int node : fine.cells[cell])
          coarse_nodes.emplace_back(node, (1 + tuning.band_slack * 5 / 3) * band_level(law));
    }
  int last = -1;
  for (const mesh::OpenFace<dim> &face : view.patch.open_faces())
    if (face.kind == face.interface)
      if (const int beyond = mesh.partner(face.global_face) / (2 * dim);
          std::exchange(last, beyond) != beyond)
        coarse_boxes.push_back(mesh::box_around(mesh.corners(mesh.cells[beyond])));
}

template <int dim> double Grading<dim>::error_tolerance() const {

  constexpr double default_tolerance = 0.01;
  return tuning.error_fraction *
         (view.settings.error_tolerance > 0 ? view.settings.error_tolerance : default_tolerance);
}

template <int dim> bool Grading<dim>::is_crowded(std::vector<Demand> points, double length_scales) const {
  points = parallel::join(points);
  if (points.empty())
    return false;
  const mesh::Demands<dim> demands(scaled(std::move(points), length_scales), tip_slope<dim>());
  return parallel::any(std::any_of(coarse_boxes.begin(), coarse_boxes.end(),
                                   [&](const Box &box) { return demands.reach(box); }));
}

template <int dim> bool Grading<dim>::is_outrun() const {
  if (exhausted)
    return false;
  const Vector &d = view.local.phase_field();
  const Vector &iterate = view.local.fields().iterate;
  const mesh::Mesh<dim> &fine = view.patch.mesh();
  const material::DamageLevels &levels = view.model.materials.damage_levels();
  std::vector<Demand> running;
  for (int cell = 0; cell < fine.n_cells(); ++cell)
    if (const int node = fine.cells[cell][0]; is_running(levels, d[node], iterate[node]))
      running.emplace_back(fine.centre(fine.cells[cell]),
                           view.local.cells().materials[cell]->crack->length_scale);
  return is_crowded(std::move(running), tuning.running_margin) ||
         parallel::any(std::any_of(coarse_nodes.begin(), coarse_nodes.end(),
                                   [&](const auto &node) { return d[node.first] > node.second; }));
}

template <int dim> bool Grading<dim>::tip_nears_coarse_cells() const {
  if (exhausted)
    return false;
  const Survey<dim> survey(view, Survey<dim>::Purpose::check, outside_work);
  return parallel::any(!survey.branches.empty()) || is_crowded(survey.process_zone, tuning.creeping_margin);
}

template <int dim> bool Grading<dim>::is_too_coarse() {

  const auto stage = [](double t) {
    return std::floor(std::log(std::abs(t) + 1e-300) / std::log1p(tuning.load_rise));
  };
  if (exhausted)
    return false;
  outside_work = view.global.errors().work.sum();
  Survey<dim> survey(view, Survey<dim>::Purpose::check, outside_work);
  const std::size_t before = survey.branches.size();
  if (changed_in_step || stage(view.local.t()) != stage(view.local.fields().path.t))
    survey.limit_error(error_tolerance());
  errors_are_due = parallel::any(survey.branches.size() > before);
  for (const int cell : LoadChecks<dim>(view.model.loading).too_coarse(view.local.t()))
    if (view.patch.forest().is_graded(cell))
      return true;
  // Joining cells disturbs the solution, which is worth it only if no earlier plan of the step has done so.
  only_refines = changed_in_step || errors_are_due;
  return parallel::any(!survey.branches.empty()) || is_crowded(survey.process_zone, 0);
}

/// The points ahead of each tip that get finest cells, over L = way_factor l sqrt(pace N_patch / N_zone). A
/// new plan costs in proportion to N_patch, and is due when the tip has gone that way. The cells on the way
/// cost in every sweep until then. This L makes the sum least.
template <int dim>
std::vector<mesh::Demand<dim>> Grading<dim>::ways_ahead(const Survey<dim> &survey, int sweeps) const {

  if (survey.process_zone.empty() || survey.broken.empty())
    return {};
  const auto zone = static_cast<double>(survey.process_zone.size());
  const Vector rise = (view.local.phase_field() - view.local.fields().phase_field.accepted).cwiseMax(0);
  const double pace = std::min(tuning.fastest_pace, view.local.layout().dot(rise, Vector::Ones(rise.size())) /
                                                        (zone * std::max(sweeps, 1)));
  const double length_scales =
      tuning.way_factor * std::sqrt(pace * parallel::sum(view.patch.mesh().n_cells()) / zone);
  const LookAhead<dim> look_ahead(survey.broken);
  std::vector<Demand> ways;
  for (const Demand &tip : of_all_ranks(survey.brittle_zone))
    for (const Demand &point : look_ahead.way(tip.point(), tuning.head_length * tip.radius,
                                              length_scales * tip.radius, planned_margin<dim>() * tip.radius))
      ways.push_back(point);
  return ways;
}

template <int dim>
std::vector<bool>
Grading<dim>::cells_to_cover(const std::vector<int> &joining, const std::vector<Demand> &near_tips,
                             const std::vector<Demand> &near_branches, double length_scale) const {
  const mesh::GlobalMesh<dim> &mesh = view.model.specimen.mesh;
  std::vector<Demand> around = near_tips;
  for (Demand &demand : around)
    demand.radius += tuning.covered_margin * length_scale;
  // Damage spreads over a length scale, which would take many rounds of growth by smaller cells.
  std::vector<Demand> small_cells;
  for (const int cell : joining) {
    const mesh::Point<dim> centre = mesh.centre(mesh.cells[cell]);
    if (const double length = view.model.material_at(centre, cell).crack->length_scale;
        length > 2 * mesh.size(mesh.cells[cell]))
      small_cells.emplace_back(centre, length);
  }
  around.insert(around.end(), small_cells.begin(), small_cells.end());
  const std::array<mesh::Demands<dim>, 3> demands = {
      {{std::move(around), 0}, {near_tips, tip_slope<dim>()}, {near_branches, tuning.band_slope}}};
  std::vector<int> cells = joining;
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    if (!view.patch.covered()[cell])
      if (const Box box = mesh::box_around(mesh.corners(mesh.cells[cell]));
          demands[0].reach(box) || demands[1].reach(box) ||
          demands[2].reach(box, view.patch.forest().levels()[cell]))
        cells.push_back(cell);
  std::vector<bool> covered = view.patch.covered();
  for (const int cell : mesh.whole_elements(cells))
    covered[cell] = true;
  // Elements of degree 2 are more accurate than their cells would be, so a body of them is never taken in
  // whole.
  if (!cells.empty() && !mesh.quadratic &&
      (full_refinement_is_cheaper(mesh, view.patch.forest().levels(), covered) ||
       (!small_cells.empty() && reach_a_third(mesh, {scaled(small_cells, tuning.crack_reach), 0}))))
    covered.assign(covered.size(), true);
  return covered;
}

template <int dim> mesh::Forest<dim> Grading<dim>::plan(const std::vector<int> &joining, int sweeps) {
  const mesh::GlobalMesh<dim> &mesh = view.model.specimen.mesh;
  const mesh::Forest<dim> &present = view.patch.forest();
  Survey<dim> survey(view, Survey<dim>::Purpose::plan, outside_work);
  survey.process_zone = of_all_ranks(survey.process_zone);
  const bool gives_back = !std::exchange(only_refines, false) && survey.broken.size() > broken_at_last_return;
  if (gives_back) {
    broken_at_last_return = survey.broken.size();
    survey.keep_needed_cells(error_tolerance());
  }
  if (std::exchange(errors_are_due, false))
    survey.limit_error(error_tolerance());

  const std::vector<mesh::CellKey> branches = parallel::join(distinct(survey.branches));
  std::vector<Demand> near_branches;
  near_branches.reserve(branches.size());
  for (const mesh::CellKey &key : branches)
    near_branches.emplace_back(
        mesh.position(key.global_cell, present.reference(key, mesh::Point<dim>::Constant(0.5))), 0,
        key.coarseness);
  std::vector<Demand> near_tips = ways_ahead(survey, sweeps);
  for (const Demand &demand : scaled(survey.process_zone, planned_margin<dim>()))
    near_tips.push_back(demand);

  double length_scale = 0;
  for (const Demand &tip : survey.process_zone)
    length_scale = std::max(length_scale, tip.radius);
  const std::vector<bool> covered = cells_to_cover(joining, near_tips, near_branches, length_scale);
  mesh::Forest<dim> forest = coarsest.over(covered);
  for (const int cell : LoadChecks<dim>(view.model.loading).too_coarse(view.local.t()))
    if (covered[cell])
      forest.cover(cell);
  // A survey names no branches in a uniform tree, so one that a narrow load has asked for must outlast that
  // load.
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    if (present.covered()[cell] && !present.is_graded(cell))
      forest.cover(cell);
  if (!gives_back)
    forest.join(present);
  for (const mesh::CellKey &key : branches)
    forest.split(key);
  for (const mesh::CellKey &key : parallel::join(distinct(survey.kept)))
    forest.split(key);
  // The start of a crack sets the peak load, and the patch is small then, so it can afford to be finer.
  const double slope = tip_slope<dim>() * (survey.broken.empty() ? 2 : 1);
  mesh::Demands<dim>(std::move(near_tips), slope).refine(mesh, forest);
  mesh::Demands<dim>(std::move(near_branches), tuning.band_slope).refine(mesh, forest);
  exhausted = forest == present;
  changed_in_step = true;
  return forest;
}

template class Grading<2>;
template class Grading<3>;

} // namespace glofrac
