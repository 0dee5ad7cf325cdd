#pragma once

#include <glofrac/fem/discretization.h>
#include <glofrac/parallel/layout.h>

namespace glofrac {

/// The normals with which the faces of cracks act, in each cell of a mesh.
template <int dim> class CrackNormals {
public:
  using Normal = typename material::Faces<dim>::Normal;

  /// Takes in the cells that the discretization has gained. It stays empty if no cell has faces.
  void extend(const Discretization<dim> &discretization);
  bool empty() const { return normals.empty(); }
  Normal &operator[](int cell) { return normals[cell]; }
  const Normal &operator[](int cell) const { return normals[cell]; }

  /// Points break while the faces are still tilted against each other, so their normals scatter by some
  /// degrees. A crack that is two cells wide has *loose* nodes, which no sound cell holds, and under pressure
  /// those would slip out of the frictionless wedge. So each broken cell takes one normal, the mean of its
  /// points', and the cells around a loose node share theirs. All ranks must call it.
  void unify_where_broken(const Discretization<dim> &discretization,
                          const std::vector<Lanes<dim>> &degradation, const parallel::Layout &nodes);

private:
  std::vector<Normal> normals;
  /// The number of this rank's cells at each node.
  Vector valences;
};

} // namespace glofrac
