#include <glofrac/adaptivity/growth_criterion.h>

namespace glofrac {
namespace {

/// Diffuse damage falls to zero within about l of unbreakable material, and a global cell knows nothing of
/// that. The excess hardly changes a force. But before a crack grows it is a large fraction of the fracture
/// energy, so the border must be fine if that energy sets the load.
template <int dim> class UnbreakableBorder final : public GrowthCriterion<dim> {
public:
  explicit UnbreakableBorder(const GrowthView<dim> &view) : view(view) {
    const Model<dim> &model = view.model;
    const mesh::GlobalMesh<dim> &mesh = model.specimen.mesh;
    if (!view.settings.energy_sets_load)
      return;
    std::vector<bool> is_damaged(mesh.n_cells());
    std::vector<bool> touches_unbreakable(mesh.n_nodes());
    for (int cell = 0; cell < mesh.n_cells(); ++cell)
      for (const auto *material : model.sample_materials(cell, 1 << std::min(model.specimen.refinements, 2)))
        if (!material->crack->breakable)
          for (const int node : mesh.cells[cell])
            touches_unbreakable[node] = true;
        else if (material->crack->damages_diffusely)
          is_damaged[cell] = true;
    for (int cell = 0; cell < mesh.n_cells(); ++cell)
      if (is_damaged[cell] && std::any_of(mesh.cells[cell].begin(), mesh.cells[cell].end(),
                                          [&](int node) { return touches_unbreakable[node]; }))
        border.push_back(cell);
  }

  std::vector<int> after_convergence() const override { return view.uncovered(border); }

private:
  GrowthView<dim> view;
  std::vector<int> border;
};

const bool unbreakable_border_registered = GrowthPlugin::add<UnbreakableBorder>(
    "unbreakable border",
    "Where the fracture energy sets the load, the domain covers the border of unbreakable regions.");

} // namespace
} // namespace glofrac
