#pragma once

#include <functional>

namespace glofrac::app {

/// Runs an action on all ranks. If it throws on any, it throws the error of the lowest such rank on all.
/// Whatever catches an error and goes on must call this inside its try block.
void together(const std::function<void()> &action);

} // namespace glofrac::app
