#include <glofrac/case/checks.h>

namespace glofrac {
namespace {

using solvers::SparseMatrix;

/// Two stiffnesses agree if they differ by less than this fraction of the diagonal.
constexpr double row_tolerance = 1e-6;

/// The stiffness of the zone's elements as other programs integrate it: B^T C B at all 2^dim Gauss points. A
/// triangle or a tetrahedron is a collapsed cell, whose strain is constant.
template <int dim, class Law>
SparseMatrix integrate_zone(const mesh::GlobalMesh<dim> &mesh, const Law &law_of) {
  std::vector<Eigen::Triplet<double>> entries;
  for (const auto &[element, cell] : mesh.surroundings.zone_elements) {
    const CellShape<dim> shape(mesh.corners(element));
    const auto moduli = law_of(mesh.centre(element), cell).stiffness();
    Eigen::Matrix<double, dim << dim, dim << dim> matrix = decltype(matrix)::Zero();
    for (int q = 0; q < 1 << dim; ++q) {
      Eigen::Matrix<double, material::n_components<dim>, dim << dim> strains = decltype(strains)::Zero();
      for (int k = 0; k < material::n_components<dim>; ++k) {
        const auto [i, j] = material::indices_of<dim>(k);
        strains.row(k).segment(i << dim, 1 << dim) = shape.gradients[j].row(q);
        strains.row(k).segment(j << dim, 1 << dim) = shape.gradients[i].row(q);
      }
      matrix += std::abs(shape.weights[q]) * strains.transpose().lazyProduct((moduli * strains).eval());
    }
    const auto dofs = displacement_dofs<dim>(element);
    for (int j = 0; j < matrix.cols(); ++j)
      for (int i = 0; i < matrix.rows(); ++i)
        entries.emplace_back(dofs[i], dofs[j], matrix(i, j));
  }
  SparseMatrix result(dim * mesh.n_nodes(), dim * mesh.n_nodes());
  result.setFromTriplets(entries.begin(), entries.end());
  return result;
}

/// Whether the surroundings can have no entry between two unknowns.
template <int dim> bool is_zone_alone(const mesh::Surroundings<dim> &outer, Eigen::Index i, Eigen::Index j) {
  const auto is_inner = [&](Eigen::Index dof) {
    return dof / dim < outer.first_outer_node && !outer.is_bonded(static_cast<int>(dof / dim));
  };
  return is_inner(i) || is_inner(j) || outer.unshared_pairs.count({i / dim, j / dim}) > 0;
}

/// The row and column of the entry that disagrees at the lowest label. They are -1 if all agree.
template <int dim>
std::pair<int, int> first_disagreement(const mesh::Surroundings<dim> &outer, const SparseMatrix &zone) {
  const SparseMatrix rest = outer.stiffness - zone;
  const Vector diagonal = zone.diagonal();
  std::pair<int, int> first = {-1, -1};
  const auto order = [&](int i, int j) {
    return std::tuple(outer.is_bonded(i / dim), outer.unknowns[i].label, i != j, i, j);
  };
  for (int i = 0; i < dim * outer.first_outer_node; ++i)
    for (SparseMatrix::InnerIterator entry(rest, i); entry; ++entry)
      if (const auto j = static_cast<int>(entry.row());
          std::abs(entry.value()) > row_tolerance * diagonal[i] && is_zone_alone(outer, i, j) &&
          (first.first < 0 || order(i, j) < order(first.first, first.second)))
        first = {i, j};
  return first;
}

} // namespace

template <int dim> void leave_out_zone(Model<dim> &model) {
  mesh::GlobalMesh<dim> &mesh = model.specimen.mesh;
  mesh::Surroundings<dim> &outer = mesh.surroundings;
  const double thickness = model.specimen.thickness;
  outer.stiffness /= thickness;
  if (outer.zone_elements.empty())
    return;
  using Law = std::function<const material::Material<dim> &(const mesh::Point<dim> &, int)>;
  SparseMatrix zone = integrate_zone<dim>(
      mesh, Law([&](const auto &centre, int cell) -> auto & { return model.material_at(centre, cell); }));
  if (const auto [i, j] = first_disagreement(outer, zone); i >= 0) {
    const double ours = zone.coeff(i, j);
    // The deck need not know the regions that only fine cells resolve.
    zone = integrate_zone<dim>(
        mesh, Law([&](const auto & /*centre*/, int cell) -> auto & { return model.base_material(cell); }));
    if (first_disagreement(outer, zone).first >= 0)
      outer.matrix_entry.fail(fmt::format(
          "does not fit the zone at the node {}: between its direction {} and direction {} of the node {}, "
          "it has "
          "{:.8g}, and Material gives {:.8g}. Give the deck's constants{}. If the zone's elements are other "
          "than "
          "CalculiX's {}, export the matrix without them.",
          outer.unknowns[i].label, outer.unknowns[i].direction, outer.unknowns[j].direction,
          outer.unknowns[j].label, thickness * outer.stiffness.coeff(i, j), thickness * ours,
          dim == 2 ? " and its Geometry/Thickness" : "", dim == 2 ? "CPE4 and CPE3" : "C3D8 and C3D4"));
  }
  outer.stiffness -= zone;
  outer.stiffness.prune([&](Eigen::Index i, Eigen::Index j, double value) {
    return value != 0 && !is_zone_alone(outer, i, j);
  });
  outer.stiffness.data().squeeze();
  outer.zone_elements.clear();
}

template decltype(leave_out_zone<2>) leave_out_zone<2>;
template decltype(leave_out_zone<3>) leave_out_zone<3>;

} // namespace glofrac
