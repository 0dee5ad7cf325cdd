#pragma once

#include <glofrac/fields/results.h>
#include <glofrac/output/files.h>

#include <optional>

namespace glofrac::output {

/// The table in history.csv: one row for each requested step, in columns that are read by name.
class History {
public:
  using Row = std::vector<std::pair<std::string, double>>;

  /// Forces and energies are multiplied by the thickness.
  static Row make_row(int step, double t, int dimension, double thickness, const Measurement &measurement,
                      const Work &work, double seconds);
  /// A row of zeros, with the columns that postprocessors add at its end.
  static Row layout(int dimension, const std::vector<std::string> &added);
  /// Reads at most `most_rows` complete rows. A missing file has none.
  static History read(const Path &file, std::size_t most_rows = -1);

  /// Earlier rows get a zero in a column that is new.
  void append(const Row &row);
  /// Gives all rows a zero in the columns of the layout that they lack, as those of an earlier release may.
  void complete(const Row &layout);
  /// Takes note of a state that the body has passed, which may lie between two rows. It is kept if it has the
  /// largest force so far along an axis.
  void pass_through(const Row &state);
  /// Takes note that a crack has started by the load factor t, unless one has before.
  void note_onset(double t);
  /// Those states and that load factor are not in the file, so they go into a checkpoint.
  void save_passed_states(State &state) const;
  void restore_passed_states(const State &state);

  std::size_t size() const { return rows; }
  bool has(const std::string &name) const { return columns.count(name) > 0; }
  /// The result is empty if there is no such column.
  const std::vector<double> &operator[](const std::string &name) const;
  /// Returns 0 if there is no such column, or no row.
  double last(const std::string &name) const;
  double total(const std::string &name) const;
  /// The largest magnitude in a column.
  double largest(const std::string &name) const;

  /// The direction of the load: "x", "y" or "z", whichever does the most work, or else has the largest force.
  std::string load_axis() const;
  /// The largest magnitude of the force in that direction, in the rows or between them.
  double peak_force() const;
  /// The value of a column there. It is 0 if there is no such column, or no row.
  double at_peak(const std::string &name) const;
  /// The state at the peak if that lies between two rows, and null otherwise.
  const std::map<std::string, double> *peak_between_rows() const;
  /// The first of the rows that have the largest force.
  std::size_t peak_row() const;
  /// Whether the force has fallen from its peak for another reason than unloading.
  bool passed_peak() const;
  /// Whether the measured place carries nothing but the solver's errors, or moves by no more than those.
  bool force_is_noise() const;
  bool displacement_is_noise() const;
  /// The force below which that is so, in a body that stores this elastic energy.
  double force_noise(double elastic_energy) const;
  /// The largest load factor up to the state in which a crack first started or advanced, if one has.
  std::optional<double> onset_t() const;

  /// The lines of the CSV file for the columns of the given row.
  static std::string header(const Row &layout);
  std::string line(const Row &layout, std::size_t row) const;

  /// About the force that stretches the body by a unit of length, or 0 if that is not known.
  double stiffness = 0;

private:
  struct Column {
    std::vector<double> values;
    std::size_t peak_row = 0;
  };
  /// The largest magnitude of a column, in the rows and in the states that were kept.
  double extreme(const std::string &name) const;

  std::map<std::string, Column> columns;
  /// For the name of each force, the state that has been passed with its largest magnitude.
  std::map<std::string, std::map<std::string, double>> passed_states;
  std::optional<double> noted_onset;
  std::size_t rows = 0;
};

/// The largest magnitude of f over that of the reference g, minus one.
double peak_difference(const std::vector<double> &f, const std::vector<double> &g);

/// The sum over steps i of the least |f(i) - g(j)| for j = i - 1, i, i + 1, over the sum of |g|. This
/// forgives a sudden break that comes one step early or late.
double curve_difference(const std::vector<double> &f, const std::vector<double> &g);

} // namespace glofrac::output
