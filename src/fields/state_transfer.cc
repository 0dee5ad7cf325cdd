// How the state follows a patch whose cells are bisected, joined or dealt out anew.

#include "cell_record.h"

namespace glofrac {
namespace {

/// Calls action(field of a, the same field of b) for all nodal fields of two cells.
template <int dim, class Action>
void for_nodal_fields(CellState<dim> &a, const CellState<dim> &b, const Action &action) {
  const auto for_generations = [&](Generations<Nodal<dim>> &of_a, const Generations<Nodal<dim>> &of_b) {
    action(of_a.trial, of_b.trial);
    action(of_a.accepted, of_b.accepted);
    action(of_a.previous, of_b.previous);
  };
  for (int axis = 0; axis < dim; ++axis)
    for_generations(a.displacement[axis], b.displacement[axis]);
  for_generations(a.phase_field, b.phase_field);
  action(a.iterate, b.iterate);
}

/// The reference coordinates in a cell of the corners of a smaller one.
template <int dim>
Eigen::Matrix<double, dim, 1 << dim> corners_within(const mesh::Forest<dim> &forest,
                                                    const mesh::CellKey &small, const mesh::CellKey &large) {
  const mesh::Point<dim> offset = (forest.origin(small) - forest.origin(large)).template cast<double>();
  Eigen::Matrix<double, dim, 1 << dim> corners;
  for (int corner = 0; corner < 1 << dim; ++corner)
    corners.col(corner) = offset + (1 << small.coarseness) * mesh::lattice_point<dim>(corner, 2);
  return corners / (1 << large.coarseness);
}

/// The Gauss point of a cell that is nearest to a part of it.
template <class Corners> int nearest_point(const Corners &part) {
  int point = 0;
  for (int axis = 0; axis < part.rows(); ++axis)
    point += part.row(axis).mean() > 0.5 ? 1 << axis : 0;
  return point;
}

/// Fields are interpolated, which changes nothing in them. The variables are those of the nearest Gauss
/// point.
template <int dim>
void prolong(const CellState<dim> &from, const Eigen::Matrix<double, dim, 1 << dim> &part,
             CellState<dim> &to) {
  Table<dim> interpolation;
  for (int corner = 0; corner < 1 << dim; ++corner)
    interpolation.row(corner) = mesh::shape_values<dim>(part.col(corner));
  for_nodal_fields(to, from, [&](Nodal<dim> &fine, const Nodal<dim> &coarse) {
    fine = times<dim>(interpolation, coarse);
  });
  const int point = nearest_point(part);
  for (std::size_t k = 0; k < to.accepted.size(); ++k) {
    to.accepted[k].setConstant(from.accepted[k][point]);
    to.trial[k].setConstant(from.trial[k][point]);
  }
}

/// Adds one of the cells that a larger one replaces. Nodes keep their values, and variables are averaged.
template <int dim>
void add_restricted(const CellState<dim> &from, const Eigen::Matrix<double, dim, 1 << dim> &part,
                    CellState<dim> &to) {

  const int point = nearest_point(part);
  if (part.col(point) == mesh::lattice_point<dim>(point, 2))
    for_nodal_fields(to, from,
                     [&](Nodal<dim> &coarse, const Nodal<dim> &fine) { coarse[point] = fine[point]; });
  const double fraction = mesh::power(2, dim) * std::pow(part(0, 1) - part(0, 0), dim);
  for (std::size_t k = 0; k < to.accepted.size(); ++k) {
    to.accepted[k][point] += fraction * from.accepted[k].mean();
    to.trial[k][point] += fraction * from.trial[k].mean();
  }
}

/// The accepted strain of a cell.
template <int dim>
material::Strain<dim> accepted_strain(const CellShape<dim> &shape, const CellState<dim> &state) {
  std::array<Nodal<dim>, dim> displacement;
  for (int axis = 0; axis < dim; ++axis)
    displacement[axis] = state.displacement[axis].accepted;
  return shape.full_strain(displacement);
}

/// Lets the bulk law correct what a cell has taken from a Gauss point of its parent, which had another
/// strain.
template <int dim>
void adapt_variables(const Discretization<dim> &cells, int cell,
                     const Eigen::Matrix<double, dim, 1 << dim> &part, const CellState<dim> &parent,
                     CellState<dim> &state) {
  const material::Material<dim> &law = *cells.materials[cell];
  if (law.first_bulk_variable == 0 ||
      law.bulk->inelastic_strain(&state.accepted[law.first_bulk_variable]).maxCoeff() == 0)
    return;
  Eigen::Matrix<double, dim, 1 << dim> outline;
  for (int corner = 0; corner < 1 << dim; ++corner)
    outline.col(corner) = cells.mesh.corners(cells.mesh.cells[cell]) *
                          mesh::shape_values<dim>((mesh::lattice_point<dim>(corner, 2) - part.col(0)) /
                                                  (part(0, 1) - part(0, 0)));
  const material::Strain<dim> coarse = accepted_strain(CellShape<dim>(outline, cells.axisymmetric), parent);
  material::Strain<dim> difference = accepted_strain(*cells.shapes[cell], state);
  const int point = nearest_point(part);
  difference.normal -= coarse.normal[point];
  for (int k = 0; k < material::n_components<dim>; ++k)
    difference.voigt[k] -= coarse.voigt[k][point];
  law.bulk->adapt_inherited(difference, &state.accepted[law.first_bulk_variable]);
}

/// Calls visit(key) for the cells of an earlier forest that overlap a cell.
template <int dim, class Visitor>
void for_each_source(const mesh::Forest<dim> &before, const mesh::CellKey &key, const Visitor &visit) {
  // Holes renumber the cells of a uniform tree, so those cannot be looked up by their place.
  if (key.coarseness == 0 && !before.is_graded(key.global_cell))
    visit(key);
  else
    before.for_each_leaf(before.leaf_over(key), visit);
}

} // namespace

template <int dim> parallel::Records StateStore<dim>::pack(const mesh::Patch<dim> &patch) const {
  CellRecord<dim> record(width, true);
  parallel::Records records;
  records.values.reserve(patch.keys().size() * record.length());
  for (int cell = 0; cell < mesh.n_cells(); ++cell) {
    records.keys.push_back(patch.keys()[cell].packed());
    record.append_to(records.values, *this, cell);
  }
  return records;
}

template <int dim>
void StateStore<dim>::unpack(parallel::Records records, const mesh::Forest<dim> &before,
                             const mesh::Patch<dim> &patch, const Discretization<dim> &cells,
                             const MissingCell &missing) {
  CellRecord<dim> record(width, true);
  const auto is_new = [&](int cell) { return !before.covered()[patch.keys()[cell].global_cell]; };
  if (patch.layout().distributed()) {
    std::set<std::int64_t> wanted;
    for (int cell = 0; cell < mesh.n_cells(); ++cell)
      if (!is_new(cell))
        for_each_source(before, patch.keys()[cell],
                        [&](const mesh::CellKey &key) { wanted.insert(key.packed()); });
    records = parallel::fetch(records, {wanted.begin(), wanted.end()}, record.length());
  }
  std::vector<std::pair<std::int64_t, std::size_t>> index(records.keys.size());
  for (std::size_t k = 0; k < index.size(); ++k)
    index[k] = {records.keys[k], k * record.length()};
  std::sort(index.begin(), index.end());
  const auto state_of = [&](const mesh::CellKey &key) -> const CellState<dim> & {
    const auto found = std::lower_bound(index.begin(), index.end(), std::pair(key.packed(), std::size_t{0}));
    GLOFRAC_ASSERT(found != index.end() && found->first == key.packed(), "some rank has had every cell");
    return record.read(&records.values[found->second]);
  };

  Vector claims = Vector::Zero(mesh.n_nodes());
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    if (is_new(cell)) {
      set(cell, missing(cell));
      claims(mesh.cells[cell]).setConstant(1);
    }
  const CellState<dim> nothing(width);
  CellState<dim> state = nothing;
  for (int cell = 0; cell < mesh.n_cells(); ++cell) {
    if (is_new(cell))
      continue;
    const mesh::CellKey &key = patch.keys()[cell];
    if (before.is_split(key))
      state = nothing;
    for_each_source(before, key, [&](const mesh::CellKey &source) {
      const CellState<dim> &from = state_of(source);
      if (source.coarseness < key.coarseness) {
        GLOFRAC_ASSERT(from.phase_field.trial.minCoeff() < cells.materials[cell]->crack->levels.broken,
                       "broken cells are never joined");
        add_restricted(from, corners_within(before, source, key), state);
      }
      if (source.coarseness > key.coarseness) {
        const auto part = corners_within(before, key, source);
        prolong(from, part, state);
        adapt_variables(cells, cell, part, from, state);
      }
      set(cell, source.coarseness == key.coarseness ? from : state);
    });
    claims(mesh.cells[cell]).setConstant(2);
  }
  if (patch.layout().distributed())
    settle_nodes(patch.layout(), claims);
  follow_ties(patch.hanging_nodes());
}

template <int dim> void StateStore<dim>::follow_ties(const std::vector<mesh::Tie> &ties) {
  const auto follow = [&](Vector &field, int components) {
    for (const mesh::Tie &tie : ties)
      for (int component = 0; component < components; ++component) {
        double sum = 0;
        for (const auto &[master, weight] : tie.masters)
          sum += weight * field[components * master + component];
        field[components * tie.node + component] = sum;
      }
  };
  for (Vector *field : {&displacement.trial, &displacement.accepted, &displacement.previous})
    follow(*field, dim);
  for (Vector *field : {&phase_field.trial, &phase_field.accepted, &phase_field.previous, &iterate})
    follow(*field, 1);
}

template parallel::Records StateStore<2>::pack(const mesh::Patch<2> &) const;
template parallel::Records StateStore<3>::pack(const mesh::Patch<3> &) const;
template void StateStore<2>::unpack(parallel::Records, const mesh::Forest<2> &, const mesh::Patch<2> &,
                                    const Discretization<2> &, const MissingCell &);
template void StateStore<3>::unpack(parallel::Records, const mesh::Forest<3> &, const mesh::Patch<3> &,
                                    const Discretization<3> &, const MissingCell &);

} // namespace glofrac
