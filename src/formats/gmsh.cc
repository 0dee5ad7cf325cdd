#include <glofrac/formats/formats.h>

#include <glofrac/input/limits.h>
#include <glofrac/input/text.h>

#include <fmt/format.h>
#include <gmsh.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <memory>
#include <set>
#include <sstream>
#include <unordered_map>

namespace glofrac::mesh {
namespace {

/// Gmsh allocates what a header claims, so the claims are checked first.
void check_headers(std::string_view bytes) {
  double version = 0;
  int binary = 0;
  std::istringstream(std::string(bytes.substr(bytes.find('\n'), 40))) >> version >> binary;
  const bool is_parametric = bytes.find("\n$ParametricNodes") != std::string_view::npos;
  for (const std::string_view section : {is_parametric ? "\n$ParametricNodes" : "\n$Nodes", "\n$Elements"}) {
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

/// Gmsh chooses its reader by a file's extension, runs what it does not recognize as a script, and runs
/// NAME.opt beside the file too. So it sees only this copy, in a new folder that no other user can write to.
class PrivateCopy {
public:
  PrivateCopy(std::string_view bytes, const char *name) {
    std::error_code error;
    for (const std::filesystem::path &parent : {std::filesystem::temp_directory_path(error),
                                                {"/tmp"},
                                                {"/dev/shm"},
                                                std::filesystem::current_path(error)}) {
      std::string folder = parent / "glofrac-XXXXXX";
      if (parent.empty() || mkdtemp(folder.data()) == nullptr)
        continue;
      file = std::filesystem::path(folder) / name;
      std::ofstream stream(file, std::ios::binary);
      stream << bytes;
      stream.close();
      if (stream)
        return;
      std::filesystem::remove_all(folder, error);
    }
    throw std::runtime_error("There is no room for a temporary copy of the mesh. Set TMPDIR to a folder that "
                             "can be written to.");
  }
  PrivateCopy(const PrivateCopy &) = delete;
  PrivateCopy &operator=(const PrivateCopy &) = delete;
  ~PrivateCopy() {
    std::error_code ignored;
    std::filesystem::remove_all(file.parent_path(), ignored);
  }

  std::filesystem::path file;
};

ElementShape shape_of(const std::string &name) {
  static const std::map<std::string, ElementShape> shapes = {{"Point", ElementShape::point},
                                                             {"Line", ElementShape::line},
                                                             {"Triangle", ElementShape::triangle},
                                                             {"Quadrilateral", ElementShape::quadrilateral},
                                                             {"Tetrahedron", ElementShape::tetrahedron},
                                                             {"Pyramid", ElementShape::pyramid},
                                                             {"Prism", ElementShape::prism},
                                                             {"Hexahedron", ElementShape::hexahedron}};
  const auto found = shapes.find(name.substr(0, name.find(' ')));
  if (found == shapes.end())
    throw FormatError(
        fmt::format("has elements of type \"{}\". Mesh with triangles, quadrilaterals, tetrahedra, "
                    "pyramids, prisms or hexahedra.",
                    name));
  return found->second;
}

/// Partitioning adds entities between the partitions. They inherit the physical tags of the cells around
/// them, which mean other groups in their own dimension.
bool lies_between_partitions(int dim, int tag) {
  int parent_dim = -1;
  int parent_tag = -1;
  gmsh::model::getParent(dim, tag, parent_dim, parent_tag);
  return parent_dim > dim;
}

/// Appends the elements of one of Gmsh's entities, and puts them into these physical groups.
void add_entity(int dim, int tag, const std::vector<int> &groups,
                const std::unordered_map<std::size_t, int> &positions, RawMesh &mesh) {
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
    RawMesh::Element element{shape_of(name), 0, {}};
    for (std::size_t e = 0; e < labels[k].size(); ++e) {
      element.label = static_cast<long long>(labels[k][e]);
      for (int corner = 0; corner < corner_count(element.shape); ++corner)
        element.corners[corner] = positions.at(nodes[k][e * n_nodes + corner]);
      for (int node = n_corners; node < n_nodes; ++node)
        mesh.add_higher_node(mesh.elements.size(), positions.at(nodes[k][e * n_nodes + node]));
      mesh.elements.push_back(element);
    }
  }

  for (const int group : groups) {
    std::string name;
    gmsh::model::getPhysicalName(dim, std::abs(group), name); // MED pads it with blanks.
    for (const RawMesh::SetKey &key :
         {RawMesh::SetKey(input::trim(name), "name"), {std::to_string(std::abs(group)), kind_of_tag(dim)}})
      for (int element = first; !key.first.empty() && element < static_cast<int>(mesh.elements.size());
           ++element)
        mesh.sets[key].elements.push_back(element);
  }
}

/// In version 2, each element names its entity and its physical group, and is repeated for a second group.
/// Gmsh keeps the groups by entity, which mixes them up if a writer has put several into one.
bool has_mixed_groups(const RawMesh &mesh, std::size_t first, std::size_t n_groups) {
  std::set<std::array<int, 8>> distinct;
  for (std::size_t k = first; n_groups > 1 && k < mesh.elements.size(); ++k)
    distinct.insert(mesh.elements[k].corners);
  return n_groups * distinct.size() > mesh.elements.size() - first;
}

/// `by_groups` has Gmsh take the physical groups for the entities.
RawMesh read_with_gmsh(const std::filesystem::path &file, bool is_version_two, bool by_groups = false) {
  if (by_groups)
    gmsh::clear();
  else
    gmsh::initialize(0, nullptr, false);
  gmsh::option::setNumber("General.Terminal", 0);
  gmsh::option::setNumber("Mesh.SwitchElementTags", by_groups ? 1 : 0);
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
  for (const auto &[dim, tag] : entities) {
    if (lies_between_partitions(dim, tag))
      continue;
    std::vector<int> groups = {tag};
    if (!by_groups)
      gmsh::model::getPhysicalGroupsForEntity(dim, tag, groups);
    const std::size_t first = mesh.elements.size();
    add_entity(dim, tag, groups, positions, mesh);
    if (is_version_two && has_mixed_groups(mesh, first, groups.size()))
      return read_with_gmsh(file, true, true);
  }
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
    items(mesh.higher_nodes);
    std::size_t count = mesh.sets.size();
    bytes(&count, sizeof(count));
    auto set = mesh.sets.begin();
    for (std::size_t k = 0; k < count && good; ++k) {
      RawMesh::SetKey key = writing ? (set++)->first : RawMesh::SetKey();
      items(key.first);
      items(key.second);
      items(mesh.sets[key].elements);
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

/// Words an error of Gmsh's for the user, who does not know the folder of the private copy.
std::string complaint_from(std::string message, const std::filesystem::path &file) {
  if (message.find("MED support") != std::string::npos)
    return "is a MED file, and the Gmsh library here was built without MED. Export the mesh as UNV or Gmsh.";
  const std::string folder = file.parent_path() / "";
  if (const std::size_t start = message.find(folder); start != std::string::npos)
    message.erase(start, folder.size());
  return fmt::format("is damaged; Gmsh says: {}. Export the mesh again.", message);
}

/// The memory that counts against RLIMIT_DATA already. A threaded BLAS alone reserves gigabytes of it.
rlim_t inherited_bytes() {
  std::ifstream status("/proc/self/status");
  rlim_t kilobytes = 0;
  for (std::string word; status >> word;)
    if (word == "VmData:")
      status >> kilobytes;
  return kilobytes << 10U;
}

[[noreturn]] void serve(const std::filesystem::path &file, std::string_view content, int descriptor) {
  const std::size_t size = content.size();
  const rlimit seconds{5 + size / 1'000'000, 6 + size / 1'000'000};
  const rlim_t bytes = inherited_bytes() + (2UL << 30U) + 100 * size;
  const rlimit memory{bytes, bytes};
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
    mesh = read_with_gmsh(file, content.substr(0, 20).find("\n2") != std::string_view::npos);
  } catch (const FormatError &error) {
    complaint = error.what();
  } catch (const std::runtime_error &error) {
    complaint = complaint_from(error.what(), file);
  } catch (const std::string &message) { // Older versions of Gmsh throw the bare text.
    complaint = complaint_from(message, file);
  } catch (...) {
    _exit(1);
  }
  Pipe(descriptor, true).carry(mesh, complaint);
  _exit(0);
}

/// Gmsh can crash or spin on a damaged file, and changes signal handlers and the locale. So it reads in a
/// process of its own, with limits on time and memory.
RawMesh read_in_child(std::string_view bytes, const char *name) {
  const PrivateCopy copy(bytes, name);
  std::array<int, 2> ends{};
  const pid_t child = pipe(ends.data()) == 0 ? fork() : -1;
  if (child < 0)
    throw std::system_error(errno, std::generic_category(), "cannot start a process to read the mesh");
  close(ends[child == 0 ? 0 : 1]);
  if (child == 0)
    serve(copy.file, bytes, ends[1]);

  RawMesh mesh;
  std::string complaint;
  const bool complete = Pipe(ends[0], false).carry(mesh, complaint);
  waitpid(child, nullptr, 0);
  if (!complete || !complaint.empty())
    throw FormatError(complete ? complaint : "is damaged: Gmsh cannot read it. Export the mesh again.");
  return mesh;
}

} // namespace

RawMesh read_gmsh(std::string_view bytes) {
  if (bytes.rfind("$MeshFormat", 0) != 0 || bytes.find('\n') == std::string_view::npos)
    throw FormatError("does not begin with a whole $MeshFormat section. Save it again from Gmsh.");
  check_headers(bytes);
  return read_in_child(bytes, "mesh.msh");
}

RawMesh read_med(std::string_view bytes) {
  return read_in_child(bytes, "mesh.med");
}

} // namespace glofrac::mesh
