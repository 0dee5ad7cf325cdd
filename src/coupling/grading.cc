#include <glofrac/coupling/frame.h>
#include <glofrac/coupling/grading.h>

namespace glofrac::coupling {
namespace {

/// A plan gives the process zone finest cells for so many more length scales than it must have. A running tip
/// is known only by its centre, which lies the second distance further in.
template <int dim> constexpr double planned_margin = dim == 2 ? 1 : 0.7;
constexpr double running_margin = 0.5;
/// A tip that still creeps asks for this much more than one at rest, so that a converged step seldom has to
/// go on.
constexpr double creeping_margin = 0.3;
/// Within so many length scales of a process zone, d is too large for the complement.
constexpr double covered_margin = 2.5;
/// With this slope, neighbours differ by at most one bisection, and seldom by two.
constexpr double band_slope = 0.7;
/// The crack within so many length scales of a tip is its head.
constexpr double head_length = 3;
/// A running tip raises d by about an eighth in a sweep, for each cell of its process zone. With this factor,
/// its way is then as many length scales long as the root of the patch's size over that zone's.
constexpr double way_factor = 2.8;
/// No tip is faster than this, though the extrapolated start of a step can make it seem so.
constexpr double fastest_pace = 0.3;
/// The way ahead of a tip widens by this share of its length, since the crack may bend.
constexpr double way_widening = 0.05;
/// The patch of a crack reaches so many length scales from it.
constexpr double crack_reach = 4;

template <int dim>
std::vector<mesh::Demand<dim>> scaled(std::vector<mesh::Demand<dim>> points, double factor) {
  for (mesh::Demand<dim> &point : points)
    point.radius *= factor;
  return points;
}

/// The items of all ranks, in an order that does not depend on the ranks.
template <int dim> std::vector<mesh::Demand<dim>> of_all_ranks(const std::vector<mesh::Demand<dim>> &own) {
  std::vector<mesh::Demand<dim>> all = parallel::join(own);
  std::sort(all.begin(), all.end(),
            [](const auto &a, const auto &b) { return a.coordinates < b.coordinates; });
  return all;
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
bool frame_is_dearer(const mesh::GlobalMesh<dim> &mesh, const std::vector<int> &levels,
                     const std::vector<bool> &covered) {
  constexpr double entries_per_cell = 32;
  double rest = 0;
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    rest += covered[cell] ? 0 : std::ldexp(1.0, dim * levels[cell]);
  const auto frame_size = static_cast<double>(Frame<dim>(mesh, covered).dofs.size());
  return rest < frame_size * frame_size / entries_per_cell;
}

/// Whether more than a third of the global cells are within reach.
template <int dim> bool reach_much(const mesh::GlobalMesh<dim> &mesh, const mesh::Demands<dim> &demands) {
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
          coarse_nodes.emplace_back(node, 1.5 * band_level(law));
    }
  int last = -1;
  for (const mesh::OpenFace<dim> &face : view.patch.open_faces())
    if (face.kind == face.interface)
      if (const int beyond = mesh.partner(face.global_face) / (2 * dim);
          std::exchange(last, beyond) != beyond)
        coarse_boxes.push_back(mesh::box_around(mesh.corners(mesh.cells[beyond])));
}

template <int dim> double Grading<dim>::error_tolerance() const {
  // The complement may have all of its tolerance, and the two errors add up.
  constexpr double share = 0.3;
  constexpr double default_tolerance = 0.01;
  return share * (view.settings.error_tolerance > 0 ? view.settings.error_tolerance : default_tolerance);
}

template <int dim> bool Grading<dim>::is_crowded(std::vector<Demand> points, double length_scales) const {
  points = parallel::join(points);
  if (points.empty())
    return false;
  const mesh::Demands<dim> demands(scaled(std::move(points), length_scales), tip_slope<dim>);
  return parallel::any(std::any_of(coarse_boxes.begin(), coarse_boxes.end(),
                                   [&](const Box &box) { return demands.reach(box); }));
}

template <int dim> bool Grading<dim>::is_outrun() const {
  if (exhausted)
    return false;
  const Vector &d = view.local.phase_field();
  const Vector &iterate = view.local.fields().iterate;
  const mesh::Mesh<dim> &fine = view.patch.mesh();
  std::vector<Demand> running;
  for (int cell = 0; cell < fine.n_cells(); ++cell)
    if (const int node = fine.cells[cell][0]; is_running(d[node], iterate[node]))
      running.emplace_back(fine.centre(fine.cells[cell]),
                           view.local.cells().materials[cell]->crack->length_scale);
  return is_crowded(std::move(running), running_margin) ||
         parallel::any(std::any_of(coarse_nodes.begin(), coarse_nodes.end(),
                                   [&](const auto &node) { return d[node.first] > node.second; }));
}

template <int dim> bool Grading<dim>::is_getting_tight() const {
  if (exhausted)
    return false;
  const Survey<dim> survey(view, Survey<dim>::Purpose::check, outside_work);
  return parallel::any(!survey.branches.empty()) || is_crowded(survey.process_zone, creeping_margin);
}

template <int dim> bool Grading<dim>::is_too_coarse() {
  // The errors keep their share of the work while the load merely grows, so they are estimated anew only
  // when it has passed a power of this factor.
  constexpr double load_factor = 1.1;
  const auto stage = [](double t) {
    return std::floor(std::log(std::abs(t) + 1e-300) / std::log(load_factor));
  };
  if (exhausted)
    return false;
  outside_work = view.global.errors().work.sum();
  Survey<dim> survey(view, Survey<dim>::Purpose::check, outside_work);
  const std::size_t before = survey.branches.size();
  if (changed_in_step || stage(view.local.t()) != stage(view.local.fields().path.t))
    survey.limit_error(error_tolerance());
  errors_are_due = parallel::any(survey.branches.size() > before);
  for (const int cell : view.model.loading.too_coarse(view.local.t()))
    if (view.patch.forest().is_graded(cell))
      return true;
  // Joining cells disturbs the solution, which is worth it only if no earlier plan of the step has done so.
  only_refines = changed_in_step || errors_are_due;
  return parallel::any(!survey.branches.empty()) || is_crowded(survey.process_zone, 0);
}

/// A new plan costs in proportion to the whole patch, and is due when the tip has gone the way. The cells on
/// the way cost in every sweep until then. The sum is least if its length goes as the root of the patch's
/// size and of the tip's pace.
template <int dim>
std::vector<mesh::Demand<dim>> Grading<dim>::ways_ahead(const Survey<dim> &survey, int sweeps) const {
  // A plastic zone runs ahead of its crack, and has drawn the fine cells there already.
  if (survey.process_zone.empty() || survey.broken.empty() || view.model.materials.inelastic())
    return {};
  const auto zone = static_cast<double>(survey.process_zone.size());
  const Vector rise = (view.local.phase_field() - view.local.fields().phase_field.accepted).cwiseMax(0);
  const double pace = std::min(fastest_pace, view.local.layout().dot(rise, Vector::Ones(rise.size())) /
                                                 (zone * std::max(sweeps, 1)));
  const double length_scales =
      way_factor * std::sqrt(pace * parallel::sum(view.patch.mesh().n_cells()) / zone);
  std::vector<Box> boxes;
  for (const Demand &cell : survey.broken)
    boxes.emplace_back(cell.point());
  const mesh::BoxTree<dim> tree(boxes);
  std::vector<Demand> ways;
  for (const Demand &tip : survey.process_zone) {
    // The crack heads from the centre of a long stretch of it to the centre of its head.
    const double head = head_length * tip.radius;
    const double stretch = head + length_scales * tip.radius / 2;
    std::array<Eigen::Matrix<double, dim + 1, 1>, 2> sums;
    sums.fill(Eigen::Matrix<double, dim + 1, 1>::Zero());
    tree.visit(Box(tip.point().array() - stretch, tip.point().array() + stretch), [&](int cell) {
      const mesh::Point<dim> offset = survey.broken[cell].point() - tip.point();
      sums[0] += (offset.norm() < head ? 1.0 : 0.0) * offset.homogeneous();
      sums[1] += (offset.norm() < stretch ? 1.0 : 0.0) * offset.homogeneous();
    });
    if (sums[0][dim] == 0)
      continue;
    const mesh::Point<dim> travel = 4 * (sums[0].hnormalized() - sums[1].hnormalized());
    const int steps = static_cast<int>(std::ceil(travel.norm() / tip.radius / 2));
    for (int step = 1; step <= steps; ++step)
      ways.emplace_back(tip.point() + step * travel / steps,
                        planned_margin<dim> * tip.radius + way_widening * step * travel.norm() / steps);
  }
  return ways;
}

template <int dim>
std::vector<bool> Grading<dim>::cells_to_cover(const std::vector<int> &joining,
                                               const std::vector<Demand> &near_tips,
                                               const std::vector<Demand> &near_branches) const {
  const mesh::GlobalMesh<dim> &mesh = view.model.specimen.mesh;
  std::vector<Demand> around = near_tips;
  for (Demand &demand : around)
    demand.radius += covered_margin * view.model.base_material(0).crack->length_scale;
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
      {{std::move(around), 0}, {near_tips, tip_slope<dim>}, {near_branches, band_slope}}};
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
      (frame_is_dearer(mesh, view.patch.forest().levels(), covered) ||
       (!small_cells.empty() && reach_much(mesh, {scaled(small_cells, crack_reach), 0}))))
    covered.assign(covered.size(), true);
  return covered;
}

template <int dim> mesh::Forest<dim> Grading<dim>::plan(const std::vector<int> &joining, int sweeps) {
  const mesh::GlobalMesh<dim> &mesh = view.model.specimen.mesh;
  const mesh::Forest<dim> &present = view.patch.forest();
  Survey<dim> survey(view, Survey<dim>::Purpose::plan, outside_work);
  for (std::vector<Demand> *points : {&survey.process_zone, &survey.broken})
    *points = of_all_ranks(*points);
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
  for (const Demand &demand : scaled(survey.process_zone, planned_margin<dim>))
    near_tips.push_back(demand);

  const std::vector<bool> covered = cells_to_cover(joining, near_tips, near_branches);
  mesh::Forest<dim> forest = coarsest.over(covered);
  for (const int cell : view.model.loading.too_coarse(view.local.t()))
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
  const double slope = tip_slope<dim> * (survey.broken.empty() ? 2 : 1);
  mesh::Demands<dim>(std::move(near_tips), slope).refine(mesh, forest);
  mesh::Demands<dim>(std::move(near_branches), band_slope).refine(mesh, forest);
  exhausted = forest == present;
  changed_in_step = true;
  return forest;
}

template class Grading<2>;
template class Grading<3>;

} // namespace glofrac::coupling
