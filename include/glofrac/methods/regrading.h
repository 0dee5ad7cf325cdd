#pragma once

#include <glofrac/adaptivity/front_grading.h>
#include <glofrac/methods/method.h>

namespace glofrac {

/// The levels of the fronts that a run starts with, and their forest.
template <int dim> struct FirstLevels {
  /// They are lower than `wanted` if there would be too many cells.
  FirstLevels(const FrontGrading<dim> &grading, std::size_t n_fronts, double wanted, double t);

  std::vector<double> levels;
  double t;
  std::optional<mesh::Forest<dim>> forest;
};

/// Gives a method without a crack model the patch that is graded to some levels of its fronts, and to the
/// contacts that its steps find. Cut cells and the cells around holes have no counterparts in another forest,
/// so no state is carried over: the accepted steps are solved again, as far as the body remembers them.
template <int dim> class Regrading {
public:
  /// `method` must be on the patch of `first`. `patch_has_changed` is called whenever it gets another.
  Regrading(PatchMethod<dim> &method, const FrontGrading<dim> &grading, const FirstLevels<dim> &first,
            ContactGrading<dim> contacts, std::function<void()> patch_has_changed)
      : method(method), grading(grading), first(first), patch_has_changed(std::move(patch_has_changed)),
        front_levels(first.levels), graded_t(first.t), contacts(std::move(contacts)) {}

  const std::vector<double> &levels() const { return front_levels; }
  /// Whether an accepted step has strained the body. Only until then may the next two be called.
  bool is_loaded() const { return !accepted_ts.empty(); }
  void start_again();
  /// Returns false if that forest would be too large.
  bool move_to(const std::vector<double> &levels, double t);

  struct Solved {
    double t;
    Measurement measurement;
    bool is_strained;
  };
  /// Solves a step, again and again while its contacts ask for finer cells. Throws NotConverged, also if they
  /// cannot have them.
  Solved reach(const StepTarget &target, StepControl &control, Work &work);
  void accept(const Solved &step);
  State save() const;
  void restore(const State &state);

private:
  /// Leaves the body at rest if the forest changes.
  bool move_to(const std::vector<double> &levels, double t, const std::vector<ContactSpot> &spots,
               double most_cells);
  /// Solves the accepted steps again from rest. Throws NotConverged.
  void repeat_accepted_steps(Work &work);

  PatchMethod<dim> &method;
  const FrontGrading<dim> &grading;
  const FirstLevels<dim> &first;
  std::function<void()> patch_has_changed;

  std::vector<double> front_levels;
  /// The load factor for which the present forest was graded.
  double graded_t;
  ContactGrading<dim> contacts;
  /// The load factors of the steps that the body remembers, the spots for which they were graded, and their
  /// largest elastic energy.
  std::vector<double> accepted_ts;
  std::vector<ContactSpot> accepted_spots;
  double peak_energy = 0;
};

} // namespace glofrac
