#pragma once

#include <glofrac/fields/results.h>
#include <glofrac/output/files.h>

namespace glofrac::output {

/// The pictures of the crack that a report's slider goes through. They are kept in the private folder, so
/// that a resumed run still has the earlier ones. A long run keeps an even selection, which bounds the
/// report's size.
class PictureSeries {
public:
  struct Stored {
    std::map<int, std::string> by_step; ///< Each is SVG in 2D, and a crack_surface in 3D.
    std::string outline;                ///< This is the body_outline in 3D, and empty in 2D.
  };

  /// Keeps the pictures up to the given step, and removes later ones. All ranks call this and `add`.
  PictureSeries(const Path &directory, int steps_done);

  /// The step is passed over if it is too near the one before it, unless it is the final one.
  void add(int step, const Snapshot &snapshot, const std::string &title, bool final);

  static Stored read(const Path &directory, int steps_done);

private:
  void thin_out();

  Path folder;
  std::map<int, std::size_t> bytes_by_step; ///< Only the root has these.
  int last_step = 0;
  bool has_outline = false;
};

} // namespace glofrac::output
