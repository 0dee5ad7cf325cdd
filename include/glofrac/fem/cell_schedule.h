#pragma once

#include <glofrac/parallel/portions.h>

namespace glofrac {

/// Deals cells to threads so that no two add to the same node at once. A cell goes to the thread that has all
/// its nodes; those between two threads wait until all are done.
class CellSchedule {
public:
  /// `nodes_of(cell)` lists the nodes that a cell adds to. One thread has all if `tasks_of_nodes` is empty.
  template <class NodesOf>
  CellSchedule(int n_cells, const std::vector<int> &tasks_of_nodes, const NodesOf &nodes_of) {
    if (tasks_of_nodes.empty()) {
      stretches = {{{0, n_cells}}};
      return;
    }
    stretches.resize(*std::max_element(tasks_of_nodes.begin(), tasks_of_nodes.end()) + 1);
    for (int cell = 0; cell < n_cells; ++cell) {
      const auto &nodes = nodes_of(cell);
      const int task = nodes.empty() ? 0 : tasks_of_nodes[nodes.front()];
      const bool alone =
          std::all_of(nodes.begin(), nodes.end(), [&](int node) { return tasks_of_nodes[node] == task; });
      Runs &runs = alone ? stretches[task] : rest;
      if (runs.empty() || runs.back().second != cell)
        runs.emplace_back(cell, cell);
      ++runs.back().second;
    }
  }
  CellSchedule() = default;

  int n_tasks() const { return static_cast<int>(stretches.size()); }

  /// Calls cells(first, end, task) for runs of cells that cover them all. Calls with one task never overlap.
  template <class Cells> void run(const Cells &cells) const {
    parallel::side_by_side(n_tasks(), [&](int task) {
      for (const auto &[first, end] : stretches[task])
        cells(first, end, task);
    });
    for (const auto &[first, end] : rest)
      cells(first, end, 0);
  }

  /// Sums the Eigen arrays that cells(first, end) returns, always in one order.
  template <class Cells> auto sum(const Cells &cells) const {
    using Sum = decltype(cells(0, 0));
    struct alignas(128) OfTask {
      Sum value = Sum::Zero();
    };
    std::vector<OfTask> sums(stretches.size());
    run([&](int first, int end, int task) { sums[task].value += cells(first, end); });
    Sum total = Sum::Zero();
    for (const OfTask &part : sums)
      total += part.value;
    return total;
  }

  /// Calls action(cell) for all cells, compiled into one loop.
  template <class Action> void for_each(const Action &action) const {
    run([&](int first, int end, int /*task*/) { loop(first, end, action); });
  }

private:
  template <class Action> [[gnu::flatten]] static void loop(int first, int end, const Action &action) {
    for (int cell = first; cell < end; ++cell)
      action(cell);
  }

  using Runs = std::vector<std::pair<int, int>>;
  std::vector<Runs> stretches;
  Runs rest;
};

} // namespace glofrac
