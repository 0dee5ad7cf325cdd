#pragma once

#include <glofrac/material/bulk_law.h>
#include <glofrac/material/orthotropy.h>

namespace glofrac::material {

/// The law of a crack's faces, which is laid over any bulk law. Each Gauss point keeps the crack's normal n.
/// With the energy psi0 of intact material, and the part psi- of it that the split spares,
///   psi = g psi0 + (1 - g) [(1 - b) psi- + b E/2 <n . e n>-^2].
/// b rises from 0 to 1 as the material breaks. A broken point thus has frictionless contact across its crack
/// and nothing else, however the crack lies in the mesh. At a frozen g and n, psi is convex.
///
/// The directional split takes psi- as the energy that a frictionless crack with the normal n leaves.
template <int dim> class Faces {
public:
  /// The unit normal at each point. In 2D, a zero stands for the normal of the plane itself.
  using Normal = std::array<Lanes<dim>, dim>;
  /// Below this degradation, the strain is that of the faces' motion. It says nothing of their normal, which
  /// then stays as it is.
  static constexpr double broken = 0.005;

  /// The directional split drives a crack by <s1>+^2 / (2 M), with the largest principal stress s1 of intact
  /// material. M is the stiffness across the crack, or if it is `isotropic`, that of the Lame constants.
  /// The stress is weighed by `directions` first.
  explicit Faces(bool isotropic, StrengthTensor<dim> directions = {})
      : isotropic(isotropic), directions(std::move(directions)) {}

  /// The components of n, and the driving energy at which it last turned.
  static std::vector<StateField> state();
  /// The normal that such variables hold. Where they are the mean of several cells', it is made a unit one.
  static Normal normal_of(ConstStateView<dim> variables);

  /// Whether any point that is not yet broken is driven clearly harder than when its normal last turned.
  /// Without this ratchet, normals and sweeps would chase each other.
  static bool must_turn(const Lanes<dim> &driving_energy, const Lanes<dim> &g, ConstStateView<dim> variables);
  /// Turns the normals of those points to the largest principal stress of the `intact` response.
  void turn(const Lanes<dim> &driving_energy, const Response<dim> &intact, const Lanes<dim> &g,
            StateView<dim> variables) const;
  /// Gives the points beside a given crack its normal, until they are driven by more than `critical_energy`.
  static void align(const Eigen::Vector3d &normal, double critical_energy, StateView<dim> variables);

  void respond(const BulkLaw<dim> &bulk, const BulkInput<dim> &input, const Normal &normal,
               const BulkOutput<dim> &output) const;

private:
  bool isotropic;
  StrengthTensor<dim> directions;
};

} // namespace glofrac::material
