#pragma once

#include <glofrac/input/sweep_plan.h>
#include <glofrac/output/measured_curve.h>
#include <glofrac/output/sweep_member.h>

namespace glofrac::output {

/// A sweep's sweep.csv and report.html, which any number of processes on any nodes may update at once.
///
/// Reading every member's folder after each member would cost the square of their number. The rows are
/// therefore kept in a private file, and a member that starts leaves a mark that has its row read again.
class SweepTable {
public:
  using Reader = std::function<MemberResult(std::size_t)>;
  enum class Scope { marked_members, all_members };

  /// `parameters` are the case's own, as text. Rows that were kept for another case or plan are not used.
  SweepTable(Path directory, std::string name, const input::SweepPlan &plan, const std::string &parameters);

  /// The caller holds the member's lock.
  void mark(std::size_t index) const;
  /// Writes both files, and returns a warning if a user's files had to be set aside for them.
  std::vector<std::string> update(Scope scope, const Reader &read) const;
  /// Writes another file of the sweep, in the same way.
  std::vector<std::string> write_beside(const std::string &file, const std::string &text) const;

  MeasuredCurve measured; ///< The report lays it over the members' curves.

private:
  Path marks() const;

  Path directory;
  std::string name;
  const input::SweepPlan &plan;
  std::string digest;
};

} // namespace glofrac::output
