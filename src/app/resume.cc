#include <glofrac/app/resume.h>
#include <glofrac/case/migrations.h>
#include <glofrac/input/error.h>
#include <glofrac/input/text.h>

#include <fmt/format.h>

namespace glofrac::app {
namespace {

/// Mesh files and tables may move, since the fingerprint watches their content.
bool may_change(const std::string &path) {
  if (path == "Coupling/Global material")
    return false;
  const std::array prefixes = {"Solver/",
                               "Coupling/",
                               "Output/",
                               "Loading/Steps",
                               "Loading/Tables",
                               "Loading/Fields",
                               "Loading/Spectrum",
                               "Crack growth/Table",
                               "Loading/Stop when",
                               "Loading/Cycles",
                               "Loading/Cycle tolerance",
                               "Geometry/Mesh file",
                               "Global problem/Matrix",
                               "Global problem/Row list",
                               "Local domain/Mesh file",
                               "Local domain/Growth threshold",
                               "Local domain/Nucleation fraction",
                               "Local domain/Plastic threshold"};
  return std::any_of(prefixes.begin(), prefixes.end(),
                     [&](const char *prefix) { return path.rfind(prefix, 0) == 0; });
}

bool same_value(const std::string &a, const std::string &b) {
  const auto packed = [](const std::string &text) {
    std::string result = input::canonical(text);
    result.erase(std::remove(result.begin(), result.end(), ' '), result.end());
    return result;
  };
  return packed(a) == packed(b) || (input::to_number(a) && input::to_number(a) == input::to_number(b));
}

void check_same_case(const output::Checkpoint &checkpoint, const input::Parameters &parameters,
                     const Case &problem) {
  for (const auto &[path, value] : parameters.values())
    if (const auto saved = checkpoint.parameters.find(path);
        saved != checkpoint.parameters.end() && !may_change(path) && !same_value(saved->second, value))
      parameters[path].fail(
          fmt::format("is \"{}\", but the checkpoint was made with \"{}\". Change it back, or run "
                      "without --resume.",
                      value, saved->second));
  const output::Fingerprint now = fingerprint_of(problem);
  if (now.matches({checkpoint.mesh_fingerprint, checkpoint.sets_fingerprint.value_or(now.sets)}))
    return;
  const bool has_mesh_file = !parameters["Geometry/Mesh file"].empty();
  if (!parameters["Loading/Tables"].empty() && now.matches({checkpoint.mesh_fingerprint, now.sets}))
    parameters["Loading/Tables"].fail(
        fmt::format("has changed since the checkpoint was made{}. Restore it, or run without --resume.",
                    has_mesh_file ? ", or a named set of the mesh has" : ""));
  for (const char *path : {"Loading/Fields", "Loading/Spectrum", "Crack growth/Table"})
    if (!parameters[path].empty() && now.matches({checkpoint.mesh_fingerprint, now.sets}))
      parameters[path].fail(
          "or another table has changed since the checkpoint was made. Restore it, or run without --resume.");
  if (!has_mesh_file && !parameters["Geometry/Cracks"].empty() &&
      parameters["Local domain/Mesh file"].empty())
    parameters["Geometry/Cracks"].fail(
        "has a file that has changed since the checkpoint was made. Restore it, or run without --resume.");
  if (!parameters["Global problem/Matrix"].empty())
    parameters["Global problem/Matrix"].fail(
        "or its deck has changed since the checkpoint was made. Restore both, or run without --resume.");
  parameters[has_mesh_file ? "Geometry/Mesh file" : "Local domain/Mesh file"].fail(
      "has changed since the checkpoint was made. Restore the mesh, or run without --resume.");
}

} // namespace

output::Fingerprint fingerprint_of(const Case &problem) {
  return {problem.mesh_fingerprint, problem.sets_fingerprint};
}

void adopt_stored_model(const output::Path &directory, input::Parameters &parameters) {
  if (!std::filesystem::is_directory(directory))
    return;
  for (const output::Path &file : output::checkpoint_files(directory))
    if (auto checkpoint = output::read_checkpoint(file)) {
      migrate_parameters(*checkpoint);
      if (const std::string path = "Global problem/Degree";
          parameters[path].text() == "automatic" && checkpoint->parameters[path] == "1")
        parameters.set(path, "1");
      for (const auto &[path, former] :
           {std::pair("Fracture/Formulation", "plain"), {"Geometry/Boundary", "straight"}})
        if (!parameters.is_set(path) && checkpoint->parameters[path] == former)
          parameters.set(path, former);
      // A run from before decks gave their sections goes on with its own.
      for (const char *path : {"Material/Plane", "Geometry/Thickness"})
        if (!parameters.is_set(path) && checkpoint->parameters.count("Geometry/Deck step") == 0 &&
            checkpoint->parameters.count(path) > 0)
          parameters.set(path, checkpoint->parameters[path]);
      return;
    }
}

std::optional<output::Checkpoint> find_checkpoint(const output::Path &directory,
                                                  const input::Parameters &parameters, const Case &problem,
                                                  std::vector<std::string> &warnings) {
  for (const output::Path &file : output::checkpoint_files(directory)) {
    auto checkpoint = output::read_checkpoint(file);
    if (!checkpoint) {
      warnings.push_back(fmt::format("{} is damaged, and was passed over.", file.filename().string()));
      continue;
    }
    const auto history = output::History::read(directory / "history.csv", checkpoint->step);
    if (static_cast<int>(history["t"].size()) != checkpoint->step) {
      warnings.push_back(
          fmt::format("history.csv lacks rows of {}, which was passed over.", file.filename().string()));
      continue;
    }
    migrate_parameters(*checkpoint);
    check_same_case(*checkpoint, parameters, problem);
    problem.migrate(*checkpoint, history);
    return checkpoint;
  }
  return std::nullopt;
}

} // namespace glofrac::app
