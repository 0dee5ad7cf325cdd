#pragma once

#include <glofrac/fields/results.h>

namespace glofrac::output {

using Pixel = std::array<double, 2>;

/// Where the points of a body lie in a drawing. A body in 3D is seen along one axis.
class PartView {
public:
  /// The whole body. All ranks call this.
  explicit PartView(const Snapshot &snapshot);
  /// The part of this view that is within `radius` of a point in both directions.
  PartView around(const std::array<double, 3> &centre, double radius) const;

  Pixel to_pixel(const std::array<double, 3> &point) const {
    return {scale * (point[axes[0]] - top_left[0]), scale * (top_left[1] - point[axes[1]])};
  }
  /// The longer side of what is seen, in the body's units.
  double extent() const { return std::max(high[0] - low[0], high[1] - low[1]); }
  /// The name of the axis that points at the reader.
  char depth_axis() const { return "xyz"[3 - axes[0] - axes[1]]; }

  /// Draws coordinates along the left and the bottom. The group tells a script how to read off others.
  std::string rulers() const;
  /// Draws segments, each of which is given by its two ends, and cuts them off at the edge of the view.
  /// Widths in the style are in tenths of a pixel.
  std::string lines(const std::vector<std::array<double, 3>> &ends, const char *style) const;

  /// The pixels that are seen.
  int left = 0, top = 0, width = 0, height = 0;

private:
  void fit();

  int dimension;
  std::array<int, 2> axes = {0, 1};
  std::array<double, 2> low{}, high{};
  std::array<double, 2> top_left{}; ///< This point is at the corner of the drawing.
  double scale = 1;
};

} // namespace glofrac::output
