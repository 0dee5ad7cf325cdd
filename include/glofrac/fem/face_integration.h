#pragma once

#include <glofrac/fem/discretization.h>
#include <glofrac/mesh/places.h>

namespace glofrac {

/// Gauss point q of a face or cell with k dimensions, in its reference coordinates.
template <int k> mesh::Point<k> gauss_point(int q) {
  return 0.5 + (mesh::lattice_point<k>(q, 2).array() - 0.5) / std::sqrt(3.0);
}

/// Point q of Gauss's rule with three points along each of k axes, and its weight.
template <int k> std::pair<mesh::Point<k>, double> three_point_rule(int q) {
  const Eigen::Array<double, k, 1> offset = mesh::lattice_point<k>(q, 3).array() - 1;
  return {0.5 + std::sqrt(0.15) * offset, ((8 - 3 * offset.abs()) / 18).prod()};
}

/// A normal of a face at its Gauss point q, whose length is the area that the point stands for.
template <int dim>
mesh::Point<dim> area_vector(const Eigen::Matrix<double, dim, 1 << (dim - 1)> &corners, int q) {
  const Eigen::Matrix<double, dim, dim - 1> tangents =
      corners * mesh::shape_gradients<dim - 1>(gauss_point<dim - 1>(q));
  mesh::Point<dim> normal;
  if constexpr (dim == 2)
    normal = {tangents.y(), -tangents.x()};
  else
    for (int axis = 0; axis < dim; ++axis)
      normal[axis] = tangents((axis + 1) % 3, 0) * tangents((axis + 2) % 3, 1) -
                     tangents((axis + 2) % 3, 0) * tangents((axis + 1) % 3, 1);
  return normal / (1 << (dim - 1));
}

template <int dim> using FaceValues = Eigen::Array<double, 1 << (dim - 1), 1>;

/// Adds the load on face `number` of a selection, given at its Gauss points. A negative component stands for
/// the inward normal.
template <int dim>
void add_face_load(const mesh::Mesh<dim> &mesh, const mesh::Selection<dim> &part, std::size_t number,
                   int component, const FaceValues<dim> &values, Eigen::VectorXd &forces) {
  const mesh::Face<dim> &face = part.faces[number];
  const auto corners = mesh.corners(face);
  for (int q = 0; q < values.size(); ++q) {
    const auto shapes = mesh::shape_values<dim - 1>(gauss_point<dim - 1>(q));
    const mesh::Point<dim> position = corners * shapes;
    mesh::Point<dim> direction = part.circumference(position) * area_vector<dim>(corners, q);
    if (component >= 0)
      direction = direction.norm() * mesh::Point<dim>::Unit(component);
    else if (direction.dot(part.insides[number] - position) < 0)
      direction = -direction;
    for (int corner = 0; corner < shapes.size(); ++corner)
      forces.segment<dim>(dim * face[corner]) += values[q] * shapes[corner] * direction;
  }
}

/// The same for a face of a cut cell, where value(position) gives the load.
template <int dim, class Load>
void add_cut_face_load(const mesh::Mesh<dim> &mesh, const mesh::Selection<dim> &part,
                       const mesh::OpenFace<dim> &face, int component, const Load &value,
                       Eigen::VectorXd &forces) {
  for (const mesh::SurfacePoint<dim> &point : face.points) {
    const mesh::Point<dim> force =
        value(point.position) * part.circumference(point.position) *
        (component < 0 ? mesh::Point<dim>(-point.area)
                       : mesh::Point<dim>(point.area.norm() * mesh::Point<dim>::Unit(component)));
    const auto shapes = mesh::shape_values<dim>(point.reference);
    for (int corner = 0; corner < shapes.size(); ++corner)
      forces.segment<dim>(dim * mesh.cells[face.cell][corner]) += shapes[corner] * force;
  }
}

/// Calls visit(position, shape values times the area element) at the Gauss points of a face.
template <int dim, class Visitor>
void integrate_face(const mesh::Mesh<dim> &mesh, const mesh::Face<dim> &face, const Visitor &visit) {
  const auto corners = mesh.corners(face);
  for (int q = 0; q < 1 << (dim - 1); ++q) {
    const auto values = mesh::shape_values<dim - 1>(gauss_point<dim - 1>(q));
    visit(mesh::Point<dim>(corners * values), (area_vector<dim>(corners, q).norm() * values).eval());
  }
}

} // namespace glofrac
