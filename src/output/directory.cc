#include <glofrac/input/error.h>
#include <glofrac/output/directory.h>
#include <glofrac/output/summary.h>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <cstring>
#include <regex>

namespace glofrac::output {

namespace fs = std::filesystem;

Directory::Directory(Path path, IfBusy if_busy) : folder(std::move(path)) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error || access(folder.c_str(), W_OK | X_OK) != 0)
    throw input::Error(
        fmt::format("cannot write to the output folder \"{}\": {}. Choose another with --output.",
                    folder.string(), error ? error.message() : std::strerror(errno)));
  lock = open(folder.c_str(), O_RDONLY | O_CLOEXEC);
  // Some cluster file systems have no locks; only a lock that is held stops the run.
  if (flock(lock, LOCK_EX | (if_busy == IfBusy::refuse ? LOCK_NB : 0)) != 0 && errno == EWOULDBLOCK) {
    close(lock);
    throw input::Error(fmt::format("another run is writing to \"{}\". Choose another folder with --output.",
                                   folder.string()));
  }
}

Directory::~Directory() {
  close(lock);
}

std::optional<Path> Directory::clear(const std::string &parameters, double mesh_fingerprint) const {
  static const std::regex ours(
      R"(((history|iterations)\.csv|summary\.json|parameters\.prm|solution\.pvd|report\.html|)"
      R"((local|global)-[0-9]+(\.[0-9]+)?\.p?vtu|checkpoint-[0-9]+(\.[0-9]+)?\.bin)(\.partial)?)");
  std::vector<Path> files;
  for (const auto &entry : fs::directory_iterator(folder))
    if (entry.is_regular_file() && std::regex_match(entry.path().filename().string(), ours))
      files.push_back(entry.path());
  if (files.empty())
    return std::nullopt;

  if (finished_on_mesh(folder, mesh_fingerprint) && read_file(folder / "parameters.prm") == parameters) {
    for (const Path &file : files)
      fs::remove(file);
    return std::nullopt;
  }
  Path earlier;
  for (int n = 1; fs::exists(earlier = folder / fmt::format("earlier-{}", n));)
    ++n;
  fs::create_directory(earlier);
  for (const Path &file : files)
    fs::rename(file, earlier / file.filename());
  return earlier;
}

} // namespace glofrac::output
