#include <glofrac/body/load_checks.h>
#include <glofrac/case/front_plan.h>

namespace glofrac {

template <int dim>
bool FrontPlan<dim>::is_needed(const input::Parameters &parameters, const Setup<dim> &setup) {
  const mesh::Specimen<dim> &specimen = setup.model.specimen;
  const bool has_fronts = specimen.has_flaws() && !specimen.fronts().fronts.empty();
  return growth::has_growth_law(parameters) ||
         (specimen.has_sharp_cracks() && (has_fronts || !parameters["Loading/Obstacles"].empty()) &&
          setup.domain.k_tolerance > 0);
}

template <int dim>
FrontPlan<dim>::FrontPlan(const input::Parameters &parameters, Setup<dim> &setup,
                          const std::vector<double> &load_factors, const mesh::Forest<dim> &forest,
                          const std::vector<bool> &wanted)
    : setup(setup), last_t(load_factors.back()) {
  const bool single_scale = parameters["Method"].text() == "single-scale";
  if (growth::has_growth_law(parameters))
    prepare_growth(parameters, single_scale || (setup.domain.adaptive && setup.domain.k_tolerance > 0));
  grading.emplace(setup.model, forest, wanted, !single_scale && setup.domain.adaptive);
  first_levels.emplace(*grading, setup.model.specimen.fronts().fronts.size(), first_level(),
                       rates ? last_t : load_factors.front());
}

template <int dim>
void FrontPlan<dim>::prepare_growth(const input::Parameters &parameters, bool follows_fronts) {
  const input::Entry law = parameters["Crack growth/Law"];
  mesh::Specimen<dim> &specimen = setup.model.specimen;
  if (setup.model.fractures())
    law.fail("grows sharp cracks, so Fracture/Model must be none. For the fatigue of a phase field, leave "
             "the law out.");
  if (!specimen.has_sharp_cracks())
    law.fail("needs the sharp cracks of Fracture/Formulation = corrected.");
  if (setup.model.materials.inelastic())
    law.fail("takes the body to be elastic. Remove Material/Yield stress, or set Material/Hardening table to "
             "nothing.");
  if (!specimen.mesh.surroundings.bonded_faces.empty())
    law.fail("cannot be combined with a Global problem/Matrix that has solids, since a crack would take the "
             "edge of the zone "
             "for a surface.");
  if (!follows_fronts)
    law.fail("needs a patch that follows the fronts. Leave Local domain/Adaptive, Mesh file and K tolerance "
             "as they are by default.");
  if (!specimen.has_flaws() || specimen.fronts().fronts.empty())
    law.fail("has nothing to grow. Give Geometry/Cracks with a front within the body.");
  rates.emplace(parameters, specimen.mesh);
  specimen.set_grown_shapes({});
  if (const double cycles = parameters["Loading/Cycles"].number(); cycles > 0)
    most_cycles = cycles;
}

/// The level that fronts start with. K is then refined further, and level 1 about meets a tolerance of 2%.
/// Under a growth law they keep their level, and the errors of K average out over the advances and along
/// the fronts.
template <int dim> double FrontPlan<dim>::first_level() const {
  const double tolerance = setup.domain.k_tolerance;
  if (!rates)
    return std::clamp(std::trunc(std::log2(0.02 / tolerance)), -2.0, 0.0);
  return std::clamp(1 + std::log2(0.01 / tolerance) + std::log2(0.02 / rates->tolerance) / (dim - 1), -1.5,
                    dim == 2 ? 5.0 : 2.5);
}

template <int dim>
std::unique_ptr<Method> FrontPlan<dim>::wrap(std::unique_ptr<PatchMethod<dim>> method,
                                             const mesh::Patch<dim> &patch) {
  if (!rates)
    return std::make_unique<FrontRefinement<dim>>(
        std::move(method), *grading, *first_levels, ContactGrading<dim>(setup.model),
        setup.domain.k_tolerance, [this, &patch] { setup.model.loading.places.measure_again(patch); });
  const bool is_proportional =
      LoadChecks<dim>(setup.model.loading)
          .are_proportional({rates->block.lowest * last_t, rates->block.highest * last_t, last_t}, 1);
  return std::make_unique<CrackGrowth<dim>>(std::move(method), GrowthCase<dim>{setup.model, patch, *grading,
                                                                               *rates, first_level(), last_t,
                                                                               most_cycles, is_proportional});
}

template <int dim>
void FrontPlan<dim>::describe(std::vector<std::string> &notes, std::vector<std::string> &warnings) const {
  if (!rates)
    return;
  notes.insert(notes.end(), rates->notes.begin(), rates->notes.end());
  warnings.insert(warnings.end(), rates->warnings.begin(), rates->warnings.end());
  if (rates->block.swings.size() > 1)
    notes.push_back(
        fmt::format("The spectrum has {} cycles in a block, between {:g} and {:g} times the last t.",
                    rates->block.swings.size(), rates->block.lowest, rates->block.highest));
}

template class FrontPlan<2>;
template class FrontPlan<3>;

} // namespace glofrac
