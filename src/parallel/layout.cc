#include <glofrac/parallel/layout.h>

#include <map>
#include <tuple>
#include <unordered_map>
#include <utility>

namespace glofrac::parallel {
namespace {

/// Says that a rank holds the node with this id.
struct Holding {
  std::int64_t id;
  int rank;
  /// This is the node's number on the rank that sends the claim or receives the answer.
  int node;

  bool operator<(const Holding &other) const { return std::tie(id, rank) < std::tie(other.id, other.rank); }
};

/// Finds the other ranks that hold each node, sorted by id. All holders of an id report to one rank, which
/// tells them of each other.
std::vector<Holding> other_holders(const std::vector<std::int64_t> &node_ids) {
  std::vector<std::vector<Holding>> claims(n_ranks());
  for (int node = 0; node < static_cast<int>(node_ids.size()); ++node)
    claims[meeting_rank(node_ids[node])].push_back({node_ids[node], rank(), node});
  const auto sorted = [](const std::vector<std::vector<Holding>> &parts) {
    std::vector<Holding> all;
    for (const std::vector<Holding> &part : parts)
      all.insert(all.end(), part.begin(), part.end());
    std::sort(all.begin(), all.end());
    return all;
  };
  const std::vector<Holding> met = sorted(exchange(std::move(claims)));

  std::vector<std::vector<Holding>> answers(n_ranks());
  for (std::size_t a = 0; a < met.size(); ++a)
    for (std::size_t b = a + 1; b < met.size() && met[b].id == met[a].id; ++b) {
      answers[met[a].rank].push_back({met[a].id, met[b].rank, met[a].node});
      answers[met[b].rank].push_back({met[a].id, met[a].rank, met[b].node});
    }
  return sorted(exchange(std::move(answers)));
}

} // namespace

Layout::Layout(const std::vector<std::int64_t> &node_ids, int n_common, int components)
    : spread(is_distributed()), common_entries(Eigen::Index{n_common} * components) {
  if (!spread)
    return;
  owned.setOnes(static_cast<Eigen::Index>(node_ids.size()) * components + common_entries);
  owned.tail(common_entries).setConstant(is_root() ? 1 : 0);
  std::map<int, std::vector<int>> by_peer;
  for (const Holding &holding : other_holders(node_ids))
    for (int entry = components * holding.node; entry < components * (holding.node + 1); ++entry) {
      by_peer[holding.rank].push_back(entry);
      if (holding.rank < rank())
        owned[entry] = 0;
    }
  // Among few ranks the common entries travel with the halos. Among many, a reduction takes fewer messages.
  constexpr int few_ranks = 16;
  if (n_ranks() <= few_ranks) {
    for (auto entry = static_cast<int>(owned.size() - std::exchange(common_entries, 0)); entry < owned.size();
         ++entry)
      for (int peer = 0; peer < n_ranks(); ++peer)
        if (peer != rank())
          by_peer[peer].push_back(entry);
  }
  for (auto &[peer, entries] : by_peer) {
    peers.push_back(peer);
    interface_entries.push_back(std::move(entries));
  }
}

std::vector<int> Layout::global_numbers(Eigen::Index size) const {
  int next = 0;
  if (spread) {
    const std::vector<int> counts = join(std::vector{static_cast<int>(owned.sum())});
    next = std::accumulate(counts.begin(), counts.begin() + rank(), 0);
  }
  Vector numbers(size);
  for (Eigen::Index entry = 0; entry < size; ++entry)
    numbers[entry] = owns(entry) ? next++ : 0;
  sum_contributions(numbers);
  return {numbers.begin(), numbers.end()};
}

std::vector<std::vector<double>> Layout::values_of_peers(const Vector &values) const {
  GLOFRAC_ASSERT(values.size() == owned.size(), "a vector has the size of its layout");
  std::vector<std::vector<double>> buffers;
  for (const std::vector<int> &entries : interface_entries)
    Vector::Map(buffers.emplace_back(entries.size()).data(), static_cast<int>(entries.size())) =
        values(entries);
  swap_with(peers, buffers);
  return buffers;
}

void Layout::sum_contributions(Vector &values) const {
  if (!spread)
    return;
  const auto theirs = values_of_peers(values);
  // All copies add in the order of the ranks, so they agree to the last bit.
  std::vector<std::pair<int, double>> own_terms;
  for (const std::vector<int> &entries : interface_entries)
    for (const int entry : entries)
      own_terms.emplace_back(entry, std::exchange(values[entry], 0));
  const auto add_peers = [&](bool lower) {
    for (std::size_t k = 0; k < peers.size(); ++k)
      for (std::size_t i = 0; (peers[k] < rank()) == lower && i < interface_entries[k].size(); ++i)
        values[interface_entries[k][i]] += theirs[k][i];
  };
  add_peers(true);
  for (const auto &[entry, term] : own_terms)
    values[entry] += term;
  add_peers(false);
  if (common_entries > 0)
    parallel::sum(values.tail(common_entries).data(), common_entries);
}

void Layout::take_largest(Vector &values) const {
  if (!spread)
    return;
  const auto theirs = values_of_peers(values);
  for (std::size_t k = 0; k < peers.size(); ++k)
    for (std::size_t i = 0; i < interface_entries[k].size(); ++i)
      values[interface_entries[k][i]] = std::max(values[interface_entries[k][i]], theirs[k][i]);
  if (common_entries > 0)
    parallel::max(values.tail(common_entries).data(), common_entries);
}

Records fetch(const Records &held, const std::vector<std::int64_t> &wanted, std::size_t length) {
  GLOFRAC_ASSERT(held.values.size() == held.keys.size() * length,
                 "every key has one record of the given length");
  std::vector<std::vector<std::int64_t>> keys(n_ranks());
  std::vector<std::vector<double>> values(n_ranks());
  const auto append = [length](std::vector<double> &list, const double *record) {
    list.insert(list.end(), record, record + length);
  };
  for (std::size_t k = 0; k < held.keys.size(); ++k) {
    keys[meeting_rank(held.keys[k])].push_back(held.keys[k]);
    append(values[meeting_rank(held.keys[k])], &held.values[k * length]);
  }
  std::unordered_map<std::int64_t, const double *> index;
  const auto trade = [&] {
    keys = exchange(std::move(keys));
    values = exchange(std::move(values));
    index.clear();
    for (int peer = 0; peer < n_ranks(); ++peer)
      for (std::size_t k = 0; k < keys[peer].size(); ++k)
        index[keys[peer][k]] = &values[peer][k * length];
  };
  const auto look_up = [&](const std::vector<std::int64_t> &list, std::vector<std::int64_t> &found_keys,
                           std::vector<double> &found_values) {
    for (const std::int64_t key : list)
      if (const auto found = index.find(key); found != index.end()) {
        found_keys.push_back(key);
        append(found_values, found->second);
      }
  };
  trade();

  std::vector<std::vector<std::int64_t>> requests(n_ranks());
  for (const std::int64_t key : wanted)
    requests[meeting_rank(key)].push_back(key);
  requests = exchange(std::move(requests));
  std::vector<std::vector<double>> answers(n_ranks());
  for (int peer = 0; peer < n_ranks(); ++peer) {
    keys[peer].clear();
    look_up(requests[peer], keys[peer], answers[peer]);
  }
  values = std::move(answers);
  trade();

  Records result;
  look_up(wanted, result.keys, result.values);
  return result;
}

} // namespace glofrac::parallel
