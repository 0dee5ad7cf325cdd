#pragma once

#include <functional>

namespace glofrac::parallel {

/// Returns the number of threads of this rank. They divide loops among them, and never call MPI themselves.
int n_threads();
void set_threads(int count);
/// A process that has been forked calls this first, since it has none of its parent's threads.
void forget_threads_of_parent();

/// Calls task(0) to task(count - 1), side by side if there are threads. Passes on the exception of the first
/// task that throws.
void side_by_side(int count, const std::function<void(int task)> &task);

/// Runs two different jobs side by side. The first stays on the calling thread, so it alone may communicate.
inline void both(const std::function<void()> &first, const std::function<void()> &second) {
  side_by_side(2, [&](int task) { (task == 0 ? first : second)(); });
}

/// Returns the number of tasks into which a loop over so many cells or nodes is worth splitting.
int n_tasks(long items);

/// Calls range(first, end) for consecutive ranges that cover 0 to `size`, side by side.
template <class Range> void in_ranges(long size, const Range &range) {
  const int count = n_tasks(size);
  side_by_side(count, [&](int task) { range(size * task / count, size * (task + 1) / count); });
}

} // namespace glofrac::parallel
