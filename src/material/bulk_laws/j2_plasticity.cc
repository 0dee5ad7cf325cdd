#include <glofrac/material/bulk_law.h>
#include <glofrac/material/hardening_table.h>

#include <cmath>

namespace glofrac::material {
namespace {

/// Linear and saturation hardening: the flow stress is Y0 + H a + (Yinf - Y0)(1 - exp(-delta a)).
struct Hardening {
  explicit Hardening(const Constants &constants)
      : yield_stress(constants.number("Yield stress")), modulus(constants.number("Hardening modulus")),
        exponent(constants.number("Saturation exponent")) {
    if (const input::Entry saturation = constants["Saturation stress"]; !saturation.empty()) {
      gain = saturation.number() - yield_stress;
      if (gain < 0)
        saturation.fail("is below the yield stress, so the material would soften. It must be at least " +
                        constants["Yield stress"].text() + ".");
    }
  }

  bool saturates() const { return exponent > 0 && gain != 0; }
  /// These are psi_p and its first two derivatives by a, for a law that saturates.
  double energy(double a) const {
    return (yield_stress + modulus / 2 * a) * a + gain * (a + std::expm1(-exponent * a) / exponent);
  }
  double flow_stress(double a) const { return yield_stress + modulus * a - gain * std::expm1(-exponent * a); }
  double slope(double a) const { return modulus + gain * exponent * std::exp(-exponent * a); }

  /// The increment of a that brings a trial von Mises stress back to the yield surface, or NaN. The
  /// overstress is convex and falling in the increment, so Newton's method rises to its root from zero.
  double increment(double trial_stress, double a, double return_modulus) const {
    double result = 0;
    for (int iteration = 0; iteration < 100; ++iteration) {
      const double overstress = trial_stress - return_modulus * result - flow_stress(a + result);
      if (overstress <= 1e-13 * trial_stress && std::isfinite(trial_stress))
        return result;
      result += overstress / (return_modulus + slope(a + result));
    }
    return std::numeric_limits<double>::quiet_NaN();
  }

