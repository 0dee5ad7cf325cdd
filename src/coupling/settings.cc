#include <glofrac/coupling/settings.h>
#include <glofrac/input/parameters.h>

namespace glofrac::coupling {

void LocalDomainSettings::declare(input::Parameters &parameters) {
  parameters.declare("Local domain/Adaptive", "true", "Whether local domains start and grow during the run.");
  parameters.declare(
      "Local domain/Initial", "",
      "An expression for the global cells that are local from the start. Cells at slits and holes "
      "always are, and so are those where a place in use falls between global nodes.");
  parameters.declare(
      "Local domain/Growth threshold", "0.05",
      "The domain grows where d on its interface exceeds that of the global cell beyond by this.");
  parameters.declare(
      "Local domain/Nucleation fraction", "0.75",
      "Global cells become local where the stress exceeds this fraction of the critical stress.");
  parameters.declare(
      "Local domain/Plastic threshold", "1e-4",
      "Global cells become local when one step adds more equivalent plastic strain than this, or all steps "
      "together 20 times as much.");
  parameters.declare_path(
      "Local domain/Mesh file",
      "A fixed local mesh, in 2D. Its outline follows global edges, but its nodes need not "
      "match. It replaces Initial and Adaptive.");
  parameters.declare("Local domain/Mesh refinements", "0", "Bisections of the cells of that mesh.");
  parameters.declare("Local domain/Levels", "1",
                     "2 solves for the phase field only in a smaller domain inside the local one.");
}

LocalDomainSettings::LocalDomainSettings(const input::Parameters &parameters)
    : initial(parameters["Local domain/Initial"]), mesh_file(parameters["Local domain/Mesh file"]),
      adaptive(parameters["Local domain/Adaptive"].boolean() && mesh_file.empty()),
      growth_threshold(parameters["Local domain/Growth threshold"].between(1e-6, 1)),
      nucleation_fraction(parameters["Local domain/Nucleation fraction"].positive()),
      plastic_threshold(parameters["Local domain/Plastic threshold"].non_negative()),
      levels(parameters["Local domain/Levels"].integer(1, 2)) {}

void CouplingSettings::declare(input::Parameters &parameters) {
  parameters.declare_choice("Coupling/Condition", {"robin", "dirichlet-neumann"},
                            "What the local problem feels on its interface.");
  parameters.declare_choice(
      "Coupling/Robin stiffness", {"exact", "approximate"},
      "The complement's dense Schur complement, or a sparse stand-in for large interfaces, "
      "which needs more iterations.");
  solvers::AcceleratorSettings::declare(parameters, "Coupling", "none");
  parameters.declare("Coupling/Tolerance", "1e-6",
                     "For the relative gaps in displacement and traction on the interface, taken together.");
  parameters.declare("Coupling/Max iterations", "5000", "Coupling iterations after which a step has failed.");
  parameters.declare_choice(
      "Coupling/Global material", {"averaged", "base", "harmonic"},
      "Global cells average the regions in them, or regions exist in the local domain only. harmonic is a "
      "softer average, for stiff inclusions.");
  parameters.declare_choice("Coupling/Complement", {"automatic", "damaged", "intact"},
                            "Whether elastic global cells carry the homogeneous damage of AT2. automatic: "
                            "they do if the local domain is adaptive.");
  parameters.declare(
      "Coupling/Damage tolerance", "1e-3",
      "A step is corrected until an update of that damage would change the force by less than this share.");
}

CouplingSettings::CouplingSettings(const input::Parameters &parameters)
    : condition(parameters.choice<Condition>("Coupling/Condition")),
      exact_stiffness(condition == Condition::robin &&
                      parameters["Coupling/Robin stiffness"].text() == "exact"),
      acceleration(solvers::AcceleratorSettings::read(parameters, "Coupling")),
      tolerance(parameters["Coupling/Tolerance"].between(1e-14, 1)),
      max_iterations(parameters["Coupling/Max iterations"].integer(1, 1'000'000'000)),
      averaged_material(parameters["Coupling/Global material"].text() != "base"),
      mean(parameters["Coupling/Global material"].text() == "harmonic" ? material::Mean::harmonic
                                                                       : material::Mean::hill),
      complement(parameters.choice<Complement>("Coupling/Complement")),
      damage_tolerance(parameters["Coupling/Damage tolerance"].between(1e-12, 1)) {}

} // namespace glofrac::coupling
