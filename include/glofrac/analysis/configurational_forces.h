#pragma once

#include <glofrac/analysis/face_loads.h>
#include <glofrac/analysis/smoothed_fields.h>
#include <glofrac/analysis/tube.h>

namespace glofrac {

/// The domain form of the J integral and the interaction integrals (Shih, Moran and Nakamura 1986; Gosz and
/// Moran 2002), as forces on the nodes of a tube. If the nodes move by theta to extend the crack, each
/// integral is the work of its forces:
///   integral of P : grad theta + div P . theta  -  integral over the surfaces of theta . P n,
/// with Eshelby's tensor P = grad u^T s - W 1 for J. For a singular field with the gradient H and the stress
/// S it is
///   P = H^T s + grad u^T S - (s : H + S : e) 1,
/// where e is the strain that the material at the front would not explain by s, less its value at the front.
/// That form has been integrated by parts, so e may jump.
template <int dim> struct ConfigurationalForces {
  /// The singular fields, and then J.
  static constexpr int n_integrals = SingularFields::count + 1;
  using Integrals = Eigen::Array<double, n_integrals, 1>;

  /// A node that hangs on none, with its forces in the direction in which the front advances.
  struct Node {
    double arc;
    /// Its distance from the front, as a fraction of the tube's radius.
    double distance;
    Integrals forces;
  };

  /// What the cells close to the front have. Each row of `means` is a weighted sum, and the next its weight.
  enum Mean {
    strain_along = 0,
    face_stress = 2,
    shut_area = 4,
    energy = 6,
    cell_size = 8,
    inelastic = 10,
    n_rows = 12
  };

  /// `smoothed` has an entry for each part of the solution.
  ConfigurationalForces(const SolutionView<dim> &solution, const Tube<dim> &tube, const FaceLoads<dim> &faces,
                        const std::vector<SmoothedFields<dim>> &smoothed, Compliances<dim> &compliances);

  /// Both are this rank's contribution.
  std::vector<Node> nodes;
  /// A column for each sample of the front.
  Eigen::Matrix<double, n_rows, Eigen::Dynamic> means;
};

} // namespace glofrac
