#include <glofrac/global/global_elements.h>

namespace glofrac {
namespace {

/// Laws keep Q1 cells from locking by a bulk modulus that sees only the mean dilatation. Degree 2 does not
/// lock that soon, and would be much too soft in bending. So it takes as much of that modulus pointwise as
/// keeps lambda below 4 mu.
template <int dim> double bulk_that_does_not_lock(const material::Tangent<dim> &tangent) {
  return std::max(0.0, std::min(4 * tangent(dim, dim)[0] - tangent(0, 1)[0], tangent.mean_bulk));
}

template <int dim> void make_pointwise(double bulk, material::FullTangent<dim> &full) {
  full.tangent.mean_bulk -= bulk;
  full.normal.modulus += bulk;
  for (int j = 0; j < dim; ++j) {
    full.normal.coupling[j] += bulk;
    for (int i = 0; i <= j; ++i)
      full.tangent(i, j) += bulk;
  }
}

} // namespace

template <int dim>
GlobalElements<dim>::GlobalElements(const Model<dim> &model, const GlobalSpace<dim> &space,
                                    GlobalState<dim> &state, GlobalMaterial kind)
    : space(space), state(state), materials(model, kind),
      degradation(space.batches.size(), Lanes<dim>::Ones()), model(model),
      pointwise_bulk(space.n_elements()) {
  for (int element = 0; element < space.n_elements(); ++element) {
    own_laws.push_back(materials.of(space.first_cell_of(element), space.first_cell_of(element + 1)));
    if (space.degree > 1)
      pointwise_bulk[element] = bulk_that_does_not_lock(own_laws.back()->intact_tangent().tangent);
  }
  if (model.materials.inelastic())
    tangents.resize(space.batches.size(), own_laws.front()->intact_tangent());
  if (!space.elements.empty())
    nodal_stiffness = stiffness(space.elements.front(), true).diagonal().mean();
  cover(std::vector<bool>(space.mesh.cells.size()));
}

template <int dim> void GlobalElements<dim>::cover(const std::vector<bool> &cells) {
  covered_cells = cells;
  laws = own_laws;
  all_linear = true;
  for (int element = 0; element < space.n_elements(); ++element) {
    const material::Material<dim> *&law = laws[element];
    if (!law->bulk->is_linear() && is_fictitious(element)) {
      const auto known = linearized.find(law);
      law = &(known != linearized.end() ? known : linearized.emplace(law, law->linearized()).first)->second;
    }
    all_linear &= law->bulk->is_linear();
  }
}

template <int dim>
std::vector<material::Strain<dim>>
GlobalElements<dim>::eigenstrains_at(double t, const std::vector<bool> &skipped) const {
  const Eigenstrains<dim> &causes = model.loading.eigenstrains;
  if (!causes.exist())
    return {};
  std::vector<std::vector<Lanes<dim>>> values;
  for (const input::Expression &source : causes.sources)
    values.push_back(space.sample(source, t, skipped));
  std::vector<Strain> result(space.batches.size());
  for (const Batch<dim> &batch : space.batches)
    result[batch.own] =
        causes.of(material(batch.element->number), [&](std::size_t k) { return values[k][batch.own]; });
  return result;
}

template <int dim>
material::Strain<dim> GlobalElements<dim>::strain(const Batch<dim> &batch, const Vector &u,
                                                  const std::vector<Strain> &eigen) const {
  Strain result = batch.strain(u);
  if (!eigen.empty())
    result -= eigen[batch.own];
  return result;
}

template <int dim>
void GlobalElements<dim>::respond(const Batch<dim> &batch, const Strain &at, const Lanes<dim> &g,
                                  Response &response, material::FullTangent<dim> &tangent,
                                  material::StateView<dim> trial) const {
  const material::Material<dim> &law = *laws[batch.element->number];
  law.respond({law.elasticity, at, g, batch.fractions(), time_step,
               state.accepted(batch.number) + law.first_bulk_variable},
              state.trial(batch.number),
              {response, tangent.tangent, law.elasticity.plane_stress ? nullptr : &tangent.normal,
               trial + law.first_bulk_variable});
  const double bulk = pointwise_bulk[batch.element->number];
  if (bulk == 0)
    return;
  // The energy gains K (tr e - mean tr e)^2 / 2.
  const Lanes<dim> excess = at.dilatation() - (batch.fractions() * at.dilatation()).sum();
  for (int k = 0; k < dim; ++k)
    response.stress[k] += bulk * excess;
  response.normal_stress += (dim == 2 ? bulk : 0) * excess;
  for (Lanes<dim> *energy : {&response.potential, &response.elastic_energy, &response.driving_energy})
    *energy += bulk / 2 * excess.square();
  make_pointwise(bulk, tangent);
}

template <int dim>
material::Response<dim> GlobalElements<dim>::response(const Batch<dim> &batch, const Strain &at,
                                                      const Lanes<dim> &g) const {
  thread_local std::vector<Lanes<dim>> unused_variables;
  thread_local material::FullTangent<dim> unused_tangent{};
  unused_variables.resize(state.n_variables);
  Response result;
  respond(batch, at, g, result, unused_tangent, unused_variables.data());
  return result;
}

template <int dim>
material::Response<dim> GlobalElements<dim>::corner_stress(const GlobalElement<dim> &element) const {
  Response result;
  result.stress = Strain::zero().voigt;
  result.normal_stress.setZero();
  for (int k = 0; k < element.reference->n_batches; ++k) {
    const Response at_points = response(space.batches[element.first_batch + k]);
    const Table<dim> &projection = element.reference->to_corners[k];
    for (int component = 0; component < material::n_components<dim>; ++component)
      result.stress[component] += times<dim>(projection, at_points.stress[component]);
    result.normal_stress += times<dim>(projection, at_points.normal_stress);
  }
  return result;
}

template <int dim> double GlobalElements<dim>::evaluate(const Vector &u, Vector &forces) {
  const Eigen::Array2d energies = space.sum_over_batches([&](const Batch<dim> &batch) {
    thread_local material::FullTangent<dim> unused{};
    Response response;
    respond(batch, strain(batch, u, eigenstrains), Lanes<dim>::Ones(), response,
            tangents.empty() ? unused : tangents[batch.own], state.trial(batch.number));
    batch.add_forces(response, forces);
    return Eigen::Array2d((batch.volumes() * response.potential).sum(),
                          (batch.volumes() * response.elastic_energy).sum());
  });
  elastic_energy = energies[1];
  return energies[0];
}

template <int dim> void GlobalElements<dim>::add_product(const Vector &x, Vector &result) const {
  space.schedule.for_each([&](int k) {
    const Batch<dim> &batch = space.batches[k];
    batch.add_forces(
        linear_response(tangents.at(k).tangent, tangents[k].normal, batch.strain(x), batch.fractions()),
        result);
  });
}

template <int dim>
solvers::DenseMatrix GlobalElements<dim>::stiffness(const GlobalElement<dim> &element, bool intact) const {
  material::FullTangent<dim> unstrained = material(element.number).intact_tangent();
  make_pointwise(pointwise_bulk[element.number], unstrained);
  const int n = element.reference->n_nodes;
  solvers::DenseMatrix matrix = solvers::DenseMatrix::Zero(dim * n, dim * n);
  for (int k = element.first_batch; k < element.first_batch + element.reference->n_batches; ++k) {
    const Batch<dim> &batch = space.batches[k];
    const material::FullTangent<dim> &full = intact ? unstrained : tangents[k];
    for (int column = 0; column < dim * n; ++column) {
      Strain unit = Strain::zero();
      batch.add_strain(column % n, mesh::Point<dim>::Unit(column / n), unit);
      const Response response = linear_response(full.tangent, full.normal, unit, batch.fractions());
      for (int node = 0; node < n; ++node)
        matrix(Eigen::seqN(node, Eigen::fix<dim>, n), column) += batch.force(node, response);
    }
  }
  return matrix;
}

template <int dim> void GlobalElements<dim>::lay_out(Assembler &assembler) const {
  assembler.lay_out(
      static_cast<int>(space.elements.size()), dim, [&](int k) -> auto & { return space.elements[k].nodes; });
}

template <int dim> void GlobalElements<dim>::assemble(Assembler &assembler) const {
  assembler.add_cells<dim>([&](int k) { return stiffness(space.elements[k], all_linear); });
}

template class GlobalElements<2>;
template class GlobalElements<3>;

} // namespace glofrac
