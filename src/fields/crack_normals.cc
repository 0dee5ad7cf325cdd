#include <glofrac/fields/crack_normals.h>

namespace glofrac {
namespace {

/// One pass makes the normals of a crack that is two cells wide equal. The others serve wider ones.
constexpr int sharing_passes = 3;

/// Normals have no sign, so it is n n^T that is averaged.
template <int dim> struct BrokenCell {
  int cell;
  Eigen::Matrix<double, dim, dim> dyad;
};

/// Gives each cell with loose nodes the mean over those nodes of the dyads of the cells around them.
template <int dim>
void share_dyads(const mesh::Mesh<dim> &mesh, const Vector &sound_cells, const parallel::Layout &nodes,
                 std::vector<BrokenCell<dim>> &broken, Vector &sums) {
  for (int k = 0; k < material::n_components<dim>; ++k) {
    const auto [i, j] = material::indices_of<dim>(k);
    for (const auto &[cell, dyad] : broken)
      sums(mesh.cells[cell]).setZero();
    for (const auto &[cell, dyad] : broken)
      sums(mesh.cells[cell]).array() += dyad(i, j);
    nodes.sum_contributions(sums);
    for (auto &[cell, dyad] : broken) {
      double sum = 0;
      for (const int node : mesh.cells[cell])
        sum += sound_cells[node] == 0 ? sums[node] : 0;
      dyad(i, j) = dyad(j, i) = sum;
    }
  }
  for (auto &[cell, dyad] : broken)
    dyad /= dyad.trace() + 1e-300;
}

} // namespace

template <int dim> void CrackNormals<dim>::extend(const Discretization<dim> &discretization) {
  const mesh::Mesh<dim> &mesh = discretization.mesh;
  valences.setZero(mesh.n_nodes());
  for (const mesh::Cell<dim> &cell : mesh.cells)
    valences(cell).array() += 1;
  Normal unset;
  unset.fill(Lanes<dim>::Zero());
  if (std::any_of(discretization.materials.begin(), discretization.materials.end(),
                  [](const auto *law) { return law->faces.has_value(); }))
    normals.resize(discretization.n_cells(), unset);
  else
    normals.clear();
}

template <int dim>
void CrackNormals<dim>::unify_where_broken(const Discretization<dim> &discretization,
                                           const std::vector<Lanes<dim>> &degradation,
                                           const parallel::Layout &nodes) {
  const mesh::Mesh<dim> &mesh = discretization.mesh;
  std::vector<BrokenCell<dim>> broken;
  for (int cell = 0; cell < static_cast<int>(normals.size()); ++cell)
    if (degradation[cell].maxCoeff() <= material::Faces<dim>::broken && discretization.materials[cell]->faces)
      broken.push_back(
          {cell, Eigen::Matrix<double, dim, dim>::NullaryExpr([&](Eigen::Index i, Eigen::Index j) {
             return (normals[cell][i] * normals[cell][j]).mean();
           })});
  if (!nodes.any(!broken.empty()))
    return;

  Vector sound_cells = valences;
  for (const auto &[cell, dyad] : broken)
    sound_cells(mesh.cells[cell]).array() -= 1;
  nodes.sum_contributions(sound_cells);
  std::vector<BrokenCell<dim>> loose;
  std::copy_if(broken.begin(), broken.end(), std::back_inserter(loose), [&](const BrokenCell<dim> &piece) {
    return sound_cells(mesh.cells[piece.cell]).minCoeff() == 0;
  });
  if (nodes.any(!loose.empty())) {
    Vector sums = Vector::Zero(mesh.n_nodes());
    for (int pass = 0; pass < sharing_passes; ++pass)
      share_dyads(mesh, sound_cells, nodes, loose, sums);
  }

  // The mean normal is the leading eigenvector of the dyad, which a few powers of it bring out.
  for (const auto *list : {&broken, &loose})
    for (const auto &[cell, dyad] : *list) {
      Eigen::Index axis = 0;
      dyad.diagonal().maxCoeff(&axis);
      const mesh::Point<dim> normal = (dyad * (dyad * (dyad * dyad.col(axis)))).normalized();
      for (int i = 0; i < dim; ++i)
        normals[cell][i].setConstant(normal[i]);
    }
}

template class CrackNormals<2>;
template class CrackNormals<3>;

} // namespace glofrac
