#include <glofrac/case/fingerprints.h>
#include <glofrac/input/limits.h>
#include <glofrac/mesh/crack_fronts.h>
#include <glofrac/mesh/demands.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace glofrac {
namespace {

/// A number that changes with the corners of a cell, and with its place among all cells.
template <class Corners> double fingerprint(const Corners &corners, double place) {
  double sum = 0;
  double count = corners.size() * place;
  for (const double coordinate : corners.reshaped()) {
    const double turns = ++count * 0.6180339887;
    sum += (1 + (turns - std::floor(turns))) * std::abs(coordinate);
  }
  return sum;
}

/// A number that changes with any position or connection. `places` says where each cell stands among those of
/// all ranks, and is empty if the mesh is whole.
template <int dim> double fingerprint(const mesh::Mesh<dim> &mesh, const std::vector<int> &places = {}) {
  double sum = 0;
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    sum += fingerprint(mesh.corners(mesh.cells[cell]), places.empty() ? cell : places[cell]);
  return sum;
}

/// The fingerprint that a nested patch would have if all its cells were finest, so that grading does not
/// change it.
template <int dim>
double finest_fingerprint(const mesh::GlobalMesh<dim> &global, const mesh::Patch<dim> &patch) {
  std::vector<double> before(global.cells.size() + 1);
  for (const mesh::CellKey &key : patch.keys())
    before[key.global_cell + 1] += 1 << dim * key.coarseness;
  parallel::sum(before.data(), before.size());
  std::partial_sum(before.begin(), before.end(), before.begin());
  const auto add = [&](const auto &self, const mesh::CellKey &key) -> double {
    // No uniform patch can be larger than the limit, so there is none to agree with.
    if (key.coarseness == 0 || before.back() > input::limits::fine_cells)
      return fingerprint(mesh::corners_of(global, patch.forest(), key), before[key.global_cell] + key.child);
    double sum = 0;
    for (int corner = 0; corner < 1 << dim; ++corner)
      sum += self(self, patch.forest().child(key, corner));
    return sum;
  };
  double sum = 0;
  for (int cell = 0; cell < patch.mesh().n_cells(); ++cell)
    if (const mesh::CellKey &key = patch.keys()[cell]; key.coarseness > 0)
      sum += add(add, key);
    else
      sum += fingerprint(patch.mesh().corners(patch.mesh().cells[cell]), before[key.global_cell] + key.child);
  return sum;
}

} // namespace

template <int dim>
double fingerprint_of_meshes(const mesh::GlobalMesh<dim> &mesh, const mesh::Patch<dim> &patch) {
  return fingerprint(mesh) +
         parallel::sum(patch.is_nested() ? finest_fingerprint(mesh, patch)
                                         : fingerprint(patch.mesh(), patch.serial_numbers())) +
         mesh.surroundings.fingerprint;
}

template <int dim> double fingerprint_of_fronts(const mesh::Specimen<dim> &specimen) {
  double sum = fingerprint(specimen.mesh) + specimen.mesh.surroundings.fingerprint;
  double count = 0;
  for (const mesh::Front &front : specimen.fronts().fronts)
    for (const mesh::FrontPoint &point : front.samples)
      sum += fingerprint(point.position, ++count);
  return sum;
}

template <int dim>
double fingerprint_of_sets(const mesh::GlobalMesh<dim> &mesh, const input::Tables &tables) {
  // The hash is FNV-1a, taken over whole numbers in place of bytes.
  std::uint64_t hash = 0xcbf29ce484222325;
  const auto add = [&](const auto &items) {
    for (const auto item : items)
      hash = (hash ^ static_cast<std::uint32_t>(item)) * 0x100000001b3;
    hash = (hash ^ 0xffffffff) * 0x100000001b3;
  };
  bool has_sets = false;
  for (const auto &[name, set] : mesh.sets) {
    if (mesh::is_internal_name(name))
      continue;
    has_sets = true;
    add(std::vector<unsigned char>(name.begin(), name.end()));
    add(std::set<int>(set.cells.begin(), set.cells.end()));
    add(set.faces);
    add(set.nodes);
  }
  for (const auto &[name, table] : tables) {
    const std::string text =
        fmt::format("{}: {} | {}", name, fmt::join(table->arguments, " "), fmt::join(table->values, " "));
    add(std::vector<unsigned char>(text.begin(), text.end()));
  }
  return !has_sets && tables.empty() ? 0 : static_cast<double>(1 + (hash ^ hash >> 32U) % 0x7fffffff);
}

template decltype(fingerprint_of_meshes<2>) fingerprint_of_meshes<2>;
template decltype(fingerprint_of_meshes<3>) fingerprint_of_meshes<3>;
template decltype(fingerprint_of_fronts<2>) fingerprint_of_fronts<2>;
template decltype(fingerprint_of_fronts<3>) fingerprint_of_fronts<3>;
template decltype(fingerprint_of_sets<2>) fingerprint_of_sets<2>;
template decltype(fingerprint_of_sets<3>) fingerprint_of_sets<3>;

} // namespace glofrac
