#pragma once

#include <glofrac/interface/frame.h>
#include <glofrac/solvers/algebra.h>

namespace glofrac {

/// The L2 norms over the interface of a displacement of the frame, and of the traction whose nodal forces are
/// given. Each node stands for an equal fraction of the faces around it.
template <int dim>
std::array<double, 2> interface_norms(const mesh::GlobalMesh<dim> &mesh, const Frame<dim> &frame,
                                      const solvers::Vector &displacement, const solvers::Vector &forces) {
  solvers::Vector areas = solvers::Vector::Zero(static_cast<Eigen::Index>(frame.nodes.size()));
  for (const int face : frame.faces) {
    const mesh::Face<dim> nodes = mesh.face(face);
    const Eigen::Matrix<double, dim, dim - 1> tangents =
        mesh.corners(nodes) * mesh::shape_gradients<dim - 1>(mesh::Point<dim - 1>::Constant(0.5));
    const double area = std::sqrt((tangents.transpose() * tangents).determinant());
    for (const int node : nodes)
      if (const auto [own, next] = std::equal_range(frame.nodes.begin(), frame.nodes.end(), node);
          own != next)
        areas[own - frame.nodes.begin()] += area / static_cast<double>(nodes.size());
  }
  std::array<double, 2> squares{};
  for (Eigen::Index node = 0; node < areas.size(); ++node)
    if (areas[node] > 0) {
      squares[0] += displacement.segment<dim>(dim * node).squaredNorm() * areas[node];
      squares[1] += forces.segment<dim>(dim * node).squaredNorm() / areas[node];
    }
  return {std::sqrt(squares[0]), std::sqrt(squares[1])};
}

} // namespace glofrac
