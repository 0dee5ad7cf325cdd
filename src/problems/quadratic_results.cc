// What the global problem of degree 2 reports of its solution.

#include <glofrac/problems/quadratic_problem.h>

#include <Eigen/IterativeLinearSolvers>
#include <Eigen/LU>

namespace glofrac::problems {
namespace {

/// The corner of an element that each corner of a quadrilateral or hexahedron collapses onto.
int collapsed_corner(std::size_t n_corners, int dim, int corner) {
  if (n_corners == 1U << dim)
    return corner;
  if (corner < 4)
    return std::min(corner, 2);
  return n_corners == 4 ? 3 : 3 + std::min(corner - 4, 2);
}

/// As for Q1 cells, but the error e of an element goes as r^-5, and is the share (H / r)^4 / 400 of its work.
double quadratic_shielding(double error, double work, double volume, double size, double toughness) {
  if (toughness == 0 || work <= 0)
    return 0;
  return 2.5 * std::min(1.0, std::pow(400 * error / work, 0.25)) * error / volume * size / toughness;
}

} // namespace

template <int dim>
void QuadraticProblem<dim>::visit(const std::function<void(const CellView<dim> &)> &visitor) const {
  for (const Piece &piece : space.pieces) {
    const Nodals u = Space::gather(piece, displacement());
    for (int batch = 0; !is_fictitious(piece) && batch < piece.tables->n_batches; ++batch)
      visitor({actual_response(piece, batch, u), space.weights(piece, batch), uniform_damage(piece, batch),
               *laws[piece.number], &trial[first_variable(piece, batch)],
               &accepted[first_variable(piece, batch)]});
  }
}

template <int dim> double QuadraticProblem<dim>::work_of_step() const {
  // Before its first step the body is at rest, whatever temperature t = 0 gives.
  const std::vector<Lanes<dim>> thermal_before = state.path.t == 0 && state.path.peak_energy == 0
                                                     ? std::vector<Lanes<dim>>()
                                                     : thermal_strains_at(state.path.t);
  double sum = 0;
  for (const Piece &piece : space.pieces)
    for (int batch = 0; !is_fictitious(piece) && batch < piece.tables->n_batches; ++batch) {
      const Strain now = strain(piece, batch, Space::gather(piece, displacement()), thermal_strains);
      const Strain before =
          strain(piece, batch, Space::gather(piece, state.displacement.accepted), thermal_before);
      const Lanes<dim> &d_before = accepted[first_variable(piece, batch) + state.n_variables()];
      for (const Response &response : {respond(piece, batch, now, degradation[piece.first_batch + batch]),
                                       respond(piece, batch, before,
                                               damaged() ? laws[piece.number]->crack->stiffness(d_before)
                                                         : Lanes<dim>::Ones().eval())}) {
        Lanes<dim> work = material::work<dim>(response.stress, now.voigt) -
                          material::work<dim>(response.stress, before.voigt);
        if constexpr (dim == 2)
          work += response.normal_stress * (now.normal - before.normal);
        sum += (space.weights(piece, batch) * work).sum() / 2;
      }
    }
  return parallel::sum(sum);
}

template <int dim> solvers::DenseMatrix QuadraticProblem<dim>::corner_stresses(const Piece &piece) const {
  const Nodals u = Space::gather(piece, displacement());
  solvers::DenseMatrix at_points(piece.tables->n_batches << dim, 2 * dim);
  for (int batch = 0; batch < piece.tables->n_batches; ++batch) {
    const Response response = actual_response(piece, batch, u);
    for (int k = 0; k < 2 * dim; ++k)
      at_points.col(k).template segment<1 << dim>(batch << dim) =
          k < material::n_components<dim> ? response.stress[k] : response.normal_stress;
  }
  return piece.tables->to_corners.lazyProduct(at_points).transpose();
}

template <int dim> std::vector<double> QuadraticProblem<dim>::read_at(const mesh::Point<dim> &point) const {
  // The last entry counts the elements that touch the point.
  Eigen::Matrix<double, 3 * dim + 1, 1> sums = decltype(sums)::Zero();
  auto next = space.pieces.begin();
  for (const int cell : mesh.index()->near(Eigen::AlignedBox<double, dim>(point))) {
    next = std::lower_bound(next, space.pieces.end(), mesh.element_of(cell),
                            [](const Piece &piece, int number) { return piece.number < number; });
    if (next == space.pieces.end() || next->number != mesh.element_of(cell) || fictitious[cell] ||
        !mesh.contains(mesh.cells[cell], point))
      continue;
    const Piece &piece = *next++;
    const mesh::Element<dim> element(mesh, piece.number);
    const mesh::Point<dim> reference = element.reference(cell, mesh.reference_in(cell, point));
    Vector shapes(piece.nodes.size());
    for (int node = 0; node < shapes.size(); ++node)
      shapes[node] = element.quadratic_shape(piece.tables->spans[node], reference);
    sums.template head<dim>() += Space::gather(piece, displacement()) * shapes;
    sums.template segment<2 * dim>(dim) +=
        corner_stresses(piece) * (piece.tables->linear.transpose() * shapes);
    ++sums[3 * dim];
  }
  parallel::sum(sums.data(), sums.size());
  if (sums[3 * dim] == 0)
    return {};
  sums /= double{sums[3 * dim]};
  return {sums.begin(), sums.end() - 1};
}

template <int dim> Vector QuadraticProblem<dim>::stress_ratios() const {
  Vector ratios = Vector::Zero(mesh.n_nodes());
  Vector at_points;
  for (const Piece &piece : space.pieces) {
    const material::CrackLaw<dim> &law = *laws[piece.number]->crack;
    if (is_fictitious(piece) || !law.breakable)
      continue;
    const Nodals u = Space::gather(piece, displacement());
    at_points.resize(piece.tables->n_batches << dim);
    for (int batch = 0; batch < piece.tables->n_batches; ++batch)
      at_points.segment<1 << dim>(batch << dim) =
          law.criticality(respond(piece, batch, strain(piece, batch, u, thermal_strains), Lanes<dim>::Ones()),
                          &trial[first_variable(piece, batch)]);
    ratios(piece.nodes) =
        ratios(piece.nodes).cwiseMax(piece.tables->linear * (piece.tables->to_corners * at_points));
  }
  parallel::max(ratios.data(), ratios.size());
  return ratios;
}

template <int dim> BodyPart<dim> QuadraticProblem<dim>::measure(Measurement &measurement) const {
  BodyPart<dim> part{
      near_solid,
      std::vector<bool>(near_numbers.size()),
      [this](int cell) -> Lanes<dim> { return Lanes<dim>::Constant(damage_level(near_numbers[cell])); },
      [this](const auto &place) { return place.on_complement(fictitious); },
      parallel::one_rank(),
      Vector::Zero(displacement().size())};
  for (std::size_t cell = 0; cell < near_numbers.size(); ++cell)
    part.skipped[cell] = fictitious[near_numbers[cell]];
  part.loads = own_load;
  part.elements = this;

  // These are the elastic energy, its residual part, and the fracture energy.
  std::array<double, 3> energies{};
  double largest = 0;
  for (const Piece &piece : space.pieces) {
    if (is_fictitious(piece))
      continue;
    const material::CrackLaw<dim> &law = *laws[piece.number]->crack;
    const Nodals u = Space::gather(piece, displacement());
    Nodals forces = Nodals::Zero(dim, u.cols());
    for (int batch = 0; batch < piece.tables->n_batches; ++batch) {
      const Response response = actual_response(piece, batch, u);
      const Lanes<dim> &weights = space.weights(piece, batch);
      space.add_forces(piece, batch, response, forces);
      energies[0] += (weights * response.elastic_energy).sum();
      energies[1] += law.residual_stiffness * (weights * response.driving_energy).sum();
      energies[2] += (weights * law.resistance(uniform_damage(piece, batch)).value).sum();
      largest = std::max(largest, uniform_damage(piece, batch).maxCoeff());
    }
    Space::scatter(piece, forces, part.forces);
  }
  parallel::sum(part.forces.data(), part.forces.size());
  parallel::sum(energies.data(), energies.size());
  measurement.elastic_energy += energies[0];
  measurement.residual_energy += energies[1];
  measurement.fracture_energy += energies[2];
  measurement.max_phase_field = std::max(measurement.max_phase_field, parallel::max(largest));
  return part;
}

template <int dim> std::vector<int> QuadraticProblem<dim>::loaded_points() const {
  return Loading<dim>::loaded_points(supports, mesh, fictitious, [&] {
    Measurement unused;
    return measure(unused).forces;
  });
}

/// The coarseness is the distance of each element's stress from its averages at the corners. Only elements of
/// one stiffness are averaged, since the stress may truly jump between others.
template <int dim> CoarseErrors QuadraticProblem<dim>::errors() const {
  constexpr int n = material::n_components<dim>;
  // Below the stresses stand the count, and the sums of the shear modulus and of its square.
  solvers::DenseMatrix sums = solvers::DenseMatrix::Zero(n + 3, mesh.n_nodes());
  std::vector<solvers::DenseMatrix> stresses;
  for (const Piece &piece : space.pieces) {
    const solvers::DenseMatrix &own =
        stresses.emplace_back(is_fictitious(piece) ? solvers::DenseMatrix() : corner_stresses(piece));
    const double mu = laws[piece.number]->elasticity.mu;
    for (int corner = 0; corner < own.cols(); ++corner) {
      auto sum = sums.col(piece.nodes[piece.tables->corner_nodes[corner]]);
      sum.head(n) += own.col(corner).head(n);
      sum[n] += 1;
      sum[n + 1] += mu;
      sum[n + 2] += mu * mu;
    }
  }
  parallel::sum(sums.data(), sums.size());

  const Vector zero = Vector::Zero(mesh.n_cells());
  CoarseErrors result{zero, zero, zero, zero, zero};
  std::vector<bool> on_patch(mesh.nodes.size());
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    for (int corner = 0; fictitious[cell] && corner < 1 << dim; ++corner)
      on_patch[mesh.cells[cell][corner]] = true;
  const material::Material<dim> *law = nullptr;
  typename material::Elasticity<dim>::Stiffness compliance = decltype(compliance)::Zero();
  for (std::size_t k = 0; k < stresses.size(); ++k) {
    const Piece &piece = space.pieces[k];
    if (is_fictitious(piece))
      continue;
    if (std::exchange(law, laws[piece.number]) != laws[piece.number])
      compliance = law->elasticity.stiffness().inverse();
    Eigen::Matrix<double, n, Eigen::Dynamic> gaps = -stresses[k].topRows(n);
    for (int corner = 0; corner < gaps.cols(); ++corner) {
      const auto sum = sums.col(piece.nodes[piece.tables->corner_nodes[corner]]);
      if (sum[n + 2] * sum[n] < 1.005 * sum[n + 1] * sum[n + 1])
        gaps.col(corner) += sum.head(n) / sum[n];
      else
        gaps.col(corner).setZero();
    }
    const Eigen::Matrix<double, n, Eigen::Dynamic> at_nodes =
        gaps.lazyProduct(piece.tables->linear.transpose());
    const Nodals u = Space::gather(piece, displacement());
    double error = 0;
    double work = 0;
    double lacking = 0;
    double volume = 0;
    for (int batch = 0; batch < piece.tables->n_batches; ++batch) {
      const Lanes<dim> &weights = space.weights(piece, batch);
      const Eigen::Matrix<double, n, 1 << dim> gap =
          at_nodes.lazyProduct(piece.tables->values.middleRows(batch << dim, 1 << dim).transpose());
      error += gap.cwiseProduct(compliance * gap).colwise().sum().dot(weights.matrix());
      const Response response = actual_response(piece, batch, u);
      work += 2 * (weights * response.elastic_energy).sum();
      if (!damaged() && model.fractures())
        lacking += 2 * (weights * (1 - law->crack->stiffness(uniform_damage(piece, batch))) *
                        response.driving_energy.min(response.elastic_energy))
                           .sum();
      volume += weights.sum();
    }
    const int first = mesh.first_cell_of(piece.number);
    const int count = mesh.first_cell_of(piece.number + 1) - first;
    result.coarseness.segment(first, count).setConstant(error / count);
    result.work.segment(first, count).setConstant(work / count);
    result.lacking_damage.segment(first, count).setConstant(lacking / count);
    if (const auto doubt = materials.doubts.find(first); doubt != materials.doubts.end())
      result.mixing.segment(first, count).setConstant(doubt->second * work / count);
    if (std::any_of(piece.nodes.begin(), piece.nodes.end(), [&](int node) { return on_patch[node]; }))
      result.shielding.segment(first, count)
          .setConstant(quadratic_shielding(
              error, work, volume,
              std::pow(volume / (space.axisymmetric ? 2 * M_PI * space.positions(piece, 0)(0, 0) : 1),
                       1.0 / dim),
              law->crack->toughness));
  }
  for (Vector *part :
       {&result.coarseness, &result.mixing, &result.lacking_damage, &result.work, &result.shielding})
    parallel::sum(part->data(), part->size());
  return result;
}

/// This is eq. 69 of Noii et al. 2020, with degree 1 on the corners of the elements. The root solves it.
template <int dim> Vector QuadraticProblem<dim>::smeared_phase_field() const {
  const double widening = std::ldexp(1.0, 2 * model.specimen.refinements + 2);
  std::vector<Eigen::Triplet<double>> entries;
  Vector source = Vector::Zero(mesh.n_nodes());
  for (const Piece &piece : space.pieces) {
    const material::CrackLaw<dim> &law = *laws[piece.number]->crack;
    const QuadraticTables<dim> &tables = *piece.tables;
    const auto n = tables.linear.cols();
    solvers::DenseMatrix matrix = solvers::DenseMatrix::Zero(n, n);
    for (int batch = 0; law.breakable && batch < tables.n_batches; ++batch) {
      const Lanes<dim> &d = uniform_damage(piece, batch);
      const Lanes<dim> &weights = space.weights(piece, batch);
      const Lanes<dim> reaction =
          weights *
          law.terms(d, &trial[first_variable(piece, batch)]).curvature.max(law.toughness / law.length_scale);
      using Corners = Eigen::Matrix<double, 1 << dim, Eigen::Dynamic, Eigen::ColMajor, 1 << dim, 1 << dim>;
      const Corners values = tables.values.middleRows(batch << dim, 1 << dim).lazyProduct(tables.linear);
      std::array<Corners, dim> slopes;
      slopes.fill(Corners::Zero(1 << dim, n));
      for (int node = 0; node < tables.linear.rows(); ++node)
        for (int axis = 0; axis < dim; ++axis)
          slopes[axis] +=
              space.gradient(piece, batch, node)[axis].matrix().lazyProduct(tables.linear.row(node));
      matrix += values.transpose().lazyProduct(reaction.matrix().asDiagonal() * values);
      for (int k = 0; k < dim * dim; ++k)
        matrix += widening * law.diffusion(k) *
                  slopes[k % dim].transpose().lazyProduct(weights.matrix().asDiagonal() * slopes[k / dim]);
      for (int corner = 0; corner < n; ++corner)
        source[piece.nodes[tables.corner_nodes[corner]]] += values.col(corner).dot((reaction * d).matrix());
    }
    for (int k = 0; k < matrix.size(); ++k)
      entries.emplace_back(piece.nodes[tables.corner_nodes[k % n]], piece.nodes[tables.corner_nodes[k / n]],
                           matrix(k));
  }
  parallel::sum(source.data(), source.size());
  entries = parallel::join(entries, true);
  Vector d = Vector::Zero(source.size());
  if (parallel::is_root() && !source.isZero(0)) {
    solvers::SparseMatrix matrix(mesh.n_nodes(), mesh.n_nodes());
    matrix.setFromTriplets(entries.begin(), entries.end());
    Eigen::ConjugateGradient<solvers::SparseMatrix, Eigen::Lower | Eigen::Upper> solver(matrix);
    d = solver.setTolerance(1e-6).solve(source).cwiseMax(0).cwiseMin(1);
  }
  parallel::sum(d.data(), d.size());
  return d;
}

template <int dim> Fields QuadraticProblem<dim>::fields() const {
  const Vector smeared = model.fractures() ? smeared_phase_field() : Vector::Zero(mesh.n_nodes());
  Fields result{dim, {}, {{"displacement", 3, {}}, {"stress", 9, {}}}};
  std::vector<int> shown;
  int offset = 0;
  for (const material::StateField &variable : state.variables()) {
    if (variable.kind == material::StateField::Kind::scalar) {
      result.fields.push_back({variable.name, 1, {}});
      shown.push_back(offset);
    }
    offset += variable.template size<dim>();
  }
  for (const char *name : {"fictitious", "phase_field", "phase_field_smeared"})
    result.fields.push_back({name, 1, {}});

  for (const Piece &piece : space.pieces) {
    const solvers::DenseMatrix stresses = corner_stresses(piece);
    for (int k = 0; k < 1 << dim; ++k) {
      const int corner = collapsed_corner(piece.tables->corner_nodes.size(), dim, k);
      const int node = piece.nodes[piece.tables->corner_nodes[corner]];
      std::copy_n(mesh.nodes[node].data(), dim, result.corners.emplace_back().data());
      auto field = result.fields.begin();
      for (int axis = 0; axis < 3; ++axis)
        field->values.push_back(axis < dim ? displacement()[dim * node + axis] : 0);
      Eigen::Matrix3d stress = Eigen::Matrix3d::Zero();
      stress(2, 2) = stresses(2 * dim - 1, corner);
      for (int component = 0; component < material::n_components<dim>; ++component) {
        const auto [i, j] = material::indices_of<dim>(component);
        stress(i, j) = stress(j, i) = stresses(component, corner);
      }
      ++field;
      field->values.insert(field->values.end(), stress.data(), stress.data() + stress.size());
      // Extrapolation could change a scalar's sign, so each corner shows the Gauss point that has most say in
      // it.
      int point = 0;
      piece.tables->to_corners.row(corner).maxCoeff(&point);
      const auto variable = [&](int number) {
        return trial[first_variable(piece, point >> dim) + number][point % (1 << dim)];
      };
      for (const int number : shown)
        (++field)->values.push_back(variable(number));
      for (const double value :
           {is_fictitious(piece) ? 1.0 : 0.0, variable(state.n_variables()), smeared[node]})
        (++field)->values.push_back(value);
    }
  }
  if (parallel::is_distributed()) {
    result.corners = parallel::join(result.corners, true);
    for (Fields::Field &field : result.fields)
      field.values = parallel::join(field.values, true);
  }
  return result;
}

template void QuadraticProblem<2>::visit(const std::function<void(const CellView<2> &)> &) const;
template void QuadraticProblem<3>::visit(const std::function<void(const CellView<3> &)> &) const;
template double QuadraticProblem<2>::work_of_step() const;
template double QuadraticProblem<3>::work_of_step() const;
template std::vector<double> QuadraticProblem<2>::read_at(const mesh::Point<2> &) const;
template std::vector<double> QuadraticProblem<3>::read_at(const mesh::Point<3> &) const;
template Vector QuadraticProblem<2>::stress_ratios() const;
template Vector QuadraticProblem<3>::stress_ratios() const;
template BodyPart<2> QuadraticProblem<2>::measure(Measurement &) const;
template BodyPart<3> QuadraticProblem<3>::measure(Measurement &) const;
template std::vector<int> QuadraticProblem<2>::loaded_points() const;
template std::vector<int> QuadraticProblem<3>::loaded_points() const;
template CoarseErrors QuadraticProblem<2>::errors() const;
template CoarseErrors QuadraticProblem<3>::errors() const;
template Fields QuadraticProblem<2>::fields() const;
template Fields QuadraticProblem<3>::fields() const;

} // namespace glofrac::problems
