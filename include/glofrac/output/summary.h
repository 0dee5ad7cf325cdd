#pragma once

#include <glofrac/output/case_traits.h>
#include <glofrac/output/measured_curve.h>

namespace glofrac::output {

/// What tells the meshes of one case from those of another with the same parameters.
struct Fingerprint {
  double mesh = 0;
  double sets = 0; ///< This covers the named sets. Results of the first release lack it, and match any.

  /// The numbers may differ by the rounding of another machine.
  bool matches(const Fingerprint &other) const;
};

/// How a run ended.
struct Outcome {
  std::string name; ///< This is the name of the case.
  std::string method;
  std::string failure;  ///< This is empty if the run is done.
  bool stopped = false; ///< The failure is only that a signal has stopped the run.
  /// The failure is that the body cannot carry more than it does in the last row.
  bool at_limit_load = false;
  CaseTraits traits;
  History history;
  MeasuredCurve measured;
  /// The columns of the history that are probes.
  std::vector<std::string> probes;
  double seconds = 0;
  double cpu_seconds = 0;
  /// The sweeps that were taken to find the peak within steps. They are in no row.
  int peak_search_sweeps = 0;
  Fingerprint fingerprint;
  std::vector<std::string> notes, warnings;
  std::string parameters;            ///< They are the text of a .prm file.
  std::string picture;               ///< It shows the crack in the last state, as SVG.
  std::vector<std::string> close_up; ///< These drawings show the surroundings of small cracks in that state.
  std::string front_picture;         ///< It shows the fronts that a law has grown in 3D.
  std::vector<double> megabytes;     ///< This is the most private memory that each rank has used.
  std::map<std::string, double> profile; ///< The root's wall seconds in each phase add up to `seconds`.

  /// Whether the peak force is the most that the body can carry, and not only the most that it was given.
  bool peak_reached() const { return at_limit_load || history.passed_peak(); }
};

inline constexpr int summary_format_version = 1;

void write_summary(const Path &directory, const Outcome &outcome);

/// Whether a directory's summary is of a run on this mesh that reached its last step.
bool finished_on_mesh(const Path &directory, const Fingerprint &fingerprint);

} // namespace glofrac::output
