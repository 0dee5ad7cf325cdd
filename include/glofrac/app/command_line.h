#pragma once

#include <iosfwd>
#include <string>
#include <vector>

namespace glofrac::app {

/// The whole program: takes the arguments after its name, and returns the exit status.
/// `terminal` says whether the stream of messages is one.
int execute(const std::vector<std::string> &arguments, std::ostream &result_stream,
            std::ostream &message_stream, bool terminal = false);

} // namespace glofrac::app
