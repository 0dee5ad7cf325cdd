#include <glofrac/adaptivity/domain_settings.h>
#include <glofrac/input/limits.h>
#include <glofrac/input/text.h>

namespace glofrac {

using input::Pattern;

void LocalDomainSettings::declare(input::Parameters &parameters) {
  parameters.declare("Local domain/Adaptive", "true", Pattern::flag(),
                     "If this is true, local domains start and grow during the run.");
  parameters.declare_choice(
      "Local domain/Graded", {"automatic", "true", "false"},
      "A graded domain has its finest cells only where cracks, plastic flow or its error need them; any "
      "other is finest all over. With automatic it is graded unless the body is small. Only a domain that "
      "grows by look-ahead, with a crack model, is ever graded.");
  parameters.declare("Local domain/Initial", "",
                     "The global cells whose centre satisfies this expression are local from the start. "
                     "Cells at slits and holes "
                     "always are, and so are those where a place in use falls between global nodes.");
  parameters.declare(
      "Local domain/Growth threshold", "0.05", Pattern::between(1e-6, 1),
      "The domain grows where d on its interface exceeds that of the global cell beyond by this much.");
  parameters.declare("Local domain/Nucleation fraction", "0.75", Pattern::positive(),
                     "Global cells become local where the stress exceeds this fraction of the strength.");
  parameters.declare(
      "Local domain/Plastic threshold", "1e-4", Pattern::non_negative(),
      "Global cells become local when one step adds more equivalent plastic strain than this, or all steps "
      "together 20 times as much.");
  parameters.declare("Local domain/Error tolerance", "0.01", Pattern::between(0, 1),
                     "Global cells become local where their estimated error changes a force, or the load at "
                     "which a crack advances, "
                     "by more than this fraction. With 0 the error is only warned of.");
  parameters.declare(
      "Local domain/K tolerance", "0.01", Pattern::between(0, 1),
      "Without a crack model, each front is refined until the estimated error of K is below this fraction "
      "of its largest K, and the cells under obstacles follow their contacts. With 0 both keep the cells of "
      "Geometry/Refinements.");
  parameters.declare_path(
      "Local domain/Mesh file",
      "This file holds a fixed local mesh. Its outline follows global edges or faces, but its nodes need not "
      "match. It replaces Initial and Adaptive.");
  parameters.declare("Local domain/Mesh refinements", "0", Pattern::whole(0, input::limits::refinements),
                     "The cells of that mesh are bisected so many times.");
  parameters.declare("Local domain/Levels", "1", Pattern::whole(1, 2),
                     "With 2, the phase field is solved for only in a smaller domain inside the local one.");
  parameters.declare(
      "Local domain/Crack refinements", "0", Pattern::whole(0, 3),
      "With two levels, the phase field has a mesh of its own, whose cells are bisected so many more times.");
  parameters.declare_choice(
      "Local domain/Growth", {"look-ahead", "predictor-corrector", "predictor"},
      "With look-ahead the domain grows between the sweeps, ahead of its cracks and wherever an error "
      "matters. "
      "predictor-corrector is the scheme of Noii et al. and Aldakheel et al.: a converged step adds the "
      "cells that "
      "exceed a threshold, and is solved again. predictor adds them for the next step only.");
}

LocalDomainSettings::LocalDomainSettings(const input::Parameters &parameters)
    : initial(parameters["Local domain/Initial"]), mesh_file(parameters["Local domain/Mesh file"]),
      crack_refinements(parameters["Local domain/Crack refinements"]),
      adaptive(parameters["Local domain/Adaptive"].boolean() && mesh_file.empty()),
      growth_threshold(parameters["Local domain/Growth threshold"].number()),
      nucleation_fraction(parameters["Local domain/Nucleation fraction"].number()),
      plastic_threshold(parameters["Local domain/Plastic threshold"].number()),
      error_tolerance(parameters["Local domain/Error tolerance"].number()),
      k_tolerance(parameters["Local domain/K tolerance"].number()),
      levels(parameters.whole("Local domain/Levels")),
      growth(parameters.choice<Growth>("Local domain/Growth")),
      graded(parameters.choice<Graded>("Local domain/Graded")) {
  energy_sets_load = input::canonical(parameters["Loading/Control"].text()) == "fracture_energy";
  if (parameters["Method"].text() == "single-scale" || !adaptive || grows_as_published() ||
      crack_refinements.number() > 0)
    graded = Graded::never;
  if (levels == 1 && crack_refinements.number() > 0)
    crack_refinements.fail("refines the second level, but there is only one. Set Levels = 2.");
}

} // namespace glofrac
