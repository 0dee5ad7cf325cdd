#include <glofrac/formats/raw_mesh.h>
#include <glofrac/mesh/body_check.h>

#include <Eigen/LU>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numeric>

namespace glofrac::mesh {
namespace {

/// A gap or an offset below this fraction of a face's size is taken for rounding.
constexpr double contact_tolerance = 1e-3;
/// An overlap deeper than this fraction of a cell is refused. A shallower one is a seam between meshes that
/// cut the same curve by different chords.
constexpr double overlap_depth = 0.1;

template <int dim> std::string position_text(const Point<dim> &point) {
  return fmt::format("({:g})", fmt::join(point.data(), point.data() + dim, ", "));
}

template <int dim> class BodyCheck {
public:
  explicit BodyCheck(GlobalMesh<dim> &mesh) : mesh(mesh), on_open_seam(mesh.nodes.size()) {}

  void run(const std::set<int> &tied_faces) {
    refuse_folds();
    find_pieces();
    std::map<int, int> contacts = probe_boundary();
    for (const int face : tied_faces)
      contacts.erase(face);
    report_contacts(contacts);
    report_hinges();
    for (int side = 0; side < 2 * dim; ++side)
      measure_noise(side);
  }

private:
  /// Counts the spots with one kind of fault, and remembers the first.
  struct Spots {
    void add(const Point<dim> &point) {
      if (count++ == 0)
        first = position_text<dim>(point);
    }
    int count = 0;
    std::string first;
  };

  using Segment = std::pair<Point<dim>, Point<dim>>;

  static Cell<dim> reference_corners() {
    Cell<dim> corners{};
    std::iota(corners.begin(), corners.end(), 0);
    return corners;
  }

  static int cell_of(int face) { return face / (2 * dim); }

  /// Points out of the face's cell, whose Jacobian is positive.
  Point<dim> normal(int face) const {
    const int axis = face % (2 * dim) / 2;
    const auto tangents =
        (mesh.corners(mesh.face(face)) * shape_gradients<dim - 1>(Point<dim - 1>::Constant(0.5))).eval();
    Point<dim> direction;
    if constexpr (dim == 2)
      direction = {tangents.y(), -tangents.x()};
    else
      direction = tangents.col(0).cross(tangents.col(1));
    return direction.normalized() * ((axis + face) % 2 == 1 ? 1 : -1);
  }

  double shortest_edge(const Face<dim> &face) const {
    double shortest = std::numeric_limits<double>::infinity();
    for (std::size_t corner = 0; corner < face.size(); ++corner)
      for (int axis = 0; axis + 1 < dim; ++axis)
        shortest =
            std::min(shortest, (mesh.nodes[face[corner]] - mesh.nodes[face[corner ^ 1U << axis]]).norm());
    return shortest;
  }

  [[noreturn]] static void refuse_overlap(const Point<dim> &point) {
    throw FormatError(
        fmt::format("has overlapping cells near {}. Cut one shape out of the other before meshing, "
                    "as Gmsh's BooleanFragments does, or mesh that spot again.",
                    position_text<dim>(point)));
  }

  /// Two cells that share a face must lie on its two sides, and no third may share it.
  void refuse_folds() const {
    for (int face = 0; face < 2 * dim * mesh.n_cells(); ++face) {
      const int other = mesh.partner(face);
      if (other >= 0 &&
          (mesh.partner(other) != face || (other > face && normal(face).dot(normal(other)) > 0)))
        refuse_overlap(mesh.centre(mesh.face(face)));
    }
  }

  /// Numbers the pieces that hang together by faces.
  void find_pieces() {
    piece.assign(mesh.cells.size(), -1);
    for (int first = 0; first < mesh.n_cells(); ++first) {
      if (piece[first] >= 0)
        continue;
      piece[first] = n_pieces++;
      for (std::vector<int> front = {first}; !front.empty();) {
        const int cell = front.back();
        front.pop_back();
        for (int face = 0; face < 2 * dim; ++face)
          if (const int next = mesh.neighbour(cell, face); next >= 0 && piece[next] < 0) {
            piece[next] = piece[first];
            front.push_back(next);
          }
      }
    }
  }

  /// Whether part of a segment is in a cell, and if so the middle of that part.
  std::optional<Point<dim>> crossing(const Segment &segment, int cell) const {
    const auto &[from, to] = segment;
    double enters = 0;
    double leaves = 1;
    for (int face = 2 * dim * cell; from != to && face < 2 * dim * (cell + 1) && enters <= leaves; ++face) {
      const Point<dim> outward = normal(face);
      const double room = outward.dot(mesh.centre(mesh.face(face)) - from);
      const double speed = outward.dot(to - from);
      if (speed > 0)
        leaves = std::min(leaves, room / speed);
      else if (speed < 0)
        enters = std::max(enters, room / speed);
    }
    // The planes only approximate warped faces, so the cell itself has the last word.
    const Point<dim> middle = from + (enters + leaves) / 2 * (to - from);
    return enters <= leaves && mesh.contains(mesh.cells[cell], middle) ? std::optional(middle) : std::nullopt;
  }

  /// Without folds, cells can overlap only where some boundary runs through the body. So each boundary face
  /// is probed just outside its centre, for contact, and along its diagonals some way inside, for overlap.
  /// Returns the faces in contact, each with the cell that it touches.
  std::map<int, int> probe_boundary() const {
    std::vector<Segment> probes;
    for (const int number : mesh.boundary_faces()) {
      const Face<dim> face = mesh.face(number);
      const Point<dim> outside = mesh.centre(face) + contact_tolerance * shortest_edge(face) * normal(number);
      probes.emplace_back(outside, outside);
      const Face<dim> corners = face_of<dim>(reference_corners(), number % (2 * dim));
      const auto drawn_in = [&](int corner) -> Point<dim> {
        const Point<dim> reference =
            overlap_depth + (1 - 2 * overlap_depth) * lattice_point<dim>(corner, 2).array();
        return mesh.corners(mesh.cells[cell_of(number)]) * shape_values<dim>(reference);
      };
      for (int k = 0; k + 1 < dim; ++k)
        probes.emplace_back(drawn_in(corners[k]), drawn_in(corners[corners.size() - 1 - k]));
    }
    std::vector<typename BoxTree<dim>::Box> boxes;
    boxes.reserve(probes.size());
    for (const auto &[from, to] : probes)
      boxes.emplace_back(from.cwiseMin(to), from.cwiseMax(to));
    const BoxTree<dim> tree(boxes);
    std::map<int, int> contacts;
    for (int cell = 0; cell < mesh.n_cells(); ++cell) {
      const auto corners = mesh.corners(mesh.cells[cell]);
      tree.visit({corners.rowwise().minCoeff(), corners.rowwise().maxCoeff()}, [&](int probe) {
        const int face = mesh.boundary_faces()[probe / dim];
        const auto point = cell_of(face) == cell ? std::nullopt : crossing(probes[probe], cell);
        if (point && probe % dim > 0)
          refuse_overlap(*point);
        if (point)
          contacts.emplace(face, cell);
      });
    }
    return contacts;
  }

  /// Whether a cell has a boundary face whose nodes lie on those of the given face.
  bool has_twin(int cell, const Face<dim> &face) const {
    const double tolerance = 10 * contact_tolerance * shortest_edge(face);
    for (int side = 0; side < 2 * dim; ++side) {
      const auto corners = mesh.corners(face_of<dim>(mesh.cells[cell], side));
      if (mesh.neighbour(cell, side) < 0 && std::all_of(face.begin(), face.end(), [&](int node) {
            return (corners.colwise() - mesh.nodes[node]).colwise().norm().minCoeff() <= tolerance;
          }))
        return true;
    }
    return false;
  }

  void report_contacts(const std::map<int, int> &contacts) {
    Spots hanging;
    Spots unjoined;
    Spots crack;
    for (const auto &[number, cell] : contacts) {
      const Face<dim> face = mesh.face(number);
      const bool matches = has_twin(cell, face);
      Spots &spots = !matches ? hanging : piece[cell] != piece[cell_of(number)] ? unjoined : crack;
      spots.add(mesh.centre(face));
      mesh.crack_lips.insert(number);
      for (const int node : face)
        on_open_seam[node] = on_open_seam[node] || &spots != &crack;
    }
    if (hanging.count > 0)
      mesh.warnings.push_back(
          fmt::format("The mesh has hanging nodes on a seam of {} faces near {}: its two sides touch, but "
                      "their nodes differ, so "
                      "it is open like a crack. Unless that is meant, mesh both sides with the same nodes.",
                      hanging.count, hanging.first));
    if (unjoined.count > 0)
      mesh.warnings.push_back(fmt::format(
          "Pieces of the mesh touch but are not joined, on a seam of {} faces near {}, so no force passes "
          "there. "
          "Unless that is meant, merge their nodes: with Coherence in Gmsh, or *Tie in an Abaqus deck.",
          unjoined.count, unjoined.first));
    if (crack.count > 0)
      mesh.notes.push_back(
          fmt::format("The mesh has a crack with {} faces on its lips, near {}. It stays open.", crack.count,
                      crack.first));
    if (n_pieces > 1 && hanging.count + unjoined.count == 0)
      mesh.notes.push_back(
          fmt::format("The mesh has {} pieces that share no face. The second is near {}.", n_pieces,
                      position_text<dim>(mesh.centre(
                          mesh.cells[std::find(piece.begin(), piece.end(), 1) - piece.begin()]))));
  }

  /// At a hinge, the cells around a node cannot all be reached from each other through their faces.
  bool is_hinge(int node) const {
    const std::vector<int> &around = mesh.cells_at(node);
    std::set<int> reached = {around.front()};
    for (std::vector<int> front = {around.front()}; !front.empty();) {
      const int cell = front.back();
      front.pop_back();
      for (int face = 0; face < 2 * dim; ++face)
        if (const int next = mesh.neighbour(cell, face);
            std::binary_search(around.begin(), around.end(), next) && reached.insert(next).second)
          front.push_back(next);
    }
    return reached.size() < around.size();
  }

  void report_hinges() {
    Spots hinges;
    // The ends of an open seam have been reported with it.
    std::vector<bool> seen = on_open_seam;
    for (const int face : mesh.boundary_faces())
      for (const int node : mesh.face(face))
        if (!seen[node]) {
          seen[node] = true;
          if (is_hinge(node))
            hinges.add(mesh.nodes[node]);
        }
    if (hinges.count > 0)
      mesh.warnings.push_back(fmt::format(
          "The mesh has a hinge at {}{}: cells meet there without a common face, so the force that passes "
          "depends "
          "on the size of the cells. Join them along a face, or give each side its own node.",
          hinges.first, hinges.count > 1 ? fmt::format(" and at {} more nodes", hinges.count - 1) : ""));
  }

  /// Finds the faces that lie on a side of the bounding box but for rounding, to six digits or to single
  /// precision. They must be flat beside their own size too, or the top of a disc would count.
  void measure_noise(int side) {
    const int axis = side / 2;
    const double position = (side % 2 == 0 ? mesh.lowest : mesh.highest)[axis];
    const double extent = (mesh.highest - mesh.lowest)[axis];
    const double single_precision = 2 * std::numeric_limits<float>::epsilon() * std::abs(position);
    double noise = 0;
    Point<dim> worst = Point<dim>::Zero();
    for (const int number : mesh.boundary_faces()) {
      const Face<dim> face = mesh.face(number);
      const double offset = (mesh.corners(face).row(axis).array() - position).abs().maxCoeff();
      if (offset <= noise || offset > std::min(1.01e-5 * std::max(extent, std::abs(position)), 1e-2 * extent))
        continue;
      if (const double flat = contact_tolerance * shortest_edge(face);
          offset <= std::clamp(single_precision, flat, 10 * flat)) {
        noise = offset;
        worst = mesh.centre(face);
      }
    }
    if (noise <= side_tolerance * extent)
      return;
    mesh.side_noise[side] = noise;
    mesh.notes.push_back(
        fmt::format("The side \"{}\" is uneven by {:.2g} near {}. That is taken for rounding, so "
                    "the place holds all of it.",
                    side_names[side], noise, position_text<dim>(worst)));
  }

  GlobalMesh<dim> &mesh;
  std::vector<int> piece;
  int n_pieces = 0;
  std::vector<bool> on_open_seam;
};

} // namespace

template <int dim> void check_body(GlobalMesh<dim> &mesh, const std::set<int> &tied_faces) {
  BodyCheck<dim>(mesh).run(tied_faces);
}

template decltype(check_body<2>) check_body<2>;
template decltype(check_body<3>) check_body<3>;

} // namespace glofrac::mesh
