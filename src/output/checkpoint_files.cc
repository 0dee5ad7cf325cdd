#include <glofrac/output/checkpoint.h>
#include <glofrac/parallel/ranks.h>

#include <fmt/core.h>

#include <algorithm>
#include <regex>

namespace glofrac::output {
namespace {

/// The arrays that differ from rank to rank.
constexpr std::array<const char *, 2> arrays_of_a_rank = {"local/keys", "local/cells"};

Path part_file(Path checkpoint, int part) {
  return checkpoint.replace_extension(fmt::format(".{}.bin", part));
}

void write_to_disk(const Checkpoint &checkpoint, File &file) {
  checkpoint.serialize([&](std::string_view bytes) { file.write(bytes); });
  file.sync();
}

/// Writes this rank's arrays, and returns the rest.
Checkpoint write_part(const Path &path, const Checkpoint &checkpoint) {
  Checkpoint rest = checkpoint;
  rest.parts = parallel::n_ranks();
  rest.seconds =
      parallel::max(checkpoint.seconds); // the same in all files, which tells that they belong together
  Checkpoint part{rest.step, rest.t, rest.seconds, rest.mesh_fingerprint, {}, {}, {}};
  for (const char *name : arrays_of_a_rank)
    std::swap(part.state[name], rest.state[name]);
  Draft(part_file(path, parallel::rank()), [&](File &file) { write_to_disk(part, file); }).publish();
  parallel::meet();
  return rest;
}

/// Keeps a checkpoint and the one before. A later one is a damaged leftover that the run has resumed from
/// before.
void remove_other_checkpoints(const Path &kept, int parts) {
  const std::vector<Path> files = checkpoint_files(kept.parent_path());
  const auto earlier =
      std::find_if(files.begin(), files.end(), [&](const Path &file) { return file < kept; });
  static const std::regex pattern(R"((checkpoint-[0-9]{8})(\.([0-9]{1,8}))?\.bin)");
  for (const Path &file : std::vector<Path>(std::filesystem::directory_iterator(kept.parent_path()), {})) {
    const std::string name = file.filename();
    if (std::smatch match;
        std::regex_match(name, match, pattern) &&
        (earlier == files.end() || match[1] != earlier->stem().string()) &&
        (match[1] != kept.stem().string() || (match[3].matched && std::stoi(match[3]) >= parts)))
      std::filesystem::remove(file);
  }
}

} // namespace

CheckpointDraft::CheckpointDraft(const Path &directory, const Checkpoint &checkpoint)
    : path(directory / fmt::format("checkpoint-{:08}.bin", checkpoint.step)) {
  const auto rest = parallel::is_distributed() ? std::optional(write_part(path, checkpoint)) : std::nullopt;
  if (parallel::is_root())
    draft.emplace(path, [&](File &file) { write_to_disk(rest ? *rest : checkpoint, file); });
}

void CheckpointDraft::publish() {
  if (!draft)
    return;
  draft->publish();
  remove_other_checkpoints(path, parallel::is_distributed() ? parallel::n_ranks() : 0);
}

void write_checkpoint(const Path &directory, const Checkpoint &checkpoint) {
  CheckpointDraft(directory, checkpoint).publish();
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
