#pragma once

#include <glofrac/solvers/accelerator.h>

namespace glofrac {

using solvers::Vector;

/// Equations 50 to 55 of Gerasimov et al. 2018, which accelerate the global displacement and have no
/// safeguards.
///
/// The global problem is linear, so each of their steps is the answer of K_G to some load on the frame. That
/// load is carried along with the step, and the global solver is handed nothing else.
class PublishedUpdate {
public:
  /// Whether the paper has an accelerator of this name.
  static bool knows(const std::string &name);

  PublishedUpdate(const solvers::AcceleratorSettings &settings, std::vector<int> frame_dofs);

  /// The change of the frame's load, given the residual r on the frame and the plain step K_G^-1 r.
  Vector load_step(const Vector &residual, const Vector &plain_step);

private:
  struct Step {
    Vector load, displacement;
  };
  /// A correction -r v^T of the stiffness, with the step that followed it.
  struct Correction {
    Vector v;
    Step step;
  };

  Vector relaxed(const Vector &residual, const Vector &plain_step);
  Vector corrected(const Vector &residual, const Vector &plain_step);
  /// The v of equation 54 or 55, which is empty if the correction is skipped.
  Vector direction(const Vector &residual) const;

  std::string name;
  std::size_t memory;
  double skip_threshold;
  std::vector<int> frame_dofs;
  double relaxation = 1;
  /// Aitken's method keeps the last plain step here, and the others the last step that they took.
  Vector last_step;
  std::vector<Correction> corrections;
};

} // namespace glofrac
