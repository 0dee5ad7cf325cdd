#pragma once

#include <glofrac/adaptivity/domain_settings.h>
#include <glofrac/local/fracture_problem.h>

namespace glofrac {

/// The second level of Aldakheel et al. 2021: the global cells of the patch in which d is solved for. With
/// one level it does nothing, and d is solved for in all of them.
template <int dim> class FractureDomain {
public:
  /// The domain starts at the seeded cells of the patch, which the local problem must have taken in.
  FractureDomain(const Model<dim> &model, const LocalDomainSettings &settings, const mesh::Patch<dim> &patch,
                 FractureProblem<dim> &local);

  /// The cells of the patch outside it where damage starts, or into which it spreads.
  std::vector<int> starting_to_break() const;
  void add(const std::vector<int> &cells);
  void show(Fields &local_fields) const;
  void save(State &state) const;
  void restore(const State &state);

private:
  int refinements() const { return static_cast<int>(settings.crack_refinements.number()); }

  const LocalDomainSettings &settings;
  const mesh::Patch<dim> &patch;
  FractureProblem<dim> &local;
  /// Whether each global cell is inside. It is empty with one level.
  std::vector<bool> inside;
};

} // namespace glofrac
