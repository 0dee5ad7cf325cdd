#include <glofrac/input/limits.h>
#include <glofrac/input/text.h>
#include <glofrac/mesh/import.h>
#include <glofrac/mesh/raw_mesh.h>

#include <Eigen/LU>
#include <fmt/core.h>

#include <algorithm>
#include <fstream>

namespace glofrac::mesh {
namespace {

RawMesh read_any_format(const std::filesystem::path &path) {
  std::error_code error;
  const auto size = std::filesystem::file_size(path, error);
  std::ifstream stream(path, std::ios::binary);
  if (error || !stream)
    throw FormatError("cannot be read. Check its path, which is relative to the .prm file.");
  if (size > input::limits::mesh_file_bytes)
    throw FormatError(fmt::format("is larger than the limit of {} bytes.", input::limits::mesh_file_bytes));
  std::string bytes(size, 0);
  stream.read(bytes.data(), static_cast<std::streamsize>(size));
  if (bytes.rfind("$MeshFormat", 0) == 0 && bytes.find('\n') != std::string::npos)
    return read_gmsh(path, bytes);

  bytes = input::decode(bytes);
  LineReader reader(bytes);
  if (!reader.next("#"))
    throw FormatError("is empty. Export the mesh again.");
  if (reader.line().front() == '$')
    throw FormatError("does not begin with $MeshFormat in plain ASCII. Save it again from Gmsh.");
  return reader.line().front() == '*' ? read_abaqus(bytes) : read_ucd(bytes);
}

/// Sorted nodes of the file, padded with -1, that span a vertex, an edge or a face.
using Entity = std::array<int, 4>;

Entity entity_of(std::vector<int> nodes) {
  std::sort(nodes.begin(), nodes.end());
  nodes.resize(4, -1);
  return {nodes[0], nodes[1], nodes[2], nodes[3]};
}

std::vector<int> corners_of(const RawMesh::Element &element) {
  return {element.corners.begin(), element.corners.begin() + corner_count(element.shape)};
}

template <int dim> class Converter {
public:
  explicit Converter(RawMesh file) : raw(std::move(file)) {
    take_nodes();
    take_cells();
  }

  GlobalMesh<dim> finish() {
    numbers = drop_unused_nodes(mesh);
    GlobalMesh<dim> result(std::move(mesh));
    if (dim == 2 && highest_z - lowest_z > 1e-9 * (result.highest - result.lowest).norm())
      throw FormatError(
          "does not lie in the xy plane. Rotate it there, or set Dimension = 3 for a solid mesh.");
    index_boundary(result);
    for (const auto &[name, set] : raw.sets)
      result.sets[name] = convert_set(result, set);
    if (split)
      result.notes.emplace_back(
          "The mesh has triangles or tetrahedra, so every cell was split at its centre.");
    if (raw.higher_order)
      result.notes.emplace_back("Cells of second or higher order were reduced to their corners.");
    if (turned > 0)
      result.notes.push_back(fmt::format("{} clockwise or inverted cells were turned over.", turned));
    return result;
  }

private:
  void take_nodes() {
    for (const auto &node : raw.nodes) {
      if (!(Eigen::Array3d(node.data()).abs() < 1e30).all())
        throw FormatError("has a coordinate that is not finite or beyond 1e30. Export the mesh again.");
      mesh.nodes.emplace_back(node.data());
    }
  }

  void take_cells() {
    int highest_dimension = 0;
    double count = 0;
    for (RawMesh::Element &element : raw.elements) {
      // A quadrilateral that repeats a node is a triangle.
      if (auto &c = element.corners; element.shape == ElementShape::quadrilateral &&
                                     (c[0] == c[3] || std::unique(c.begin(), c.begin() + 4) == c.begin() + 3))
        element.shape = ElementShape::triangle;
      highest_dimension = std::max(highest_dimension, dimension_of(element.shape));
      if (dimension_of(element.shape) == dim) {
        split |= corner_count(element.shape) == dim + 1;
        count += corner_count(element.shape);
      }
    }
    if (highest_dimension != dim)
      throw FormatError(
          highest_dimension < 2
              ? "has no cells. If it has physical groups, put the surfaces or volumes in one too."
              : fmt::format("has cells of dimension {0}. Set Dimension = {0}.", highest_dimension));
    if ((split ? count : count / (1 << dim)) > input::limits::global_cells)
      throw FormatError(fmt::format("gives more cells than the limit of {}.", input::limits::global_cells));

    // Gmsh 2.2 repeats an element for each physical group that it is in.
    std::map<std::array<int, 8>, int> seen;
    cells_of.resize(raw.elements.size());
    for (std::size_t position = 0; position < raw.elements.size(); ++position) {
      const RawMesh::Element &element = raw.elements[position];
      if (dimension_of(element.shape) != dim)
        continue;
      std::array<int, 8> key{};
      std::partial_sort_copy(element.corners.begin(), element.corners.begin() + corner_count(element.shape),
                             key.begin(), key.end());
      const auto [first, is_new] = seen.emplace(key, position);
      const int begin = mesh.n_cells();
      if (is_new)
        add_element(element);
      cells_of[position] = is_new ? std::pair(begin, mesh.n_cells()) : cells_of[first->second];
    }
  }

  void add_element(const RawMesh::Element &element) {
    std::vector<int> corners = corners_of(element);
    for (const int node : corners) {
      lowest_z = std::min(lowest_z, raw.nodes[node][2]);
      highest_z = std::max(highest_z, raw.nodes[node][2]);
    }
    const int n = static_cast<int>(corners.size());
    const bool simplex = n == dim + 1;
    Cell<dim> cell{};
    if (!simplex) {
      for (int k = 2; k < n; k += 4)
        std::swap(corners[k], corners[k + 1]);
      std::copy_n(corners.begin(), cell.size(), cell.begin());
      const bool inverted = orient(cell, element.label);
      turned += inverted ? 1 : 0;
      if (!split) {
        mesh.cells.push_back(cell);
        return;
      }
    }
    // One child at each corner; its nodes are the centres of the edges, faces and cell that meet there.
    const int centre = add_node(corners);
    for (int corner = 0; corner < n; ++corner) {
      for (int mask = 0; mask + 1 < 1 << dim; ++mask) {
        std::vector<int> spanned;
        for (int other = 0; other < n; ++other)
          if (simplex ? other == corner || (mask >> (other - corner - 1 + n) % n & 1) != 0
                      : ((other ^ corner) & ~mask) == 0)
            spanned.push_back(corners[other]);
        cell[mask] = node_at(spanned);
      }
      cell.back() = centre;
      const bool inverted = orient(cell, element.label);
      turned += simplex && corner == 0 && inverted ? 1 : 0;
      mesh.cells.push_back(cell);
    }
  }

  int add_node(const std::vector<int> &spanned) {
    Point<dim> sum = Point<dim>::Zero();
    for (const int node : spanned)
      sum += mesh.nodes[node];
    mesh.nodes.push_back(sum / static_cast<double>(spanned.size()));
    return mesh.n_nodes() - 1;
  }

  int node_at(const std::vector<int> &spanned) {
    if (spanned.size() == 1)
      return spanned.front();
    const auto [entry, is_new] = middle_nodes.emplace(entity_of(spanned), 0);
    if (is_new)
      entry->second = add_node(spanned);
    return entry->second;
  }

  /// Makes the Jacobian positive, and says whether that took turning the cell over.
  bool orient(Cell<dim> &cell, long long label) const {
    const auto corners = mesh.corners(cell);
    const auto jacobian = [&](const Point<dim> &at) {
      return (corners * shape_gradients<dim>(at)).determinant();
    };
    const double at_centre = jacobian(Point<dim>::Constant(0.5));
    Cell<dim> sorted = cell;
    std::sort(sorted.begin(), sorted.end());
    bool valid = std::abs(at_centre) > 1e-12 * std::pow(mesh.size(cell), dim) &&
                 std::adjacent_find(sorted.begin(), sorted.end()) == sorted.end();
    for (int corner = 0; corner < 1 << dim; ++corner)
      valid = valid && jacobian(lattice_point<dim>(corner, 2)) / at_centre > -1e-9;
    if (!valid && dim == 2 && highest_z - lowest_z > 1e-9 * mesh.size(cell))
      throw FormatError(
          "does not lie in the xy plane. Rotate it there, or set Dimension = 3 for a solid mesh.");
    if (!valid)
      throw FormatError(
          fmt::format("has the cell {} near ({:g}, {:g}), which is a bow tie, concave or flat. Check "
                      "the order of its nodes, or mesh that spot again.",
                      label, mesh.centre(cell).x(), mesh.centre(cell).y()));
    for (int corner = 0; at_centre < 0 && corner < 1 << dim; corner += 2)
      std::swap(cell[corner], cell[corner + 1]);
    return at_centre < 0;
  }

  /// Finds for each face of the file's boundary the faces that it has become.
  void index_boundary(const GlobalMesh<dim> &result) {
    spans.resize(result.nodes.size());
    for (int node = 0; node < static_cast<int>(raw.nodes.size()); ++node)
      if (numbers[node] >= 0)
        spans[numbers[node]] = {node, -1, -1, -1};
    for (const auto &[entity, node] : middle_nodes)
      spans[numbers[node]] = entity;
    for (const int face : result.boundary_faces()) {
      std::set<int> nodes;
      for (const int node : result.face(face))
        nodes.insert(spans[node].begin(), spans[node].end());
      nodes.erase(-1);
      boundary.emplace(entity_of({nodes.begin(), nodes.end()}), face);
    }
  }

  NamedSet convert_set(const GlobalMesh<dim> &result, const RawMesh::Set &set) const {
    NamedSet named;
    std::set<int> loose(set.nodes.begin(), set.nodes.end());
    const auto inside = [&](const Entity &entity) {
      return std::all_of(entity.begin(), entity.end(),
                         [&](int node) { return node < 0 || loose.count(node) > 0; });
    };
    for (auto face = boundary.begin(); !loose.empty() && face != boundary.end(); ++face)
      if (inside(face->first))
        named.faces.insert(face->second);
    for (const int position : set.elements) {
      for (int cell = cells_of[position].first; cell < cells_of[position].second; ++cell)
        named.cells.push_back(cell);
      if (dimension_of(raw.elements[position].shape) == dim)
        continue;
      const std::vector<int> corners = corners_of(raw.elements[position]);
      const auto [first, last] = boundary.equal_range(entity_of(corners));
      for (auto face = first; face != last; ++face)
        named.faces.insert(face->second);
      if (first == last)
        loose.insert(corners.begin(), corners.end());
    }
    for (const int node : loose)
      if (numbers[node] >= 0)
        named.nodes.insert(numbers[node]);
    for (auto middle = middle_nodes.begin(); !loose.empty() && middle != middle_nodes.end(); ++middle)
      if (inside(middle->first))
        named.nodes.insert(numbers[middle->second]);
    for (const int face : named.faces)
      for (const int node : result.face(face))
        named.nodes.erase(node);
    return named;
  }

  RawMesh raw;
  Mesh<dim> mesh;
  bool split = false;
  int turned = 0;
  double lowest_z = std::numeric_limits<double>::infinity();
  double highest_z = -std::numeric_limits<double>::infinity();
  std::vector<std::pair<int, int>> cells_of; ///< the range of cells that each element has become
  std::map<Entity, int> middle_nodes;
  std::vector<int> numbers; ///< of the nodes, once the unused are dropped
  std::vector<Entity> spans;
  std::multimap<Entity, int> boundary;
};

} // namespace

template <int dim> GlobalMesh<dim> import_mesh(const input::Entry &file) {
  try {
    return Converter<dim>(read_any_format(file.text())).finish();
  } catch (const FormatError &error) {
    file.fail(fmt::format("\"{}\" {}", file.text(), error.what()));
  }
}

template GlobalMesh<2> import_mesh(const input::Entry &);
template GlobalMesh<3> import_mesh(const input::Entry &);

} // namespace glofrac::mesh
