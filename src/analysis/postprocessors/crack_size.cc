#include <glofrac/analysis/broken_zone.h>

namespace glofrac {
namespace {

/// The length or area of the cracks, and of the part that has grown since the start.
template <int dim> class CrackSize final : public Postprocessor<dim> {
public:
  explicit CrackSize(const PostprocessorInput<dim> & /*input*/) {}

  std::vector<std::string> columns() const override { return {"crack_size", "new_crack_size"}; }
  std::vector<double> evaluate(const SolutionView<dim> &solution) const override {
    const auto [all, grown] = BrokenZone<dim>(solution).sizes();
    return {all, grown};
  }

  void tabulate(const SolutionView<dim> &solution, Measurement &measurement) const override {
    // This postprocessor's columns are the last so far.
    measurement.new_crack_size = measurement.columns.back().second;
    measurement.crack_has_started = measurement.new_crack_size > 0 || has_cohesive_crack(solution);
  }

private:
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
      const Eigen::Vector3d centre = mesh::Crack::in_space(fine.mesh.centre(nodes));
      const auto distance = [&](const mesh::Slit &slit) {
        return mesh::Crack::through_depth(slit.from, slit.to, {}).distance(centre);
      };
      const double beyond =
          std::min(specimen.cracks.nearest(centre).first, specimen.slits.nearest(centre, distance).first) -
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
