#pragma once

#include <glofrac/parallel/layout.h>

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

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

/// A number that tunes an accelerator. It appears in every subsection that has an "Acceleration".
struct AcceleratorOption {
  std::string name, default_value, help;
  double lowest, highest;
  bool whole;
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

using AcceleratorFactory = std::function<std::unique_ptr<Accelerator>(const AcceleratorSettings &)>;

bool register_accelerator(const std::string &name, std::vector<AcceleratorOption> options,
                          AcceleratorFactory factory);

/// Makes a class, constructed from AcceleratorSettings, available by name. Call it to initialize a constant
/// in the accelerator's own file.
template <class Derived>
bool register_accelerator(const std::string &name, std::vector<AcceleratorOption> options = {}) {
  return register_accelerator(name, std::move(options), [](const AcceleratorSettings &settings) {
    return std::make_unique<Derived>(settings);
  });
}

std::vector<std::string> accelerator_names();

} // namespace glofrac::solvers
