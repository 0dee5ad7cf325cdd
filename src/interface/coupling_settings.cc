#include <glofrac/interface/coupling_settings.h>
#include <glofrac/interface/interface_condition.h>
#include <glofrac/interface/published_update.h>

namespace glofrac {

using input::Pattern;

void CouplingSettings::declare(input::Parameters &parameters) {
  parameters.declare(InterfacePlugin::choice("Coupling/Condition", "robin",
                                             "The condition of the local problem on its interface."));
  parameters.declare_all(InterfacePlugin::declarations());
  solvers::AcceleratorSettings::declare(parameters, "Coupling", "none");
  parameters.declare_choice(
      "Coupling/Scheme", {"safeguarded", "gerasimov"},
      "A safeguarded accelerator acts on the load on the interface. With gerasimov, aitken, sr1 and broyden "
      "act on the global displacement, as Gerasimov et al. print them, and only sr1 skips updates.");
  parameters.declare(
      "Coupling/Tolerance", "1e-6", Pattern::between(1e-14, 1),
      "This bounds the relative gaps in displacement and traction on the interface, taken together.");
  parameters.declare_choice("Coupling/Gaps", {"relative", "absolute"},
                            "With absolute, the tolerance bounds the L2 norms of those gaps in the case's "
                            "own units, as in Gerasimov et al.");
  parameters.declare("Coupling/Max iterations", "5000", Pattern::whole(1, 1'000'000'000),
                     "A step has failed after so many coupling iterations.");
  parameters.declare_choice(
      "Coupling/Global material", {"averaged", "base", "harmonic"},
      "Global cells average the regions in them, or regions exist in the local domain only. harmonic is a "
      "softer average, for stiff inclusions.");
  parameters.declare_choice(
      "Coupling/Complement", {"automatic", "damaged", "intact"},
      "Elastic global cells may carry the damage that a law such as AT2 has below its strength. With "
      "automatic they do if the local domain is adaptive and looks ahead.");
  parameters.declare_choice("Coupling/Fictitious cells", {"elastic", "plastic"},
                            "With plastic, the global cells under the local domain go on yielding, so that "
                            "the global fields show the "
                            "effective hardening of Aldakheel et al. It changes no other result.");
  parameters.declare("Coupling/Damage tolerance", "1e-3", Pattern::between(1e-12, 1),
                     "A step is corrected until an update of that damage would change the force by less than "
                     "this fraction.");
}

CouplingSettings::CouplingSettings(const input::Parameters &parameters, bool domain_looks_ahead)
    : acceleration(solvers::AcceleratorSettings::read(parameters, "Coupling")),
      tolerance(parameters["Coupling/Tolerance"].number()),
      max_iterations(parameters.whole("Coupling/Max iterations")),
      global_material(parameters.choice<GlobalMaterial>("Coupling/Global material")),
      complement(parameters.choice<Complement>("Coupling/Complement")),
      damaged_complement(complement == Complement::damaged ||
                         (complement == Complement::automatic && domain_looks_ahead)),
      damage_tolerance(parameters["Coupling/Damage tolerance"].number()),
      absolute_gaps(parameters["Coupling/Gaps"].text() == "absolute"),
      plastic_fictitious_cells(parameters["Coupling/Fictitious cells"].text() == "plastic"),
      automatic_acceleration(!parameters.is_set("Coupling/Acceleration") &&
                             parameters["Coupling/Condition"].text() == "robin" &&
                             parameters["Coupling/Robin stiffness"].text() == "automatic"),
      scheme(parameters["Coupling/Scheme"]),
      updates_as_published(scheme.text() == "gerasimov" && parameters["Method"].text() != "single-scale") {
  if (updates_as_published && parameters["Coupling/Condition"].text() != "dirichlet-neumann")
    scheme.fail("gerasimov holds the patch at the global displacement. Set Condition = dirichlet-neumann.");
  if (updates_as_published && !PublishedUpdate::knows(acceleration.name))
    scheme.fail("gerasimov has no Acceleration but none, aitken, sr1 and broyden.");
}

} // namespace glofrac
