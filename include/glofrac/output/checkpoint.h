#pragma once

#include <glofrac/output/files.h>
#include <glofrac/problems/results.h>

#include <optional>

namespace glofrac::output {

/// All that a run needs to go on. doc/results.md describes the file.
struct Checkpoint {
  static constexpr int format_version = 3;

  int step = 0; ///< the last one in the history
  double t = 0; ///< of the accepted state, which a cut step may have moved on
  double seconds = 0;
  double mesh_fingerprint = 0;
  std::map<std::string, std::string> parameters;
  std::vector<std::string> warnings;
  problems::State state;
  int parts = 0; ///< the files beside it that hold the fine cells, if several ranks wrote it

  /// Hands out the bytes piece by piece, which spares a copy of the state.
  void serialize(const std::function<void(std::string_view)> &write) const;
  std::string serialize() const;
  /// Nothing if the bytes are damaged. Throws an input::Error if they are of a later format.
  static std::optional<Checkpoint> parse(std::string_view bytes);
};

/// A checkpoint that is on the disk, but that no run resumes from yet. Of several ranks, each adds a part.
class CheckpointDraft {
public:
  CheckpointDraft(const Path &directory, const Checkpoint &checkpoint);

  /// Makes it checkpoint-STEP.bin, and keeps only that and the one before.
  void publish();

private:
  Path path;
  std::optional<Draft> draft; ///< on the root
};

/// Publishes a draft at once.
void write_checkpoint(const Path &directory, const Checkpoint &checkpoint);

/// Nothing if it or one of its parts is damaged. The parts are spread over the ranks in no particular way.
std::optional<Checkpoint> read_checkpoint(const Path &file);

/// The checkpoints in a directory, the newest first.
std::vector<Path> checkpoint_files(const Path &directory);

} // namespace glofrac::output
