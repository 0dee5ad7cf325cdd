#pragma once

#include <glofrac/material/crack_law.h>
#include <glofrac/material/faces.h>
#include <glofrac/material/hooke.h>

namespace glofrac::material {

/// The laws at one place of the body.
template <int dim> struct Material {
  using Stiffness = typename Elasticity<dim>::Stiffness;

  explicit Material(Constants given);

  /// The answer of the bulk law, with that of the faces whose normal is among these `variables` of the cell.
  void respond(const BulkInput<dim> &input, ConstStateView<dim> variables,
               const BulkOutput<dim> &output) const {
    faces ? faces->respond(*bulk, input, faces->normal_of(variables + first_face_variable), output)
          : bulk->respond(input, output);
  }
  FullTangent<dim> intact_tangent() const { return bulk->intact_tangent(elasticity); }
  /// That tangent for a uniform strain, as a matrix in Voigt's notation.
  Stiffness stiffness() const;
  /// The same with the component out of the plane, and its inverse.
  VoigtMatrix<dim> moduli() const;
  using Compliance = VoigtMatrix<dim>;
  Compliance compliance() const;
  /// Whether `stiffness` is the one that the Lame constants give.
  bool is_isotropic() const;
  /// The same material with a linear bulk law that has its intact tangent, as the cells under a patch need
  /// it.
  Material linearized() const;
  /// The strength of a uniform bar. It is infinite where nothing may break.
  double strength() const {
    return crack->breakable ? crack->strength() : std::numeric_limits<double>::infinity();
  }

  Constants constants;
  Elasticity<dim> elasticity;
  double density;
  /// Coulomb's coefficient on the faces of cracks.
  double friction;
  std::string bulk_name = "elastic";
  std::shared_ptr<const BulkLaw<dim>> bulk;
  std::shared_ptr<const CrackLaw<dim>> crack;
  /// A material that can break has them, unless the formulation is plain.
  std::optional<Faces<dim>> faces;
  /// Where the variables of the bulk law and of the faces begin among those of a cell. The crack law's come
  /// first.
  int first_bulk_variable = 0;
  int first_face_variable = 0;
  /// It is 0 unless bands of cells have friction.
  int first_friction_variable = 0;
};

/// The harmonic mean is the softest that any mixture can be. Hill's is half-way from it to the stiffest.
enum class Mean { hill, harmonic };

/// One material for a coarse cell, from samples of equal volume: a mean of the bulk and shear moduli,
/// the mean fibers and hardening, and the strength and crack model of the weakest sample.
template <int dim>
Material<dim> average(const std::vector<const Material<dim> *> &samples, Mean kind = Mean::hill);

} // namespace glofrac::material
