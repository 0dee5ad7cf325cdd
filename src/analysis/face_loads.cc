#include <glofrac/analysis/face_loads.h>

namespace glofrac {
namespace {

/// For each node on a crack, the friction on it and then the area that this acts on.
template <int dim> Eigen::MatrixXd friction_at_nodes(const FinePart<dim> &fine) {
  Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(fine.mesh.n_nodes(), dim + 1);
  for (const auto &[point, size, vector] : fine.lips.forces(fine.displacement))
    for (const auto &[node, weight] : point->weights) {
      sums.block(node, 0, 1, dim) += weight * (vector - size * point->normal).transpose();
      sums(node, dim) += std::abs(weight) * point->surface;
    }
  for (auto column : sums.colwise()) {
    Vector own = column;
    fine.nodes.sum_contributions(own);
    column = own;
  }
  return sums;
}

} // namespace

template <int dim>
FaceLoads<dim>::FaceLoads(const SolutionView<dim> &solution)
    : held(solution.model.loading, solution.fine.patch) {
  const mesh::Patch<dim> &patch = solution.fine.patch;
  const mesh::Specimen<dim> &specimen = solution.model.specimen;
  const Loads<dim> &loads = solution.model.loading.loads;
  const auto middle = [&](const mesh::OpenFace<dim> &face) -> mesh::Point<dim> {
    return face.points.empty() ? patch.mesh().centre(face.nodes)
                               : (face.points.front().position + face.points.back().position) / 2;
  };

  const Eigen::MatrixXd friction =
      solution.model.materials.have_friction() ? friction_at_nodes(solution.fine) : Eigen::MatrixXd();
  for (const mesh::OpenFace<dim> &face : patch.open_faces())
    if (face.cell >= 0 && (face.kind == face.boundary || face.kind == face.cut)) {
      Face &own = faces[face.cell].emplace_back(
          Face{&face, face.flaw >= 0 || specimen.mesh.crack_lips.count(face.global_face) > 0});
      if (own.is_on_crack && friction.size() > 0) {
        const Eigen::VectorXd sum =
            friction(patch.mesh().cells[face.cell], Eigen::indexing::all).colwise().sum();
        own.traction.template head<dim>() = sum.head(dim) / (sum[dim] + 1e-300);
      }
      if (own.is_on_crack && loads.crack_pressure && specimen.has_sharp_cracks())
        own.pressure = (*loads.crack_pressure)(middle(face), solution.t);
    }
  for (const mesh::Tie &tie : patch.hanging_nodes())
    ties.emplace(tie.node, &tie);
  for (const Contact &contact : solution.fine.lips.forces(solution.fine.displacement))
    contacts[contact.pair->cell].push_back(contact);

  for (const auto *items : {&loads.tractions, &loads.pressures, &loads.total_forces})
    for (const LoadItem<dim> &item : *items) {
      const auto add = [&](int cell, const auto &is_meant) {
        const auto &[area, centre, spread] = solution.model.loading.places.extents.at(item.place);
        for (Face &own : faces[cell])
          if (is_meant(*own.face))
            (item.component < 0 ? own.pressure : own.traction[item.component]) +=
                items == &loads.total_forces ? item.value(centre, solution.t) / specimen.thickness / area
                                             : item.value(middle(*own.face), solution.t);
      };
      const mesh::Selection<dim> part = item.place->on(patch);
      for (std::size_t k = 0; k < part.faces.size(); ++k)
        add(part.cells[k],
            [&](const auto &face) { return face.points.empty() && face.nodes == part.faces[k]; });
      for (const mesh::OpenFace<dim> *cut : part.cut_faces)
        add(cut->cell, [&](const auto &face) { return &face == cut; });
      for (std::size_t k = 0; k < part.fractions.size(); ++k)
        mesh::Space::Map(loaded_points.emplace_back().data()) =
            mesh::in_space(patch.mesh().nodes[part.nodes[k]]);
    }
  loaded_points = parallel::join(loaded_points);
}

template class FaceLoads<2>;
template class FaceLoads<3>;

} // namespace glofrac
