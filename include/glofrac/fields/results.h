#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace glofrac {

/// Rows of named numbers.
using Rows = std::vector<std::vector<std::pair<std::string, double>>>;

/// The angle at which the hoop stress is largest, from K_I and K_II. It is positive towards the crack's
/// normal.
inline double hoop_angle(double opening, double sliding) {
  opening = std::max(opening, 0.0);
  return sliding == 0 ? 0
                      : -2 * std::atan(2 * sliding / (opening + std::hypot(opening, std::sqrt(8) * sliding)));
}

/// Why a life under a growth law has ended. The column life_end has these numbers.
enum class LifeEnd { not_yet, critical, severed, arrested, cycles };

/// What a tip, or a point of a front, feels. A value that has no meaning is NaN.
struct TipLoading {
  /// The numbers of its row and of its front, both from 1, and its position along that front from 0 to 1.
  int number = 0;
  int front = 0;
  double along = 0;
  std::array<double, 3> position{};

  double release_rate = 0;
  /// The stress intensity factors of the modes I, II and III.
  std::array<double, 3> intensity{};
  double t_stress = 0;
  /// The angle by which the hoop stress criterion turns the crack towards its normal, in radians.
  double kink = 0;
  /// The modulus E' of the equivalent K = sqrt(E' G), and the 2 mu that takes its place for K_III.
  double modulus = 0;
  double tearing_modulus = 0;

  /// The estimated error of K, in its units.
  double error = 0;
  /// The largest equivalent K of its front.
  double front_intensity = 0;
  /// The same, but at least a fraction of what the stress around the front could cause. So errors relative to
  /// it stay finite where the loads leave K at zero.
  double reference = 0;

  double equivalent() const { return std::sqrt(modulus * std::max(release_rate, 0.0)); }
};

/// A point at which an obstacle presses the body. It stands for all within half of the contact's half-width.
struct ContactSpot {
  int fixture;
  std::array<double, 3> position;
  double half_width;

  bool operator==(const ContactSpot &other) const {
    return fixture == other.fixture && position == other.position && half_width == other.half_width;
  }
};

/// The response at the end of a step, per thickness. Each part of the body adds its contribution.
struct Measurement {
  std::array<double, 3> force{};
  double elastic_energy = 0;
  double plastic_energy = 0;
  double fracture_energy = 0;
  double max_phase_field = 0;
  int local_dofs = 0;
  int local_domains = 0;

  /// Sums of the displacement over the measured place, by area and by node.
  struct Mean {
    std::array<double, 3> sum{};
    double weight = 0;
  } over_faces, over_nodes;
  /// By about how much the coarse cells make the force too large, relative to the state of most energy so
  /// far.
  double complement_error = 0;
  /// The columns that postprocessors add to the history. They hold for the whole thickness already.
  std::vector<std::pair<std::string, double>> columns{};
  /// The columns that are sums over all steps. A method gives the increment of its step.
  std::map<std::string, double> totals{};
  /// The rows of tips.csv. There is no such table until a body has had a crack.
  std::optional<std::vector<TipLoading>> tips{};
  /// Under a growth law, the same at CrackFronts::growth_points.
  std::vector<TipLoading> growth_points{};
  /// Without a crack model, where obstacles touch.
  std::vector<ContactSpot> contact_spots{};
  /// What the user should know of the values.
  std::vector<std::string> warnings{};
  /// The part of the elastic energy that only the residual stiffness holds.
  double residual_energy = 0;
  /// Whether any damaged point is loaded to near its strength. Until one is, the force cannot pass a peak.
  bool nears_strength = false;
  /// The size of the cracks that have grown, and whether any has started. A cohesive one starts long before
  /// it has a size.
  double new_crack_size = 0;
  bool crack_has_started = false;

  double displacement(int axis) const {
    const Mean &mean = over_faces.weight > 0 ? over_faces : over_nodes;
    return mean.sum.at(axis) / mean.weight;
  }
};

/// One sweep or one coupling iteration.
struct Iteration {
  const char *loop;
  double t;
  double indicator; ///< what is compared with the loop's tolerance
  int newton_iterations;
  /// A coupling iteration has these two L2 norms on the interface: eta_u and eta_lambda of Gerasimov et al.
  std::array<double, 2> gaps{};
};

/// What a step has cost, with its corrector passes and failed attempts.
struct Work {
  int staggered_iterations = 0;
  int coupling_iterations = 0;
  int newton_iterations = 0;
  int phase_field_solves = 0;
  int global_factorizations = 0;
  int step_cuts = 0;
  bool truncated = false;
  /// Is told of each iteration. It may throw to abandon the step.
  std::function<void(const Iteration &)> observe = [](const Iteration &) {};
  int linear_iterations = 0; ///< for the local displacement
};

/// Fields on one mesh, for output. Every cell has its own copy of its corners.
struct Fields {
  struct Field {
    std::string name;
    int components;
    std::vector<float> values; ///< by cell, corner and component
  };

  int dim = 2;
  std::vector<std::array<double, 3>> corners;
  std::vector<Field> fields;

  std::size_t n_cells() const { return corners.size() >> dim; }
  const Field *find(const std::string &name) const {
    for (const Field &field : fields)
      if (field.name == name)
        return &field;
    return nullptr;
  }
};

struct Snapshot {
  Fields local, global;
  /// The faces between the local domain and its complement, and those of the body with its slits and holes.
  /// Each is given by two opposite corners.
  std::vector<std::array<double, 3>> interface, boundary;
  /// Under a growth law in 3D, the fronts after each advance, and the section of the body through the last
  /// one as segments.
  std::vector<std::vector<std::array<double, 3>>> fronts;
  std::vector<std::array<double, 3>> section;
};

/// All that a run needs to go on, as named arrays.
using State = std::map<std::string, std::vector<double>>;

} // namespace glofrac
