#pragma once

#include <glofrac/geometry/bisection.h>
#include <glofrac/parallel/invariant.h>
#include <glofrac/parallel/threads.h>

#include <algorithm>
#include <numeric>

namespace glofrac::parallel {

/// Deals nodes to threads by cutting space into compact, equally populated parts, and gives the task of each.
/// Cell loops, vector operations and the factor all follow it, so that entries stay in one core's cache.
/// The result is empty if one task has all nodes.
inline std::vector<int> deal_by_position(const Eigen::Ref<const Eigen::MatrixXd> &positions) {
  const int count = n_tasks(positions.cols());
  return count == 1 ? std::vector<int>() : geometry::partition_by_position(positions, count);
}

/// Says which entries of a nodal vector each thread works on, and runs loops over them.
class Portions {
public:
  /// Leaves all entries to the calling thread.
  Portions() = default;
  Portions(std::vector<int> tasks_of_nodes, int components)
      : n_entries(static_cast<Eigen::Index>(tasks_of_nodes.size()) * components),
        owners(std::move(tasks_of_nodes)) {
    if (owners.empty())
      return;
    GLOFRAC_ASSERT(*std::min_element(owners.begin(), owners.end()) >= 0, "every node has a task");
    runs.resize(*std::max_element(owners.begin(), owners.end()) + 1);
    for (std::size_t node = 0; node < owners.size(); ++node) {
      if (node == 0 || owners[node] != owners[node - 1])
        runs[owners[node]].emplace_back(components * node, 0);
      runs[owners[node]].back().second += components;
    }
  }

  const std::vector<int> &tasks_of_nodes() const { return owners; }

  /// Calls action(part) for Eigen sequences that cover a vector of this size, side by side.
  template <class Action> void for_each(Eigen::Index size, const Action &action) const {
    if (!splits(size))
      return action(Eigen::seqN(0, size));
    side_by_side(static_cast<int>(runs.size()), [this, &action](int task) {
      for (const auto &[first, count] : runs[task])
        action(Eigen::seqN(first, count));
    });
  }

  /// Acts like for_each, and sums what the calls return. The order is fixed, so that runs repeat exactly.
  template <class Action> double sum(Eigen::Index size, const Action &action) const {
    return reduce(size, action, std::plus());
  }
  /// Acts like for_each, and gives the largest of what the calls return, which must not be negative.
  template <class Action> double largest(Eigen::Index size, const Action &action) const {
    return reduce(size, action, [](double a, double b) { return std::max(a, b); });
  }

  /// Evaluates an entrywise Eigen expression into `target`, each thread at its own entries.
  template <class Expression> void assign(Eigen::VectorXd &target, const Expression &expression) const {
    target.resize(expression.size());
    for_each(target.size(), [&](auto part) { target(part) = expression(part); });
  }

private:
  bool splits(Eigen::Index size) const { return size == n_entries && !runs.empty(); }

  template <class Action, class Join>
  double reduce(Eigen::Index size, const Action &action, const Join &join) const {
    if (!splits(size))
      return action(Eigen::seqN(0, size));
    std::vector<double> of_tasks(runs.size());
    side_by_side(static_cast<int>(runs.size()), [this, &action, join, results = of_tasks.data()](int task) {
      double own = 0;
      for (const auto &[first, count] : runs[task])
        own = join(own, action(Eigen::seqN(first, count)));
      results[task] = own;
    });
    return std::accumulate(of_tasks.begin(), of_tasks.end(), 0.0, join);
  }

  Eigen::Index n_entries = 0;
  std::vector<int> owners;
  /// Each task has runs of consecutive entries, which are given by their first entry and their length.
  std::vector<std::vector<std::pair<Eigen::Index, Eigen::Index>>> runs;
};

} // namespace glofrac::parallel
