#include <glofrac/body/flaw_advice.h>
#include <glofrac/case/case.h>
#include <glofrac/case/checks.h>
#include <glofrac/case/fingerprints.h>
#include <glofrac/case/front_plan.h>
#include <glofrac/case/migrations.h>
#include <glofrac/deck/inputs.h>
#include <glofrac/input/limits.h>
#include <glofrac/interface/mortar.h>
#include <glofrac/mesh/crack_fronts.h>
#include <glofrac/mesh/import.h>

#include <glofrac/methods/global_local.h>
#include <glofrac/methods/single_scale.h>

namespace glofrac {
namespace {

template <int dim> class CaseIn final : public Case {
public:
  explicit CaseIn(const input::Parameters &parameters)
      : single_scale(parameters["Method"].text() == "single-scale"), load_steps(parameters),
        setup(parameters, load_steps.load_ratio), patch(make_patch(parameters)) {
    settle_degree(parameters);
    leave_out_zone(setup.model);
    setup.model.loading.resolve(patch, load_steps.factors);
    if (!single_scale)
      check_frame();
    dimension = dim;
    thickness = model.specimen.thickness;
    steps = load_steps.factors;
    mesh_fingerprint =
        fronts ? fingerprint_of_fronts(model.specimen) : fingerprint_of_meshes(model.specimen.mesh, patch);
    sets_fingerprint =
        fingerprint_of_sets(model.specimen.mesh, model.loading.tables) + (fronts ? fronts->fingerprint() : 0);
    describe_meshes();
    check_resolution();
    if (!single_scale && domain.adaptive && (model.fractures() || model.materials.inelastic()))
      check_room_to_grow();
    plan_steps(parameters);
    report_idle_settings(parameters, setup, notes, warnings);
    warn_of_empty_regions();
  }

  std::unique_ptr<Method> start() override {
    parallel::set_threads(model.solver.threads);
    std::unique_ptr<PatchMethod<dim>> method;
    // A zone that is fine all over still meets its surroundings on a frame.
    if (single_scale && !model.specimen.mesh.surroundings.exist())
      method = std::make_unique<SingleScale<dim>>(setup, patch);
    else
      method = std::make_unique<GlobalLocal<dim>>(setup, patch);
    return fronts ? fronts->wrap(std::move(method), patch) : std::move(method);
  }

  void migrate(output::Checkpoint &checkpoint, const output::History &past) const override {
    migrate_arrays(checkpoint, past, schedule->quantity(), setup);
  }

private:
  mesh::Patch<dim> make_patch(const input::Parameters &parameters) {
    const mesh::Specimen<dim> &specimen = model.specimen;
    const input::Entry region = parameters["Geometry/Refined region"];
    const std::vector<bool> refined = specimen.cells_where(region);
    const std::vector<bool> initial = specimen.cells_where(domain.initial);
    setup.model.specimen.mesh.quadratic = has_degree_two(parameters, model);
    if (!single_scale && !domain.mesh_file.empty() && !growth::has_growth_law(parameters)) {
      const mesh::Specimen<dim> file(mesh::import_mesh<dim>(domain.mesh_file),
                                     parameters["Local domain/Mesh refinements"]);
      memory_note =
          plan_memory(parameters, setup.model, std::ldexp(file.mesh.n_cells(), dim * file.refinements));
      const mesh::Patch<dim> refined_file(file, file.levels(),
                                          std::vector<bool>(file.mesh.cells.size(), true), false);
      return {specimen, refined_file.mesh(), domain.mesh_file};
    }

    std::vector<bool> fine = model.fine_cells();
    for (std::size_t cell = 0; cell < fine.size(); ++cell)
      fine[cell] = fine[cell] || (single_scale ? region.empty() || refined[cell] : initial[cell]);

    // An exported matrix is factorized once, so no coarse cell within it may yield.
    if (!parameters["Global problem/Matrix"].empty() && model.materials.inelastic())
      fine.assign(fine.size(), true);
    if (specimen.mesh.quadratic)
      fine = fine_for_degree_two(model, std::move(fine));
    if (!single_scale && is_graded(setup) && !growth::has_growth_law(parameters))
      return planned(parameters, CoarsestForest<dim>(model, domain).at_start(fine));
    for (const auto &[name, place] : model.loading.places.all)
      for (const int node : place.global_points())
        for (const int cell : specimen.mesh.cells_at(node))
          fine[cell] = fine[cell] || single_scale;
    mesh::Forest<dim> forest(single_scale ? specimen.graded_levels(fine) : specimen.levels(),
                             single_scale ? std::vector<bool>(fine.size(), true) : fine);
    if (!FrontPlan<dim>::is_needed(parameters, setup))
      return planned(parameters, std::move(forest));
    fronts.emplace(parameters, setup, load_steps.factors, forest, single_scale ? refined : initial);
    return planned(parameters, fronts->first_forest());
  }

  /// Builds a nested patch, once it is known to fit into the memory.
  mesh::Patch<dim> planned(const input::Parameters &parameters, mesh::Forest<dim> forest) {
    double count = 0;
    for (int cell = 0; cell < model.specimen.mesh.n_cells(); ++cell)
      count += forest.count_leaves(cell);
    // Beyond the limit of fine cells, the patch itself has the better message.
    if (count <= 1.0 * parallel::n_ranks() * input::limits::fine_cells)
      memory_note = plan_memory(parameters, setup.model, count);
    return {model.specimen, std::move(forest)};
  }

  /// A fixed local mesh that ends within global elements gets a global model of degree 1, unless that is
  /// ruled out.
  void settle_degree(const input::Parameters &parameters) {
    if (patch.is_nested() || !model.specimen.mesh.quadratic ||
        fine_for_degree_two(model, patch.covered()) == patch.covered())
      return;
    if (const input::Entry degree = parameters["Global problem/Degree"]; degree.text() == "2")
      degree.fail(
          "is 2, so Local domain/Mesh file must cover whole global elements, and all within which a place "
          "ends. Make that mesh larger, or set the degree to 1.");
    setup.model.specimen.mesh.quadratic = false;
  }

  void check_frame() const {
    if (const auto &outer = model.specimen.mesh.surroundings; outer.exist() && !patch.is_nested())
      if (model.materials.inelastic() || std::any_of(outer.bonded_cells.begin(), outer.bonded_cells.end(),
                                                     [&](int cell) { return patch.covered()[cell]; }))
        domain.mesh_file.fail("works with Global problem/Matrix only if it is elastic and stays a cell clear "
                              "of the surroundings.");
    for (const int face : model.specimen.mesh.crack_lips)
      if (model.loading.loads.crack_pressure && !patch.covered()[face / (2 * dim)])
        domain.mesh_file.fail(
            "must cover the crack in the global mesh, on which Loading/Crack pressure acts.");
    try {
      Frame<dim>(model.specimen.mesh, patch.covered()).ties(model.specimen.mesh, patch);
    } catch (const MortarMismatch &mismatch) {
      domain.mesh_file.fail(fmt::format("does not meet the global mesh near ({:g}). Its outline must follow "
                                        "global {} at each of their bends.",
                                        fmt::join(mismatch.position, ", "),
                                        dim == 2 ? "edges and have a node"
                                                 : "faces, with nodes inside each plane side and edges"));
    }
  }

  /// A patch grows at least by the cells around a node. If not even the smallest of them fit within the limit
  /// of fine cells, the run would be refused as soon as anything happens, so it is refused now.
  void check_room_to_grow() {
    const std::vector<int> levels = model.specimen.levels();
    std::vector<int> outside;
    double room = std::min<double>(1.0 * parallel::n_ranks() * input::limits::fine_cells,
                                   input::limits::fine_cells_of_all_ranks);
    for (int cell = 0; cell < model.specimen.mesh.n_cells(); ++cell)
      if (patch.covered()[cell])
        room -= fronts ? patch.forest().count_leaves(cell) : std::ldexp(1.0, dim * levels[cell]);
      else
        outside.push_back(cell);
    std::stable_sort(outside.begin(), outside.end(), [&](int a, int b) { return levels[a] < levels[b]; });
    patch.check_size(
        patch.with({outside.begin(), outside.begin() + std::min<std::ptrdiff_t>(outside.size(), 1 << dim)}));
    if (is_graded(setup))
      return;

    constexpr std::size_t few_cells = 100;
    for (std::size_t taken = 0; taken < std::min(outside.size(), few_cells); ++taken)
      if ((room -= std::ldexp(1.0, dim * levels[outside[taken]])) < 0) {
        warnings.push_back(
            fmt::format("The patch can take in only {} of the {} other global cells before it reaches "
                        "the limit of fine cells, which ends the run. Refine less, or use more ranks.",
                        taken, outside.size()));
        return;
      }
  }

  void warn_of_empty_regions() {
    constexpr std::size_t most_named = 10;
    const std::vector<std::string> &regions = model.empty_regions;
    for (std::size_t k = 0; k < std::min(regions.size(), most_named); ++k)
      warnings.push_back(
          fmt::format("The region \"{}\" holds the centre of no fine cell, so its constants have no effect. "
                      "Check its position, or refine until it is at least one cell thick.",
                      regions[k]));
    if (regions.size() > most_named)
      warnings.push_back(fmt::format("The same is true of {} more regions.", regions.size() - most_named));
  }

  void describe_meshes() {
    const mesh::Specimen<dim> &specimen = model.specimen;
    notes = specimen.mesh.notes;
    warnings = specimen.mesh.warnings;
    notes.insert(notes.end(), model.loading.notes.begin(), model.loading.notes.end());
    warnings.insert(warnings.end(), model.loading.warnings.begin(), model.loading.warnings.end());
    notes.push_back(
        specimen.mesh.quadratic
            ? fmt::format(
                  "Global mesh: {} elements of degree 2, which split into {} cells where they are fine.",
                  specimen.mesh.n_elements(), specimen.mesh.n_cells())
            : fmt::format("Global mesh: {} cells, {} nodes.", specimen.mesh.n_cells(),
                          specimen.mesh.n_nodes()));
    if (specimen.mesh.is_split() && !specimen.mesh.quadratic)
      notes.emplace_back("Every element of the mesh was split at its centre, into one cell for each corner.");
    const Vector ones = Vector::Ones(patch.mesh().n_nodes());
    notes.push_back(fmt::format("{}: {:.0f} cells, {:.0f} unknowns.",
                                single_scale      ? "Single-scale mesh"
                                : domain.adaptive ? "Local mesh at the start"
                                                  : "Fixed local mesh",
                                parallel::sum(patch.mesh().n_cells()),
                                (dim + (model.fractures() ? 1 : 0)) * patch.layout().dot(ones, ones)));
    if (parallel::is_distributed())
      notes.push_back(fmt::format("The fine cells are shared by {} ranks.", parallel::n_ranks()));
    notes.push_back(memory_note);
    if (fronts)
      fronts->describe(notes, warnings);
    review_flaws(model, patch, notes, warnings);
  }

  void plan_steps(const input::Parameters &parameters) {
    columns = setup.postprocessors.columns();
    schedule = std::make_unique<stepping::Schedule>(
        stepping::ControlInput{
            parameters, load_steps,
            [&] { return LoadChecks<dim>(model.loading).are_proportional(steps, load_steps.load_ratio); }},
        output::History::layout(dim, columns), setup.postprocessors.probes());
    for (const std::string &note : schedule->notes())
      notes.push_back(note);
    const mesh::GlobalMesh<dim> &mesh = model.specimen.mesh;

    collapses_by_cracking = model.fractures() && !model.materials.inelastic();
    if (collapses_by_cracking && parameters["Fracture/Fatigue"].text() != "none")
      for (int cell = 0; cell < mesh.n_cells(); ++cell)
        if (const auto &law = *model.material_at(mesh.centre(mesh.cells[cell]), cell).crack;
            law.breakable && (fatigued_toughness == 0 || law.toughness < fatigued_toughness))
          fatigued_toughness = law.toughness;
    step_settings = {model.solver.step_cuts,
                     model.fractures() ? parameters["Solver/Peak tolerance"].number() : 0,
                     model.loading.loads.any(), (mesh.highest - mesh.lowest).norm(), model.solver.tolerance};
    stiffness = model.base_material(0).elasticity.young_modulus() *
                (dim == 2 ? thickness : (mesh.highest - mesh.lowest).minCoeff());
  }

  /// Warns unless fine cells resolve the length scale at least somewhere; a graded mesh is coarse elsewhere.
  /// Builds the material of every cell on the way, so that a missing constant shows before the run.
  void check_resolution() {
    double ratio = std::numeric_limits<double>::infinity();
    double size = 0;
    double length = 0;
    const auto consider = [&](double cell_size, const material::Material<dim> &law) {
      // The ratio is 1 for cells of twice the size that the law asks for.
      const double own = cell_size * law.crack->cells_per_length / (2 * law.crack->length_scale);
      if (law.crack->breakable && own < ratio) {
        size = cell_size;
        length = law.crack->length_scale;
        ratio = own;
      }
    };
    const mesh::Mesh<dim> &global = model.specimen.mesh;
    const bool foreign = !single_scale && !domain.mesh_file.empty();
    for (int cell = 0; cell < global.n_cells(); ++cell)
      if (const auto &law = model.material_at(global.centre(global.cells[cell]), cell); !foreign)
        consider(model.specimen.fine_size(cell), law);
    for (int cell = 0; cell < patch.mesh().n_cells(); ++cell)
      if (const auto &law = model.material_of(patch, cell); foreign)
        consider(patch.mesh().size(patch.mesh().cells[cell]), law);
    for (const auto &[their_ratio, their_size, their_length] :
         parallel::join(std::vector{std::array{ratio, size, length}}))
      if (their_ratio < ratio)
        std::tie(ratio, size, length) = std::tie(their_ratio, their_size, their_length);
    if (std::isfinite(ratio) && ratio > 1 + 1e-9) {
      const int more = static_cast<int>(std::ceil(std::log2(2 * ratio) - 1e-9));
      warnings.push_back(
          fmt::format("The length scale {:g} is {} the fine cell size {:g}, so cracks will be too "
                      "tough. {} more refinements (Refinements = {}) would resolve it.",
                      length, length < size ? "below" : "too near", size, more,
                      model.specimen.refinements + more + (model.specimen.mesh.bisected ? 1 : 0)));
    }
  }

  bool single_scale;
  stepping::LoadSteps load_steps;
  Setup<dim> setup;
  const LocalDomainSettings &domain = setup.domain;
  const Model<dim> &model = setup.model;
  std::string memory_note;
  /// It is there if the fronts of sharp cracks are refined or grow.
  std::optional<FrontPlan<dim>> fronts;
  mesh::Patch<dim> patch;
};

} // namespace

void declare_case(input::Parameters &parameters) {
  parameters.declare("Dimension", "2", input::Pattern::whole(2, 3), "The body is plane, or it is solid.");
  parameters.declare_choice(
      "Method", {"global-local", "single-scale"},
      "The cells are fine where that is needed, or everywhere. The same file runs both ways.");
  mesh::declare_geometry(parameters);
  material::declare_material(parameters);
  stepping::LoadSteps::declare(parameters);
  declare_loading(parameters);
  stepping::Schedule::declare(parameters);
  growth::declare_growth(parameters);
  LocalDomainSettings::declare(parameters);
  CouplingSettings::declare(parameters);
  declare_schemes(parameters);
  SolverSettings::declare(parameters);
  declare_memory_limit(parameters);
  declare_postprocessors(parameters);
}

std::unique_ptr<Case> read_case(input::Parameters &parameters) {
  const deck::Inputs inputs = deck::take_inputs(parameters);
  // A value that no chosen model reads may still not be nonsense.
  for (const auto &[path, value] : parameters.values())
    parameters[path];
  std::unique_ptr<Case> problem;
  if (parameters.whole("Dimension") == 2)
    problem = std::make_unique<CaseIn<2>>(parameters);
  else
    problem = std::make_unique<CaseIn<3>>(parameters);
  problem->notes.insert(problem->notes.begin(), inputs.notes.begin(), inputs.notes.end());
  problem->deck_model = inputs.model;
  problem->sets_fingerprint += inputs.fingerprint;
  return problem;
}

} // namespace glofrac
