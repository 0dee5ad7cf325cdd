
#include <glofrac/mesh/slits.h>

namespace glofrac::mesh {
namespace {

template <std::size_t n> bool has(const std::array<int, n> &nodes, int node) {
  return std::find(nodes.begin(), nodes.end(), node) != nodes.end();
}

/// The cells around a node that can be reached from one of them without crossing an open face.
template <int dim>
std::vector<int> fan(const std::vector<Cell<dim>> &cells, const std::vector<int> &partners,
                     const std::multimap<int, int> &joined_faces, int first, int node) {
  std::vector<int> reached = {first};
  const auto cross = [&](int partner) {
    if (partner >= 0 && has(face_of<dim>(cells[partner / (2 * dim)], partner % (2 * dim)), node) &&
        std::find(reached.begin(), reached.end(), partner / (2 * dim)) == reached.end())
      reached.push_back(partner / (2 * dim));
  };
  std::size_t done = 0;
  while (done < reached.size()) {
    const int cell = reached[done++];
    for (int position = 2 * dim * cell; position < 2 * dim * (cell + 1); ++position) {
      cross(partners[position]);
      for (auto [joint, end] = joined_faces.equal_range(position); joint != end; ++joint)
        cross(joint->second);
    }
  }
  return reached;
}

/// The stretches of a slit, as distances along it, that no lip covers.
template <int dim>
std::vector<Stretch> gaps(const Mesh<dim> &mesh, const Slit &slit, const std::vector<Face<dim>> &lips) {
  std::vector<Stretch> covered = {{0, slit.set_backs[0]}, {slit.length() - slit.set_backs[1], slit.length()}};
  for (const Face<dim> &lip : lips)
    covered.emplace_back(std::minmax({slit.coordinates(mesh.nodes[lip.front()].template head<2>()).x(),
                                      slit.coordinates(mesh.nodes[lip.back()].template head<2>()).x()}));
  std::sort(covered.begin(), covered.end());
  std::vector<Stretch> result;
  double reached = 0;
  for (const auto &[start, end] : covered) {
    if (start > reached + 1e-9 * slit.length())
      result.emplace_back(reached, start);
    reached = std::max(reached, end);
  }
  return result;
}

} // namespace

Outline::Outline(const Eigen::Matrix2Xd &corners) {
  const double tolerance = 1e-9 * (corners.rowwise().maxCoeff() - corners.rowwise().minCoeff()).norm();
  for (int a = 0; a < corners.cols(); ++a)
    for (int b = 0; b < corners.cols(); ++b) {
      const Point<2> edge = corners.col(b) - corners.col(a);
      if (edge.norm() <= tolerance)
        continue;
      const Point<2> outward = Point<2>(edge.y(), -edge.x()).normalized();
      if ((outward.transpose() * (corners.colwise() - corners.col(a))).maxCoeff() <= tolerance)
        sides.push_back({corners.col(a), outward});
    }
}

double Outline::distance(const Point<2> &point) const {
  double result = -std::numeric_limits<double>::infinity();
  for (const Side &side : sides)
    result = std::max(result, side.outward.dot(point - side.point));
  return result;
}

double Outline::overlap(const Point<2> &from, const Point<2> &to, double margin) const {
  double enter = 0;
  double leave = 1;
  for (const Side &side : sides) {
    const double at_from = side.outward.dot(from - side.point) - margin;
    const double at_to = side.outward.dot(to - side.point) - margin;
    if (at_from > 0 && at_to > 0)
      return 0;
    if (at_from > 0)
      enter = std::max(enter, at_from / (at_from - at_to));
    if (at_to > 0)
      leave = std::min(leave, at_from / (at_from - at_to));
  }
  return std::max(0.0, leave - enter) * (to - from).norm();
}

template <int dim> bool lies_on(const Mesh<dim> &mesh, const Face<dim> &face, const Slit &slit) {
  const double tolerance =
      1e-3 * (mesh.nodes[face.back()] - mesh.nodes[face.front()]).template head<2>().norm();
  return tolerance > 0 && std::all_of(face.begin(), face.end(), [&](int node) {
           const Point<2> position = slit.coordinates(mesh.nodes[node].template head<2>());
           return std::abs(position.y()) <= tolerance && position.x() >= -tolerance &&
                  position.x() <= slit.length() + tolerance;
         });
}

template <int dim> int slit_along(const Mesh<dim> &mesh, const Face<dim> &face, const FlawList<Slit> &slits) {
  if (slits.empty())
    return -1;
  const double margin = 2e-3 * (mesh.nodes[face.back()] - mesh.nodes[face.front()]).template lpNorm<1>();
  int result = -1;
  for (const int slit : slits.near(mesh.nodes[face.front()], margin))
    if (lies_on(mesh, face, slits[slit]))
      result = slit;
  return result;
}

template <int dim>
void open_slits(Mesh<dim> &mesh, const FlawList<Slit> &slits, std::vector<int> &partners,
                const std::multimap<int, int> &joined_faces) {
  if (slits.empty())
    return;
  const std::vector<Cell<dim>> cells = mesh.cells;
  std::vector<bool> on_slit(mesh.nodes.size());
  std::vector<std::pair<int, int>> cut;

  for (std::size_t position = 0; position < partners.size(); ++position)
    if (const Face<dim> face = face_of<dim>(cells[position / (2 * dim)], position % (2 * dim));
        slit_along(mesh, face, slits) >= 0) {
      if (partners[position] >= 0)
        cut.emplace_back(position, std::exchange(partners[position], no_partner));
      for (const int node : face)
        on_slit[node] = true;
    }

  // Each fan of cells around a node gets its own copy. A tip has one fan, and so stays closed.
  std::vector<bool> claimed(mesh.nodes.size());
  std::vector<std::array<bool, 1 << dim>> done(cells.size());
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    for (int corner = 0; corner < 1 << dim; ++corner) {
      const int node = cells[cell][corner];
      if (!on_slit[node] || done[cell][corner])
        continue;
      const int copy = claimed[node] ? mesh.n_nodes() : node;
      if (claimed[node])
        mesh.nodes.push_back(Point<dim>(mesh.nodes[node]));
      claimed[node] = true;
      for (const int member : fan<dim>(cells, partners, joined_faces, cell, node)) {
        const auto position =
            std::find(cells[member].begin(), cells[member].end(), node) - cells[member].begin();
        mesh.cells[member][position] = copy;
        done[member][position] = true;
      }
    }
  const auto lip = [&](int position) {
    return face_of<dim>(mesh.cells[position / (2 * dim)], position % (2 * dim));
  };
  // A slit that is one face long has no node to double, and stays shut.
  for (const auto &[position, partner] : cut)
    if (const Face<dim> own = lip(position), other = lip(partner);
        std::is_permutation(own.begin(), own.end(), other.begin()))
      partners[position] = partner;
}

template <int dim>
std::vector<std::pair<int, Stretch>> cells_to_seed(const Mesh<dim> &mesh, const Slit &slit,
                                                   const std::vector<Face<dim>> &lips,
                                                   const std::vector<int> &candidates) {
  const Point<2> along = (slit.to - slit.from).normalized();
  const Point<2> side = slit.normal().head<2>();
  std::vector<std::pair<int, Stretch>> seeded;
  for (const auto &[start, end] : gaps(mesh, slit, lips))
    for (const int cell : candidates) {
      // Moved a little to one side, a slit through nodes crosses a band of cells that share faces. Cells that
      // met only at corners would carry load across it.
      const double size = mesh.size(mesh.cells[cell]);
      const double shift = 0.01 * size;
      const Point<2> centre = slit.coordinates(mesh.centre(mesh.cells[cell]).template head<2>());
      if (end - start < 6 * shift || std::abs(centre.y()) > 2 * size)
        continue;
      const Outline outline(mesh.corners(mesh.cells[cell]).template topRows<2>());
      const Point<2> origin = slit.from + shift * side;
      if (outline.overlap(origin + (start + 3 * shift) * along, origin + (end - 3 * shift) * along, 0) > 0)
        seeded.emplace_back(cell,
                            Stretch(std::max(start, centre.x() - size), std::min(end, centre.x() + size)));
    }
  return seeded;
}

template decltype(lies_on<2>) lies_on<2>;
template decltype(lies_on<3>) lies_on<3>;
template decltype(open_slits<2>) open_slits<2>;
template decltype(open_slits<3>) open_slits<3>;
template decltype(slit_along<2>) slit_along<2>;
template decltype(cells_to_seed<2>) cells_to_seed<2>;
template decltype(slit_along<3>) slit_along<3>;
template decltype(cells_to_seed<3>) cells_to_seed<3>;

} // namespace glofrac::mesh
