#include <glofrac/body/crack_pressure.h>

namespace glofrac {
namespace {

/// Takes values at the corners of a face to its Gauss points.
template <int dim> FaceValues<dim> on_face(const FaceValues<dim> &nodal) {
  return FaceValues<dim>::NullaryExpr([&](Eigen::Index q) {
    return mesh::shape_values<dim - 1>(gauss_point<dim - 1>(q)).dot(nodal.matrix());
  });
}

Vector between_0_and_1(const Vector &d) {
  return d.cwiseMax(0).cwiseMin(1);
}

} // namespace

/// The body force -p grad d has the resultant of a pressure d p on the boundary, which no fluid in a
/// crack exerts. This fraction of it is taken off again: all of it, unless the material is too soft to be
/// pulled at.
template <int dim>
FaceValues<dim> CrackPressure<dim>::balanced_fraction(const FaceValues<dim> &d, int cell) const {
  constexpr double ramp = 0.2;
  // A cohesive law leaves little stiffness even at a small d.
  if ((d == 0).all() || cells.materials[cell]->crack->cohesive_half_width > 0)
    return FaceValues<dim>::Zero();
  // The pull is an effective stress of p (1 - g) / g, which must stay well below p where that could cause
  // flow.
  const double softest = yields(cell) ? ramp : cells.materials[cell]->crack->levels.cracked;
  return ((softest - d) / ramp).max(0).min(1);
}

template <int dim> void CrackPressure<dim>::add_forces(const Vector &d, double t, Vector &forces) const {
  if (!loading.loads.crack_pressure)
    return;
  const Vector bounded = between_0_and_1(d);
  add_forces_in_cracks(*loading.loads.crack_pressure, bounded, t, forces);
  relieve_wet_surfaces(bounded, t, forces);
}

template <int dim> Vector CrackPressure<dim>::unit_forces(const Vector &d, Eigen::Index size) const {
  const input::Expression unit(input::Entry().piece("1"), input::Expression::Variables::space_and_load);
  Vector forces = Vector::Zero(size);
  add_forces_in_cracks(unit, between_0_and_1(d), 0, forces);
  return forces;
}

template <int dim> double CrackPressure<dim>::swelling(const Vector &d) const {
  const Vector bounded = between_0_and_1(d);
  double sum = 0;
  for (int cell = 0; cell < static_cast<int>(cells.eigenstrains.size()); ++cell) {
    const Nodal<dim> nodal = filled(Nodal<dim>(gather<dim>(patch.mesh().cells[cell], bounded)), cell);
    sum += (cells.shapes[cell]->weights * times<dim>(ReferenceCell<dim>::get().values, nodal) *
            cells.eigenstrains[cell].dilatation())
               .sum();
  }
  return sum;
}

template <int dim>
void CrackPressure<dim>::add_forces_in_cracks(const input::Expression &pressure, const Vector &d, double t,
                                              Vector &forces) const {
  const mesh::Mesh<dim> &mesh = patch.mesh();
  const Table<dim> transposed = ReferenceCell<dim>::get().values.transpose();
  const LoadSampler<dim, dim> in_cells(pressure, 0, mesh.cells.size());
  for (int cell = 0; cell < mesh.n_cells(); ++cell) {
    const Nodal<dim> nodal = filled(Nodal<dim>(gather<dim>(mesh.cells[cell], d)), cell);
    if (nodal.maxCoeff() == nodal.minCoeff())
      continue;
    const CellShape<dim> &shape = *cells.shapes[cell];
    const Lanes<dim> weighted = -shape.weights * in_cells.values(mesh.corners(mesh.cells[cell]), t);
    for (int axis = 0; axis < dim; ++axis)
      scatter<dim>(mesh.cells[cell],
                   times<dim>(transposed, (weighted * times<dim>(shape.gradients[axis], nodal)).eval()),
                   forces, dim, axis);
  }

  mesh::Selection<dim> surface;
  surface.axisymmetric = cells.axisymmetric;
  std::vector<bool> is_lip;
  for (const mesh::OpenFace<dim> &face : patch.open_faces())
    if (face.cell >= 0 && !face.points.empty()) {
      if (face.flaw >= 0)
        add_cut_face_load(
            mesh, surface, face, -1, [&](const mesh::Point<dim> &point) { return pressure(point, t); },
            forces);
    } else if (face.cell >= 0 && (face.kind == face.boundary || face.kind == face.interface)) {
      surface.faces.push_back(face.nodes);
      surface.cells.push_back(face.cell);
      surface.insides.push_back(mesh.centre(mesh.cells[face.cell]));
      is_lip.push_back(
          face.kind == face.boundary &&
          (face.flaw >= 0 || loading.places.specimen.mesh.crack_lips.count(face.global_face) > 0));
    }
  const LoadSampler<dim - 1, dim> on_surface(pressure, 0, surface.faces.size());
  for (std::size_t number = 0; number < surface.faces.size(); ++number) {
    const mesh::Face<dim> &face = surface.faces[number];
    const int cell = surface.cells[number];
    const FaceValues<dim> wet = on_face<dim>(filled(FaceValues<dim>(d(face)), cell));
    const FaceValues<dim> fraction =
        is_lip[number] ? (1 - wet).eval() : (-wet * balanced_fraction(on_face<dim>(d(face)), cell)).eval();
    if (!fraction.isZero(0))
      add_face_load<dim>(mesh, surface, number, -1, on_surface.values(mesh.corners(face), t) * fraction,
                         forces);
  }
}

/// A surface under the same fluid gives up as much of its own pressure as the rest of d p stands for.
template <int dim>
void CrackPressure<dim>::relieve_wet_surfaces(const Vector &d, double t, Vector &forces) const {
  const mesh::Mesh<dim> &mesh = patch.mesh();
  for (const auto &item : loading.loads.pressures) {
    const mesh::Selection<dim> surface = item.place->on(patch);
    const LoadSampler<dim - 1, dim> outside(item.value, 0, surface.faces.size());
    const LoadSampler<dim - 1, dim> inside(*loading.loads.crack_pressure, 0, surface.faces.size());
    for (std::size_t number = 0; number < surface.faces.size(); ++number) {
      const mesh::Face<dim> &face = surface.faces[number];
      const FaceValues<dim> own = outside.values(mesh.corners(face), t);
      const FaceValues<dim> common = inside.values(mesh.corners(face), t).min(own.max(0)).max(own.min(0));
      const int cell = surface.cells[number];
      const FaceValues<dim> wet = on_face<dim>(filled(FaceValues<dim>(d(face)), cell));
      add_face_load<dim>(mesh, surface, number, -1,
                         -common * wet * (1 - balanced_fraction(on_face<dim>(d(face)), cell)), forces);
    }
  }
}

/// As d grows, the pressure does the work p div u for each unit of the filled fraction. Without that, a crack
/// would be too tough by about the ratio of p to the strength. A driving energy counts 2 (1 - d) times, so it
/// is divided by that, which the slope of d (2 - d) undoes.
template <int dim>
std::vector<Lanes<dim>> CrackPressure<dim>::driving_energies(const Solid<dim> &solid, const Vector &u,
                                                             const Vector &d, double t) const {
  // The fluid does not reach intact material, so the term fades out below this d.
  constexpr double wet = 0.1;

  if (!loading.loads.crack_pressure)
    return {};
  const mesh::Mesh<dim> &mesh = patch.mesh();
  const LoadSampler<dim, dim> sampler(*loading.loads.crack_pressure, 0, mesh.cells.size());
  std::vector<Lanes<dim>> energies(mesh.cells.size(), Lanes<dim>::Zero());
  for (int cell = 0; cell < mesh.n_cells(); ++cell) {
    const Lanes<dim> damage = times<dim>(ReferenceCell<dim>::get().values, gather<dim>(mesh.cells[cell], d))
                                  .max(0)
                                  .min(cells.materials[cell]->crack->levels.severed);
    if (damage.maxCoeff() > 0)
      energies[cell] = (damage / wet).min(1) * sampler.values(mesh.corners(mesh.cells[cell]), t) *
                       solid.strain(cell, u).dilatation() /
                       (yields(cell) ? Lanes<dim>::Ones() : Lanes<dim>(2 * (1 - damage)));
  }
  return energies;
}

template class CrackPressure<2>;
template class CrackPressure<3>;

} // namespace glofrac
