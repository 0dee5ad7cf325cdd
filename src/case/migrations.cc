#include <glofrac/case/migrations.h>
#include <glofrac/methods/setup.h>
#include <glofrac/stepping/force_bound.h>

namespace glofrac {
namespace {

/// Formats 3 and 4 began a kept factor with a flag. Before format 4, a patch that had grown was numbered in
/// the order of its growth, and before format 5 the global unknowns were numbered like the mesh. Such factors
/// are dropped.
void migrate_factors(int version, State &state) {
  const bool has_grown = state.count("coupling/growth") > 0 && !state["coupling/growth"].empty();
  for (const char *name : {"local/displacement factor", "local/phase field factor"})
    if (std::vector<double> &factor = state[name]; version < 4 && has_grown)
      factor.clear();
    else if (version >= 3 && !factor.empty())
      factor.erase(factor.begin());
  state["global/factor"].clear();
}

/// Format 1 had an intact complement, and formats before 4 a uniform patch. A negative number ended each
/// stage of growth.
void migrate_coupling(State &state) {
  std::vector<double> &grown = state["coupling/growth"];
  grown.erase(std::remove_if(grown.begin(), grown.end(), [](double cell) { return cell < 0; }), grown.end());
  state["coupling/graded"] = {static_cast<double>(state.count("coupling/outside work"))};
  state.try_emplace("coupling/damaged", 1, 0.0);
  state.try_emplace("coupling/trees");
  state.try_emplace("coupling/predicted");
  state.try_emplace("local/unpaid energy", 1, 0.0);
}

/// A global problem of degree 1 was stored cell by cell, in groups of 2^dim numbers: two of the nodal d, the
/// driving force, the accepted and the previous displacement along each axis, the other variables, and the
/// uniform damage if it was viscous. The nodes without cells came apart.
template <int dim> void migrate_cells(const std::string &prefix, const Setup<dim> &setup, State &state) {
  const auto stored = state.find(prefix + "cells");
  if (stored == state.end())
    return;
  const mesh::GlobalMesh<dim> &mesh = setup.model.specimen.mesh;
  const int n_variables = material::count_numbers<dim>(setup.model.materials.state());
  const int least_groups = 2 + 2 * dim + n_variables;
  const bool has_damage = stored->second.size() > (mesh.cells.size() * least_groups << dim);
  const int n_groups = least_groups + (has_damage ? 1 : 0);
  const double *values = saved_array(state, prefix + "cells", mesh.cells.size() * n_groups << dim).data();

  CoarseMaterials<dim> materials(setup.model, setup.coupling.global_material);
  std::array<Vector, 2> displacements = {Vector::Zero(dim * mesh.n_nodes()),
                                         Vector::Zero(dim * mesh.n_nodes())};
  std::vector<Lanes<dim>> variables;
  for (int cell = 0; cell < mesh.n_cells(); ++cell, values += n_groups << dim) {
    const auto group = [&](int number) { return Lanes<dim>::Map(values + (number << dim)); };
    for (int k = 0; k < 2 * dim; ++k)
      for (int corner = 0; corner < 1 << dim; ++corner)
        displacements[k % 2][dim * mesh.cells[cell][corner] + k / 2] = group(3 + k)[corner];
    for (int k = 0; k < n_variables; ++k)
      variables.emplace_back(group(k == 0 ? 2 : 2 + 2 * dim + k));
    variables.push_back(has_damage ? Lanes<dim>(group(least_groups))
                                   : materials.of(cell, cell + 1)
                                         ->crack->uniform_damage(&variables[variables.size() - n_variables]));
  }
  if (const auto outer = state.find(prefix + "surroundings"); outer != state.end()) {
    const Eigen::Index count = dim * (mesh.n_nodes() - mesh.surroundings.first_outer_node);
    for (int k = 0; k < 2; ++k)
      displacements[k].tail(count) =
          Vector::Map(saved_array(state, outer->first, 2 * count).data() + k * count, count);
    state.erase(outer);
  }
  state[prefix + "displacement"].assign(displacements[0].begin(), displacements[0].end());
  state[prefix + "previous displacement"].assign(displacements[1].begin(), displacements[1].end());
  state[prefix + "variables"].assign(variables.front().data(),
                                     variables.front().data() + (variables.size() << dim));
  state.erase(stored);
}

/// Format 1 controlled only t and lacked the external work, which has gone into the energies. The bound of
/// the peak search, which came later than format 4 itself, follows from the last two rows.
void migrate_stepping(double t, const output::History &past, const std::string &quantity, State &state) {
  const double origin = state.try_emplace("stepping/position", std::vector{0.0, t, 0.0}).first->second.at(0);
  state.try_emplace("stepping/total of external_work", 1,
                    past.last("elastic_energy") + past.last("fracture_energy") + past.last("plastic_energy"));
  if (!state.try_emplace("stepping/search sweeps", 2, 0.0).second)
    return;
  stepping::ForceBound bound(past, is_fracture_energy(quantity));
  for (std::size_t row = std::max<std::size_t>(past.size(), 2) - 2; row < past.size(); ++row) {
    const auto at = [&](const std::string &name) { return past.has(name) ? past[name][row] : 0; };
    bound.accept({at(quantity) - origin,
                  {at("force_x"), at("force_y"), at("force_z")},
                  at("elastic_energy"),
                  at("fracture_energy"),
                  at("new_crack_size")});
  }
  bound.save(state);
}

/// Format 5 began without the steps that a regraded body solves again, and with contacts only if there were
/// any.
void migrate_fronts(double t, State &state) {
  if (const auto grading = state.find("fronts/grading"); grading != state.end()) {
    state.try_emplace("fronts/steps", grading->second.at(1) != 0 ? 1 : 0, t);
    state.try_emplace("fronts/contacts");
  }
}

} // namespace

/// The formulation was plain and the boundary straight before they became parameters. So was the degree 1,
/// and before format 5 also wherever a material could yield.
void migrate_parameters(output::Checkpoint &checkpoint) {
  checkpoint.parameters.try_emplace("Fracture/Formulation", "plain");
  checkpoint.parameters.try_emplace("Geometry/Boundary", "straight");
  const std::string path = "Global problem/Degree";
  if (!checkpoint.parameters["Geometry/Mesh file"].empty() &&
      (checkpoint.parameters.count(path) == 0 || checkpoint.state.count("global/cells") > 0))
    checkpoint.parameters[path] = "1";
  // Until decks were read as models, every zone had degree 1.
  if (const auto matrix = checkpoint.parameters.find("Global problem/Matrix");
      matrix != checkpoint.parameters.end() && !matrix->second.empty() &&
      checkpoint.parameters.count("Geometry/Deck step") == 0)
    checkpoint.parameters[path] = "1";
}

template <int dim>
void migrate_arrays(output::Checkpoint &checkpoint, const output::History &past, const std::string &quantity,
                    const Setup<dim> &setup) {
  migrate_fronts(checkpoint.t, checkpoint.state);
  if (checkpoint.version == output::Checkpoint::format_version)
    return;
  migrate_coupling(checkpoint.state);
  // No cell had several pieces.
  if (const auto keys = checkpoint.state.find("local/keys"); keys != checkpoint.state.end())
    checkpoint.state["local/pieces"].resize(keys->second.size());
  migrate_factors(checkpoint.version, checkpoint.state);
  for (const char *prefix : {"global/", "fictitious/"})
    migrate_cells(prefix, setup, checkpoint.state);
  migrate_stepping(checkpoint.t, past, quantity, checkpoint.state);
  checkpoint.version = output::Checkpoint::format_version;
}

template decltype(migrate_arrays<2>) migrate_arrays<2>;
template decltype(migrate_arrays<3>) migrate_arrays<3>;

} // namespace glofrac
