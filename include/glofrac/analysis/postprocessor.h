#pragma once

#include <glofrac/body/solution_view.h>

namespace glofrac {

/// Adds columns to the history, or rows to another table. Every postprocessor is constructed for every case,
/// before the loads are resolved, and one that the case does not ask for has no columns. After each solved
/// step and before its acceptance, all ranks call `evaluate` and then `tabulate`. A path follower calls
/// `evaluate` between sweeps too.
template <int dim> class Postprocessor {
public:
  virtual ~Postprocessor() = default;

  virtual std::vector<std::string> columns() const = 0;
  /// Gives one value for each column.
  virtual std::vector<double> evaluate(const SolutionView<dim> &solution) const = 0;
  /// Gives the value of one column alone.
  virtual double evaluate_column(const SolutionView<dim> &solution, std::size_t column) const {
    return evaluate(solution).at(column);
  }
  /// Whether the values are what the step adds to columns that are sums over all steps.
  virtual bool gives_increments() const { return false; }
  /// Whether Loading/Control may name the columns. They must then depend on the displacement, and not on
  /// G(d).
  virtual bool can_control() const { return false; }
  /// Whether a column follows from the displacements within the covered global cells, and no force is needed.
  virtual bool needs_only_displacements(const std::vector<bool> & /*covered*/, std::size_t /*column*/) const {
    return false;
  }
  /// Such a column changes by the sum over the ranks of weights . u, if the displacement of the patch changes
  /// by u.
  virtual Vector weights(const FinePart<dim> & /*fine*/, std::size_t /*column*/) const { return {}; }
  /// May add rows to other tables than the history, and whatever else a measurement holds besides columns.
  virtual void tabulate(const SolutionView<dim> & /*solution*/, Measurement & /*measurement*/) const {}
};

/// What a postprocessor is made from. It may look up places in the model, which then resolves them.
template <int dim> struct PostprocessorInput {
  const input::Parameters &parameters;
  Model<dim> &model;
};

using PostprocessorPlugin = input::SpatialPlugin<Postprocessor, PostprocessorInput<2>, PostprocessorInput<3>>;

/// All postprocessors of a case.
template <int dim> class Postprocessors {
public:
  explicit Postprocessors(const PostprocessorInput<dim> &input);

  std::vector<std::string> columns() const;
  /// The columns that Loading/Control may name.
  std::vector<std::string> probes() const;
  void evaluate(const SolutionView<dim> &solution, Measurement &measurement) const;
  /// The value of one column.
  double evaluate(const SolutionView<dim> &solution, const std::string &column) const;
  bool needs_only_displacements(const std::string &column, const std::vector<bool> &covered) const;
  Vector weights(const FinePart<dim> &fine, const std::string &column) const;

private:
  /// The member that has a column, and its place among those of that member.
  std::pair<const Postprocessor<dim> *, std::size_t> find(const std::string &column) const;

  std::vector<std::unique_ptr<Postprocessor<dim>>> members;
};

void declare_postprocessors(input::Parameters &parameters);

} // namespace glofrac