  double yield_stress, modulus, exponent;
  double gain = 0;
};

/// J2 plasticity with Perzyna's viscosity, by radial return with its consistent tangent. The volumetric
/// energy sees only the mean dilatation of the cell, which keeps Q1 from locking. The deviatoric and plastic
/// energies are both degraded, so g drops out of the yield function. A sheet in plane stress gets thinner
/// instead of locking, so each of its points has a dilatation of its own.
template <int dim> class J2Plasticity final : public BulkLaw<dim> {
public:
  using Values = Lanes<dim>;

  explicit J2Plasticity(const Constants &constants)
      : hardening(constants), viscosity(constants.number("Plastic viscosity")),
        is_sheet(constants["Plane"].text() == "stress") {
    if (const input::Entry curve = constants["Hardening table"]; !curve.empty()) {
      table.emplace(curve);
      if (hardening.modulus != 0 || hardening.gain != 0 ||
          std::abs(hardening.yield_stress / table->flow_stress(0) - 1) > 1e-3)
        curve.fail("is the whole flow curve. Remove Yield stress, Hardening modulus and Saturation stress "
                   "where it holds.");
      hardening.yield_stress = table->flow_stress(0);
    }
    const input::Entry split = constants["Split"];
    const bool breaks = constants["Model"].text() != "none" && constants["Breakable"].boolean();
    if (breaks && split.text() != "volumetric-deviatoric" && split.text() != "none")
      split.fail("is " + split.text() +
                 ", which plasticity cannot use. Choose volumetric-deviatoric or none.");
    if (constants.number("Fiber chi") != 0 || constants.number("Fiber xi") != 0)
      constants["Yield stress"].fail("cannot be combined with fibers. Set Fiber chi and Fiber xi to 0.");
    degrades_compression = split.text() == "none" || !breaks;
  }

  std::vector<StateField> state() const override {
    return {{"equivalent_plastic_strain"}, {"plastic_strain", StateField::Kind::deviatoric_strain}};
  }

  Values inelastic_strain(ConstStateView<dim> state) const override { return state[alpha]; }

  /// The fine point keeps the deviatoric stress of the coarse one, so it is on the yield surface if that was.
  void adapt_inherited(const Strain<dim> &difference, StateView<dim> state) const override {
    const Voigt<dim> shift = is_sheet ? difference.voigt : deviator<dim>(difference);
    for (int k = 0; k < n_components<dim>; ++k)
      state[plastic_strain + k] += shift[k];
  }

  void respond(const BulkInput<dim> &input, const BulkOutput<dim> &output) const override {
    if (dim == 2 && is_sheet)
      respond_as_sheet(input, output);
    else
      respond_with_mean_dilatation(input, output);
  }

private:
  enum Variable { alpha, plastic_strain };

  [[gnu::flatten]] void respond_with_mean_dilatation(const BulkInput<dim> &input,
                                                     const BulkOutput<dim> &output) const {
    respond_to_deviator(input, input.strain, output);
    const double dilatation = (input.weights * input.strain.dilatation()).sum();
    const bool degraded = dilatation > 0 || degrades_compression;
    const double intact_bulk = input.elasticity.bulk_modulus();
    output.tangent.mean_bulk = intact_bulk * (degraded ? (input.weights * input.g).sum() : 1);
    add_volumetric(Values::Constant(output.tangent.mean_bulk), Values::Constant(degraded ? intact_bulk : 0),
                   Values::Constant(dilatation), output.response);
  }

  /// The stress out of the plane rises with the dilatation v. Its zero lies between v = 0 and the v of an
  /// elastic step, and Newton's method is kept in that bracket.
  void respond_as_sheet(const BulkInput<dim> &input, const BulkOutput<dim> &output) const {
    const double intact_bulk = input.elasticity.bulk_modulus();
    const Values shear = input.g * input.elasticity.mu;
    const Values stretch = trace<dim>(input.strain.voigt);
    const Values elastic_stretch =
        stretch - input.accepted[plastic_strain] - input.accepted[plastic_strain + 1];
    const Values degraded = degrades_compression
                                ? Values::Ones()
                                : where_positive<Values>(elastic_stretch, Values::Ones(), Values::Zero());
    const Values bulk = intact_bulk * (degraded * input.g + (1 - degraded));
    Values dilatation = 2 * shear * elastic_stretch / (bulk + 4.0 / 3 * shear);
    Values low = dilatation.min(0);
    Values high = dilatation.max(0);
    const Values negligible = 1e-12 * shear * (elastic_stretch.abs() + stretch.abs());
    NormalTangent<dim> normal;
    for (int iteration = 0;; ++iteration) {
      respond_to_deviator(input, {input.strain.voigt, dilatation - stretch},
                          {output.response, output.tangent, &normal, output.trial});
      const Values excess = output.response.normal_stress + bulk * dilatation;
      if (!((excess.abs() - negligible).maxCoeff() > 0) || iteration == 60)
        break;
      low = where_positive<Values>(excess, low, dilatation);
      high = where_positive<Values>(excess, dilatation, high);
      const Values next = dilatation - excess / (normal.modulus + bulk);
      dilatation = where_positive<Values>(
          excess.abs() - negligible,
          where_positive<Values>((next - low).min(high - next), next, (low + high) / 2), dilatation);
    }
    add_volumetric(bulk, intact_bulk * degraded, dilatation, output.response);
    output.response.normal_stress.setZero();

    Voigt<dim> unit = Strain<dim>::zero().voigt;
    for (int k = 0; k < dim; ++k) {
      unit[k].setOnes();
      normal.coupling[k] += bulk;
    }
    output.tangent.add_dyad(bulk, unit);
    output.tangent.add_dyad(-(normal.modulus + bulk).inverse(), normal.coupling);
  }

  /// `driving` is the bulk modulus whose energy a crack would release.
  static void add_volumetric(const Values &bulk, const Values &driving, const Values &dilatation,
                             Response<dim> &response) {
    for (int k = 0; k < dim; ++k)
      response.stress[k] += bulk * dilatation;
    response.normal_stress += bulk * dilatation;
    const Values half_square = dilatation.square() / 2;
    response.elastic_energy += bulk * half_square;
    response.potential += bulk * half_square;
    response.driving_energy += driving * half_square;
  }

  void respond_to_deviator(const BulkInput<dim> &input, const Strain<dim> &strain,
                           const BulkOutput<dim> &output) const {
    const Values &g = input.g;
    const Values old_alpha = input.accepted[alpha];
    const double mu = input.elasticity.mu;
    const double viscous_modulus = viscosity / std::max(input.time_step, 1e-100);

    Voigt<dim> elastic_strain = deviator<dim>(strain);
    Voigt<dim> trial;
    for (int k = 0; k < n_components<dim>; ++k) {
      elastic_strain[k] -= input.accepted[plastic_strain + k];
      trial[k] = (k < dim ? 2 * mu : mu) * elastic_strain[k];
    }
    // In 2D the deviator has a normal component, minus the trace of the others. In 3D that trace is zero.
    const Values normal_trial = -trace<dim>(trial);
    const Values square = 2 * mu * work<dim>(trial, elastic_strain) + normal_trial.square();
    const auto [increment, stored, returned, bending] = flow(square, old_alpha, mu, viscous_modulus);
    const Values kept = 1 - returned;
    output.trial[alpha] = old_alpha + increment;

    Response<dim> &response = output.response;
    for (int k = 0; k < n_components<dim>; ++k) {
      output.trial[plastic_strain + k] = input.accepted[plastic_strain + k] + returned * elastic_strain[k];
      response.stress[k] = g * kept * trial[k];
    }
    response.normal_stress = g * kept * normal_trial;

    const Values shear_energy = kept.square() * square * (0.25 / mu);
    response.elastic_energy = g * shear_energy;
    response.plastic_energy = g * stored;
    response.potential =
        response.elastic_energy + response.plastic_energy + viscous_modulus / 2 * g * increment.square();
    response.driving_energy = shear_energy + stored;

    // Along the flow direction only hardening and viscosity resist; across it, the modulus is the secant one.
    const Values shear = mu * g * kept;
    const Values along_flow = g * bending;
    output.tangent.set_isotropic(-2.0 / 3 * shear, shear);
    output.tangent.add_dyad(along_flow, trial);
    if (NormalTangent<dim> *normal = output.normal_tangent) {
      for (int k = 0; k < n_components<dim>; ++k)
        normal->coupling[k] = along_flow * normal_trial * trial[k] - (k < dim ? 2.0 / 3 : 0) * shear;
      normal->modulus = along_flow * normal_trial.square() + 4.0 / 3 * shear;
    }
  }

  /// The increment of a, psi_p after it, the fraction of the trial stress that is returned, and the factor of
  /// that stress's dyad in the intact tangent. `square` is the squared norm of the trial stress.
  std::array<Values, 4> flow(const Values &square, const Values &old_alpha, double mu,
                             double viscous_modulus) const {
    // Most cells do not flow, and then need no root and no division.
    if (const Values least = hardening.yield_stress + hardening.modulus * old_alpha;
        (is_linear_hardening() || (old_alpha == 0).all()) &&
        (1.5 * square - least * least.abs()).maxCoeff() < 0 && std::isfinite(square.sum()))
      return {Values::Zero(), (hardening.yield_stress + least) / 2 * old_alpha, Values::Zero(),
              Values::Zero()};
    const Values von_mises = (1.5 * square).sqrt() + 1e-100;
    const double return_modulus = 3 * mu + viscous_modulus;
    const auto [increment, stored, slope] = harden(von_mises, old_alpha, return_modulus);
    const Values inverse = von_mises.inverse();
    const Values returned = 3 * mu * increment * inverse;
    const auto softening =
        where_positive<Values>(increment, 3 * mu / (return_modulus + slope) - returned, Values::Zero());
    return {increment, stored, returned, -3 * mu * softening * inverse.square()};
  }

  /// The increment of a, and psi_p and the slope of the flow stress after it.
  std::array<Values, 3> harden(const Values &von_mises, const Values &old_alpha,
                               double return_modulus) const {
    if (is_linear_hardening()) {
      const Values overstress = von_mises - hardening.yield_stress - hardening.modulus * old_alpha;
      const Values increment =
          where_positive<Values>(overstress - 1e-13 * von_mises, overstress, Values::Zero()) /
          (return_modulus + hardening.modulus);
      const Values a = old_alpha + increment;
      return {increment, (hardening.yield_stress + hardening.modulus / 2 * a) * a,
              Values::Constant(hardening.modulus)};
    }
    const auto point_by_point = [&](const auto &curve) {
      std::array<Values, 3> result;
      for (int q = 0; q < von_mises.size(); ++q) {
        result[0][q] = curve.increment(von_mises[q], old_alpha[q], return_modulus);
        result[1][q] = curve.energy(old_alpha[q] + result[0][q]);
        result[2][q] = curve.slope(old_alpha[q] + result[0][q]);
      }
      return result;
    };
    return table ? point_by_point(*table) : point_by_point(hardening);
  }

  bool is_linear_hardening() const { return !table && !hardening.saturates(); }

  Hardening hardening;
  std::optional<HardeningTable> table;
  double viscosity;
  bool is_sheet;
  bool degrades_compression;
};

using input::Pattern;

const bool j2_registered = BulkLawPlugin::add<J2Plasticity>(
    "J2", "The material flows by von Mises' criterion.",
    {{"Material/Yield stress", "", Pattern::positive(),
      "The stress Y0 at which J2 plasticity starts. Without it the material is elastic. Unit: stress."},
     {"Material/Hardening modulus", "0", Pattern::non_negative(),
      "The modulus H in the flow stress Y0 + H a + (Yinf - Y0)(1 - exp(-delta a)), where a is the equivalent "
      "plastic strain. Unit: stress."},
     {"Material/Saturation stress", "", Pattern::positive(),
      "The stress Yinf in that flow stress. Without it, it is the yield stress. Unit: stress."},
     {"Material/Saturation exponent", "0", Pattern::non_negative(),
      "The exponent delta in that flow stress. It has no unit."},
     {"Material/Hardening table", "", Pattern::text(),
      "A measured flow curve in place of those four constants: a CSV file with the equivalent plastic strain "
      "and the true "
      "stress, or the numbers of its rows, as \"0, 250, 0.1, 400\". The stress stays at the last row's. "
      "Unit: stress."},
     {"Material/Plastic viscosity", "0", Pattern::non_negative(),
      "Perzyna's overstress for each unit of the rate of a. Time passes with |dt|. Unit: stress times t."}});

} // namespace
} // namespace glofrac::material
