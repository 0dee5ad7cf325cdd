#pragma once

#include <glofrac/material/elasticity.h>
#include <glofrac/material/state.h>

namespace glofrac::material {

/// What a bulk law is told of one cell.
template <int dim> struct BulkInput {
  const Elasticity<dim> &elasticity;
  const Strain<dim> &strain;
  /// The degradation, from 1 where the material is intact to about 0 where it is broken.
  const Lanes<dim> &g;
  /// The points' fractions of the cell's volume.
  const Lanes<dim> &weights;
  double time_step;
  /// The law's variables at the end of the last accepted step.
  ConstStateView<dim> accepted;
};

/// Where a bulk law puts its answer.
template <int dim> struct BulkOutput {
  Response<dim> &response;
  Tangent<dim> &tangent;
  /// Where the derivatives by the strain out of the plane go. It is null where they are not needed.
  NormalTangent<dim> *normal_tangent;
  StateView<dim> trial;
};

/// The derivatives of the stress by all components of the strain.
template <int dim> struct FullTangent {
  Tangent<dim> tangent;
  NormalTangent<dim> normal;
};

/// The stress that a strain causes at a frozen phase field. One call serves all Gauss points of a cell, in
/// vector registers. The stress must derive from a convex potential. The law is the only source of stiffness:
/// the global matrix, the error estimates and the check of an exported matrix all ask it, so it may be
/// anisotropic in any way.
template <int dim> class BulkLaw {
public:
  virtual ~BulkLaw() = default;

  /// Whether the stress of undamaged material is always the intact tangent times the strain. Global elements
  /// of such a law are factorized once. Those of any other are solved by Newton's method, which is right for
  /// every law.
  virtual bool is_linear() const { return false; }

  /// The variables that the law keeps at each Gauss point.
  virtual std::vector<StateField> state() const { return {}; }

  /// The tangent at zero strain, with g = 1 and all variables zero. By default `respond` is asked for it.
  virtual FullTangent<dim> intact_tangent(const Elasticity<dim> &elasticity) const {
    std::vector<Lanes<dim>> variables(count_numbers<dim>(state()), Lanes<dim>::Zero());
    const Lanes<dim> weights = Lanes<dim>::Constant(1.0 / (1 << dim));
    FullTangent<dim> result{{}, {Strain<dim>::zero().voigt, Lanes<dim>::Zero()}};
    Response<dim> unused;
    respond({elasticity, Strain<dim>::zero(), Lanes<dim>::Ones(), weights, 1, variables.data()},
            {unused, result.tangent, elasticity.plane_stress ? nullptr : &result.normal, variables.data()});
    return result;
  }
  /// A law that cannot find the stress answers NaN, which cuts the step.
  virtual void respond(const BulkInput<dim> &input, const BulkOutput<dim> &output) const = 0;

  /// A measure of the strain that does not come back. Coarse cells in which it grows join the patch.
  virtual Lanes<dim> inelastic_strain(ConstStateView<dim> /*state*/) const { return Lanes<dim>::Zero(); }
  /// A new fine cell takes the variables of the nearest coarse Gauss points, but has another strain than
  /// those. This corrects the variables for the difference, which is the fine strain less the coarse one.
  virtual void adapt_inherited(const Strain<dim> & /*difference*/, StateView<dim> /*state*/) const {}
};

/// A bulk law holds wherever the first of its parameters has a value. Elsewhere the material is elastic.
using BulkLawPlugin = input::SpatialPlugin<BulkLaw, Constants>;

} // namespace glofrac::material
