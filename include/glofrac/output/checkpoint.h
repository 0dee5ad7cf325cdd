#pragma once

#include <glofrac/fields/results.h>
#include <glofrac/output/files.h>

#include <optional>

namespace glofrac::output {

/// All that a run needs to go on. doc/reference/results.md describes the file.
struct Checkpoint {
  static constexpr int format_version = 5;

  int step = 0; ///< This is the last step in the history.
  double t = 0; ///< This belongs to the accepted state, which a cut step may have moved on.
  double seconds = 0;
  double mesh_fingerprint = 0;
  std::map<std::string, std::string> parameters;
  std::vector<std::string> warnings;
  State state;
  int parts = 0; ///< If several ranks wrote it, so many files beside it hold the fine cells.
  std::optional<double> sets_fingerprint{};
  /// The format in which it was stored. case/migrations.h brings older ones up to date.
  int version = format_version;

  /// Hands out the bytes piece by piece, which spares a copy of the state.
  void serialize(const std::function<void(std::string_view)> &write) const;
  std::string serialize() const;
  /// Returns nothing if the bytes are damaged. Throws an input::Error if they are of a later format.
  static std::optional<Checkpoint> parse(std::string_view bytes);
};

/// The checkpoint files of a run. It holds one checkpoint ready, which a rank can then put on the disk
/// without the help of the others.
class CheckpointSeries {
public:
  explicit CheckpointSeries(Path folder);

  /// Takes a checkpoint in place of the one before. Its time must be the same on all ranks, since that tells
  /// that their files belong together.
  void hold(Checkpoint checkpoint);
  /// Lets go of the checkpoint, and of its drafts.
  void release();
  /// The bytes of state that this rank holds in memory.
  std::size_t bytes_held() const;

  /// Moves this rank's portion from memory into drafts, which no run resumes from yet.
  void draft();
  /// Publishes this rank's portion as fast as it can. The files outlast the process, though not yet a power
  /// cut.
  void rescue();
  /// All ranks call this. Once the disk has checkpoint-STEP.bin, only that and the one before are kept.
  void write();

private:
  void remove_all_but_the_last_two();

  Path directory;
  int step = 0;
  std::optional<Checkpoint> common, part; ///< The root holds the first, and each of several ranks the second.
  std::optional<Draft> common_draft, part_draft;
  std::map<int, std::vector<Path>> written; ///< The root knows the files of each step.
  std::map<int, std::vector<Path>> rescued; ///< Each rank knows those that it has rescued.
};

/// Returns nothing if the file or one of its parts is damaged. The parts are spread over the ranks in no
/// particular way.
std::optional<Checkpoint> read_checkpoint(const Path &file);

/// The checkpoints in a directory, the newest first.
std::vector<Path> checkpoint_files(const Path &directory);

} // namespace glofrac::output
