#pragma once

#include <glofrac/solvers/accelerator.h>

#include <cmath>

namespace glofrac::solvers {

/// Steps by H f, where H = I + sum of a b^T approximates the inverse Jacobian of -f. Each iteration adds one
/// term, chosen so that H maps the last fall y of the residual to the last step s: a = s - H y and b.y = 1.
/// A full memory is emptied, because every term corrects those before it.
class QuasiNewton : public Accelerator {
public:
  static std::vector<input::Declaration> options() {
    return {
        {"Memory", "10", input::Pattern::whole(1, 1'000'000), "Rank-one updates that sr1 and broyden keep."},
        {"Skip threshold", "1e-2", input::Pattern::between(1e-14, 1),
         "sr1 and broyden skip an update whose denominator, as a cosine, is below this."}};
  }

  explicit QuasiNewton(const AcceleratorSettings &settings)
      : layout(*settings.layout), memory(static_cast<std::size_t>(settings.options.at("Memory"))),
        skip_threshold(settings.options.at("Skip threshold")) {}

  void update(const Vector &residual, Vector &step) final {
    if (last_residual) {
      if (terms.size() == memory)
        terms.clear();
      const Vector fall = *last_residual - residual;
      const Vector defect = step - times(fall);
      const Vector b = direction(step, defect);
      const double denominator = layout.dot(b, fall);
      const double size = layout.norm(b);
      if (std::abs(denominator) > skip_threshold * size * layout.norm(fall))
        terms.emplace_back(defect, b / denominator);
    }
    last_residual = residual;
    step = times(residual);
  }

  void restart() final {
    terms.clear();
    last_residual.reset();
  }

protected:
  /// Returns the direction of b, given s and a.
  virtual Vector direction(const Vector &step, const Vector &defect) const = 0;

  /// Returns H x, or H^T x if `transposed` is set.
  Vector times(const Vector &x, bool transposed = false) const {
    Vector result = x;
    for (const auto &[a, b] : terms)
      result += layout.dot(transposed ? a : b, x) * (transposed ? b : a);
    return result;
  }

private:
  const parallel::Layout &layout;
  std::size_t memory;
  double skip_threshold;
  std::vector<std::pair<Vector, Vector>> terms;
  std::optional<Vector> last_residual;
};

} // namespace glofrac::solvers
