#pragma once

#include <glofrac/growth/advance.h>
#include <glofrac/methods/front_refinement.h>

namespace glofrac {

/// What a case with a growth law gives to CrackGrowth.
template <int dim> struct GrowthCase {
  Model<dim> &model;
  const mesh::Patch<dim> &patch;
  const FrontGrading<dim> &grading;
  const growth::GrowthRates<dim> &rates;
  /// The level of all fronts.
  double level;
  /// The last t, of which the loads of the cycles are multiples, and the most cycles that there may be.
  double peak_t, most_cycles;
  /// Whether every load and support is proportional to t.
  bool is_proportional;
};

/// Either method, with sharp cracks that a law advances. An advance changes their shapes, grades a new patch,
/// and solves the elastic body on that from rest. The global problem keeps its factor throughout.
template <int dim> class CrackGrowth final : public ForwardingMethod<dim> {
public:
  CrackGrowth(std::unique_ptr<PatchMethod<dim>> inner, const GrowthCase<dim> &setup);

  double reach(const StepTarget &target, StepControl &control, Work &work) override;
  Measurement measure() const override;
  Snapshot snapshot() const override;
  void accept() override;
  void roll_back() override;
  State save() const override;
  void restore(const State &state) override;

private:
  /// The cracks after an advance.
  struct Stage {
    growth::GrownCracks<dim> cracks;
    std::vector<growth::GrowthPoint> points;
    double cycles = 0;
    LifeEnd end = LifeEnd::not_yet;
    /// The fraction of the longest advance that keeps the change of K small.
    double pace = 1;
    /// The crack size before any growth.
    double first_size = 0;
  };

  /// Builds the patch for these cracks. Returns false if they leave no front, or a part of the body loose.
  bool take_shape(const growth::GrownCracks<dim> &cracks);
  /// Solves the present geometry for the loads of the cycles, and at last for t. Gives `trial` its points and
  /// its end.
  void solve_cycles(StepControl &control, Work &work);
  void advance(double fraction, StepControl &control, Work &work);
  /// Joins the cracks of `trial` that touch, and lets those that are critical only at a short ligament go
  /// through it. None of that takes any cycles.
  void break_ligaments(StepControl &control, Work &work);
  /// The shortest ligament below a fraction of its crack's width, among the points that pass a test.
  template <class Test>
  std::optional<growth::Ligament> shortest_ligament(double fraction, const Test &counts) const;
  /// Solves `trial` without the ligament. Returns false if that cannot be taken away, or if it holds the body
  /// together.
  bool solve_without(const growth::Ligament &ligament, StepControl &control, Work &work);
  std::vector<std::string> doubts_of_start() const;

  GrowthCase<dim> setup;
  const mesh::FlawList<mesh::Crack> first_cracks;
  Stage accepted, trial;
  /// The shapes that the patch has.
  std::map<int, geometry::SharedShape> present_shapes;
  /// The fronts of all accepted stages, in 3D.
  std::vector<std::vector<std::array<double, 3>>> past_fronts;
  Measurement measured;
  bool is_advance = false;
};

} // namespace glofrac
