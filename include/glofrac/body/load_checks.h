#pragma once

#include <glofrac/body/loading.h>

namespace glofrac {

/// Judges the loads of a case: whether they make sense, whether they scale with t, and where they need fine
/// cells.
template <int dim> class LoadChecks {
public:
  explicit LoadChecks(const Loading<dim> &loading)
      : places(loading.places), specimen(places.specimen), displacements(loading.supports.items),
        loads(loading.loads), eigenstrains(loading.eigenstrains), fixtures(loading.fixtures) {}

  /// Refuses expressions that are not finite at these load factors.
  void check_values(const mesh::Patch<dim> &patch, const std::vector<double> &load_factors) const;
  /// Refuses the loads that cannot act on the surroundings of a zone.
  void check_surroundings(const std::vector<double> &load_factors) const;
  /// Whether every load and support is proportional to t, along the steps and the cycles that follow them.
  bool are_proportional(const std::vector<double> &load_factors, double load_ratio) const;
  /// The global cells on which a load, a prescribed displacement or an eigenstrain is far from multilinear.
  std::set<int> too_coarse(double t) const;

private:
  const PlacesInUse<dim> &places;
  const mesh::Specimen<dim> &specimen;
  const std::vector<LoadItem<dim>> &displacements;
  const Loads<dim> &loads;
  const Eigenstrains<dim> &eigenstrains;
  const Fixtures<dim> &fixtures;
};

/// Some of the load factors, evenly spaced, with the first and the last.
std::vector<double> sample_steps(const std::vector<double> &load_factors);

/// Refuses a body that its supports leave free to move, and a loose part that a load drives. A part that a
/// slit or a hinge leaves loose without any load only makes the stiffness singular, so it gets a support on
/// one point, and a warning.
template <int dim>
void check_mobility(Loading<dim> &loading, const mesh::Patch<dim> &patch,
                    const std::vector<double> &load_factors);

/// Whether the supports hold all parts into which the cracks of a patch divide the body.
template <int dim> bool holds_all_parts(const Loading<dim> &loading, const mesh::Patch<dim> &patch);

/// Whether the supports at the global nodes alone stop every rigid motion.
template <int dim> bool holds_global_mesh(const Loading<dim> &loading);

} // namespace glofrac
