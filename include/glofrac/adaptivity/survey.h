#pragma once

#include <glofrac/adaptivity/growth_criterion.h>
#include <glofrac/mesh/demands.h>

namespace glofrac {

/// What the present solution asks of the cells of a graded patch. Each rank surveys its own cells.
template <int dim> class Survey {
public:
  using Demand = mesh::Demand<dim>;
  /// A check finds what the patch must have. A plan asks for more, so that the next checks find nothing.
  enum class Purpose { check, plan };

  /// `outside_work` is twice the elastic energy of the complement.
  Survey(const GrowthView<dim> &view, Purpose purpose, double outside_work);

  /// Bisects the cells with the largest errors, if all errors together exceed this fraction of the body's
  /// work.
  void limit_error(double tolerance);
  /// Keeps the cells that could not be joined without a large error, or without losing their plastic strain.
  void keep_needed_cells(double tolerance);

  /// The cells that must be split, and those that must stay so.
  std::vector<mesh::CellKey> branches, kept;
  /// The centres of the cells that are breaking under load. The radius of each is its length scale.
  std::vector<Demand> process_zone;
  /// Those of them whose bulk law is linear. A plastic zone runs ahead of its crack, so that needs no
  /// look-ahead.
  std::vector<Demand> brittle_zone;
  /// For a plan, the centres of the cells of all ranks that have cracked since the start.
  std::vector<Demand> broken;

private:
  void look_at(int cell);
  void resolve_plastic_flow(int cell);
  /// Splits the parts of a cell in which an interpolated indicator exceeds 1, down to the given coarseness.
  void split_where(const mesh::CellKey &key, const Nodal<dim> &indicator, int coarseness = 0);
  /// The error of each cell in the energy norm, as a fraction of the body's work.
  const Vector &errors();

  GrowthView<dim> view;
  bool planning;
  double outside_work;
  bool has_errors = false;
  Vector known_errors;
};

/// A cell with more than this d belongs to a crack's band, which is finest. Where d needs no bounds, its
/// profile is exp(-distance / l), and larger cells follow that tail well. Any other band ends with a kink.
template <int dim> double band_level(const material::CrackLaw<dim> &law) {
  return law.bounds == material::CrackLaw<dim>::Bounds::none ? tuning.unbounded_band
                                                             : tuning.bounded_band * law.damage_scale;
}

/// Whether the last sweep has moved a crack's tip into a node.
inline bool is_running(const material::DamageLevels &levels, double d, double iterate) {
  return d > levels.cracked - 0.05 && d - iterate > tuning.running_rise;
}

} // namespace glofrac
