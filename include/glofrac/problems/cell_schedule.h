#pragma once

#include <glofrac/parallel/threads.h>

#include <vector>

namespace glofrac::problems {

/// Deals cells to threads so that no two add to the same node at once. Each thread takes a stretch of the
/// cells; those that touch a node of an earlier stretch wait until all threads are done.
class CellSchedule {
public:
  /// `nodes_of(cell)` lists the nodes that a cell adds to.
  template <class NodesOf>
  CellSchedule(int n_cells, int n_nodes, const NodesOf &nodes_of) : stretches(parallel::n_tasks(n_cells)) {
    const auto count = static_cast<long>(stretches.size());
    std::vector<int> holders(count > 1 ? n_nodes : 0, -1);
    for (int cell = 0; cell < n_cells; ++cell) {
      const auto task = static_cast<int>(count * cell / n_cells);
      bool alone = true;
      if (count > 1) {
        for (const int node : nodes_of(cell))
          alone &= holders[node] < 0 || holders[node] == task;
        for (const int node : nodes_of(cell))
          holders[node] = alone ? task : holders[node];
      }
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

} // namespace glofrac::problems
