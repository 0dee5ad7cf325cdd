#pragma once

#include <glofrac/fem/discretization.h>
#include <glofrac/fem/energy_term.h>
#include <glofrac/mesh/patch.h>

namespace glofrac {

/// A point of the body that may touch the other face of its crack, or a rigid fixture. Its motion w against
/// that is the weighted sum over its nodes.
template <int dim> struct ContactPoint : mesh::LipPair<dim> {
  using Tensor = Eigen::Matrix<double, dim, dim>;

  /// Its area, around the whole ring if the body is one.
  double surface = 0;
  double friction = 0;
  /// The gap before anything moves.
  double clearance = 0;
  /// The node that holds the rotation of a fixture, and what that adds to w.
  int turning_node = -1;
  Tensor turning = Tensor::Zero();
  /// If there are any, the mean pressure of these points bounds its friction, and not its own.
  std::vector<int> witnesses{};
};

/// The points on the lips of slits and sharp cracks.
template <int dim>
std::vector<ContactPoint<dim>> points_on_lips(const std::vector<mesh::LipPair<dim>> &pairs,
                                              const Discretization<dim> &cells);

/// Contact with Coulomb friction. A point with the gap g stores k <g>-^2 / 2, where k is so stiff that the
/// faces overlap by a small part of what a cell beside them is pressed. The same k resists sliding, up to a
/// bound on the force. That bound is frozen within a solve, which keeps the energy convex, and
/// `follow_pressure` then makes it the coefficient times the normal force.
template <int dim> class PointContact final : public EnergyTerm {
public:
  using Point = mesh::Point<dim>;

  /// Takes the points of the patch that `cells` belongs to. Without any, the term is empty.
  void set(const std::vector<ContactPoint<dim>> &points, const Discretization<dim> &cells);

  double evaluate(const Vector &u, Vector &gradient) override;
  void add_product(const Vector &x, Vector &result) const override;
  void lay_out(Assembler &assembler) const override;
  void assemble(Assembler &assembler) const override;

  /// The nodes that its points follow.
  std::vector<int> nodes() const;
  /// Adds the internal forces of the contact at u, and returns the energy that its springs store.
  double add_forces(const Vector &u, Vector &forces) const;

  /// Lets the points slide from where the last step has left them.
  void start_from(const Vector &accepted);
  /// Moves the bounds by a fraction of the way to those of u. Returns the energy that the whole change of
  /// the forces would store in the cells.
  double follow_pressure(const Vector &u, double fraction);
  /// The work against friction since `start_from`.
  double work_of_step(const Vector &u) const;
  /// Remembers the friction at u by position, so that it outlasts a change of the patch.
  void accept(const Vector &u);
  /// That memory as numbers, of all ranks. It communicates.
  std::vector<double> save() const;
  void restore(const std::vector<double> &saved);

  /// The force with which a point is pressed, and the whole one on it.
  struct Force {
    const ContactPoint<dim> *pair;
    double size;
    Point vector;
  };
  std::vector<Force> forces(const Vector &u) const;

private:
  using Tensor = typename ContactPoint<dim>::Tensor;
  /// The number of a flaw or a fixture, and a position.
  using Key = std::array<double, dim + 1>;

  struct Spring : ContactPoint<dim> {
    Key key() const;
    Point motion(const Vector &u) const;
    Point along_face(const Point &w) const { return w - this->normal.dot(w) * this->normal; }
    double gap(const Point &w) const { return this->clearance + this->normal.dot(w); }
    double pressing(const Point &w) const { return stiffness * std::max(0.0, -gap(w)); }
    /// The force that resists sliding, with this bound.
    Point drag(const Point &w, double limit) const;
    void add(const Point &force, Vector &forces) const;

    double stiffness = 0;
    double bound = 0;
    /// The sliding and the drag at the start of the step.
    Point first_sliding = Point::Zero();
    Point first_drag = Point::Zero();
    Tensor tangent = Tensor::Zero();
    bool is_active = false;
    /// What the last evaluation has left for the tangent of the next.
    Point last_sticking = Point::Zero();
    Tensor last_sliding_tangent = Tensor::Zero();
  };

  /// The coefficient times the force that presses a point at u.
  double bound_at(const Spring &spring, const Vector &u) const;

  std::vector<Spring> springs;
  std::map<Key, Point> accepted_tractions;
};

} // namespace glofrac
