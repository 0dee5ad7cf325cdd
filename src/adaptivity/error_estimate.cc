#include <glofrac/adaptivity/error_estimate.h>

namespace glofrac {
namespace {

/// The estimate from which an error is worth a warning.
constexpr double large_error = 0.02;

} // namespace

template <int dim> ErrorEstimate::ErrorEstimate(const GrowthView<dim> &view) {
  const CoarseErrors &errors = view.global.errors();
  work = std::max({errors.work.sum() + 2 * view.local.elastic_energy(),
                   2 * view.local.fields().path.peak_energy, 2 * view.global.negligible_energy(), 1e-300});
  stiffening = (errors.coarseness.sum() + errors.lacking_damage.sum()) / work;
  mixing = errors.mixing.sum() / work;
  // The load goes as the square root of the energy release rate.
  delay = tuning.cells_around_tip * errors.shielding.maxCoeff() / 2;
}

std::vector<std::string> ErrorEstimate::warnings() const {
  const std::string remedy =
      "; see the column complement_error. Use more global cells or a larger local domain.";
  std::vector<std::string> result;
  if (stiffening + mixing > large_error)
    result.push_back((stiffening > mixing ? "The coarse cells outside the local domain make the body too "
                                            "stiff by an estimated 2% or more, so "
                                            "forces are too large and displacements too small"
                                          : "The coarse cells that average several materials may make the "
                                            "body too stiff or too soft by 2% "
                                            "or more") +
                     remedy);
  if (delay > large_error)
    result.push_back(
        "The coarse cells near a crack tip or notch shield it, so it advances at a load that is too "
        "high by an estimated 2% or more" +
        remedy);
  return result;
}

template ErrorEstimate::ErrorEstimate(const GrowthView<2> &);
template ErrorEstimate::ErrorEstimate(const GrowthView<3> &);

} // namespace glofrac
