#pragma once

#include <glofrac/material/tensors.h>

namespace glofrac::material {

enum class Model { at2, at1, threshold, none };

/// All models share one phase-field equation, with d = 0 intact and d = 1 broken:
///   viscosity d' + source + reaction d - div(diffusion grad d) = (1 - d) drive(H).
template <int dim> struct CrackModel {
  using Diffusion = Eigen::Matrix<double, dim, dim>;

  Model model = Model::none;
  bool breakable = false;
  double length_scale = 0;
  double residual_stiffness = 0;
  double source = 0;
  double reaction = 0;
  double viscosity = 0;
  double threshold_energy = 0;
  Diffusion diffusion = Diffusion::Zero();
  /// The driving energy psi+ at which a homogeneous bar peaks.
  double critical_energy = 0;

  /// `anisotropy` is I + alpha M. The viscosity eta is that of the equation scaled to  eta d' + d = ...
  static CrackModel at2(double toughness, double l, const Diffusion &anisotropy, double eta) {
    CrackModel result = common(Model::at2, l, toughness * l * anisotropy, eta * toughness / l);
    result.reaction = toughness / l;
    result.critical_energy = 27 * toughness / (512 * l);
    return result;
  }

  static CrackModel at1(double toughness, double l, const Diffusion &anisotropy, double eta) {
    CrackModel result = common(Model::at1, l, 0.75 * toughness * l * anisotropy, eta * toughness / l);
    result.source = 3 * toughness / (8 * l);
    result.critical_energy = result.source / 2;
    return result;
  }

  /// eta d' = (1 - d) zeta <psi / psi_c - 1> - (d - l^2 lap d), multiplied by 2 psi_c / zeta.
  static CrackModel threshold(double psi_c, double zeta, double l, const Diffusion &anisotropy, double eta) {
    const double scale = 2 * psi_c / zeta;
    CrackModel result = common(Model::threshold, l, scale * l * l * anisotropy, eta * scale);
    result.reaction = scale;
    result.threshold_energy = result.critical_energy = psi_c;
    return result;
  }

  Lanes<dim> degradation(const Lanes<dim> &d) const {
    // The floor keeps the stiffness invertible when the residual stiffness is set to zero.
    return ((1 - residual_stiffness) * (1 - d).square() + residual_stiffness).max(1e-15);
  }

  Lanes<dim> drive(const Lanes<dim> &history) const {
    const double factor = model == Model::threshold ? 2 : 2 * (1 - residual_stiffness);
    return (breakable ? factor : 0) * (history - threshold_energy).max(0);
  }

  /// The solution where nothing varies in space.
  Lanes<dim> homogeneous_damage(const Lanes<dim> &history) const {
    const Lanes<dim> force = drive(history);
    return (force - source).max(0) / (force + reaction + 1e-300);
  }

  /// The fracture energy density without its gradient term.
  Lanes<dim> local_energy(const Lanes<dim> &d) const {
    return (source + reaction / 2 * d + threshold_energy * (2 - d)) * d;
  }

private:
  static CrackModel common(Model model, double l, const Diffusion &diffusion, double viscosity) {
    CrackModel result;
    result.model = model;
    result.breakable = true;
    result.length_scale = l;
    result.diffusion = diffusion;
    result.viscosity = viscosity;
    return result;
  }
};

} // namespace glofrac::material
