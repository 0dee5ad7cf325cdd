#pragma once

#include <string>
#include <vector>

namespace glofrac::app {

/// A job array whose tasks run `command` with --index, in the present working directory, until each of so
/// many members has had its turn. Each rank gets a processor for each of its threads.
std::string slurm_script(const std::vector<std::string> &command, std::size_t members, int threads);

} // namespace glofrac::app
