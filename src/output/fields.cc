#include <glofrac/output/fields.h>
#include <glofrac/parallel/ranks.h>
#include <glofrac/parallel/threads.h>

#include <deal.II/base/data_out_base.h>
#include <fmt/core.h>

#include <regex>
#include <set>
#include <sstream>

namespace glofrac::output {
namespace {

namespace DataOutBase = dealii::DataOutBase;
namespace Interpretation = dealii::DataComponentInterpretation;

/// The fields' names, as deal.II wants them.
struct Description {
  explicit Description(const problems::Fields &fields) {
    for (const problems::Fields::Field &field : fields.fields) {
      if (field.components > 1)
        ranges.emplace_back(names.size(), names.size() + field.components - 1, field.name,
                            field.components == 3 ? Interpretation::component_is_part_of_vector
                                                  : Interpretation::component_is_part_of_tensor);
      names.insert(names.end(), field.components, field.name);
    }
    flags.print_date_and_time = false;
    flags.compression_level = decltype(flags.compression_level)::best_speed;
  }

  std::vector<std::string> names;
  std::vector<
      std::tuple<unsigned int, unsigned int, std::string, Interpretation::DataComponentInterpretation>>
      ranges;
  DataOutBase::VtkFlags flags;
};

template <int dim> std::string to_vtu(const problems::Fields &fields, double z_offset) {
  const auto [names, ranges, flags] = Description(fields);
  std::vector<DataOutBase::Patch<dim, 3>> patches(fields.n_cells());
  for (std::size_t cell = 0; cell < patches.size(); ++cell) {
    DataOutBase::Patch<dim, 3> &patch = patches[cell];
    patch.reference_cell = dealii::ReferenceCells::get_hypercube<dim>();
    patch.patch_index = cell;
    patch.data.reinit(names.size(), 1U << dim);
    for (unsigned int corner = 0; corner < 1U << dim; ++corner) {
      const std::size_t point = (cell << dim) + corner;
      const auto &[x, y, z] = fields.corners[point];
      patch.vertices[corner] = {x, y, z + z_offset};
      unsigned int row = 0;
      for (const problems::Fields::Field &field : fields.fields)
        for (int component = 0; component < field.components; ++component)
          patch.data(row++, corner) = field.values[point * field.components + component];
    }
  }
  std::ostringstream text;
  DataOutBase::write_vtu(patches, names, ranges, flags, text);
  return text.str();
}

void write_vtu(const Path &path, const problems::Fields &fields, double z_offset = 0) {
  if (fields.n_cells() > 0)
    write_file(path, fields.dim == 2 ? to_vtu<2>(fields, z_offset) : to_vtu<3>(fields, 0));
}

/// In 2D it lies just behind the local mesh, so that a viewer shows the crack and not both at once.
void write_global(const Path &directory, int step, const problems::Fields &fields) {
  if (!parallel::is_root())
    return;
  const auto [low, high] = std::minmax_element(fields.corners.begin(), fields.corners.end());
  write_vtu(directory / fmt::format("global-{:05}.vtu", step), fields,
            low == high ? 0 : 1e-3 * ((*low)[0] - (*high)[0]));
}

/// Of several ranks each writes its piece, and the root a file that names them.
void write_local(const Path &directory, int step, const problems::Fields &fields) {
  if (!parallel::is_distributed())
    return write_vtu(directory / fmt::format("local-{:05}.vtu", step), fields);
  const auto piece = [&](int rank) { return fmt::format("local-{:05}.{}.vtu", step, rank); };
  write_vtu(directory / piece(parallel::rank()), fields);
  std::vector<std::string> pieces;
  for (const int rank : parallel::join(std::vector(fields.n_cells() > 0 ? 1 : 0, parallel::rank()), true))
    pieces.push_back(piece(rank));
  if (pieces.empty())
    return;
  const auto [names, ranges, flags] = Description(fields);
  std::ostringstream text;
  DataOutBase::write_pvtu_record(text, pieces, names, ranges, flags);
  write_file(directory / fmt::format("local-{:05}.pvtu", step), text.str());
}

/// The field files in a directory, as (step, part) with their paths. The global mesh is part 1, and the
/// pieces that a .pvtu file names count as part -1.
std::multimap<std::pair<int, int>, Path> field_files(const Path &directory) {
  static const std::regex pattern(R"((local|global)-([0-9]{5,8})(\.[0-9]+)?\.p?vtu)");
  std::multimap<std::pair<int, int>, Path> files;
  for (const auto &entry : std::filesystem::directory_iterator(directory)) {
    const std::string name = entry.path().filename();
    if (std::smatch match; std::regex_match(name, match, pattern))
      files.emplace(std::pair(std::stoi(match[2]), match[3].matched       ? -1
                                                   : match[1] == "global" ? 1
                                                                          : 0),
                    entry.path());
  }
  return files;
}

/// The time of a data set is its step, because the load factor may go back and forth.
void write_index(const Path &directory) {
  std::string text = "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n";
  for (const auto &[key, path] : field_files(directory))
    if (key.second >= 0)
      text += fmt::format("<DataSet timestep=\"{}\" part=\"{}\" name=\"{}\" file=\"{}\"/>\n", key.first,
                          key.second, key.second == 0 ? "local" : "global", path.filename().string());
  write_file(directory / "solution.pvd", text + "</Collection>\n</VTKFile>\n");
}

} // namespace

void write_fields(const Path &directory, int step, const problems::Snapshot &snapshot,
                  const std::function<void()> &meanwhile) {
  // A run that stopped here may have left this step's files from another number of ranks.
  for (const auto &[key, path] :
       parallel::is_root() ? field_files(directory) : decltype(field_files(directory))())
    if (key.first == step)
      std::filesystem::remove(path);
  parallel::meet();
  parallel::both([&] { write_local(directory, step, snapshot.local); },
                 [&] {
                   write_global(directory, step, snapshot.global);
                   if (meanwhile)
                     meanwhile();
                 });
  if (parallel::is_root())
    write_index(directory);
}

void drop_fields_after(const Path &directory, int step) {
  for (const auto &[key, path] : field_files(directory))
    if (key.first > step)
      std::filesystem::remove(path);
  write_index(directory);
}

} // namespace glofrac::output
