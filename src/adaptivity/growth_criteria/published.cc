#include <glofrac/adaptivity/growth_criterion.h>

namespace glofrac {
namespace {

/// The predictor as Noii et al. 2020 and Aldakheel et al. 2021 print it, each in their algorithm 2. Where the
/// case asks for it, it stands in place of all other criteria.
template <int dim> class PublishedGrowth final : public GrowthCriterion<dim> {
public:
  explicit PublishedGrowth(const GrowthView<dim> &view) : view(view), mesh(view.model.specimen.mesh) {}

  std::vector<int> after_convergence() const override {
    Candidates candidates(false);
    const double threshold = view.settings.growth_threshold * view.local.damage_scale();
    const Vector &d = view.local.phase_field();
    for (const mesh::OpenFace<dim> &face : view.patch.open_faces())
      if (face.kind == mesh::OpenFace<dim>::interface)
        candidates.add(mesh.neighbour(face.global_face / (2 * dim), face.global_face % (2 * dim)),
                       d(face.nodes).maxCoeff() / threshold);

    // The stress of the global problem only starts the domain of a body without flaws, as in section 5.5 of
    // Noii et al.
    const mesh::Specimen<dim> &specimen = view.model.specimen;
    const bool starts = specimen.slits.empty() && specimen.cracks.empty() && specimen.holes.empty() &&
                        view.local.layout().largest_magnitude(d) <= threshold;
    const Vector ratios = starts ? view.global.stress_ratios() : Vector::Zero(mesh.n_nodes());
    const Eigen::Array2Xd plastic = view.global.inelastic_strains();
    for (int cell = 0; cell < mesh.n_cells(); ++cell)
      if (!view.patch.covered()[cell]) {
        candidates.add(cell, ratios(mesh.cells[cell]).maxCoeff() / view.settings.nucleation_fraction);
        candidates.add(cell, plastic(1, cell) / (view.settings.plastic_threshold + 1e-300));
      }
    return candidates.of_all_ranks().chosen();
  }

  std::string warning_for_fixed_domain() const override {
    return view.global.stress_ratios().maxCoeff() <= 1 ? ""
                                                       : "The stress outside the local domain exceeds the "
                                                         "strength, but with this Local domain/Growth "
                                                         "no further crack can start there.";
  }

private:
  GrowthView<dim> view;
  const mesh::GlobalMesh<dim> &mesh;
};

const bool published_registered = GrowthPlugin::add<PublishedGrowth>("published");

} // namespace
} // namespace glofrac
