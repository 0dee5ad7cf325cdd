#include <glofrac/growth/growth_rates.h>
#include <glofrac/input/csv.h>

#include <fmt/format.h>

namespace glofrac::growth {
namespace {

/// The constants, which may differ by region.
std::vector<input::Declaration> growth_constants() {
  std::vector<input::Declaration> all = GrowthLawPlugin::declarations();
  all.insert(all.end(), {{"Crack growth/Threshold", "0", input::Pattern::non_negative(),
                          "A cycle whose range of K is below this does nothing."},
                         {"Crack growth/Critical K", "", input::Pattern::positive(),
                          "The life ends when the largest K of a cycle reaches this."},
                         {"Crack growth/Flow stress", "", input::Pattern::positive(),
                          "It gives the plastic zones of willenborg. Unit: force / area."}});
  return all;
}

/// The line through the two samples nearest to a load, among those that pass a test. It is empty if there are
/// not two.
template <class Test>
std::optional<mesh::Space> interpolate(const std::map<double, Intensities::Sample> &samples, double load,
                                       const Test &counts) {
  const std::pair<const double, Intensities::Sample> *first = nullptr;
  const std::pair<const double, Intensities::Sample> *second = nullptr;
  for (const auto &sample : samples)
    if (counts(sample.second) && (first == nullptr || second->first < load))
      first = std::exchange(second, &sample);
  if (first == nullptr)
    return std::nullopt;
  return first->second.factors + (load - first->first) / (second->first - first->first) *
                                     (second->second.factors - first->second.factors);
}

} // namespace

void declare_growth(input::Parameters &parameters) {
  input::Declaration law = GrowthLawPlugin::choice(
      "Crack growth/Law", "none",
      "With a law, all cracks grow by it under the cycles of Loading, and Fracture/Model is none.");
  law.choices.insert(law.choices.begin(), "none");
  parameters.declare(law);
  for (input::Declaration declaration : growth_constants()) {
    // The pattern holds for each value of a list by regions.
    declaration.help += ' ' + std::exchange(declaration.pattern, input::Pattern::list()).description();
    parameters.declare(declaration);
  }
  parameters.declare_path("Crack growth/Table",
                          "This CSV file has the range of K and the rate, or else the rate and then the "
                          "range of K for each load ratio in its header.");
  parameters.declare_choice(
      "Crack growth/Retardation", {"none", "willenborg"},
      "With willenborg, a cycle grows less while it lies within the plastic zone of a higher one.");
  parameters.declare(
      "Crack growth/Tolerance", "0.02", input::Pattern::between(1e-4, 0.2),
      "The advances and the cells at the fronts are chosen for this relative error in the life.");
  parameters.declare_path("Loading/Spectrum", "With Crack growth/Law, this file has one turning point in "
                                              "each line, as multiples of the last t. It is rainflow "
                                              "counted and repeats, in place of Load ratio.");
}

mesh::Space Intensities::at(double load) const {
  mesh::Space factors = *interpolate(solved, load, [](const Sample & /*sample*/) { return true; });
  if (const auto open = interpolate(solved, load, [](const Sample &sample) { return sample.is_open; }))
    factors[0] = open->x();
  return factors;
}

Cycle Intensities::between(double from, double to, mesh::Space *at_peak) const {
  const auto equivalent = [](const mesh::Space &factors) {
    return mesh::Space(std::max(factors[0], 0.0), factors[1], factors[2]).norm();
  };
  mesh::Space high = at(to);
  mesh::Space low = at(from);
  if (equivalent(low) > equivalent(high))
    std::swap(low, high);
  // A crack that stays shut feels only its shear.
  if (high[0] <= 0)
    high[0] = low[0] = 0;
  if (at_peak != nullptr)
    *at_peak = high;
  return {high.norm(), high.norm() - (high - low).norm()};
}

Intensities Intensities::towards(const Intensities &other, double fraction) const {
  Intensities result;
  for (const Intensities *source : {this, &other})
    for (const auto &[load, sample] : source->solved)
      result.solved[load] = {(1 - fraction) * at(load) + fraction * other.at(load), true};
  return result;
}

template <int dim>
GrowthRates<dim>::GrowthRates(const input::Parameters &parameters, const mesh::GlobalMesh<dim> &mesh)
    : block(parameters, notes), tolerance(parameters["Crack growth/Tolerance"].number()),
      law_name(parameters["Crack growth/Law"].text()), table(parameters["Crack growth/Table"]),
      is_retarded(parameters["Crack growth/Retardation"].text() != "none"),
      is_plane_stress(dim == 2 && parameters["Material/Plane"].text() == "stress"), mesh(mesh),
      regions(parameters["Geometry/Regions"], parameters["Geometry/Inclusions"], mesh),
      constants(parameters, growth_constants(), regions.names(), 0) {
  regions.keep_only(constants.regions);
  // A missing constant shows before the run.
  for (int cell = 0; cell < (constants.regions.empty() ? 1 : mesh.n_cells()); ++cell)
    place_of(mesh::in_space(mesh.centre(mesh.cells[cell])));
  for (const auto &[name, constant] : constants.constants)
    if (constant.is_set && constants.used.count(name) == 0)
      warnings.push_back(constant.path + " has no effect with the chosen law and retardation.");
  if (!table.empty() && law_name != "table")
    warnings.emplace_back("Crack growth/Table has no effect, since Law is not table.");
}

template <int dim>
const typename GrowthRates<dim>::Place &GrowthRates<dim>::place_of(const mesh::Space &position) const {
  const mesh::Point<dim> point = position.head<dim>();
  const material::Membership membership = constants.regions.empty()
                                              ? material::Membership()
                                              : regions.membership(point, std::max(0, mesh.locate(point)));
  const material::Constants here(constants, membership, {position.x(), position.y(), position.z()}, 0);
  const auto key = std::pair(membership, here.varying_values());
  if (const auto known = places.find(key); known != places.end())
    return known->second;
  // Irwin's zone is (K / s)^2 / (2 pi) in plane stress, and a third of that in plane strain.
  const double zone_factor =
      is_retarded ? (is_plane_stress ? 2 : 6) * M_PI * std::pow(here.number("Flow stress"), 2) : 0;
  std::vector<std::string> repeated;
  return places
      .emplace(key, Place{GrowthLawPlugin::make(law_name, {here, table, places.empty() ? notes : repeated}),
                          zone_factor})
      .first->second;
}

/// A cycle whose plastic zone ends within an earlier one is lowered by as much as it lacks of reaching that
/// one's end (Willenborg, Engle and Wood 1971). The first pass only leaves its zones to the second.
template <int dim>
double GrowthRates<dim>::retarded_growth(const Place &place, const std::vector<Cycle> &cycles) {
  double reach = 0;
  double growth = 0;
  for (int pass = 0; pass < 2 && std::isfinite(growth); ++pass) {
    growth = 0;
    for (const Cycle &cycle : cycles) {
      reach = std::max(reach, std::pow(cycle.highest, 2) / place.zone_factor);
      const double drop = std::sqrt(reach * place.zone_factor) - cycle.highest;
      const double rate = place.law->rate(
          drop < 1e-9 * cycle.highest
              ? cycle
              : Cycle{cycle.highest - drop, std::max(cycle.lowest - drop, std::min(cycle.lowest, 0.0))});
      growth += rate;
      reach -= rate;
    }
  }
  return growth;
}

template <int dim>
double GrowthRates<dim>::rate(const mesh::Space &position, const Intensities &intensities) const {
  const Place &place = place_of(position);
  if (is_retarded) {
    std::vector<Cycle> cycles(block.swings.size());
    std::transform(block.swings.begin(), block.swings.end(), cycles.begin(),
                   [&](const LoadBlock::Swing &swing) { return intensities.between(swing.low, swing.high); });
    return retarded_growth(place, cycles) / block.n_cycles();
  }
  double growth = 0;
  for (const LoadBlock::Swing &swing : block.distinct)
    growth += swing.count * place.law->rate(intensities.between(swing.low, swing.high));
  return growth / block.n_cycles();
}

template <int dim> double GrowthRates<dim>::fingerprint() const {
  double sum = 0;
  double count = 0;
  const auto add = [&](double value) {
    sum += (1 + std::fmod(++count * 0.6180339887, 1.0)) * std::log1p(std::abs(value) * 1e15);
  };
  for (const LoadBlock::Swing &swing : block.swings) {
    add(swing.low + 2);
    add(swing.high + 2);
  }
  if (law_name == "table")
    for (const std::vector<double> &row : input::read_number_columns(table, 2).rows)
      std::for_each(row.begin(), row.end(), add);
  return sum;
}

template class GrowthRates<2>;
template class GrowthRates<3>;

} // namespace glofrac::growth
