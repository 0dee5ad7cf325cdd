#pragma once

#include <glofrac/output/history.h>

namespace glofrac::input {
class Parameters;
}

namespace glofrac::output {

/// A load curve from a test, which reports lay over the computed one.
struct MeasuredCurve {
  static void declare(input::Parameters &parameters);
  /// The curve has no points if the case names none. Throws an input::Error.
  static MeasuredCurve read(const input::Parameters &parameters);

  /// Throws an input::Error unless a history with these columns has the one that the curve is drawn against.
  void check_abscissa(const input::Parameters &parameters, const History::Row &columns) const;

  std::string abscissa; ///< This names a column of the history, or is empty for the displacement.
  std::vector<double> x, force;
  /// If the file has a band, `force` is its lower edge and this is its upper one. Otherwise this is empty.
  std::vector<double> upper_force;
  std::vector<std::string> notes;
};

} // namespace glofrac::output
