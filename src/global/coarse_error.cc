#include <glofrac/fem/stress_recovery.h>
#include <glofrac/global/coarse_error.h>

namespace glofrac {
namespace {

/// The fraction of Gc that an element of degree p and size H takes from the energy release rate of a tip at
/// the distance r. Its error e goes as r^-(2p + 1), so moving the tip changes that by (2p + 1) e / (2 r) for
/// each length H of the front. The tip need not be found: in its field, e is the fraction (H / r)^2p / c of
/// the element's work, which gives r.
double shielding(int degree, double error, double work, double volume, double size, double toughness) {
  if (toughness == 0 || work <= 0)
    return 0;
  const double c = degree == 1 ? 12 : 400;
  const double size_over_distance = std::min(1.0, std::pow(c * error / work, 0.5 / degree));
  return (degree + 0.5) * size_over_distance * error / volume * size / toughness;
}

} // namespace

template <int dim> CoarseErrors estimate_errors(const GlobalProblem<dim> &problem) {
  const GlobalSpace<dim> &space = problem.space;
  const GlobalElements<dim> &elements = problem.elements;
  const mesh::GlobalMesh<dim> &mesh = space.mesh;
  StressRecovery<dim> recovery(static_cast<int>(space.mesh_nodes.size()));
  std::vector<std::pair<const GlobalElement<dim> *, Voigt<dim>>> stresses;
  for (const GlobalElement<dim> &element : space.elements)
    if (!elements.is_fictitious(element.number))
      recovery.add(element.corners(),
                   stresses.emplace_back(&element, elements.corner_stress(element).stress).second,
                   element.reference->distinct_corners, elements.material(element.number));
  recovery.add_ranks(space.node_layout);
  std::vector<bool> on_patch(mesh.nodes.size());
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    for (int corner = 0; elements.covered()[cell] && corner < 1 << dim; ++corner)
      on_patch[mesh.cells[cell][corner]] = true;

  const Vector zero = Vector::Zero(mesh.n_cells());
  CoarseErrors result{zero, zero, zero, zero, zero};
  for (const auto &[element, stress] : stresses) {
    const material::Material<dim> &law = elements.material(element->number);
    const Voigt<dim> gaps = recovery.gaps(element->corners(), stress);
    double error = 0;
    double work = 0;
    double lacking = 0;
    double volume = 0;
    double section = 0;
    for (int k = 0; k < element->reference->n_batches; ++k) {
      const Batch<dim> &batch = space.batches[element->first_batch + k];
      const material::Response<dim> response = elements.response(batch);
      error += recovery.error(gaps, element->reference->from_corners[k], batch.volumes(), law);
      work += 2 * (batch.volumes() * response.elastic_energy).sum();
      if (law.crack->breakable && !problem.damage.is_carried_by(element->number))
        lacking += 2 * (batch.volumes() * (1 - law.crack->stiffness(problem.state.damage(batch.number))) *
                        response.driving_energy.min(response.elastic_energy))
                           .sum();
      volume += batch.volumes().sum();
      section += (batch.volumes() * batch.inverse_radii()).sum() / (2 * M_PI);
    }
    const int first = space.first_cell_of(element->number);
    const int count = space.n_cells_of(element->number);
    result.coarseness.segment(first, count).setConstant(error / count);
    result.work.segment(first, count).setConstant(work / count);
    result.lacking_damage.segment(first, count).setConstant(lacking / count);
    if (const auto mixture = elements.materials.uncertainties.find(first);
        mixture != elements.materials.uncertainties.end())
      result.mixing.segment(first, count).setConstant(mixture->second * work / count);
    const double size =
        count == 1 ? mesh.size(mesh.cells[first]) : std::pow(section > 0 ? section : volume, 1.0 / dim);
    if (std::any_of(element->nodes.begin(), element->nodes.end(),
                    [&](int node) { return on_patch[space.mesh_nodes[node]]; }))
      result.shielding.segment(first, count)
          .setConstant(shielding(space.degree, error, work, volume, size, law.crack->toughness));
  }
  for (Vector *part :
       {&result.coarseness, &result.mixing, &result.lacking_damage, &result.work, &result.shielding})
    parallel::sum(part->data(), part->size());
  // Errors are judged against the work of the whole body.
  result.work.array() += 2 * problem.exported.energy(problem.state.displacement().trial) / mesh.n_cells();
  return result;
}

template decltype(estimate_errors<2>) estimate_errors<2>;
template decltype(estimate_errors<3>) estimate_errors<3>;

} // namespace glofrac
