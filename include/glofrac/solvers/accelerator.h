#pragma once

#include <glofrac/input/plugins.h>
#include <glofrac/parallel/layout.h>

namespace glofrac::input {
class Parameters;
}

namespace glofrac::solvers {

using Vector = Eigen::VectorXd;

/// Speeds up the fixed-point iteration x <- G(x). FixedPoint adds the safeguards.
class Accelerator {
public:
  virtual ~Accelerator() = default;
  /// Turns the map's residual f = G(x) - x into the step to take. Except after a restart, `step` comes in
  /// holding the previous step as it was really taken.
  virtual void update(const Vector &residual, Vector &step) = 0;
  /// Forgets the past; called when a load step starts or the unknowns change.
  virtual void restart() = 0;
};

/// The accelerator that a subsection names, and the values of all options there.
struct AcceleratorSettings {
  std::string name = "none";
  std::map<std::string, double> options; ///< one that is left out has its default
  /// Of the iterates. Take norms and products from it, so that they cover all ranks.
  const parallel::Layout *layout = &parallel::one_rank();

  static void declare(input::Parameters &parameters, const std::string &subsection,
                      const std::string &default_name);
  static AcceleratorSettings read(const input::Parameters &parameters, const std::string &subsection);

  std::unique_ptr<Accelerator> make() const;
  /// Another accelerator with the same options, for one that is built from others.
  std::unique_ptr<Accelerator> make(const std::string &other) const;
};

/// The paths of an accelerator's parameters have no subsection, since they appear in each one that has an
/// "Acceleration".
using AcceleratorPlugin = input::Plugin<Accelerator, AcceleratorSettings>;

} // namespace glofrac::solvers
