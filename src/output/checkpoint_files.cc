#include <glofrac/output/checkpoint.h>
#include <glofrac/parallel/ranks.h>

#include <fmt/format.h>

#include <algorithm>
#include <regex>
#include <utility>

namespace glofrac::output {
namespace {

/// The arrays that differ from rank to rank.
constexpr std::array<const char *, 3> arrays_of_a_rank = {"local/keys", "local/pieces", "local/cells"};

Path part_file(Path checkpoint, int part) {
  return checkpoint.replace_extension(fmt::format(".{}.bin", part));
}

Path common_file(const Path &directory, int step) {
  return directory / fmt::format("checkpoint-{:08}.bin", step);
}

/// The memory is freed only once the draft is whole.
void move_to_draft(std::optional<Checkpoint> &checkpoint, std::optional<Draft> &draft, const Path &path) {
  if (checkpoint)
    draft.emplace(
        path, [&](File &file) { checkpoint->serialize([&](std::string_view bytes) { file.write(bytes); }); });
  checkpoint.reset();
}

} // namespace

CheckpointSeries::CheckpointSeries(Path folder) : directory(std::move(folder)) {
  if (!parallel::is_root())
    return;
  static const std::regex pattern(R"(checkpoint-([0-9]{8})(\.[0-9]{1,8})?\.bin(\.partial)?)");
  for (const Path &file : std::vector<Path>(std::filesystem::directory_iterator(directory), {})) {
    const std::string name = file.filename();
    std::smatch match;
    if (!std::regex_match(name, match, pattern))
      continue;
    // A draft is what a run has left that was killed.
    if (!match[3].matched)
      written[std::stoi(match[1])].push_back(file);
    else if (std::filesystem::is_regular_file(file))
      std::filesystem::remove(file);
  }
}

void CheckpointSeries::hold(Checkpoint checkpoint) {
  release();
  step = checkpoint.step;
  if (parallel::is_distributed()) {
    checkpoint.parts = parallel::n_ranks();
    part = {checkpoint.step, checkpoint.t, checkpoint.seconds, checkpoint.mesh_fingerprint, {}, {}, {}};
    for (const char *name : arrays_of_a_rank)
      std::swap(part->state[name], checkpoint.state[name]);
  }
  if (parallel::is_root())
    common = std::move(checkpoint);
}

void CheckpointSeries::release() {
  common.reset();
  part.reset();
  common_draft.reset();
  part_draft.reset();
}

std::size_t CheckpointSeries::bytes_held() const {
  std::size_t numbers = 0;
  for (const std::optional<Checkpoint> *portion : {&common, &part})
    if (*portion)
      for (const auto &[name, values] : (*portion)->state)
        numbers += values.size();
  return numbers * sizeof(double);
}

void CheckpointSeries::draft() {
  move_to_draft(part, part_draft, part_file(common_file(directory, step), parallel::rank()));
  move_to_draft(common, common_draft, common_file(directory, step));
}

void CheckpointSeries::rescue() {
  draft();
  if (part_draft) {
    part_draft->publish();
    rescued[step].push_back(part_file(common_file(directory, step), parallel::rank()));
  }
  if (common_draft) {
    common_draft->publish();
    rescued[step].push_back(common_file(directory, step));
  }
}

void CheckpointSeries::write() {
  draft();
  if (part_draft) {
    part_draft->sync();
    part_draft->publish();
  }
  parallel::meet();
  if (common_draft) {
    // A checkpoint counts on the rows before it, so those go to the disk first.
    sync_to_disk(directory / "history.csv");
    common_draft->sync();
    common_draft->publish();
    // Otherwise a power cut could undo the renaming, and yet keep the removal of the older checkpoints.
    sync_to_disk(directory);
    remove_all_but_the_last_two();
  }
  parallel::meet();
  for (const auto &[rescued_step, files] : std::exchange(rescued, {}))
    for (const Path &file : files)
      if (rescued_step != step)
        std::filesystem::remove(file);
  release();
}

/// A later checkpoint is a damaged leftover that the run has resumed from before.
void CheckpointSeries::remove_all_but_the_last_two() {
  std::vector<Path> current = {common_file(directory, step)};
  for (int rank = 0; parallel::is_distributed() && rank < parallel::n_ranks(); ++rank)
    current.push_back(part_file(current.front(), rank));
  std::map<int, std::vector<Path>> kept = {{step, current}};
  for (auto old = written.rbegin(); old != written.rend(); ++old) {
    if (old->first < step && kept.size() < 2 && std::filesystem::exists(common_file(directory, old->first))) {
      kept.insert(*old);
      continue;
    }
    for (const Path &file : old->second)
      if (std::find(current.begin(), current.end(), file) == current.end())
        std::filesystem::remove(file);
  }
  written = std::move(kept);
}

std::optional<Checkpoint> read_checkpoint(const Path &file) {
  std::optional<Checkpoint> checkpoint = Checkpoint::parse(read_file(file));
  for (int number = parallel::rank(); checkpoint && number < checkpoint->parts;
       number += parallel::n_ranks()) {
    auto part = Checkpoint::parse(read_file(part_file(file, number)));
    if (!part || part->step != checkpoint->step || part->seconds != checkpoint->seconds)
      checkpoint.reset();
    else
      for (const char *name : arrays_of_a_rank) {
        std::vector<double> &values = checkpoint->state[name];
        values.insert(values.end(), part->state[name].begin(), part->state[name].end());
      }
  }
  if (parallel::any(!checkpoint))
    return std::nullopt;
  return checkpoint;
}

std::vector<Path> checkpoint_files(const Path &directory) {
  static const std::regex pattern(R"(checkpoint-[0-9]{8}\.bin)");
  std::vector<Path> files;
  for (const auto &entry : std::filesystem::directory_iterator(directory))
    if (std::regex_match(entry.path().filename().string(), pattern))
      files.push_back(entry.path());
  std::sort(files.rbegin(), files.rend());
  return files;
}

} // namespace glofrac::output
