#pragma once

#include <glofrac/methods/crack_growth.h>
#include <glofrac/methods/setup.h>

namespace glofrac {

/// What a case does with the fronts of sharp cracks: it refines them until K is known, or a law grows them.
/// The cells under obstacles are refined in the same way.
template <int dim> class FrontPlan {
public:
  static bool is_needed(const input::Parameters &parameters, const Setup<dim> &setup);

  /// `forest` is what the case needs without its fronts, and the `wanted` cells are fine all over. Throws an
  /// input::Error for a law that the case cannot have.
  FrontPlan(const input::Parameters &parameters, Setup<dim> &setup, const std::vector<double> &load_factors,
            const mesh::Forest<dim> &forest, const std::vector<bool> &wanted);

  const mesh::Forest<dim> &first_forest() const { return *first_levels->forest; }
  /// Makes a method on the patch of that forest do what is planned.
  std::unique_ptr<Method> wrap(std::unique_ptr<PatchMethod<dim>> method, const mesh::Patch<dim> &patch);
  void describe(std::vector<std::string> &notes, std::vector<std::string> &warnings) const;
  /// It changes with the table and the spectrum of a law.
  double fingerprint() const { return rates ? rates->fingerprint() : 0; }

private:
  void prepare_growth(const input::Parameters &parameters, bool follows_fronts);
  double first_level() const;

  Setup<dim> &setup;
  double last_t;
  std::optional<growth::GrowthRates<dim>> rates;
  double most_cycles = std::numeric_limits<double>::infinity();
  std::optional<FrontGrading<dim>> grading;
  std::optional<FirstLevels<dim>> first_levels;
};

} // namespace glofrac
