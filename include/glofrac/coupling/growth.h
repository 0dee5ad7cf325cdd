#pragma once

#include <glofrac/coupling/settings.h>
#include <glofrac/problems/fracture_problem.h>
#include <glofrac/problems/global_problem.h>

namespace glofrac::coupling {

/// The predictor of the adaptive scheme: which global cells should join the local domain, and with two levels
/// which should join the fracture domain inside it. The step then goes on in the larger domain.
template <int dim> class Growth {
public:
  Growth(const problems::Model<dim> &model, const LocalDomainSettings &settings,
         const mesh::Patch<dim> &patch)
      : model(model), settings(settings), patch(patch) {}

  /// The cells beyond the faces of the interface that the phase field has reached, over and above the
  /// damage that they carry in `global`.
  std::vector<int> reached_by_crack(const problems::Vector &phase_field,
                                    const problems::GlobalProblem<dim> *global = nullptr) const;
  /// The cells of the complement that near their strength, flow plastically, or carry a point force.
  std::vector<int> nucleating(const problems::GlobalProblem<dim> &global) const;
  /// The local cells outside the fracture domain where damage starts, or into which it spreads.
  std::vector<int> starting_to_break(const problems::FractureProblem<dim> &local,
                                     const std::vector<bool> &fracture_domain) const;

private:
  /// Leaves the stress ratios only where a crack of its own could start.
  void keep_summits(problems::Vector &ratios) const;
  std::vector<int> loaded_points(const problems::GlobalProblem<dim> &global) const;

  const problems::Model<dim> &model;
  const LocalDomainSettings &settings;
  const mesh::Patch<dim> &patch;
};

} // namespace glofrac::coupling
