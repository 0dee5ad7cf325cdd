#include <glofrac/parallel/threads.h>

#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

namespace glofrac::parallel {
namespace {

/// Fewer items take no longer than handing them to a thread.
constexpr long least_items = 256;
/// A waiting thread looks this often before it offers its core to others, and sleeps after this time.
constexpr int eager_looks = 2000;
constexpr std::chrono::milliseconds patience(5);

int thread_count = 1;
thread_local bool in_task = false;

/// Every `stride`th task from `first` on.
struct Job {
  const std::function<void(int)> *task = nullptr;
  int first = 0, stride = 1, count = 0;
  std::exception_ptr *failures = nullptr;

  void run() const {
    in_task = true;
    for (int k = first; k < count; k += stride)
      try {
        (*task)(k);
      } catch (...) {
        failures[k] = std::current_exception();
      }
    in_task = false;
  }
};

/// A thread that is handed its jobs through one cache line. An iteration of conjugate gradients has ten
/// loops of a few microseconds each, and GCC's OpenMP takes about as long again for each, in system calls.
class Worker {
public:
  Worker() {
    std::thread([this] {
      for (;; busy = false) {
        if (!soon_becomes(true))
          sleep_until_busy();
        job.run();
      }
    }).detach();
  }

  void start(const Job &next) {
    job = next;
    busy = true;
    if (sleeping) {
      const std::lock_guard lock(mutex);
      alarm.notify_one();
    }
  }

  void finish() const {
    while (!soon_becomes(false))
      continue;
  }

private:
  bool soon_becomes(bool state) const {
    for (int look = 0; look < eager_looks; ++look) {
      if (busy == state)
        return true;
#ifdef __SSE2__
      __builtin_ia32_pause(); // leaves the core to its other hardware thread
#endif
    }
    const auto end = std::chrono::steady_clock::now() + patience;
    while (busy != state && std::chrono::steady_clock::now() < end)
      std::this_thread::yield();
    return busy == state;
  }

  void sleep_until_busy() {
    std::unique_lock lock(mutex);
    sleeping = true;
    alarm.wait(lock, [&] { return busy.load(); });
    sleeping = false;
  }

  alignas(64) Job job;
  std::atomic<bool> busy = false, sleeping = false;
  alignas(64) std::mutex mutex;
  std::condition_variable alarm;
};

/// They last as long as the process. A forked child has none of the threads, so it starts its own.
Worker &worker(int number) {
  static auto *const workers = new std::vector<Worker *>;
  [[maybe_unused]] static const int registered = pthread_atfork(nullptr, nullptr, [] { workers->clear(); });
  while (static_cast<int>(workers->size()) <= number)
    workers->push_back(new Worker);
  return *(*workers)[number];
}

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
  const int threads = in_task ? 1 : std::min(count, thread_count);
  if (threads <= 1) {
    for (int k = 0; k < count; ++k)
      task(k);
    return;
  }
  worker(threads - 2); // all exist before any starts, since making one can fail
  std::vector<std::exception_ptr> failures(count);
  for (int k = 1; k < threads; ++k)
    worker(k - 1).start({&task, k, threads, count, failures.data()});
  Job{&task, 0, threads, count, failures.data()}.run();
  for (int k = 1; k < threads; ++k)
    worker(k - 1).finish();
  for (const std::exception_ptr &failure : failures)
    if (failure)
      std::rethrow_exception(failure);
}

} // namespace glofrac::parallel
