#include <glofrac/analysis/broken_zone.h>

namespace glofrac {
namespace {

/// The length or area of the cracks, and of the part that has grown since the start.
template <int dim> class CrackSize final : public Postprocessor<dim> {
public:
  explicit CrackSize(const PostprocessorInput<dim> & /*input*/) {}

  std::vector<std::string> columns() const override { return {"crack_size", "new_crack_size"}; }
  std::vector<double> evaluate(const SolutionView<dim> &solution) const override {
    if (solution.model.specimen.has_sharp_cracks())
      return {sharp_size(solution), 0};
    const auto [all, grown] = BrokenZone<dim>(solution).sizes();
    return {all, grown};
  }

  void tabulate(const SolutionView<dim> &solution, Measurement &measurement) const override {
    // This postprocessor's columns are the last so far.
    measurement.new_crack_size = measurement.columns.back().second;
    measurement.crack_has_started = measurement.new_crack_size > 0 || has_cohesive_crack(solution);
  }

private:
  /// The size of the typed cracks within the body, as the faces of the patch have it. A law grows slits and
  /// cracks in the mesh too, so then those count.
  static double sharp_size(const SolutionView<dim> &solution) {
    const mesh::Specimen<dim> &specimen = solution.model.specimen;
    double size = 0;
    for (const mesh::OpenFace<dim> &face : solution.fine.patch.open_faces()) {
      if (face.cell < 0 || face.flaw < 0 ||
          (!specimen.grown_shapes && (face.slit >= 0 || specimen.fronts().is_meshed(face.flaw))))
        continue;
      const std::vector<int> &fronts = specimen.fronts().outlines[face.flaw].fronts;
      const bool is_alone = !fronts.empty() && specimen.fronts().fronts[fronts.front()].is_on_surface;
      for (const mesh::SurfacePoint<dim> &point : solution.fine.patch.points_of(face))
        if (!specimen.fronts().flaws[face.flaw].shape->foot(mesh::in_space(point.position)).is_on_rim)
          size += point.area.norm() / (is_alone ? 1 : 2);
    }
    return solution.fine.nodes.sum(size);
  }

  /// Whether a cohesive law has damage beyond the bands around the slits and the given cracks. A band softens
  /// what is beside it and leaves traces of damage there, so near one only a clear damage counts.
  static bool has_cohesive_crack(const SolutionView<dim> &solution) {
    const mesh::Specimen<dim> &specimen = solution.model.specimen;
    const FinePart<dim> &fine = solution.fine;
    const auto is_new_damage = [&](int cell) {
      const material::CrackLaw<dim> &law = *fine.solid.discretization.materials[cell]->crack;
      if (law.cohesive_half_width == 0 || fine.damage(cell).minCoeff() < 1e-4 * law.damage_scale)
        return false;
      const mesh::Cell<dim> &nodes = fine.mesh.cells[cell];
      const Eigen::Vector3d centre = mesh::in_space(fine.mesh.centre(nodes));
      const double beyond =
          std::min(specimen.cracks.nearest(centre).first, specimen.slits.nearest(centre).first) -
          2 * fine.mesh.size(nodes);
      return beyond > (fine.damage(cell).minCoeff() > 0.2 ? 1 : 5) * law.cohesive_half_width;
    };
    int cell = 0;
    while (cell < fine.mesh.n_cells() && !is_new_damage(cell))
      ++cell;
    return fine.nodes.any(cell < fine.mesh.n_cells());
  }
};

const bool crack_size_registered = PostprocessorPlugin::add<CrackSize>("crack size", "");

} // namespace
} // namespace glofrac
