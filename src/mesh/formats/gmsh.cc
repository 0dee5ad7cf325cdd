#include <glofrac/input/limits.h>
#include <glofrac/mesh/raw_mesh.h>

#include <fmt/core.h>
#include <gmsh.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstring>
#include <memory>
#include <sstream>
#include <unordered_map>

namespace glofrac::mesh {
namespace {

/// Gmsh allocates what a header claims, so the claims are checked first.
void check_headers(std::string_view bytes) {
  double version = 0;
  int binary = 0;
  std::istringstream(std::string(bytes.substr(bytes.find('\n'), 40))) >> version >> binary;
  for (const std::string_view section : {"\n$Nodes", "\n$Elements"}) {
    const std::size_t start = bytes.find('\n', std::min(bytes.find(section), bytes.size() - 1) + 1);
    if (start == std::string_view::npos ||
        bytes.find(fmt::format("$End{}", section.substr(2)), start) == std::string_view::npos)
      throw FormatError(fmt::format("has no complete {} section. Export the mesh again.", section.substr(1)));
    std::array<double, 2> counts{};
    if (std::array<std::uint64_t, 2> words{}; binary != 0 && version >= 4) {
      bytes.copy(reinterpret_cast<char *>(words.data()), sizeof(words), start + 1);
      counts = {static_cast<double>(words[0]), static_cast<double>(words[1])};
    } else {
      std::istringstream(std::string(bytes.substr(start + 1, bytes.find('\n', start + 1) - start))) >>
          counts[0] >> counts[1];
    }
    if (const double claim = std::max(counts[0], counts[1]); claim > input::limits::mesh_file_items)
      throw FormatError(fmt::format("claims {:g} items in {}; the limit is {}.", claim, section.substr(1),
                                    input::limits::mesh_file_items));
  }
}

ElementShape shape_of(const std::string &name) {
  constexpr std::array<const char *, 6> names = {"Point",         "Line",        "Triangle",
                                                 "Quadrilateral", "Tetrahedron", "Hexahedron"};
  for (std::size_t k = 0; k < names.size(); ++k)
    if (name.rfind(names[k], 0) == 0)
      return static_cast<ElementShape>(k);
  throw FormatError(
      fmt::format("has elements of type \"{}\". Mesh with triangles, quadrilaterals, tetrahedra or "
                  "hexahedra.",
                  name));
}

/// Appends the elements of one of Gmsh's entities.
void add_entity(int dim, int tag, const std::unordered_map<std::size_t, int> &positions, RawMesh &mesh) {
  std::vector<int> types;
  std::vector<std::vector<std::size_t>> labels;
  std::vector<std::vector<std::size_t>> nodes;
  gmsh::model::mesh::getElements(types, labels, nodes, dim, tag);
  const int first = static_cast<int>(mesh.elements.size());
  for (std::size_t k = 0; k < types.size(); ++k) {
    std::string name;
    std::vector<double> reference;
    int type_dim = 0;
    int order = 0;
    int n_nodes = 0;
    int n_corners = 0;
    gmsh::model::mesh::getElementProperties(types[k], name, type_dim, order, n_nodes, reference, n_corners);
    mesh.higher_order |= order > 1;
    RawMesh::Element element{shape_of(name), 0, {}};
    for (std::size_t e = 0; e < labels[k].size(); ++e) {
      element.label = static_cast<long long>(labels[k][e]);
      for (int corner = 0; corner < corner_count(element.shape); ++corner)
        element.corners[corner] = positions.at(nodes[k][e * n_nodes + corner]);
      mesh.elements.push_back(element);
    }
  }

  std::vector<int> groups;
  gmsh::model::getPhysicalGroupsForEntity(dim, tag, groups);
  for (const int group : groups) {
    std::string name;
    gmsh::model::getPhysicalName(dim, std::abs(group), name);
    for (const std::string &key : {name, std::to_string(std::abs(group))})
      for (int element = first; !key.empty() && element < static_cast<int>(mesh.elements.size()); ++element)
        mesh.sets[key].elements.push_back(element);
  }
}

RawMesh read_with_gmsh(const std::filesystem::path &file) {
  gmsh::initialize(0, nullptr, false);
  gmsh::option::setNumber("General.Terminal", 0);
  gmsh::merge(file.string());

  RawMesh mesh;
  std::vector<std::size_t> labels;
  std::vector<double> coordinates;
  std::vector<double> parametric;
  gmsh::model::mesh::getNodes(labels, coordinates, parametric, -1, -1, false, false);
  std::unordered_map<std::size_t, int> positions;
  for (std::size_t k = 0; k < labels.size(); ++k) {
    positions.emplace(labels[k], mesh.nodes.size());
    mesh.nodes.push_back({coordinates[3 * k], coordinates[3 * k + 1], coordinates[3 * k + 2]});
  }
  gmsh::vectorpair entities;
  gmsh::model::getEntities(entities);
  for (const auto &[dim, tag] : entities)
    add_entity(dim, tag, positions, mesh);
  return mesh;
}

/// Carries a mesh, or a complaint, from the reading process. One function serves both directions.
class Pipe {
public:
  Pipe(int descriptor, bool writing)
      : file(fdopen(descriptor, writing ? "wb" : "rb"), std::fclose), writing(writing) {}

