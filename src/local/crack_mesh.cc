#include <glofrac/local/crack_mesh.h>

#include <Eigen/QR>

namespace glofrac {
namespace {

/// A node of the crack mesh, as the nodes of the patch that it lies between and their whole weights.
using Blend = std::map<int, int>;

/// The point of a cell's lattice with `parts` intervals along each axis.
template <int dim> Blend blend_at(const mesh::Cell<dim> &cell, const mesh::Point<dim> &point, int parts) {
  const Nodal<dim> weights = mesh::power(parts, dim) * mesh::shape_values<dim>(point / parts);
  Blend blend;
  for (int corner = 0; corner < 1 << dim; ++corner)
    if (weights[corner] > 0)
      blend[cell[corner]] += static_cast<int>(weights[corner]);
  return blend;
}

/// A number that every rank finds for the same blend: a sum of SplitMix64 hashes, which ignores their order.
std::int64_t id_of_blend(const Blend &blend, const std::vector<std::int64_t> &node_ids) {
  const auto mixed = [](std::uint64_t x) {
    x = (x ^ x >> 30U) * 0xbf58476d1ce4e5b9;
    x = (x ^ x >> 27U) * 0x94d049bb133111eb;
    return x ^ x >> 31U;
  };
  std::uint64_t sum = 0;
  for (const auto &[node, weight] : blend)
    sum += mixed(mixed(static_cast<std::uint64_t>(node_ids[node])) + static_cast<std::uint64_t>(weight));
  return static_cast<std::int64_t>(sum >> 1U);
}

/// Takes values at a cell's Gauss points to those of their least-squares plane at a part's Gauss points.
template <int dim, class Corners> Table<dim> plane_fit(const Corners &cell, const Corners &part) {
  const auto basis_at_points = [&](const Corners &corners) {
    Eigen::Matrix<double, 1 << dim, dim + 1> basis;
    basis.col(0).setOnes();
    basis.template rightCols<dim>() =
        ReferenceCell<dim>::get().values * (corners.colwise() - cell.col(0)).transpose();
    return basis;
  };
  return basis_at_points(part) * basis_at_points(cell).householderQr().solve(Table<dim>::Identity());
}

} // namespace

template <int dim> struct CrackMesh<dim>::Level {
  Level(const CrackMesh &owner, std::vector<int> cells)
      : parents(std::move(cells)), parts_per_cell(1 << (dim * owner.refinements)), discretization(mesh),
        state(mesh, {owner.patch_state.variables().front()}) {
    const mesh::Patch<dim> &patch = owner.patch;
    for (const int parent : parents)
      keys.push_back(patch.keys()[parent].packed());
    divide(patch.mesh(), 1 << owner.refinements);
    discretization.extend(
        [&](int cell) { return owner.patch_cells.materials[parents[cell / parts_per_cell]]; });
    state.extend();

    const std::set<int> seeds(patch.seeded_nodes().begin(), patch.seeded_nodes().end());
    const auto is_seed = [&](const auto &item) { return seeds.count(item.first) > 0; };
    std::vector<int> broken;
    std::vector<std::int64_t> ids;
    for (int node = 0; node < mesh.n_nodes(); ++node) {
      if (std::all_of(blends[node].begin(), blends[node].end(), is_seed))
        broken.push_back(node);
      if (patch.layout().distributed())
        ids.push_back(id_of_blend(blends[node], patch.node_ids()));
    }
    if (patch.layout().distributed())
      layout = parallel::Layout(ids);
    std::vector<int> all_cells(mesh.cells.size());
    std::iota(all_cells.begin(), all_cells.end(), 0);
    problem.emplace(discretization, all_cells, std::vector<mesh::Tie>(), broken, owner.settings, layout, ids);
  }

  void divide(const mesh::Mesh<dim> &coarse, int parts) {
    std::map<Blend, int> numbers;
    for (const int parent : parents)
      for (int part = 0; part < parts_per_cell; ++part) {
        const auto corners = coarse.corners(coarse.cells[parent]);
        mesh::Cell<dim> &cell = mesh.cells.emplace_back();
        for (int corner = 0; corner < 1 << dim; ++corner) {
          const mesh::Point<dim> point =
              mesh::lattice_point<dim>(part, parts) + mesh::lattice_point<dim>(corner, 2);
          const auto [found, is_new] =
              numbers.try_emplace(blend_at<dim>(coarse.cells[parent], point, parts), mesh.n_nodes());
          cell[corner] = found->second;
          if (is_new) {
            blends.push_back(found->first);
            mesh.nodes.emplace_back(corners * mesh::shape_values<dim>(point / parts));
          }
        }
        fits.push_back(plane_fit<dim>(corners, mesh.corners(cell)));
      }
  }

  /// Sets the accepted state from the records, and interpolates the patch's d in the cells that have none.
  void load(const parallel::Records &records, const Vector &patch_d) {
    Vector d = Vector::Constant(mesh.n_nodes(), unset);
    remembered.assign(mesh.cells.size(), Lanes<dim>::Zero());
    const double *values = records.values.data();
    for (std::size_t k = 0, next = 0; k < keys.size() && next < records.keys.size(); ++k)
      if (records.keys[next] == keys[k]) {
        ++next;
        for (std::size_t cell = k * parts_per_cell; cell < (k + 1) * parts_per_cell;
             ++cell, values += 2 << dim) {
          remembered[cell] = Lanes<dim>::Map(values);
          d(mesh.cells[cell]) = Nodal<dim>::Map(values + (1 << dim));
        }
      }
    layout.take_largest(d);
    for (int node = 0; node < mesh.n_nodes(); ++node)
      if (d[node] == unset) {
        d[node] = 0;
        for (const auto &[master, weight] : blends[node])
          d[node] += patch_d[master] * weight / parts_per_cell;
      }
    state.phase_field.trial = state.phase_field.accepted = d;
  }

  static constexpr double unset = std::numeric_limits<double>::lowest();

  /// The cells of the patch, and their keys. The parts of each follow one another.
  std::vector<int> parents;
  std::vector<std::int64_t> keys;
  int parts_per_cell;
  mesh::Mesh<dim> mesh;
  std::vector<Blend> blends;
  std::vector<Table<dim>> fits;
  /// The driving force of the accepted state.
  std::vector<Lanes<dim>> remembered;
  Discretization<dim> discretization;
  StateStore<dim> state;
  parallel::Layout layout;
  std::optional<PhaseFieldProblem<dim>> problem;
  /// Whether there has been a solve since the last accepted step.
  bool in_step = false;
};

template <int dim>
CrackMesh<dim>::CrackMesh(const mesh::Patch<dim> &patch, const Discretization<dim> &patch_cells,
                          const StateStore<dim> &patch_state, const SolverSettings &settings, int refinements)
    : patch(patch), patch_cells(patch_cells), patch_state(patch_state), settings(settings),
      refinements(refinements) {}

template <int dim> CrackMesh<dim>::~CrackMesh() = default;

template <int dim> void CrackMesh<dim>::cover(const std::vector<int> &cells) {
  GLOFRAC_ASSERT(patch.hanging_nodes().empty(), "a crack mesh divides a conforming patch");
  level = std::make_unique<Level>(*this, cells);
  level->load(parallel::fetch(accepted, level->keys, record_length()), patch_state.phase_field.accepted);
}

template <int dim> bool CrackMesh<dim>::solve(const typename PhaseFieldProblem<dim>::Step &step, Vector &d) {
  using Law = material::CrackLaw<dim>;
  level->in_step = true;
  for (int cell = 0; cell < level->mesh.n_cells(); ++cell) {
    // Eq. 25 cuts the driving force off at the threshold, before the plane is fitted.
    const Law &law = *level->discretization.materials[cell]->crack;
    const bool has_threshold = law.has_elastic_range && law.bounds == Law::Bounds::none;
    const Lanes<dim> given =
        step.state.trial(level->parents[cell / level->parts_per_cell])[Law::driving_force].max(
            has_threshold ? law.critical_energy : 0);
    // The fit is exact for a constant, but not its rounding, which would start damage below the threshold.
    const double least = given.minCoeff();
    Lanes<dim> &force = level->state.trial(cell)[Law::driving_force];
    force = (least + times<dim>(level->fits[cell], (given - least).eval())).max(0);
    if (!settings.augmented_lagrangian)
      force = force.max(level->remembered[cell]);
  }
  Vector &own_d = level->state.phase_field.trial;
  const bool solved = level->problem->solve(
      {level->state, step.time_step, step.stabilization, step.reduction, step.multipliers}, own_d);

  Vector shared = Vector::Constant(d.size(), Level::unset);
  for (int node = 0; node < level->mesh.n_nodes(); ++node)
    if (level->blends[node].size() == 1)
      shared[level->blends[node].begin()->first] = own_d[node];
  patch.layout().take_largest(shared);
  d = (shared.array() == Level::unset).select(d, shared);
  return solved;
}

template <int dim> double CrackMesh<dim>::energy() const {
  return level->problem->energy(level->state.phase_field.trial);
}

template <int dim> int CrackMesh<dim>::n_added_unknowns() const {
  int count = 0;
  for (int node = 0; node < level->mesh.n_nodes(); ++node)
    count += level->blends[node].size() > 1 && level->layout.owns(node) ? 1 : 0;
  return count;
}

template <int dim> void CrackMesh<dim>::accept() {
  level->in_step = false;
  const Vector &d = level->state.phase_field.accepted = level->state.phase_field.trial;
  accepted = {level->keys, {}};
  for (int cell = 0; cell < level->mesh.n_cells(); ++cell) {
    const Lanes<dim> &force = level->remembered[cell] =
        level->state.trial(cell)[material::CrackLaw<dim>::driving_force];
    accepted.values.insert(accepted.values.end(), force.begin(), force.end());
    for (const int node : level->mesh.cells[cell])
      accepted.values.push_back(d[node]);
  }
}

template <int dim> void CrackMesh<dim>::roll_back() {
  level->state.phase_field.trial = level->state.phase_field.accepted;
  // An attempt that was given up may have left the factor of a broken body.
  if (std::exchange(level->in_step, false))
    level->problem->linear_solver = solvers::LinearSolver(settings.backend);
}

template <int dim> void CrackMesh<dim>::save(State &saved) const {
  const std::vector<std::int64_t> keys = parallel::join(accepted.keys);
  saved["crack mesh/keys"].assign(keys.begin(), keys.end());
  saved["crack mesh/cells"] = parallel::join(accepted.values);
}

template <int dim> void CrackMesh<dim>::restore(const State &saved) {
  const auto keys = saved.find("crack mesh/keys");
  const std::size_t count = keys == saved.end() ? 0 : keys->second.size();
  const std::vector<double> &values = saved_array(saved, "crack mesh/cells", count * record_length());
  accepted = {};
  if (parallel::is_root())
    accepted = {{keys->second.begin(), keys->second.end()}, values};
  level->load(parallel::fetch(accepted, level->keys, record_length()), patch_state.phase_field.accepted);
}

template class CrackMesh<2>;
template class CrackMesh<3>;

} // namespace glofrac
