#pragma once

#include <glofrac/analysis/postprocessor.h>
#include <glofrac/mesh/crack_fronts.h>

namespace glofrac {

/// The cracks of a solved step, as the fine cells in which d is near 1. Their size and their fronts follow
/// from the geometry of that zone alone, so they do not depend on the crack model, the band's width or
/// diffuse damage. Every rank has the whole zone.
template <int dim> class BrokenZone {
public:
  explicit BrokenZone(const SolutionView<dim> &solution);

  bool empty() const { return bin_size == 0; }
  /// The length or area of all cracks without the slits, and of what has grown beyond the given ones.
  std::pair<double, double> sizes() const;
  /// The points of the given fronts that have stayed where they were, and points of those that have grown.
  std::vector<mesh::FrontPoint> front_points(const std::vector<mesh::FrontPoint> &given) const;

  using Point = mesh::Point<dim>;
  using Tensor = Eigen::Matrix<double, dim, dim>;
  /// A cell that is broken, or a mere flank that shows how the crack lies.
  struct Piece {
    enum Kind { flank, slit, given, grown } kind;
    double volume;
    std::array<double, dim> centre;
    /// The covariance of its points, and the dyad of grad d times the volume.
    std::array<double, dim * dim> spread, steepness;
    double cell_size, length_scale;
  };

private:
  std::vector<Piece> slit_pieces(double cell_size) const;

  const mesh::Specimen<dim> &specimen;
  std::vector<Piece> pieces;
  /// Pieces are gathered in bins of this size, which is about the width of a band.
  double bin_size = 0;
};

} // namespace glofrac
