#include "zone.h"
#include <glofrac/formats/formats.h>

#include <glofrac/input/limits.h>
#include <glofrac/mesh/body_check.h>
#include <glofrac/mesh/curved.h>
#include <glofrac/mesh/import.h>

#include <Eigen/LU>
#include <fmt/format.h>
#include <fmt/ranges.h>

namespace glofrac::mesh {
namespace {

/// A plane mesh may leave its plane by this fraction of its size, which single precision can explain.
constexpr double plane_tolerance = 1e-6;

/// A vertex, an edge or a face is known by the file's nodes that span it, sorted and padded with -1.
using Entity = std::array<int, 4>;

Entity entity_of(std::vector<int> nodes) {
  std::sort(nodes.begin(), nodes.end());
  nodes.resize(4, -1);
  return {nodes[0], nodes[1], nodes[2], nodes[3]};
}

/// Says whether corner `other` of an element takes part in node `mask` of the child at `corner`. Bit k of the
/// mask stands for the k-th of the edges that meet at that corner.
bool spans_child_node(ElementShape shape, int corner, int mask, int other) {
  const auto in_simplex = [&](int n) {
    return (other - corner) % n == 0 || (mask >> (other - corner - 1 + 2 * n) % n & 1) != 0;
  };
  if (shape == ElementShape::prism)
    return in_simplex(3) && (other / 3 == corner / 3 || (mask & 4) != 0);
  if (shape == ElementShape::triangle || shape == ElementShape::tetrahedron)
    return in_simplex(corner_count(shape));
  return ((other ^ corner) & ~mask) == 0;
}

/// Turns the elements and sets of a file into quadrilaterals or hexahedra, and sets of those.
template <int dim> class Converter {
public:
  Converter(RawMesh file, const ImportOptions &options) : raw(std::move(file)), options(options) {
    check_coordinates();
    merge_coincident_corners(raw);
    if (options.sharp_angle || options.follows_mid_sides ||
        std::any_of(raw.sets.begin(), raw.sets.end(),
                    [](const auto &set) { return set.second.reading != NodeReading::spanned; }))
      mid_sides = mid_side_nodes(raw);
    choose_splitting();
    for (const auto &node : raw.nodes)
      mesh.nodes.emplace_back(node.data());
    take_cells();
  }

  GlobalMesh<dim> finish() {
    numbers = drop_unused_nodes(mesh);
    GlobalMesh<dim> result(std::move(mesh));
    if (dim == 2 && highest_z - lowest_z > plane_tolerance * (result.highest - result.lowest).norm())
      throw FormatError(
          "does not lie in the xy plane. Rotate it there, or set Dimension = 3 for a solid mesh.");
    index_boundary(result);
    convert_sets(result);
    result.notes = raw.notes;
    if (split) {
      result.first_cells = std::move(first_cells);
      result.first_cells.push_back(result.n_cells());
    }
    result.bisected = bisected;
    const bool is_curved = options.sharp_angle || (options.follows_mid_sides && !mid_sides.empty());
    if (!raw.higher_nodes.empty() && !is_curved)
      result.notes.emplace_back(
          "Cells of higher order were reduced to their corners. With Boundary = curved, "
          "their mid-side nodes give the shape of the body.");
    if (turned > 0)
      result.notes.push_back(fmt::format("{} clockwise or inverted cells were turned over.", turned));
    std::set<int> tied_faces;
    for (const auto &[entity, face] : boundary)
      if (std::all_of(entity.begin(), entity.end(),
                      [&](int node) { return node < 0 || options.tied_nodes.count(node) > 0; }))
        tied_faces.insert(face);
    check_body(result, tied_faces);
    if (is_curved)
      bend_elements(result, mid_sides.empty() ? smooth_boundary(result, options.sharp_angle.value_or(0))
                                              : file_bulges());
    return result;
  }

  /// For each node of the result, the file's nodes of which it is the mean.
  const std::vector<Entity> &node_spans() const { return spans; }

private:
  Bulges<dim> file_bulges() const {
    Bulges<dim> bulges;
    const auto at = [&](int node) { return Point<dim>(raw.nodes[node].data()); };
    for (const auto &[ends, middle] : mid_sides) {
      const Point<dim> chord = at(ends.second) - at(ends.first);
      const Point<dim> bulge = at(middle) - (at(ends.first) + at(ends.second)) / 2;
      // A node that has only slid along its edge, as a quarter point has, says nothing about the shape.
      constexpr double rounding = 1e-4;
      const bool is_bent =
          (bulge - bulge.dot(chord) / chord.squaredNorm() * chord).norm() > rounding * chord.norm();
      if (numbers[ends.first] >= 0 && numbers[ends.second] >= 0 && (is_bent || options.sharp_angle))
        bulges[std::minmax(numbers[ends.first], numbers[ends.second])] = bulge;
    }
    return bulges;
  }

  void check_coordinates() const {
    for (const auto &node : raw.nodes)
      if (!(Eigen::Array3d(node.data()).abs() < 1e30).all())
        throw FormatError("has a coordinate that is not finite or beyond 1e30. Export the mesh again.");
  }

  void choose_splitting() {
    if (const int highest = raw.dimension(); highest != dim)
      throw FormatError(
          highest < 2 ? "has no cells. If it has physical groups, put the surfaces or volumes in one too."
                      : fmt::format("has cells of dimension {0}. Set Dimension = {0}.", highest));
    std::for_each(raw.elements.begin(), raw.elements.end(), reduce_collapsed);
    // Four edges meet at the apex of a pyramid, so no hexahedron fits there.
    if (std::any_of(raw.elements.begin(), raw.elements.end(),
                    [](const RawMesh::Element &element) { return element.shape == ElementShape::pyramid; })) {
      split_into_tetrahedra(raw);
      raw.notes.emplace_back("The mesh has pyramids, so every cell was first cut into tetrahedra.");
    }
    double count = 0;
    for (const RawMesh::Element &element : raw.elements)
      if (dimension_of(element.shape) == dim) {
        split |= corner_count(element.shape) != 1 << dim;
        count += corner_count(element.shape);
      }
    bisected = options.split && !split;
    split |= bisected;
    if ((split ? count : count / (1 << dim)) > input::limits::global_cells)
      throw FormatError(fmt::format("gives more cells than the limit of {}.", input::limits::global_cells));
  }

  void take_cells() {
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
    std::vector<int> corners = element.nodes();
    for (const int node : corners) {
      lowest_z = std::min(lowest_z, raw.nodes[node][2]);
      highest_z = std::max(highest_z, raw.nodes[node][2]);
    }
    const int n = static_cast<int>(corners.size());
    const bool is_cell = n == 1 << dim;
    Cell<dim> cell{};
    if (is_cell) {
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
    // Each corner gets a child, whose nodes are the centres of the edges, faces and cell that meet there.
    first_cells.push_back(mesh.n_cells());
    const int centre = add_node(corners);
    for (int corner = 0; corner < n; ++corner) {
      for (int mask = 0; mask + 1 < 1 << dim; ++mask) {
        std::vector<int> spanned;
        for (int other = 0; other < n; ++other)
          if (spans_child_node(element.shape, corner, mask, other))
            spanned.push_back(corners[other]);
        cell[mask] = node_at(spanned);
      }
      cell.back() = centre;
      const bool inverted = orient(cell, element.label);
      turned += !is_cell && corner == 0 && inverted ? 1 : 0;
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
    if (!valid && dim == 2 && highest_z - lowest_z > plane_tolerance * mesh.size(cell))
      throw FormatError(
          "does not lie in the xy plane. Rotate it there, or set Dimension = 3 for a solid mesh.");
    if (const Point<dim> centre = mesh.centre(cell); !valid)
      throw FormatError(fmt::format("has the cell {} near ({:g}), which is a bow tie, concave or flat. Check "
                                    "the order of its nodes, or mesh that spot again.",
                                    label, fmt::join(centre.data(), centre.data() + dim, ", ")));
    for (int corner = 0; at_centre < 0 && corner < 1 << dim; corner += 2)
      std::swap(cell[corner], cell[corner + 1]);
    return at_centre < 0;
  }

  /// Finds for each face of the file's boundary the faces that it has become.
  void index_boundary(const GlobalMesh<dim> &result) {
    spans.resize(result.nodes.size(), {-1, -1, -1, -1});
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

  /// Whether a set of the file's nodes holds a vertex, the middle of an edge, or a face.
  bool has_entity(const std::set<int> &nodes, const Entity &entity, NodeReading reading,
                  bool is_face = false) const {
    const auto has = [&](int node) { return node < 0 || nodes.count(node) > 0; };
    if (reading == NodeReading::spanned)
      return std::all_of(entity.begin(), entity.end(), has);
    if (const auto middle = mid_sides.find({entity[0], entity[1]});
        !is_face && entity[2] < 0 && middle != mid_sides.end())
      return has(middle->second);
    for (const int a : entity)
      for (const int b : entity)
        if (const auto middle = mid_sides.find({a, b});
            !has(a) || (middle != mid_sides.end() && !has(middle->second)))
          return false;
    return reading == NodeReading::exact;
  }

  NamedSet convert_set(const GlobalMesh<dim> &result, const RawMesh::Set &set) const {
    NamedSet named;
    named.reading = set.reading;
    std::set<int> loose(set.nodes.begin(), set.nodes.end());

    for (auto face = boundary.begin(); !loose.empty() && face != boundary.end(); ++face)
      if (has_entity(loose, face->first, set.reading, true))
        named.faces.insert(face->second);
    const auto add_side = [&](const RawMesh::Element &side) {
      const std::vector<int> corners = side.nodes();
      const auto [first, last] = boundary.equal_range(entity_of(corners));
      for (auto face = first; face != last; ++face)
        named.faces.insert(face->second);
      if (first == last)
        loose.insert(corners.begin(), corners.end());
    };
    for (const std::vector<int> *members : {&set.elements, &set.outlined})
      for (const int position : *members) {
        if (dimension_of(raw.elements[position].shape) < dim)
          add_side(raw.elements[position]);
        for (int cell = cells_of[position].first; cell < cells_of[position].second; ++cell)
          if (members == &set.elements)
            named.cells.push_back(cell);
          else
            for (int face = 2 * dim * cell; face < 2 * dim * (cell + 1); ++face)
              if (result.partner(face) < 0)
                named.faces.insert(face);
      }
    for (const int node : loose)
      if (numbers[node] >= 0)
        named.nodes.insert(numbers[node]);
    for (auto middle = middle_nodes.begin(); !loose.empty() && middle != middle_nodes.end(); ++middle)
      if (has_entity(loose, middle->first, set.reading))
        named.nodes.insert(numbers[middle->second]);
    for (const int face : named.faces)
      for (const int node : result.face(face))
        named.nodes.erase(node);
    return named;
  }

  /// The file's nodes that a set holds as a place, apart from those of its cells.
  std::set<int> place_nodes(const GlobalMesh<dim> &result, const NamedSet &set) const {
    std::set<int> nodes;
    for (const int node : set.nodes)
      nodes.insert(spans[node].begin(), spans[node].end());
    for (const int face : set.faces)
      for (const int node : result.face(face))
        nodes.insert(spans[node].begin(), spans[node].end());
    nodes.erase(-1);
    return nodes;
  }

  /// Sets that share a name are united: the cells of one are the region, and the nodes or faces of another
  /// the place. If they are different places, the name is ambiguous, and each goes by "KIND NAME".
  void convert_sets(GlobalMesh<dim> &result) const {
    for (auto first = raw.sets.begin(), last = first; first != raw.sets.end(); first = last) {
      const std::string &name = first->first.first;
      RawMesh::Set all;
      for (; last != raw.sets.end() && last->first.first == name;
           all.reading = std::max(all.reading, (last++)->second.reading))
        for (const auto list : {&RawMesh::Set::nodes, &RawMesh::Set::elements, &RawMesh::Set::outlined})
          (all.*list).insert((all.*list).end(), (last->second.*list).begin(), (last->second.*list).end());
      NamedSet &united = result.sets[name] = convert_set(result, all);
      if (std::next(first) == last)
        continue;
      std::map<std::string, NamedSet> meanings;
      std::set<std::set<int>> places;
      for (auto set = first; set != last; ++set) {
        NamedSet meaning = convert_set(result, set->second);
        if (std::set<int> nodes = place_nodes(result, meaning); !nodes.empty()) {
          places.insert(std::move(nodes));
          meaning.cells.clear();
          meanings.emplace(set->first.second + " " + name, std::move(meaning));
        }
      }
      if (places.size() > 1)
        for (auto &[longer_name, meaning] : meanings) {
          united.meanings.push_back(longer_name);
          result.sets.emplace(longer_name, std::move(meaning));
        }
    }
  }

  RawMesh raw;
  ImportOptions options;
  std::map<std::pair<int, int>, int> mid_sides;
  Mesh<dim> mesh;
  std::vector<int> first_cells;
  bool split = false;
  bool bisected = false;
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

template <int dim> GlobalMesh<dim> import_mesh(const input::Entry &file, const ImportOptions &options) {
  return blaming(file, [&] { return Converter<dim>(read_any_format(file.text()), options).finish(); });
}

template <int dim>
GlobalMesh<dim> convert(RawMesh raw, const ImportOptions &options, std::vector<std::array<int, 4>> &spans) {
  Converter<dim> converter(std::move(raw), options);
  GlobalMesh<dim> mesh = converter.finish();
  spans = converter.node_spans();
  return mesh;
}

template <int dim> GlobalMesh<dim> split_cells(const Mesh<dim> &mesh) {
  RawMesh raw;
  for (const Point<dim> &node : mesh.nodes)
    std::copy_n(node.data(), dim, raw.nodes.emplace_back().data());
  for (const Cell<dim> &cell : mesh.cells) {
    RawMesh::Element element{dim == 2 ? ElementShape::quadrilateral : ElementShape::hexahedron, 0, {}};
    for (int k = 0; k < 1 << dim; ++k)
      element.corners[k] = cell[k ^ (k >> 1 & 1)];
    raw.elements.push_back(element);
  }
  return Converter<dim>(std::move(raw), {true}).finish();
}

template decltype(import_mesh<2>) import_mesh<2>;
template decltype(import_mesh<3>) import_mesh<3>;
template decltype(convert<2>) convert<2>;
template decltype(convert<3>) convert<3>;
template decltype(split_cells<2>) split_cells<2>;
template decltype(split_cells<3>) split_cells<3>;

} // namespace glofrac::mesh
