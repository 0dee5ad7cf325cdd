#pragma once

#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <vector>

/// The processes of a run. Without mpirun there is one, and nothing here costs anything.
///
/// All ranks must call the functions that communicate, in the same order. Each of these first hears whether
/// a rank has failed instead of calling it, and then throws Interrupted, so an error never leaves a rank
/// waiting.
namespace glofrac::parallel {

/// While it lives, a process that a launcher has started works with its siblings.
class Launch {
public:
  Launch();
  Launch(const Launch &) = delete;
  Launch &operator=(const Launch &) = delete;
  ~Launch();
};

/// Starts MPI in a process that is alone, for the libraries that need it even there.
void require_mpi();

int rank();
int n_ranks();
inline bool is_root() {
  return rank() == 0;
}
inline bool is_distributed() {
  return n_ranks() > 1;
}

/// Another rank has failed. Whoever catches this calls first_failure.
struct Interrupted {};

struct Failure {
  int kind;
  std::string message;
};
/// Tells the other ranks that this one has failed. It calls first_failure next.
void interrupt_others();
/// The failure of the lowest rank that has one.
Failure first_failure(const std::optional<Failure> &own);
/// Ends all ranks at once, after an error inside a library that the others are waiting in.
[[noreturn]] void abort(const std::string &message);

/// Waits for all ranks.
void meet();
double sum(double value);
/// NaN counts as infinite.
double max(double value);
inline double min(double value) {
  return -max(-value);
}
inline bool any(bool flag) {
  return max(flag ? 1 : 0) > 0;
}
/// Entry by entry.
void sum(double *values, std::size_t count);
void max(double *values, std::size_t count);

/// Sends outgoing[r] to rank r, and returns what each rank has sent to this one.
std::vector<std::string> exchange_bytes(const std::vector<std::string> &outgoing);

template <class Item> std::vector<std::vector<Item>> exchange(std::vector<std::vector<Item>> outgoing) {
  static_assert(std::is_trivially_copyable_v<Item>);
  std::vector<std::string> bytes;
  bytes.reserve(outgoing.size());
  for (std::vector<Item> &items : outgoing) {
    bytes.emplace_back(reinterpret_cast<const char *>(items.data()), items.size() * sizeof(Item));
    items = std::vector<Item>();
  }
  std::vector<std::vector<Item>> incoming;
  for (const std::string &message : exchange_bytes(bytes))
    message.copy(reinterpret_cast<char *>(incoming.emplace_back(message.size() / sizeof(Item)).data()),
                 message.size());
  return incoming;
}

/// The items of all ranks, in their order: on every rank, or on the root only.
template <class Item> std::vector<Item> join(const std::vector<Item> &items, bool root_only = false) {
  if (!is_distributed())
    return items;
  std::vector<std::vector<Item>> outgoing(root_only ? 1 : n_ranks(), items);
  outgoing.resize(n_ranks());
  std::vector<Item> result;
  for (const std::vector<Item> &part : exchange(std::move(outgoing)))
    result.insert(result.end(), part.begin(), part.end());
  return result;
}

/// Sends each buffer to its peer, and overwrites it by one of the same size from that peer.
void swap_with(const std::vector<int> &peers, std::vector<std::vector<double>> &buffers);

/// The rank where those who know a key meet, though they know nothing of each other.
int meeting_rank(std::int64_t key);

/// A launcher such as srun, or the mpirun of another MPI, may start several processes that MPI does not join.
/// Returns the environment variable that shows this, as "NAME=VALUE", if this process is one of them.
std::optional<std::string> sign_of_unjoined_copies();

} // namespace glofrac::parallel
