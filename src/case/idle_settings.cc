#include <glofrac/case/checks.h>

namespace glofrac {
namespace {

/// Collects the reasons for which parameters cannot act. The first that holds for each is told.
class IdleSettings {
public:
  explicit IdleSettings(const input::Parameters &parameters) : parameters(parameters) {}

  bool is(const std::string &path, const std::vector<std::string> &values) const {
    return std::count(values.begin(), values.end(), parameters[path].text()) > 0;
  }

  void add(const std::vector<std::string> &paths, bool is_idle, const std::string &reason) {
    for (const std::string &path : paths)
      if (is_idle && parameters.is_changed(path) && told.insert(path).second)
        findings.push_back(fmt::format("{} has no effect, since {}.", path, reason));
  }

  void move_findings_to(std::vector<std::string> &messages) {
    messages.insert(messages.end(), findings.begin(), findings.end());
    findings.clear();
  }

  const input::Parameters &parameters;

private:
  std::set<std::string> told;
  std::vector<std::string> findings;
};

/// One file is meant to run with both methods, and with or without its crack model.
template <int dim> void add_switched_off(IdleSettings &idle, const Setup<dim> &setup) {
  const bool single_scale = idle.is("Method", {"single-scale"});
  for (const auto &[path, value] : idle.parameters.values()) {
    // A zone meets its surroundings on a frame with either method.
    const bool couples = path.rfind("Coupling/", 0) == 0 && !setup.model.specimen.mesh.surroundings.exist();
    // Both methods refine their fronts.
    const bool is_local = path.rfind("Local domain/", 0) == 0 && path != "Local domain/K tolerance";
    if (couples || is_local || path == "Solver/Global solver")
      idle.add({path}, single_scale, "Method is single-scale");
  }
  idle.add({"Geometry/Refined region"}, !single_scale, "Method is global-local");
  idle.add({"Fracture/Irreversibility", "Solver/Peak tolerance", "Solver/Windows"}, !setup.model.fractures(),
           "Fracture/Model is none");
}

template <int dim> void add_local_domain(IdleSettings &idle, const Setup<dim> &setup) {
  const LocalDomainSettings &domain = setup.domain;
  const Model<dim> &model = setup.model;
  if (idle.is("Local domain/Graded", {"true"})) {
    const std::vector<std::string> graded = {"Local domain/Graded"};
    idle.add(graded, !domain.adaptive, "only a local domain that is adaptive can be graded");
    idle.add(graded, domain.grows_as_published(), "only a domain that grows by look-ahead can be graded");
    idle.add(graded, domain.crack_refinements.number() > 0, "Crack refinements needs a uniform domain");
    idle.add(graded, setup.scheme->is_published(), "a published Solver/Scheme takes a uniform domain");
    idle.add(graded, !model.fractures(), "only a domain with a crack model can be graded");
  }
  idle.add({"Local domain/Initial"}, !domain.mesh_file.empty(),
           "Local domain/Mesh file gives the whole domain");
  idle.add({"Local domain/Mesh refinements"}, domain.mesh_file.empty(), "there is no Local domain/Mesh file");
  idle.add({"Local domain/Levels", "Local domain/Crack refinements", "Local domain/Growth threshold",
            "Local domain/Nucleation fraction"},
           !model.fractures(), "Fracture/Model is none");
  idle.add({"Local domain/Plastic threshold", "Coupling/Fictitious cells"}, !model.materials.inelastic(),
           "no material has a yield stress");
}

template <int dim> void add_global_problem(IdleSettings &idle, const Setup<dim> &setup) {
  const Model<dim> &model = setup.model;
  const mesh::GlobalMesh<dim> &mesh = model.specimen.mesh;
  if (idle.is("Coupling/Complement", {"damaged"})) {
    idle.add({"Coupling/Complement"},
             std::none_of(
                 mesh.cells.begin(), mesh.cells.end(),
                 [&](const auto &cell) {
                   return model.material_at(mesh.centre(cell), &cell - mesh.cells.data()).bulk->is_linear();
                 }),
             "only elastic global cells can carry damage");
    idle.add({"Coupling/Complement"}, !model.materials.damages_diffusely(),
             "this crack model has no damage below its strength");
  }
  if (idle.is("Solver/Global solver", {"multigrid"}))
    idle.add({"Solver/Global solver"}, mesh.surroundings.exist(),
             "an exported matrix and the constraints of a deck are always factorized");
  idle.add({"Global problem/Elements"}, !mesh.quadratic, "the global model does not have degree 2");
  idle.add({"Coupling/Robin stiffness"}, !idle.is("Coupling/Condition", {"robin"}),
           "Coupling/Condition is not robin");
  idle.add({"Coupling/Global material"}, model.materials.regions().empty() && !model.materials.varies(),
           "the material is the same everywhere");
}

void add_solvers(IdleSettings &idle) {
  idle.add({"Solver/L displacement", "Solver/L phase field"}, !idle.is("Solver/Scheme", {"l-scheme", "brun"}),
           "Solver/Scheme is neither l-scheme nor brun");
  for (const std::string section : {"Solver/", "Coupling/"}) {
    const std::string choice = section + "Acceleration";
    const std::string reason = choice + " is " + idle.parameters[choice].text();
    // A coupling that is left to the program takes Anderson's method on a large frame.
    idle.add({section + "Depth"},
             !idle.is(choice, {"anderson", "switching"}) && idle.parameters.is_changed(choice), reason);
    idle.add({section + "Memory", section + "Skip threshold"}, !idle.is(choice, {"broyden", "sr1"}), reason);
    idle.add({section + "Omega"}, !idle.is(choice, {"over-relaxation", "switching"}), reason);
    idle.add({section + "Switch count", section + "Momentum"}, !idle.is(choice, {"switching"}), reason);
  }
}

template <int dim> void add_body_and_loads(IdleSettings &idle, const Setup<dim> &setup) {
  const mesh::Specimen<dim> &specimen = setup.model.specimen;
  idle.add({"Geometry/Sharp angle"}, !idle.is("Geometry/Boundary", {"curved"}),
           "Geometry/Boundary is not curved");
  idle.add({"Geometry/Deck step"}, !idle.is("Geometry/Shape", {"model"}), "Geometry/Shape is not model");
  const bool grows = specimen.grown_shapes.has_value();
  idle.add({"Loading/Load ratio", "Loading/Cycle tolerance"},
           !grows && idle.parameters["Loading/Cycles"].number() == 0, "Loading/Cycles is 0");
  idle.add({"Loading/Cycle tolerance"}, grows, "a law has Crack growth/Tolerance");
  idle.add({"Loading/Load ratio"}, grows && !idle.parameters["Loading/Spectrum"].empty(),
           "Loading/Spectrum takes its place");
  for (const auto &[path, value] : idle.parameters.values())
    if (path.rfind("Crack growth/", 0) == 0 || path == "Loading/Spectrum")
      idle.add({path}, !grows, "Crack growth/Law is none");
  idle.add({"Local domain/K tolerance"}, !specimen.has_sharp_cracks(),
           "only the corrected formulation without a crack model has sharp cracks");
  idle.add({"Local domain/K tolerance"}, specimen.has_sharp_cracks() && !setup.domain.mesh_file.empty(),
           "Local domain/Mesh file is not refined");
  idle.add({"Output/Front points"}, dim == 2, "a tip in 2D has one row");
  idle.add({"Loading/Crack pressure"},
           !setup.model.fractures() && specimen.slits.empty() && specimen.cracks.empty() &&
               specimen.mesh.crack_lips.empty(),
           "the body has no crack, and Fracture/Model is none. The faces of a notch take Loading/Pressure");
}

} // namespace

template <int dim>
void report_idle_settings(const input::Parameters &parameters, const Setup<dim> &setup,
                          std::vector<std::string> &notes, std::vector<std::string> &warnings) {
  IdleSettings idle(parameters);
  add_switched_off(idle, setup);
  idle.add({"Geometry/Size", "Geometry/Cells"}, idle.is("Geometry/Shape", {"file", "model"}),
           "Geometry/Shape is " + parameters["Geometry/Shape"].text());
  add_solvers(idle);
  idle.move_findings_to(notes);
  add_local_domain(idle, setup);
  add_global_problem(idle, setup);
  add_body_and_loads(idle, setup);
  idle.move_findings_to(warnings);
  for (const std::string &path : setup.model.materials.unused())
    (setup.model.fractures() || path.rfind("Fracture/", 0) != 0 ? warnings : notes)
        .push_back(path + " has no effect with the chosen models.");
}

template decltype(report_idle_settings<2>) report_idle_settings<2>;
template decltype(report_idle_settings<3>) report_idle_settings<3>;

} // namespace glofrac
