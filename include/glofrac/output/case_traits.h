#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace glofrac::input {
class Parameters;
}

namespace glofrac::output {

/// What the parameters of a case say of the answer that is sought, and of how to judge it.
struct CaseTraits {
  /// A load or a rotation that the case gives as a function of t alone.
  struct Prescribed {
    std::string kind; ///< This is "moment", "pressure" or "rotation".
    std::string name; ///< This says where too, as "pressure on bore".
    std::function<double(double)> at;

    /// Its values at these load factors.
    std::vector<double> along(std::vector<double> t) const {
      std::transform(t.begin(), t.end(), t.begin(), at);
      return t;
    }
  };

  /// The parameters are those of a valid case, which `applies_forces` if it has any load but supports.
  static CaseTraits read(const input::Parameters &parameters, bool applies_forces);

  bool has_crack_model = true;
  /// Loading/Cycles, and the tolerances of the life under a growth law and of the search for a peak.
  double cycles = 0, life_tolerance = 0, peak_tolerance = 0;

  /// The first moment or pressure that changes with t.
  std::optional<Prescribed> applied_load;
  /// Whether only supports do work, and the rotation that one prescribes if no other moves.
  bool only_supports_work = false;
  std::optional<Prescribed> rotation;

  /// Each of these bears on the balance of energy.
  bool has_fatigue = false, has_viscosity = false, has_friction = false, has_history_field = false,
       has_initial_stress = false;
};

} // namespace glofrac::output