  bool carry(RawMesh &mesh, std::string &complaint) {
    items(complaint);
    items(mesh.nodes);
    items(mesh.elements);
    bytes(&mesh.higher_order, sizeof(bool));
    std::size_t count = mesh.sets.size();
    bytes(&count, sizeof(count));
    auto set = mesh.sets.begin();
    for (std::size_t k = 0; k < count && good; ++k) {
      std::string name = writing ? (set++)->first : "";
      items(name);
      items(mesh.sets[name].elements);
    }
    return good;
  }

private:
  void bytes(void *data, std::size_t size) {
    good = good && (size == 0 || (writing ? std::fwrite(data, size, 1, file.get())
                                          : std::fread(data, size, 1, file.get())) == 1);
  }

  template <class Container> void items(Container &container) {
    std::size_t count = container.size();
    bytes(&count, sizeof(count));
    container.resize(good ? count : 0);
    bytes(container.data(), container.size() * sizeof(container[0]));
  }

  std::unique_ptr<std::FILE, int (*)(std::FILE *)> file;
  bool writing;
  bool good = true;
};

[[noreturn]] void serve(const std::filesystem::path &file, std::size_t size, int descriptor) {
  const rlimit seconds{5 + size / 1'000'000, 6 + size / 1'000'000};
  const rlimit memory{(2UL << 30U) + 100 * size, (2UL << 30U) + 100 * size};
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CPU, &seconds);
  setrlimit(RLIMIT_CORE, &no_core);
#ifndef __SANITIZE_ADDRESS__
  setrlimit(RLIMIT_DATA, &memory);
#endif
  close(STDERR_FILENO);
  RawMesh mesh;
  std::string complaint;
  try {
    mesh = read_with_gmsh(file);
  } catch (const FormatError &error) {
    complaint = error.what();
  } catch (const std::string &message) {
    complaint = fmt::format("is damaged; Gmsh says: {}. Export the mesh again.", message);
  } catch (...) {
    _exit(1);
  }
  Pipe(descriptor, true).carry(mesh, complaint);
  _exit(0);
}

} // namespace

/// Gmsh can crash or spin on a damaged file, and changes signal handlers and the locale. So it reads in a
/// process of its own, with limits on time and memory.
RawMesh read_gmsh(const std::filesystem::path &file, std::string_view bytes) {
  check_headers(bytes);
  std::array<int, 2> ends{};
  const pid_t child = pipe(ends.data()) == 0 ? fork() : -1;
  if (child < 0)
    throw std::system_error(errno, std::generic_category(), "cannot start a process to read the mesh");
  close(ends[child == 0 ? 0 : 1]);
  if (child == 0)
    serve(file, bytes.size(), ends[1]);

  RawMesh mesh;
  std::string complaint;
  const bool complete = Pipe(ends[0], false).carry(mesh, complaint);
  waitpid(child, nullptr, 0);
  if (!complete || !complaint.empty())
    throw FormatError(complete ? complaint : "is damaged: Gmsh cannot read it. Export the mesh again.");
  return mesh;
}

} // namespace glofrac::mesh
