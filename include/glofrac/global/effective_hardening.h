#pragma once

#include <glofrac/body/load_checks.h>
#include <glofrac/global/global_fields.h>

namespace glofrac {

/// The fictitious cells of Aldakheel et al. 2021, which go on yielding under the patch. Their equation (G)
/// subtracts these cells again, so a converged coupling is the same whatever law they have, and they only
/// follow the displacement of their outline. So the coupling keeps elastic ones, and the plastic ones are
/// solved for once a step. Their equivalent plastic strain is the paper's effective hardening alpha_G.
template <int dim> class EffectiveHardening {
public:
  EffectiveHardening(const GlobalProblem<dim> &global, GlobalMaterial kind)
      : global(global), state(global.space, global.state.variables),
        elements(global.model, global.space, state, kind) {}

  /// Holds the complement and the supports at the global displacement, and finds the rest. Throws
  /// NotConverged.
  void solve() {
    const GlobalSpace<dim> &space = global.space;
    state.roll_back();
    elements.time_step = std::abs(global.t() - state.path.t);
    elements.eigenstrains = global.elements.eigenstrains;
    if (std::vector<int> dofs = held_dofs(); parallel::any(!equilibrium || dofs != held)) {
      held = std::move(dofs);
      equilibrium.emplace(elements, std::vector<EnergyTerm *>(),
                          Constraints(static_cast<int>(space.mesh_nodes.size()), dim, {}, held, space.layout),
                          space.positions(), global.model.solver.newton_backend());
      equilibrium->load.setZero(state.u().size());
      equilibrium->tolerance = 1e-5;
    }
    equilibrium->least_energy = 1e-3 * state.path.peak_energy;
    Prescribed prescribed;
    for (const int dof : held)
      prescribed.emplace_back(dof, global.state.u()[dof]);
    Vector u =
        equilibrium->predict(state.path, {{}, state.u(), space.own_part(state.displacement().previous)},
                             global.t(), prescribed, false);
    static_cast<void>(equilibrium->solve(u, 0));
    state.move_to(std::move(u));
  }
  /// Puts its own displacement, stress and plastic variables into the element_fields of the global problem.
  void show(Fields &fields) const {
    std::set<std::string> names = {"displacement", "stress"};
    for (const GlobalElement<dim> &element : global.space.elements)
      for (const material::StateField &variable : elements.material(element.number).bulk->state())
        names.insert(variable.name);
    const Fields own = element_fields(elements);
    for (Fields::Field &field : fields.fields)
      if (names.count(field.name) > 0)
        field.values = own.find(field.name)->values;
  }

  void accept() { state.accept(global.t(), parallel::sum(elements.elastic_energy)); }
  void come_to_rest() { state.clear(); }
  void roll_back() { state.roll_back(); }
  void save(State &saved) const { state.save("fictitious/", saved); }
  /// A run that has had elastic fictitious cells so far goes on from the state of its global problem.
  void restore(const State &saved) {
    state.restore(saved.count("fictitious/path") > 0 ? "fictitious/" : "global/", saved);
  }

private:
  std::vector<int> held_dofs() const {
    const mesh::GlobalMesh<dim> &mesh = global.space.mesh;
    const std::vector<bool> &covered = global.elements.covered();
    // Without a complement, supports that only the patch can see would leave the cells loose.
    const bool loose =
        !holds_global_mesh(global.model.loading) && std::count(covered.begin(), covered.end(), false) == 0;
    std::vector<int> dofs;
    for (const int dof : global.space.dofs)
      if (const std::vector<int> &cells = mesh.cells_at(dof / dim);
          loose || global.is_held[dof] || cells.empty() || global.rollers.nodes.count(dof / dim) > 0 ||
          mesh.surroundings.is_bonded(dof / dim) ||
          std::any_of(cells.begin(), cells.end(), [&](int cell) { return !covered[cell]; }))
        dofs.push_back(global.space.own_dof(dof));
    return dofs;
  }

  const GlobalProblem<dim> &global;
  GlobalState<dim> state;
  GlobalElements<dim> elements;
  std::vector<int> held;
  std::optional<DisplacementProblem> equilibrium;
};

} // namespace glofrac
