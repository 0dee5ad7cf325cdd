#include <glofrac/global/element.h>

#include <Eigen/Cholesky>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_wedge_p.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/grid/tria.h>
#include <deal.II/hp/fe_values.h>

namespace glofrac {
namespace {

template <int dim> std::unique_ptr<dealii::FiniteElement<dim>> lagrange_element(int n_vertices, int degree) {
  if (n_vertices == dim + 1)
    return std::make_unique<dealii::FE_SimplexP<dim>>(degree);
  if constexpr (dim == 3)
    if (n_vertices == 6)
      return std::make_unique<dealii::FE_WedgeP<dim>>(degree);
  return std::make_unique<dealii::FE_Q<dim>>(degree);
}

/// A rule that integrates a uniform stress exactly, even on a curved element. It is filled up to whole
/// batches.
template <int dim>
dealii::Quadrature<dim> gauss_rule(int n_vertices, int degree, mesh::ElementFamily family) {
  dealii::Quadrature<dim> rule = dealii::QGauss<dim>(family == mesh::ElementFamily::reduced ? 2 : degree + 1);
  if (dim == 2 && n_vertices == 3)
    rule = dealii::QGaussSimplex<dim>(2);
  if constexpr (dim == 3) {
    if (n_vertices == 4)
      rule = dealii::QWitherdenVincentSimplex<dim>(2);
    if (n_vertices == 6)
      rule = dealii::QGaussWedge<dim>(3);
  }
  std::vector<dealii::Point<dim>> points = rule.get_points();
  std::vector<double> weights = rule.get_weights();
  weights.resize((((rule.size() - 1) >> dim) + 1) << dim, 0);
  points.resize(weights.size(), rule.get_points().back());
  return {points, weights};
}

template <int dim> dealii::Point<dim> to_deal(const mesh::Point<dim> &point) {
  dealii::Point<dim> result;
  mesh::Point<dim>::Map(&result[0]) = point;
  return result;
}

template <int dim>
Vector shape_values(const dealii::FiniteElement<dim> &fe, const dealii::Point<dim> &point) {
  return Vector::NullaryExpr(fe.n_dofs_per_cell(),
                             [&](Eigen::Index node) { return fe.shape_value(node, point); });
}

/// The value at each node of a Lagrange element, from those at its vertices and edges. The function of an
/// edge is 1/2 at the centre of a face, and 1/4 at that of a hexahedron.
solvers::DenseMatrix serendipity_values(const std::vector<unsigned int> &spans) {
  const auto count_of = [&](Eigen::Index node) { return __builtin_popcount(spans[node]); };
  const auto n_nodes = static_cast<Eigen::Index>(spans.size());
  Eigen::Index n_kept = 0;
  while (n_kept < n_nodes && count_of(n_kept) <= 2)
    ++n_kept;
  return solvers::DenseMatrix::NullaryExpr(n_nodes, n_kept, [&](Eigen::Index node, Eigen::Index kept) {
    if (node < n_kept || (spans[kept] & ~spans[node]) != 0)
      return node == kept ? 1.0 : 0.0;
    return count_of(kept) == 2 ? 2.0 / count_of(node) : -0.25;
  });
}

template <int dim> ReferenceElement<dim> tabulate(int n_vertices, int degree, mesh::ElementFamily family) {
  const auto fe = lagrange_element<dim>(n_vertices, degree);
  const auto linear = lagrange_element<dim>(n_vertices, 1);
  const dealii::Quadrature<dim> rule = gauss_rule<dim>(n_vertices, degree, family);
  ReferenceElement<dim> result;
  result.n_nodes = static_cast<int>(fe->n_dofs_per_cell());
  result.n_batches = static_cast<int>(rule.size()) >> dim;

  // Every node is a point of the lattice {0, 1/2, 1}^dim, at which its own shape function is 1.
  solvers::DenseMatrix vertices_to_nodes(result.n_nodes, n_vertices);
  result.spans.resize(result.n_nodes);
  for (int k = 0; k < mesh::power(3, dim); ++k) {
    const dealii::Point<dim> point = to_deal<dim>(mesh::lattice_point<dim>(k, 3) / 2);
    const Vector of_vertices = shape_values(*linear, point);
    int node = 0;
    if (of_vertices.minCoeff() < -0.01 || shape_values(*fe, point).maxCoeff(&node) < 0.99)
      continue;
    vertices_to_nodes.row(node) = of_vertices;
    for (int vertex = 0; vertex < n_vertices; ++vertex)
      result.spans[node] |= of_vertices[vertex] > 0.01 ? 1U << vertex : 0;
  }

  result.of_lagrange =
      family == mesh::ElementFamily::lagrange
          ? solvers::DenseMatrix(solvers::DenseMatrix::Identity(result.n_nodes, result.n_nodes))
          : serendipity_values(result.spans);
  result.n_nodes = static_cast<int>(result.of_lagrange.cols());
  result.spans.resize(result.n_nodes);
  vertices_to_nodes.conservativeResize(result.n_nodes, n_vertices);

  solvers::DenseMatrix values(rule.size(), result.n_nodes);
  result.points.resize(dim, rule.size());
  for (unsigned int q = 0; q < rule.size(); ++q) {
    values.row(q) = result.of_lagrange.transpose().lazyProduct(shape_values(*fe, rule.point(q)));
    result.points.col(q) =
        mesh::Point<dim>::NullaryExpr([&](Eigen::Index axis) { return rule.point(q)[axis]; });
  }
  const solvers::DenseMatrix at_points = values.lazyProduct(vertices_to_nodes);
  const solvers::DenseMatrix weighted =
      at_points.transpose() * Vector::Map(rule.get_weights().data(), rule.size()).asDiagonal();
  const solvers::DenseMatrix projection =
      solvers::DenseMatrix(weighted.lazyProduct(at_points)).llt().solve(weighted);

  std::array<int, 1 << dim> vertices{};
  for (int corner = 0; corner < 1 << dim; ++corner) {
    const int collapsed = corner < 4 ? std::min(corner, 2) : n_vertices == 4 ? 3 : std::min(corner - 1, 5);
    // deal.II numbers the shape functions of the vertices first.
    result.corner_nodes[corner] = vertices[corner] = n_vertices == 1 << dim ? corner : collapsed;
    result.distinct_corners[corner] = corner == 0 || vertices[corner] != vertices[corner - 1] ? 1 : 0;
    projection.row(vertices[corner]).maxCoeff(&result.corner_points[corner]);
  }
  result.corners_to_nodes =
      vertices_to_nodes(Eigen::indexing::all, vertices) * result.distinct_corners.matrix().asDiagonal();
  for (int batch = 0; batch < result.n_batches; ++batch) {
    const auto points = Eigen::seqN(batch << dim, 1 << dim);
    result.from_corners.emplace_back(
        values(points, Eigen::indexing::all).lazyProduct(result.corners_to_nodes));
    result.to_corners.emplace_back(projection(vertices, points));
    for (int node = 0; node < result.n_nodes; ++node)
      result.values.emplace_back(values(points, node));
  }
  return result;
}

/// The isoparametric mapping through an element's own nodes. MappingFE alone would take the points on edges
/// from a Manifold, and MappingFEField, which takes given ones, accepts no hp::FECollection in deal.II 9.4.
template <int dim> class NodalMapping final : public dealii::MappingFE<dim> {
public:
  using Points = std::function<std::vector<dealii::Point<dim>>(int element)>;

  NodalMapping(const dealii::FiniteElement<dim> &element, Points nodes_of)
      : dealii::MappingFE<dim>(element), nodes_of(std::move(nodes_of)) {}

  std::unique_ptr<dealii::Mapping<dim>> clone() const override {
    return std::make_unique<NodalMapping>(*this);
  }

private:
  std::vector<dealii::Point<dim>> compute_mapping_support_points(
      const typename dealii::Triangulation<dim>::cell_iterator &cell) const override {
    return nodes_of(cell->index());
  }

  Points nodes_of;
};

template <int dim>
void triangulate(const mesh::Mesh<dim> &mesh, const std::vector<GlobalElement<dim>> &elements,
                 dealii::Triangulation<dim> &triangulation) {
  std::vector<dealii::Point<dim>> vertices;
  std::vector<int> numbers(mesh.nodes.size(), -1);
  std::vector<dealii::CellData<dim>> cells(elements.size());
  for (std::size_t k = 0; k < elements.size(); ++k) {
    cells[k].vertices.resize(elements[k].reference->corner_nodes.back() + 1);
    for (std::size_t vertex = 0; vertex < cells[k].vertices.size(); ++vertex) {
      const int node = elements[k].nodes[vertex];
      if (numbers[node] < 0) {
        numbers[node] = static_cast<int>(vertices.size());
        vertices.push_back(to_deal<dim>(mesh.nodes[node]));
      }
      cells[k].vertices[vertex] = numbers[node];
    }
  }
  triangulation.create_triangulation(vertices, cells, {});
}

/// The positions of an element's nodes relative to its first, to 40 bits. A ring may move only along its
/// axis.
template <int dim>
std::vector<double> shape_key(const mesh::Mesh<dim> &mesh, const std::vector<int> &nodes, bool axisymmetric) {
  solvers::DenseMatrix offsets =
      mesh.positions()(Eigen::indexing::all, nodes).colwise() - mesh.nodes[nodes.front()];
  const double quantum = std::ldexp(1.0, std::ilogb(1.1 * offsets.cwiseAbs().maxCoeff()) - 40);
  offsets(0, 0) = axisymmetric ? mesh.nodes[nodes.front()][0] : 0;
  offsets = (offsets / quantum).array().round() * quantum;
  return {offsets.data(), offsets.data() + offsets.size()};
}

template <int dim>
void append_tables(const dealii::FEValues<dim> &values, const solvers::DenseMatrix &of_lagrange,
                   bool axisymmetric, std::vector<Lanes<dim>> &tables) {
  for (unsigned int first = 0; first < values.n_quadrature_points; first += 1 << dim) {
    const auto at_points = [&](const auto &value) -> Lanes<dim> {
      return Lanes<dim>::NullaryExpr([&](Eigen::Index q) { return value(first + q); });
    };
    const Lanes<dim> radii = at_points([&](unsigned int q) { return values.quadrature_point(q)[0]; });
    Lanes<dim> volumes = at_points([&](unsigned int q) { return values.JxW(q); });
    if (axisymmetric)
      volumes *= 2 * M_PI * radii;
    tables.insert(tables.end(), {volumes, volumes / volumes.sum(),
                                 axisymmetric ? radii.inverse().eval() : Lanes<dim>::Zero()});
    for (const auto &factors : of_lagrange.colwise())
      for (int axis = 0; axis < dim; ++axis) {
        Lanes<dim> &sum = tables.emplace_back(Lanes<dim>::Zero());
        for (const unsigned int node : values.dof_indices())
          if (factors[node] != 0)
            sum +=
                factors[node] * at_points([&](unsigned int q) { return values.shape_grad(node, q)[axis]; });
      }
  }
}

} // namespace

template <int dim>
std::map<int, ReferenceElement<dim>> reference_elements(int degree, mesh::ElementFamily family,
                                                        const std::set<int> &vertex_counts) {
  std::map<int, ReferenceElement<dim>> result;
  for (const int count : vertex_counts)
    result.emplace(count, tabulate<dim>(count, degree, family));
  return result;
}

template <int dim>
void discretize(const mesh::GlobalMesh<dim> &mesh, int degree, bool axisymmetric,
                GlobalDiscretization<dim> &result) {
  if (result.elements.empty())
    return;
  dealii::Triangulation<dim> triangulation;
  triangulate(mesh, result.elements, triangulation);

  const auto nodes_of = [&](int element) {
    std::vector<dealii::Point<dim>> points;
    const GlobalElement<dim> &own = result.elements[element];
    for (const auto &factors : own.reference->of_lagrange.rowwise()) {
      mesh::Point<dim> sum = mesh::Point<dim>::Zero();
      for (int node = 0; node < factors.size(); ++node)
        sum += factors[node] * mesh.nodes[own.nodes[node]];
      points.push_back(to_deal<dim>(sum));
    }
    return points;
  };
  dealii::hp::FECollection<dim> elements;
  dealii::hp::MappingCollection<dim> mappings;
  dealii::hp::QCollection<dim> rules;
  std::map<unsigned int, unsigned int> fe_indices;
  // The wedge comes first, since in deal.II 9.4 only it can match its degrees of freedom with those of the
  // others.
  for (const int n_vertices : {6, 3, 4, 8})
    if (result.references.count(n_vertices) > 0) {
      fe_indices[n_vertices] = elements.size();
      elements.push_back(*lagrange_element<dim>(n_vertices, degree));
      mappings.push_back(NodalMapping<dim>(elements[elements.size() - 1], nodes_of));
      rules.push_back(gauss_rule<dim>(n_vertices, degree, mesh.family));
    }

  // All components have the same shape functions, so a scalar DoFHandler numbers the nodes.
  dealii::DoFHandler<dim> dof_handler(triangulation);
  for (const auto &cell : dof_handler.active_cell_iterators())
    cell->set_active_fe_index(fe_indices.at(cell->n_vertices()));
  dof_handler.distribute_dofs(elements);
  result.mesh_nodes.assign(dof_handler.n_dofs(), -1);

  dealii::hp::FEValues<dim> fe_values(mappings, elements, rules,
                                      dealii::update_gradients | dealii::update_JxW_values |
                                          dealii::update_quadrature_points);
  std::map<std::vector<double>, std::size_t> known_shapes;
  std::vector<dealii::types::global_dof_index> dofs;
  for (const auto &cell : dof_handler.active_cell_iterators()) {
    GlobalElement<dim> &element = result.elements[cell->index()];
    const auto [shape, is_new] =
        known_shapes.try_emplace(shape_key(mesh, element.nodes, axisymmetric), result.tables.size());
    if (is_new) {
      fe_values.reinit(cell);
      append_tables(fe_values.get_present_fe_values(), element.reference->of_lagrange, axisymmetric,
                    result.tables);
    }
    for (int batch = 0; batch < element.reference->n_batches; ++batch)
      result.table_starts.push_back(shape->second + batch * (3 + dim * element.nodes.size()));
    dofs.resize(cell->get_fe().n_dofs_per_cell());
    cell->get_dof_indices(dofs);
    for (std::size_t k = 0; k < element.nodes.size(); ++k)
      result.mesh_nodes[dofs[k]] = std::exchange(element.nodes[k], static_cast<int>(dofs[k]));
  }
  // The serendipity family leaves gaps in those numbers.
  std::vector<int> numbers;
  for (const int node : std::exchange(result.mesh_nodes, {})) {
    numbers.push_back(static_cast<int>(result.mesh_nodes.size()));
    if (node >= 0)
      result.mesh_nodes.push_back(node);
  }
  for (GlobalElement<dim> &element : result.elements)
    for (int &node : element.nodes)
      node = numbers[node];
  GLOFRAC_ASSERT(std::set<int>(result.mesh_nodes.begin(), result.mesh_nodes.end()).size() ==
                     result.mesh_nodes.size(),
                 "each node has one degree of freedom");
}

template decltype(reference_elements<2>) reference_elements<2>;
template decltype(reference_elements<3>) reference_elements<3>;
template decltype(discretize<2>) discretize<2>;
template decltype(discretize<3>) discretize<3>;

} // namespace glofrac
