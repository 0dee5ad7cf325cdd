#pragma once

#include <glofrac/output/history.h>

#include <map>

namespace glofrac::output {

/// How a run ended.
struct Outcome {
  std::string name; ///< of the case
  std::string method;
  std::string failure; ///< empty if the run is done
  History history;
  double seconds = 0;
  double cpu_seconds = 0;
  double mesh_fingerprint = 0;
  std::vector<std::string> notes, warnings;
  std::string parameters;                ///< as a .prm file
  std::string picture;                   ///< of the last state, as SVG
  std::vector<double> megabytes;         ///< the most memory that each rank has used
  std::map<std::string, double> profile; ///< wall seconds by phase, on the root, since the last resume
};

/// Global-local against single-scale. Differences are relative to single-scale.
struct Comparison {
  Comparison(const Outcome &global_local, const Outcome &single_scale);

  double peak, curve, elastic_energy, fracture_energy;
  double local_dofs, single_scale_dofs;
  double speed_up; ///< in CPU time

  /// Label and value, for people.
  std::vector<std::pair<std::string, std::string>> table() const;
  std::string json() const;
};

inline constexpr int summary_format_version = 1;

/// The most memory that this process has used.
double peak_megabytes();

void write_summary(const Path &directory, const Outcome &outcome);

/// Whether a directory's summary is of a run on this mesh that reached its last step.
bool finished_on_mesh(const Path &directory, double mesh_fingerprint);

/// Fingerprints may differ by the rounding of another machine.
bool same_mesh(double a, double b);

} // namespace glofrac::output
