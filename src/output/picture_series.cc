#include <glofrac/input/text.h>
#include <glofrac/output/crack_surface.h>
#include <glofrac/output/ledger.h>
#include <glofrac/output/picture_series.h>
#include <glofrac/parallel/ranks.h>

#include <cmath>
#include <numeric>
#include <utility>

namespace glofrac::output {
namespace {

constexpr int most_pictures = 200;
constexpr std::size_t most_picture_bytes = 6'000'000;
constexpr const char *outline_file = "outline";

Path picture_folder(const Path &directory) {
  return private_folder(directory) / "pictures";
}

/// Each picture's file is named by its step.
std::map<int, Path> picture_files(const Path &folder) {
  std::map<int, Path> files;
  std::error_code missing;
  for (const auto &entry : std::filesystem::directory_iterator(folder, missing))
    if (const auto step = input::to_number(entry.path().filename().string()); step && std::abs(*step) < 1e9)
      files[static_cast<int>(*step)] = entry.path();
  return files;
}

} // namespace

PictureSeries::PictureSeries(const Path &directory, int steps_done) {
  if (!parallel::is_root())
    return;
  folder = picture_folder(directory);
  if (steps_done == 0)
    std::filesystem::remove_all(folder);
  std::filesystem::create_directory(folder);
  for (const auto &[step, file] : picture_files(folder))
    if (step > steps_done)
      std::filesystem::remove(file);
    else
      bytes_by_step[step] = std::filesystem::file_size(file);
}

void PictureSeries::add(int step, const DrawnState &state, bool final) {
  if (!final && step - last_step < step / most_pictures)
    return;
  last_step = step;
  const Snapshot &snapshot = state.snapshot;
  const bool solid = snapshot.local.dim == 3;
  if (solid && !std::exchange(has_outline, true))
    if (const std::string outline = body_outline(snapshot); parallel::is_root())
      write_file(folder / outline_file, outline);
  const PartPictures pictures(state);
  // The file has the crack in its first line, and the stress in its second.
  std::string picture = solid ? crack_surface(snapshot, state.tips) + '\n' : pictures.crack("crack");
  picture += pictures.stress();
  if (!parallel::is_root())
    return;
  write_file(folder / std::to_string(step), picture);
  bytes_by_step[step] = picture.size();
  thin_out();
}

/// The picture whose neighbours are nearest to each other is missed least. The first and the last one stay.
void PictureSeries::thin_out() {
  const auto add_bytes = [](std::size_t sum, const auto &entry) { return sum + entry.second; };
  while (bytes_by_step.size() > most_pictures ||
         (bytes_by_step.size() > 2 && std::accumulate(bytes_by_step.begin(), bytes_by_step.end(),
                                                      std::size_t{0}, add_bytes) > most_picture_bytes)) {
    const auto gap = [](auto entry) { return std::next(entry)->first - std::prev(entry)->first; };
    auto chosen = std::next(bytes_by_step.begin());
    for (auto entry = chosen; std::next(entry) != bytes_by_step.end(); ++entry)
      if (gap(entry) < gap(chosen))
        chosen = entry;
    std::filesystem::remove(folder / std::to_string(chosen->first));
    bytes_by_step.erase(chosen);
  }
}

PictureSeries::Stored PictureSeries::read(const Path &directory, int steps_done) {
  Stored stored{{}, read_file(picture_folder(directory) / outline_file)};
  for (const auto &[step, file] : picture_files(picture_folder(directory)))
    if (const std::string text = step <= steps_done ? read_file(file) : ""; !text.empty()) {
      const std::size_t end = std::min(text.find('\n'), text.size() - 1) + 1;
      stored.by_step[step] = {text.substr(0, end), text.substr(end)};
    }
  return stored;
}

} // namespace glofrac::output
