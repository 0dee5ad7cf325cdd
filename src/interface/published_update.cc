#include <glofrac/interface/published_update.h>

#include <cmath>

namespace glofrac {

bool PublishedUpdate::knows(const std::string &name) {
  return name == "none" || name == "aitken" || name == "sr1" || name == "broyden";
}

PublishedUpdate::PublishedUpdate(const solvers::AcceleratorSettings &settings, std::vector<int> frame_dofs)
    : name(settings.name), memory(static_cast<std::size_t>(settings.options.at("Memory"))),
      skip_threshold(settings.options.at("Skip threshold")), frame_dofs(std::move(frame_dofs)) {}

Vector PublishedUpdate::load_step(const Vector &residual, const Vector &plain_step) {
  if (name == "none")
    return residual;
  return name == "aitken" ? relaxed(residual, plain_step) : corrected(residual, plain_step);
}

Vector PublishedUpdate::relaxed(const Vector &residual, const Vector &plain_step) {
  if (last_step.size() > 0)
    if (const Vector fall = last_step - plain_step; fall.squaredNorm() > 0)
      relaxation *= last_step.dot(fall) / fall.squaredNorm();
  last_step = plain_step;
  return relaxation * residual;
}

Vector PublishedUpdate::direction(const Vector &residual) const {
  if (last_step.squaredNorm() == 0)
    return {};
  if (name == "broyden")
    return last_step / last_step.squaredNorm();
  const Vector on_frame = last_step(frame_dofs);
  const double work = residual.dot(on_frame);
  if (work == 0 || std::abs(work) < skip_threshold * residual.norm() * last_step.norm())
    return {};
  Vector v = Vector::Zero(last_step.size());
  v(frame_dofs) = residual / work;
  return v;
}

/// With K_n = K_(n-1) - r_n v_n^T and y = K_(n-1)^-1 x, the Sherman-Morrison formula gives
/// K_n^-1 x = y + s_n (v_n . y), where s_n = K_n^-1 r_n is the step of that iteration.
Vector PublishedUpdate::corrected(const Vector &residual, const Vector &plain_step) {
  if (corrections.size() == memory)
    corrections.clear();
  Step step{residual, plain_step};
  for (const Correction &correction : corrections) {
    const double weight = correction.v.dot(step.displacement);
    step.load += weight * correction.step.load;
    step.displacement += weight * correction.step.displacement;
  }
  if (Vector v = direction(residual); v.size() > 0) {
    const double denominator = 1 - v.dot(step.displacement);
    step.load /= denominator;
    step.displacement /= denominator;
    corrections.push_back({std::move(v), step});
  }
  last_step = std::move(step.displacement);
  return std::move(step.load);
}

} // namespace glofrac
