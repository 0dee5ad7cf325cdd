#pragma once

#include <glofrac/body/model.h>
#include <glofrac/fields/point_contact.h>
#include <glofrac/fields/solid.h>

namespace glofrac {

/// One cell of a solved step, or as many Gauss points of a larger element.
template <int dim> struct CellView {
  const material::Response<dim> &response;
  const Lanes<dim> &weights;
  Lanes<dim> d;
  const material::Material<dim> &laws;
  /// The variables of the crack law, and then those of the bulk law.
  material::ConstStateView<dim> trial, accepted;
};

/// One Q1 cell of a solved step, with all that an integral around a crack front needs of it.
template <int dim> struct SolvedCell {
  CellShape<dim> shape;
  material::Response<dim> response;
  material::Strain<dim> eigenstrain;
};

/// The patch of a solved step, or its complement. Functions that say so communicate, and all ranks call them
/// alike.
template <int dim> class BodyPart {
public:
  BodyPart(const mesh::Mesh<dim> &mesh, const Vector &displacement, const parallel::Layout &nodes)
      : mesh(mesh), displacement(displacement), nodes(nodes) {}
  virtual ~BodyPart() = default;

  virtual mesh::Selection<dim> select(const mesh::Place<dim> &place) const = 0;
  /// Shows the Gauss points of this rank.
  virtual void visit(const std::function<void(const CellView<dim> &)> &visitor) const = 0;
  /// The work of the stress along the step, by the trapezoidal rule, for a unit of thickness. It
  /// communicates.
  virtual double work_of_step() const = 0;
  /// Sums over the cells or elements that touch a point: of the displacement, of the stress, and of 1. In 2D
  /// the stress ends with its component out of the plane. It communicates.
  virtual Eigen::Matrix<double, 3 * dim + 1, 1> sums_at(const mesh::Point<dim> &point) const = 0;

  /// The cells of `mesh` that belong to this part and may be within a distance of a point, in ascending
  /// order.
  virtual std::vector<int> cells_near(const mesh::Point<dim> &point, double distance) const = 0;
  virtual const material::Material<dim> &material_of(int cell) const = 0;
  virtual SolvedCell<dim> solved(int cell) const = 0;

  const mesh::Mesh<dim> &mesh;
  const Vector &displacement;

  /// Each rank has its own nodes of the patch, and its contribution to the vectors of forces. All have the
  /// whole complement.
  const parallel::Layout &nodes;
  /// The internal and the applied forces on the nodes.
  Vector forces, loads;
};

/// The fine cells of a solved step. With the single-scale method they are the whole body.
template <int dim> class FinePart final : public BodyPart<dim> {
public:
  FinePart(const Model<dim> &model, const mesh::Patch<dim> &patch, const Solid<dim> &solid,
           const PointContact<dim> &lips, const PointContact<dim> &fixtures, const parallel::Layout &nodes)
      : BodyPart<dim>(patch.mesh(), solid.state().displacement.trial, nodes), patch(patch), solid(solid),
        lips(lips), fixtures(fixtures), model(model) {}

  mesh::Selection<dim> select(const mesh::Place<dim> &place) const override { return place.on(patch); }
  void visit(const std::function<void(const CellView<dim> &)> &visitor) const override;
  double work_of_step() const override;
  Eigen::Matrix<double, 3 * dim + 1, 1> sums_at(const mesh::Point<dim> &point) const override;
  std::vector<int> cells_near(const mesh::Point<dim> &point, double distance) const override;
  const material::Material<dim> &material_of(int cell) const override {
    return *solid.discretization.materials[cell];
  }
  SolvedCell<dim> solved(int cell) const override;
  /// Adds the weights whose product with the displacement, summed over the ranks, is that of a point along a
  /// direction. It communicates.
  void add_weights_at(const mesh::Point<dim> &point, const mesh::Point<dim> &direction,
                      Vector &weights) const;
  /// What an obstacle or a pin does to the body, for a unit of thickness. It communicates.
  struct Bearing {
    /// The moment is about the fixture's centre.
    mesh::Space force, moment;
    double largest_pressure, area, n_points;
  };
  Bearing bearing_of(int fixture) const;
  /// The phase field at a cell's Gauss points.
  Lanes<dim> damage(int cell) const { return at_points(cell, solid.state().phase_field.trial); }
  Lanes<dim> accepted_damage(int cell) const { return at_points(cell, solid.state().phase_field.accepted); }

  const mesh::Patch<dim> &patch;
  const Solid<dim> &solid;
  const PointContact<dim> &lips, &fixtures;

private:
  /// This rank's cells that touch a point, with their shape functions there.
  std::vector<std::pair<int, Nodal<dim>>> shapes_at(const mesh::Point<dim> &point) const;
  Lanes<dim> at_points(int cell, const Vector &field) const {
    return times<dim>(ReferenceCell<dim>::get().values, gather<dim>(this->mesh.cells[cell], field));
  }

  const Model<dim> &model;
  /// The search tree of the cells, which is built when it is first needed.
  mutable std::shared_ptr<const mesh::CellIndex<dim>> index;
};

/// A solved step, whichever method has solved it. Its functions communicate, so all ranks call them alike.
template <int dim> struct SolutionView {
  /// The fine part comes first.
  std::vector<const BodyPart<dim> *> parts() const {
    return coarse ? std::vector<const BodyPart<dim> *>{&fine, coarse.get()}
                  : std::vector<const BodyPart<dim> *>{&fine};
  }
  /// Shows this rank's Gauss points in the whole body.
  void visit(const std::function<void(const CellView<dim> &)> &visitor) const {
    for (const BodyPart<dim> *part : parts())
      part->visit(visitor);
  }
  /// The integral of a density over the whole body, with its thickness.
  double integral(const std::function<Lanes<dim>(const CellView<dim> &)> &density) const {
    double sum = 0;
    visit([&](const CellView<dim> &cell) { sum += (cell.weights * density(cell)).sum(); });
    return model.specimen.thickness * parallel::sum(sum);
  }

  const Model<dim> &model;
  double t;
  FinePart<dim> fine;
  /// The complement. The single-scale method has none.
  std::unique_ptr<const BodyPart<dim>> coarse{};
};

/// Adds one cell's terms to BodyPart::sums_at, from its stress at the corners and the weights of those at the
/// point.
template <int dim>
void add_reading(const mesh::Point<dim> &u, const material::Response<dim> &at_corners,
                 const Nodal<dim> &weights, Eigen::Matrix<double, 3 * dim + 1, 1> &sums) {
  sums.template head<dim>() += u;
  for (int k = 0; k < 2 * dim; ++k)
    sums[dim + k] += weights.dot(
        (k < material::n_components<dim> ? at_corners.stress[k] : at_corners.normal_stress).matrix());
  ++sums[3 * dim];
}

} // namespace glofrac
