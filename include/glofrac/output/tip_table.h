#pragma once

#include <glofrac/fields/results.h>
#include <glofrac/output/files.h>

namespace glofrac::output {

/// The rows that a step adds to tips.csv. The first only names the columns.
Rows tip_table(const std::vector<TipLoading> &tips);

/// The rows of one step in tips.csv.
struct StepTips {
  /// Reads those of the last step up to the given one that has any. A missing file has none.
  static StepTips read(const Path &directory, int last_step);

  int step = 0;
  /// Their `error` is a fraction, as in the file. A value that an earlier release did not write is NaN.
  std::vector<TipLoading> rows;
};

/// For the number of each front, its rows in their order along it.
std::map<int, std::vector<TipLoading>> by_front(const std::vector<TipLoading> &tips);

/// At most so many tips, which have the largest K, in the order of their numbers.
std::vector<TipLoading> most_loaded(std::vector<TipLoading> tips, std::size_t count);

} // namespace glofrac::output
