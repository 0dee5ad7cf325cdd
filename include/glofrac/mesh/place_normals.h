#pragma once

#include <glofrac/mesh/places.h>

namespace glofrac::mesh {

/// The outward normals of a place, as a function of the position. They come from the global mesh and the
/// holes, so all ranks and both methods have the same. They are smooth across the facets of a curved surface,
/// along which the body can then slide.
template <int dim> class PlaceNormals {
public:
  /// `use` is the item that asks for them.
  PlaceNormals(const Specimen<dim> &specimen, const Place<dim> &place, input::Entry use);

  /// There is one for each face that is nearest, and so they differ on a sharp edge.
  std::vector<Point<dim>> at(const Point<dim> &position) const;

private:
  using Corners = Eigen::Matrix<double, dim, 1 << (dim - 1)>;
  struct Facet {
    Corners corners, normals;

    /// The shape functions at the point that is about the nearest to a position.
    Eigen::Matrix<double, 1 << (dim - 1), 1> shapes_near(const Point<dim> &position) const;
    double distance(const Point<dim> &position) const {
      return (corners * shapes_near(position) - position).norm();
    }
    Eigen::AlignedBox3d bounds() const;
  };

  const Specimen<dim> &specimen;
  input::Entry use;
  FlawList<Facet> facets;
};

} // namespace glofrac::mesh
