#pragma once

namespace glofrac {

/// The constants of growth and grading that experience has chosen. They trade cost against margin, and must
/// not decide a result: benchmarks/tuning.py moves each by 30% and compares the peaks.
struct Tuning {
  // Which global cells join the patch.

  /// Once one cell must join, so do all within this fraction of their threshold, since each change costs a
  /// factorization.
  double close_candidate = 0.2;
  /// Global cells cannot localize, so they join at this fraction of the damage at which a bar would. With AT2
  /// that bar has 93% of its strength.
  double carried_damage = 0.6;
  /// Tolerances of the complement fall by min(1, coarse / (this * covered)), since the few cells that are
  /// left are cheap to cover.
  double cheap_cover = 8;
  /// So many global cells around a tip shield it about as much as the worst of them does.
  double cells_around_tip = 4;
  /// Small steps never reach the plastic threshold, so all steps together may add this many times it: 0.2% by
  /// default, the proof strain.
  double plastic_steps = 20;
  /// The second level grows at this fraction of the growth threshold, since its boundary reflects d and its
  /// cells cost little.
  double inner_threshold = 0.2;
  /// Without a crack model, the patch has so many layers of global cells around a tip, and half as many in
  /// 3D.
  double tip_layers = 4;
  /// A global cell joins if the thermal strains of its materials scatter by this fraction of the largest.
  double expansion_misfit = 0.02;
  /// The complement updates its damage when d has changed by this much, as when a tip has moved by a length
  /// scale,
  double tip_travel = 0.3;
  /// and in a graded patch, whose frame is far from the tips, only once d has changed by this much on the
  /// frame.
  double noticeable_damage = 0.01;

  // Looking ahead of a tip. Lengths are in length scales l, unless they are in reaches: the distance at which
  // a crack has made a global cell join.

  /// The head of a crack is the part within this distance of its tip.
  double head_length = 3;
  /// A crack that is further from a joining cell than this is not what has reached it.
  double widest_reach = 12;
  /// Global cells join up to so many reaches ahead of that crack,
  double lead = 3;
  /// and so many to each side. A band as wide as the reach would cost more in unknowns than it saves.
  double half_width = 0.65;
  /// A graded patch is finest over L = this * l sqrt(pace N_patch / N_zone) ahead of a tip, which balances
  /// remeshing against extra cells.
  double way_factor = 2.8;
  /// The pace is the rise of d in a sweep for each cell of the process zone. No tip is faster than this,
  /// though an extrapolated step can seem so.
  double fastest_pace = 0.3;
  /// That way widens by this fraction of its length, since the crack may bend.
  double way_widening = 0.05;

  // The sizes of fine cells.

  /// A plan makes the cells finest this far around the process zone, and 0.7 times as far in 3D.
  double planned_margin = 1;
  /// A running tip is known only by its centre, and needs finest cells this far from that.
  double running_margin = 0.5;
  /// A creeping tip needs them this far from its process zone, so that a converged step seldom has to go on.
  double creeping_margin = 0.3;
  /// Within this distance of the finest cells, d is too large for the complement.
  double covered_margin = 2.5;
  /// The patch of a crack ends up reaching this far from it.
  double crack_reach = 4;
  /// Near a tip, the distance of a cell is at least this many times its size, and half as many in 3D.
  double tip_slope = 1;
  /// The same beside a band. Neighbours then differ by one bisection, and seldom by two.
  double band_slope = 0.7;
  /// A band is finest where d exceeds this, if its profile is exp(-distance / l), whose tail larger cells
  /// follow well.
  double unbounded_band = 0.35;
  /// Any other band ends with a kink, and is finest where d exceeds this.
  double bounded_band = 0.05;
  /// A check asks for finest cells only where d exceeds those levels by this fraction, and a running crack by
  /// 5/3 of it.
  double band_slack = 0.3;
  /// The process zone has the cells from this d up to the level at which their law is cracked,
  double softened = 0.3;
  /// if they store this fraction of the critical energy.
  double loaded = 0.5;
  /// A tip is running through a nearly cracked node whose d a sweep has raised by this much.
  double running_rise = 0.03;
  /// Cells must be finest when the stress is within this fraction of the strength. A plan allows three times
  /// as much.
  double strength_margin = 0.05;
  /// The same for diffuse damage, and the d at which it localizes. A plan allows 2.5 times as much.
  double peak_margin = 0.1;
  /// In a plastic cell, the driving energy may vary by this fraction of the critical one.
  double plastic_variation = 0.008;
  /// The patch may have this fraction of the error tolerance, since its error adds to the complement's.
  double error_fraction = 0.3;
  /// About so many cells have the error of a well graded mesh, and a third more in 3D.
  double cells_with_error = 150;
  /// Errors keep their fraction of the work while the load merely grows, so they are estimated anew after a
  /// rise by this fraction.
  double load_rise = 0.1;
  /// The patch is surveyed after so many sweeps.
  double survey_interval = 6;
  /// A fine cell costs about as much as so many entries of the dense stiffness on the frame.
  double entries_per_cell = 32;
};

extern const Tuning tuning;

} // namespace glofrac
