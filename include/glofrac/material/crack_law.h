#pragma once

#include <glofrac/input/plugins.h>
#include <glofrac/material/lame.h>
#include <glofrac/material/orthotropy.h>
#include <glofrac/material/state.h>

namespace glofrac::material {

/// A function of d with its first two derivatives.
template <int dim> struct Derivatives { Lanes<dim> value, slope, curvature; };

/// The first two derivatives by d of the energy density, without its gradient term.
template <int dim> struct CrackTerms {
  Lanes<dim> slope, curvature;
  /// The factor on the gradient term, which fatigue lowers.
  double gradient_factor = 1;
};

/// How a solve stands for many load cycles. It does so in one of two ways, or is just itself.
struct Cycles {
  /// The load stays at the peak of so many cycles. That needs loads that are proportional to t and keep their
  /// sign, since the rest of each cycle follows by scaling.
  double count = 0;
  /// The lowest load of such a cycle over its highest.
  double load_ratio = 0;
  /// The load goes along a part of a cycle, and that change happens so many times.
  double repeats = 1;
};

/// What a crack law is told of the deformation of one cell.
template <int dim> struct Drive {
  /// The energy psi+ + psi_p that breaking would release.
  const Lanes<dim> &energy;
  /// The degradation at which the displacement was found.
  const Lanes<dim> &g;
  /// The answer of undamaged material to the same strain. It is null unless the law `reads_stress`.
  const Response<dim> *intact;
  /// Whether the largest past driving force drives the crack. Otherwise the present one does.
  bool remembers;
  Cycles cycles{};
};

/// The values of d from which the rest of the code takes material for more or less broken.
struct DamageLevels {
  /// The process zone ends here, and the band of a crack begins.
  double cracked = 0.65;
  /// The material counts as a crack, which has a size and fronts.
  double broken = 0.9;
  /// The material carries no load, and nothing more is needed to drive d.
  double severed = 0.95;
};

/// A crack model. With d = 0 intact and d = 1 broken, d minimizes the integral of
///   g(d) H + w(d) + grad d . D grad d / 2,
/// within its bounds, where H is the driving force. A law gives g and w, and all else has a default that
/// follows from them.
template <int dim> class CrackLaw {
public:
  using Values = Lanes<dim>;
  using Diffusion = Eigen::Matrix<double, dim, dim>;
  /// Every law's first variable is H. Its own follow, in the order of state().
  static constexpr int driving_force = 0;
  static constexpr int first_own = 1;

  /// Whether the equation alone keeps d from 0 to 1, or needs those bounds, or needs the accepted d as its
  /// lower bound.
  enum class Bounds { none, unit, irreversible };

  virtual ~CrackLaw() = default;

  /// The degradation g, which falls from 1 to 0. By default it is (1 - d)^2.
  virtual Derivatives<dim> degradation(const Values &d) const;
  /// The energy density w of the crack itself.
  virtual Derivatives<dim> resistance(const Values &d) const = 0;
  /// The variables that the law keeps besides H.
  virtual std::vector<StateField> state() const { return {}; }
  /// Computes H and the law's own variables. By default H is the driving energy, or the largest so far.
  virtual void advance(const Drive<dim> &drive, ConstStateView<dim> accepted, StateView<dim> trial) const;
  /// The derivatives of g H + w. A law whose variables act on the crack overrides this.
  virtual CrackTerms<dim> terms(const Values &d, ConstStateView<dim> state) const;
  /// The ratio of stress to strength in intact material, which is 1 where a crack starts.
  virtual Values criticality(const Response<dim> &intact, ConstStateView<dim> state) const;

  /// The fraction of the toughness that fatigue has left.
  virtual Values toughness_factor(ConstStateView<dim> /*state*/) const { return Values::Ones(); }
  /// The relative error that a jump over many cycles has left in the law's variables.
  virtual Values jump_error(ConstStateView<dim> /*accepted*/, ConstStateView<dim> /*trial*/) const {
    return Values::Zero();
  }

  /// What a step has added to the fatigue history, relative to that history and its threshold together.
  virtual Values relative_ageing(ConstStateView<dim> /*accepted*/, ConstStateView<dim> /*trial*/) const {
    return Values::Zero();
  }

  /// The degradation with the residual stiffness, which is what the bulk law sees.
  Values stiffness(const Values &d) const;
  /// The solution where nothing varies in space. A viscous law needs the last such solution and the time
  /// since.
  Values uniform_damage(ConstStateView<dim> state, const Values &before = Values::Zero(),
                        double time_step = std::numeric_limits<double>::infinity()) const;

  bool breakable = false;
  double length_scale = 0;
  /// The energy that a crack takes for each unit of its area, on an infinitely fine mesh.
  double toughness = 0;
  /// Cells of size h raise that energy by the factor 1 + widening_factor h / l.
  double widening_factor = 0;
  /// So many fine cells should span l.
  double cells_per_length = 2;
  /// Thresholds on a small d are multiplied by this. It is 2 / |g'(0)|, or 1 if that is less.
  double damage_scale = 1;
  Diffusion diffusion = Diffusion::Zero();
  /// The factor of the rate of d in the equation.
  double viscosity = 0;
  double residual_stiffness = 0;
  DamageLevels levels;
  /// Whether d stays 0 up to some driving force, as it does where w'(0) > 0.
  bool has_elastic_range = true;
  /// Whether a uniform bar is damaged before it is strongest. Global elements then carry that diffuse damage.
  bool damages_diffusely = false;
  /// A uniform bar is strongest at this d.
  double peak_damage = 0;
  /// The strength of that bar is sqrt(2 drive_modulus critical_energy).
  double critical_energy = 0;
  double drive_modulus = 0;
  /// How that strength depends on the direction.
  StrengthTensor<dim> directions;
  /// If g and w are quadratic, one linear solve finds d.
  bool quadratic = false;
  Bounds bounds = Bounds::irreversible;
  bool reads_stress = false;
  /// The equation of d counts a smaller driving force as this one.
  double least_driving_force = 0;
  /// If this is positive, any damage is a crack that has started, and its band reaches so far to each side.
  /// Otherwise a crack starts only where the material is broken.
  double cohesive_half_width = 0;
  /// The damaged cap at the end of a band of broken nodes makes a crack longer than that band, by so many
  /// length scales: its surface energy over Gc l, in a long strip that has just reached Griffith's load. The
  /// corrected formulation sets the ends of given cracks back by as much.
  double cap_length = 1.5;
  /// The length scale then changes the load at which a flaw grows by about this factor times
  /// sqrt(l / a + 2 l / b), with the flaw's depth a and the ligament b. It is fitted to edge and centre
  /// cracks of 3 to 50 l.
  double size_effect = 0.07;

  double strength() const { return std::sqrt(2 * drive_modulus * critical_energy); }

protected:
  CrackLaw() = default;
  /// Reads the toughness and l, and applies the mesh correction. If the law's strength is
  /// sqrt(strength_factor E Gc / l), a tensile strength may stand in place of l.
  void read_toughness(const Constants &constants, double cell_factor, double strength_factor = 0);
  /// Reads the constants that all laws share, and finds the peak of a bar from g and w. A law calls it last
  /// in its constructor. D is `gradient_modulus` (I + alpha M). The viscosity is given for an equation whose
  /// d term has the factor 1, which `viscous_scale` converts.
  void complete(const Constants &constants, double gradient_modulus, double viscous_scale);

private:
  void find_peak();

  bool has_fibers = false;
};

/// A law that declares Fracture/Split among its parameters gives it another default.
using CrackLawPlugin = input::SpatialPlugin<CrackLaw, Constants>;

/// The parameters that crack laws share.
std::vector<input::Declaration> shared_crack_parameters();

/// The law that the constants ask for, without fatigue.
template <int dim> std::unique_ptr<CrackLaw<dim>> make_crack_law(const Constants &constants) {
  return CrackLawPlugin::make<dim>(constants["Model"].text(), constants);
}

/// The modulus M with which a bar under the stress s is driven by s^2 / (2 M). It is E, except with the
/// directional split.
double read_drive_modulus(const Constants &constants);

/// Reads or chooses the length scale of a law whose strength does not depend on it.
double read_numerical_length_scale(const Constants &constants);

/// Reads Compressive strength, and refuses one that is not above the tensile strength.
double read_compressive_strength(const Constants &constants, double tensile_strength);

} // namespace glofrac::material
