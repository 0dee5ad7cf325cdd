#pragma once

#include <glofrac/input/plugins.h>
#include <glofrac/problems/model.h>

namespace glofrac::problems {

/// One cell of a solved step, or as many Gauss points of a larger element.
template <int dim> struct CellView {
  const material::Response<dim> &response;
  const Lanes<dim> &weights;
  Lanes<dim> d;
  const material::Material<dim> &laws;
  material::ConstStateView<dim> trial, accepted;

  Lanes<dim> damage() const { return d; }
  const material::Material<dim> &material() const { return laws; }
  /// The variables of the crack law, and then those of the bulk law.
  material::ConstStateView<dim> state() const { return trial; }
};

/// The elements of degree 2 in the complement of a solved step. Each rank has some of them.
template <int dim> class ElementView {
public:
  virtual ~ElementView() = default;
  /// Shows this rank's.
  virtual void visit(const std::function<void(const CellView<dim> &)> &visitor) const = 0;
  /// The work of the stress along the step, by the trapezoidal rule, in those of all ranks.
  virtual double work_of_step() const = 0;
  /// The displacement and then the 2 dim components of the stress at a point. It is empty if no element has
  /// that.
  virtual std::vector<double> read_at(const mesh::Point<dim> &point) const = 0;
};

/// The fine cells of a solved step, or its coarse ones.
template <int dim> struct BodyPart {
  const Solid<dim> &solid;
  /// The cells that are left out because fine ones stand in for them. It is empty for the fine part.
  std::vector<bool> skipped;
  /// Gives d at a cell's Gauss points.
  std::function<Lanes<dim>(int cell)> damage;
  typename Loading<dim>::Selector select;
  /// Each rank has its own fine cells, but all coarse ones.
  const parallel::Layout &nodes;
  /// The internal forces on the nodes. Those of the fine part are this rank's share.
  Vector forces{};
  /// The applied forces on the nodes, in the same form.
  Vector loads{};
  /// Gives the degradation that a coarse cell had in the accepted state.
  std::function<Lanes<dim>(int cell)> coarse_accepted_degradation{};
  /// If the complement has degree 2, these are its elements. The mesh then has all global nodes, but only the
  /// cells near the patch, with the displacement interpolated, for the integrals around crack fronts.
  const ElementView<dim> *elements = nullptr;

  /// The patch whose cells these are. It is null for the coarse part.
  const mesh::Patch<dim> *patch = nullptr;
  /// If it is not given, it is built when it is first needed.
  mutable std::shared_ptr<const mesh::CellIndex<dim>> index{};

  /// The cells that count and may be within a distance of a point, in ascending order.
  std::vector<int> cells_near(const mesh::Point<dim> &point, double distance) const;
  const mesh::Mesh<dim> &mesh() const { return solid.discretization.mesh; }
  const Vector &displacement() const { return solid.state().displacement.trial; }
  bool counts(int cell) const { return skipped.empty() || !skipped[cell]; }
  Lanes<dim> accepted_degradation(int cell) const;
};

/// A solved step, whichever method has solved it. Its functions communicate, so all ranks call them alike.
template <int dim> struct SolutionView {
  /// Shows this rank's share of the whole body.
  void visit(const std::function<void(const CellView<dim> &)> &visitor) const;
  /// The integral of a density over the whole body, with its thickness.
  double integral(const std::function<Lanes<dim>(const CellView<dim> &)> &density) const;

  const Model<dim> &model;
  double t;
  /// The fine part comes first. The single-scale method has no other.
  std::vector<BodyPart<dim>> parts;
};

/// Adds columns to the history. Every postprocessor is made for every case, and one that the case does not
/// ask for has no columns.
template <int dim> class Postprocessor {
public:
  virtual ~Postprocessor() = default;

  virtual std::vector<std::string> columns() const = 0;
  /// Gives one value for each column.
  virtual std::vector<double> evaluate(const SolutionView<dim> &solution) const = 0;
  /// Whether the values are what the step adds to columns that are sums over all steps.
  virtual bool gives_increments() const { return false; }
  /// Whether Loading/Control may name the columns. They must then depend on the displacement, and not on
  /// G(d).
  virtual bool can_control() const { return false; }
  /// May add rows to other tables than the history, and whatever else a measurement holds besides columns.
  virtual void tabulate(const SolutionView<dim> & /*solution*/, Measurement & /*measurement*/) const {}
};

/// What a postprocessor is made from. It may look up places in the model, which then resolves them.
template <int dim> struct PostprocessorInput {
  const input::Parameters &parameters;
  Model<dim> &model;
};

using PostprocessorPlugin = input::Plugin<Postprocessor, PostprocessorInput<2>, PostprocessorInput<3>>;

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

private:
  std::vector<std::unique_ptr<Postprocessor<dim>>> members;
};

void declare_postprocessors(input::Parameters &parameters);

} // namespace glofrac::problems
