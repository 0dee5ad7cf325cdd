#include <glofrac/parallel/threads.h>

#include <algorithm>
#include <exception>
#include <vector>

namespace glofrac::parallel {
namespace {

/// Fewer items take no longer than waking a thread.
constexpr long least_items = 256;

int thread_count = 1;

} // namespace

int n_threads() {
  return thread_count;
}

void set_threads(int count) {
  thread_count = count;
}

int n_tasks(long items) {
  return static_cast<int>(std::clamp<long>(items / least_items, 1, thread_count));
}

void side_by_side(int count, const std::function<void(int)> &task) {
  if (count == 1 || thread_count == 1) {
    for (int k = 0; k < count; ++k)
      task(k);
    return;
  }
  std::vector<std::exception_ptr> failures(count);
#pragma omp parallel for schedule(static, 1) num_threads(thread_count)
  for (int k = 0; k < count; ++k)
    try {
      task(k);
    } catch (...) {
      failures[k] = std::current_exception();
    }
  for (const std::exception_ptr &failure : failures)
    if (failure)
      std::rethrow_exception(failure);
}

} // namespace glofrac::parallel
