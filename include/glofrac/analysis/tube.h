#pragma once

#include <glofrac/analysis/cell_tensors.h>
#include <glofrac/analysis/singular_fields.h>

namespace glofrac {

/// The materials on both faces of a crack at a point of its front, with their singular fields.
template <int dim> struct TipMedium {
  /// The upper one comes first. Both are the same unless the crack lies on an interface.
  std::array<const material::Material<dim> *, 2> materials;
  /// Their eigenstrains at the front, in space.
  std::array<Tensor, 2> eigenstrains;
  SingularFields fields;

  bool is_interface() const { return materials[0] != materials[1]; }
};

/// The cells around one front over which its domain integrals are taken.
template <int dim> class Tube {
public:
  /// A cell, with the arc of the front beside it.
  struct Member {
    int cell;
    double arc;
  };

  /// Its radius is a fraction of the front's room, and at most `largest_radius`. All ranks construct it
  /// alike.
  Tube(const SolutionView<dim> &solution, const mesh::Front &front, double room_fraction,
       double largest_radius);

  double radius_at(const mesh::FrontPoint &point) const {
    return std::min(room_fraction * point.room, largest_radius);
  }
  /// The distance of a position from the point of the front that is beside it. Beyond an end it is that from
  /// the end.
  double distance(const mesh::Space &position, const mesh::FrontPoint &beside) const {
    return std::hypot((position - beside.position).norm(),
                      std::max({0.0, -beside.arc, beside.arc - front.length()}));
  }
  const TipMedium<dim> &medium_at(double arc) const;
  /// The nearest sample of the front.
  std::size_t sample_at(double arc) const {
    return front.spacing == 0 ? 0 : std::lround(std::clamp(arc, 0.0, front.length()) / front.spacing);
  }

  const mesh::Front &front;
  /// For each part of the solution. Only one rank has the cells of the complement.
  std::vector<std::vector<Member>> members;
  /// The mean rotation of its cells. It does no work, and is taken off so that it adds no error of
  /// quadrature.
  Tensor rotation = Tensor::Zero();

private:
  TipMedium<dim> find_medium(const mesh::FrontPoint &point) const;

  const SolutionView<dim> &solution;
  double room_fraction, largest_radius;
  mutable std::map<std::size_t, TipMedium<dim>> media;
};

} // namespace glofrac
