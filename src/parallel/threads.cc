#include <glofrac/parallel/invariant.h>
#include <glofrac/parallel/threads.h>

#include <deal.II/base/multithread_info.h>
#ifdef DEAL_II_WITH_TASKFLOW
#include <taskflow/taskflow.hpp>
#endif
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <cstdlib>
#include <exception>
#include <optional>
#include <thread>
#include <vector>

namespace glofrac::parallel {
namespace {

/// Fewer items take no longer than handing them to a thread.
constexpr long least_items = 256;

int thread_count = 1;
thread_local bool in_task = false;
/// oneTBB's threads work in this arena. There is none while the rank has one thread.
std::optional<tbb::task_arena> arena;

} // namespace

int n_threads() {
  return thread_count;
}

void set_threads(int count) {
  GLOFRAC_ASSERT(count >= 1 && !in_task, "the number of threads is positive, and no task changes it");
  if (count == 1 && thread_count == 1)
    return;
  thread_count = count;
  arena.reset();
  // deal.II limits oneTBB for the whole process, at most to this variable, and an arena silently obeys that
  // limit.
  unsetenv("DEAL_II_NUM_THREADS");
  dealii::MultithreadInfo::set_thread_limit(count);
  if (count > 1)
    arena.emplace(count);
}

void forget_threads_of_parent() {
#ifdef DEAL_II_WITH_TASKFLOW
  // Setting deal.II's limit of threads destroys its executor, which waits for its workers. A new one is built
  // over the one whose workers do not exist here.
  new (&dealii::MultithreadInfo::get_taskflow_executor()) tf::Executor(1);
#endif
}

int n_tasks(long items) {
  return static_cast<int>(std::clamp<long>(items / least_items, 1, thread_count));
}

void side_by_side(int count, const std::function<void(int)> &task) {
  const int threads = in_task ? 1 : std::min(count, thread_count);
  if (threads <= 1) {
    for (int k = 0; k < count; ++k)
      task(k);
    return;
  }
  const std::thread::id caller = std::this_thread::get_id();
  std::vector<std::exception_ptr> failures(count);
  const auto run_tasks_from = [&](int first) {
    in_task = true;
    for (int k = first; k < count; k += threads)
      try {
        GLOFRAC_ASSERT(k > 0 || std::this_thread::get_id() == caller,
                       "the first task stays on the calling thread");
        task(k);
      } catch (...) {
        failures[k] = std::current_exception();
      }
    in_task = false;
  };
  // The static partitioner offers each task to the same thread every time, so its data stays in that core's
  // cache.
  arena->execute([&] { tbb::parallel_for(0, threads, run_tasks_from, tbb::static_partitioner()); });
  for (const std::exception_ptr &failure : failures)
    if (failure)
      std::rethrow_exception(failure);
}

} // namespace glofrac::parallel
