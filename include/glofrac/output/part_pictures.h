#pragma once

#include <glofrac/output/raster.h>

namespace glofrac::output {

/// A state of the body, as the report draws it.
struct DrawnState {
  const Snapshot &snapshot;
  /// The rows of tips.csv. Only the root needs them.
  const std::vector<TipLoading> &tips;
  /// Without a crack model the cracks are sharp, and the phase field only marks their faces.
  bool has_crack_model;
  /// This ends the titles, as "step 3".
  std::string when;
};

/// SVG drawings of a state. In 3D they show the largest value through the depth. All ranks call each
/// function, and the root gets the result.
class PartPictures {
public:
  explicit PartPictures(const DrawnState &state);

  /// The phase field or the sharp cracks, with the outline of the local domain and the numbers of the tips.
  /// The title starts with `subject`.
  std::string crack(const std::string &subject) const;
  /// The von Mises stress, with the cracks in red in 2D.
  std::string stress() const;
  /// Both pictures of the surroundings of the cracks, or nothing if those are large enough to be seen as it
  /// is.
  std::vector<std::string> close_up() const;

private:
  PartPictures(const DrawnState &state, const PartView &view);

  const DrawnState &state;
  PartView view;
  /// The faces of the sharp cracks in 2D, and those of the body.
  std::vector<std::array<double, 3>> crack_faces, boundary;
  /// In 2D both pictures need the phase field, so it is painted once.
  std::optional<Raster> damage;
};

/// The fronts after each advance, seen along the crack's normal, with the part's section. It is empty if
/// there are none.
std::string front_picture(const Snapshot &snapshot);

} // namespace glofrac::output
