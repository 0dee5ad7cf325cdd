#pragma once

#include <glofrac/output/files.h>
#include <glofrac/output/part_pictures.h>

namespace glofrac::output {

/// The pictures of the crack and the stress that a report's slider goes through. They are kept in the private
/// folder, so that a resumed run still has the earlier ones. A long run keeps an even selection, which bounds
/// the report's size.
class PictureSeries {
public:
  /// A run of no more steps than this has pictures of each.
  static constexpr int steps_of_short_run = 50;

  struct Step {
    std::string crack;  ///< This is SVG in 2D, and a crack_surface in 3D.
    std::string stress; ///< This is SVG, or empty for a step that an earlier release has stored.
  };
  struct Stored {
    std::map<int, Step> by_step;
    std::string outline; ///< This is the body_outline in 3D, and empty in 2D.
  };

  /// Keeps the pictures up to the given step, and removes later ones. All ranks call this and `add`.
  PictureSeries(const Path &directory, int steps_done);

  /// The step is passed over if it is too near the one before it, unless it is the final one.
  void add(int step, const DrawnState &state, bool final);

  static Stored read(const Path &directory, int steps_done);

private:
  void thin_out();

  Path folder;
  std::map<int, std::size_t> bytes_by_step; ///< Only the root has these.
  int last_step = 0;
  bool has_outline = false;
};

} // namespace glofrac::output
