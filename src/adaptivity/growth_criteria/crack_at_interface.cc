#include <glofrac/adaptivity/growth_criterion.h>
#include <glofrac/adaptivity/look_ahead.h>

namespace glofrac {
namespace {

/// The cells beyond the faces of the interface that the phase field has reached, over and above the damage
/// that they carry themselves.
template <int dim> class CrackAtInterface final : public GrowthCriterion<dim> {
public:
  explicit CrackAtInterface(const GrowthView<dim> &view) : view(view) {}

  std::vector<int> after_sweep() const override {
    std::vector<int> cells = reached();
    // In 3D, cells that turn out not to be needed would cost more than the changes of the patch that they
    // save.
    if (dim == 2 && !cells.empty())
      return with_cells_ahead(view.model, view.patch, view.local.phase_field(), cells);
    return cells;
  }

  std::string warning_for_fixed_domain() const override {
    return reached().empty()
               ? ""
               : "d on the interface of the fixed local domain exceeds the growth threshold, so the crack is "
                 "held back. Make the domain larger or adaptive.";
  }

private:
  std::vector<int> reached() const {
    Candidates candidates;
    for (const mesh::OpenFace<dim> &face : view.patch.open_faces())
      if (face.kind == mesh::OpenFace<dim>::interface) {
        const int cell =
            view.model.specimen.mesh.neighbour(face.global_face / (2 * dim), face.global_face % (2 * dim));

        const double excess = view.local.phase_field()(face.nodes).maxCoeff() -
                              std::min(view.global.damage(cell),
                                       tuning.carried_damage * view.global.material(cell).crack->peak_damage);
        candidates.add(cell, excess / (view.settings.growth_threshold * view.local.damage_scale()));
      }
    return candidates.of_all_ranks().chosen();
  }

  GrowthView<dim> view;
};

const bool crack_at_interface_registered =
    GrowthPlugin::add<CrackAtInterface>("crack at interface", "The domain follows its cracks.");

} // namespace
} // namespace glofrac
