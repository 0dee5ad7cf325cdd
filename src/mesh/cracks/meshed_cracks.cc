#include <glofrac/mesh/meshed_cracks.h>

namespace glofrac::mesh {
namespace {

template <int dim> Point<dim> outward_normal(const GlobalMesh<dim> &mesh, int face) {
  const int side = face % (2 * dim);
  const Eigen::Matrix<double, dim, dim> jacobian =
      mesh.corners(mesh.cells[face / (2 * dim)]) * shape_gradients<dim>(Point<dim>::Constant(0.5));
  const Eigen::Matrix<double, dim, dim - 1> edges =
      mesh.corners(mesh.face(face)) * shape_gradients<dim - 1>(Point<dim - 1>::Constant(0.5));
  const Point<dim> outward = (side % 2 == 0 ? -1 : 1) * jacobian.col(side / 2);
  return (outward - edges * (edges.transpose() * edges).inverse() * edges.transpose() * outward).normalized();
}

/// Takes from `lips` the first one, and all that join it on the same side of its crack.
template <int dim> std::vector<Face<dim>> take_one_side(const GlobalMesh<dim> &mesh, std::set<int> &lips) {
  std::vector<Face<dim>> side;
  for (std::vector<int> open = {lips.extract(lips.begin()).value()}; !open.empty();) {
    const int number = open.back();
    open.pop_back();
    const Face<dim> face = side.emplace_back(mesh.face(number));
    const auto is_shared = [&](int node) { return std::count(face.begin(), face.end(), node) > 0; };
    for (const int node : face)
      for (const int cell : mesh.cells_at(node))
        for (int other = 2 * dim * cell; other < 2 * dim * (cell + 1); ++other)
          if (const Face<dim> nodes = mesh.face(other);
              lips.count(other) > 0 && std::count_if(nodes.begin(), nodes.end(), is_shared) == dim - 1 &&
              outward_normal(mesh, other).dot(outward_normal(mesh, number)) > -0.1)
            open.push_back(lips.extract(other).value());
  }
  return side;
}

std::vector<geometry::SharedShape> shapes_of_side(const Mesh<2> &mesh, const std::vector<Face<2>> &side) {
  std::map<int, std::vector<int>> neighbours;
  for (const auto &[a, b] : side) {
    neighbours[a].push_back(b);
    neighbours[b].push_back(a);
  }
  const auto end = std::find_if(neighbours.begin(), neighbours.end(),
                                [](const auto &node) { return node.second.size() == 1; });
  if (end == neighbours.end())
    return {};
  std::vector<Point<2>> points = {mesh.nodes[end->first]};
  for (int last = end->first, node = end->second.front(); points.size() <= side.size();) {
    points.push_back(mesh.nodes[node]);
    last = std::exchange(node, neighbours[node].front() + neighbours[node].back() - last);
    if (neighbours[last].size() != 2)
      break;
  }
  return {geometry::make_polyline(std::move(points))};
}

std::vector<geometry::SharedShape> shapes_of_side(const Mesh<3> &mesh, const std::vector<Face<3>> &side) {
  std::vector<geometry::Triangle> triangles;
  for (const auto &[a, b, c, d] : side) {
    triangles.push_back({mesh.nodes[a], mesh.nodes[b], mesh.nodes[d]});
    triangles.push_back({mesh.nodes[a], mesh.nodes[d], mesh.nodes[c]});
  }
  return geometry::make_surfaces(triangles);
}

} // namespace

template <int dim>
std::vector<Crack> meshed_cracks(const GlobalMesh<dim> &mesh, const FlawList<Crack> &typed) {
  std::set<int> lips;
  const auto lies_in = [&](const Crack &crack, int lip) {
    const auto corners = mesh.corners(mesh.face(lip));
    const double tolerance = 0.05 * box_around(corners).diagonal().norm();
    return std::all_of(corners.colwise().begin(), corners.colwise().end(),
                       [&](const auto &corner) { return crack.distance(in_space(corner)) < tolerance; });
  };
  for (const int lip : mesh.crack_lips)
    if (const auto corners = mesh.corners(mesh.face(lip));
        !typed.any_near(corners, 0.05 * box_around(corners).diagonal().norm(),
                        [&](const Crack &crack) { return lies_in(crack, lip); }))
      lips.insert(lip);

  std::vector<Crack> cracks;
  while (!lips.empty())
    try {
      for (const geometry::SharedShape &shape : shapes_of_side(mesh, take_one_side(mesh, lips))) {
        const Crack &crack = cracks.emplace_back(Crack{shape, {}});
        const Eigen::AlignedBox3d box = widened(crack.bounds(), 0.05 * crack.width());
        for (const int cell : mesh.index()->near({box.min().head<dim>(), box.max().head<dim>()}))
          for (int face = 2 * dim * cell; face < 2 * dim * (cell + 1); ++face)
            if (lips.count(face) > 0 && lies_in(crack, face))
              lips.erase(face);
      }
    } catch (const geometry::BadShape &) {
      // A seam that closes on itself, as around a loose inclusion, has no front.
      continue;
    }
  return cracks;
}

template decltype(meshed_cracks<2>) meshed_cracks<2>;
template decltype(meshed_cracks<3>) meshed_cracks<3>;

} // namespace glofrac::mesh
