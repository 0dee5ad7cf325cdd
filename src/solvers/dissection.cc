#include "node_graph.h"

#include <glofrac/solvers/dissection.h>

namespace glofrac::solvers {
namespace {

/// Smaller pieces would save less fill than they cost in overhead.
constexpr int leaf_unknowns = 24;
/// Several cuts are tried along each axis for pieces with at least so many nodes.
constexpr int least_nodes_for_trials = 300;
/// A cut with so many unknowns costs more in the factor than the search for a better one does.
constexpr int least_unknowns_for_graph = 240;
/// The task of a node is treated as a fourth coordinate, so that cuts between threads are like the others.
constexpr int task_axis = 3;

/// Fills in a Dissection, by cutting the nodes in two again and again.
class Bisection {
public:
  Bisection(const SparseMatrix &upper, const Nodes &nodes, const std::vector<int> &last_nodes,
            Dissection &result)
      : matrix(upper), components(nodes.components), coupled(upper.cols()), vertices(nodes.positions.cols()),
        dimension(static_cast<int>(nodes.positions.rows())), result(result) {
    const std::vector<int> tasks =
        nodes.tasks.empty() ? parallel::deal_by_position(nodes.positions) : nodes.tasks;
    const int n_tasks = tasks.empty() ? 1 : *std::max_element(tasks.begin(), tasks.end()) + 1;
    place(nodes.positions, tasks);
    std::vector<bool> hub = find_hubs(upper);
    std::vector<bool> last(hub.size());
    for (const int node : last_nodes)
      hub[node] = last[node] = true;
    find_reaches(upper, hub);

    add_isolated(n_tasks);
    const auto end = std::remove_if(vertices.begin(), vertices.end(),
                                    [&](const Vertex &vertex) { return degree(vertex.node) == 0; });
    const auto hubs =
        std::partition(vertices.begin(), end, [&](const Vertex &vertex) { return !hub[vertex.node]; });
    const auto root = std::partition(hubs, end, [&](const Vertex &vertex) { return !last[vertex.node]; });
    int rest =
        n_tasks == 1 ? dissect(vertices.begin(), hubs) : separate_tasks(vertices.begin(), hubs, 0, n_tasks);
    if (hubs != root)
      rest = add_piece(hubs, root, {rest});
    if (!last_nodes.empty())
      add_piece(root, end, {rest});
  }

private:
  /// A node, whose reach is the largest coordinate among it and its neighbours along each axis. A cut at c
  /// leaves it on the low side if reach <= c, on the high side if position > c, and in the separator
  /// otherwise. The last coordinate is the node's task.
  struct Vertex {
    Eigen::Array4i position, reach;
    int node;
  };
  using Iterator = std::vector<Vertex>::iterator;

  /// Whole numbers put the nodes of a mesh line at one coordinate, whatever their rounding errors.
  void place(const DenseMatrix &positions, const std::vector<int> &tasks) {
    if (vertices.empty())
      return;
    const Vector low = positions.rowwise().minCoeff();
    const double scale = 1e7 / ((positions.rowwise().maxCoeff() - low).maxCoeff() + 1e-300);
    for (int node = 0; node < positions.cols(); ++node) {
      Eigen::Array4i position(0, 0, 0, tasks.empty() ? 0 : tasks[node]);
      for (int axis = 0; axis < dimension; ++axis)
        position[axis] = static_cast<int>(scale * (positions(axis, node) - low[axis]) + 0.3183);
      vertices[node] = {position, position, node};
    }
  }

  void add_isolated(int n_tasks) {
    result.first_isolated = {0};
    for (int task = 0; task < n_tasks; ++task) {
      for (int unknown = 0; unknown < coupled.size(); ++unknown)
        if (coupled[unknown] == 0 && vertices[unknown / components].position[task_axis] == task)
          result.order.push_back(unknown);
      result.first_isolated.push_back(static_cast<int>(result.order.size()));
    }
    result.n_isolated = result.first_isolated.back();
  }

  int degree(int node) const { return coupled.segment(components * node, components).maxCoeff(); }

  /// Marks the hubs, which are nodes with many more neighbours than a mesh gives, such as those of a frame.
  /// They would spoil every cut, so they are eliminated last.
  std::vector<bool> find_hubs(const SparseMatrix &upper) {
    coupled.setZero();
    for (int column = 0; column < upper.cols(); ++column) {
      int above = 0;
      for (SparseMatrix::InnerIterator entry(upper, column); entry && entry.index() < column;
           ++entry, ++above)
        ++coupled[entry.index()];
      coupled[column] += above;
    }
    std::vector<bool> hub(vertices.size());
    for (const Vertex &vertex : vertices)
      hub[vertex.node] = degree(vertex.node) > components * (dimension == 2 ? 20 : 80);
    return hub;
  }

  void find_reaches(const SparseMatrix &upper, const std::vector<bool> &hub) {
    // A table gives the vertex of each unknown, or null for a hub, since a division for every entry would
    // take longer than all the rest.
    std::vector<Vertex *> vertex_of;
    vertex_of.reserve(upper.cols());
    for (Vertex &vertex : vertices)
      vertex_of.insert(vertex_of.end(), components, hub[vertex.node] ? nullptr : &vertex);
    for (int column = 0; column < upper.cols(); ++column)
      if (Vertex *own = vertex_of[column]) {
        const Eigen::Array4i position = own->position;
        Eigen::Array4i reach = own->reach;
        for (SparseMatrix::InnerIterator entry(upper, column); entry; ++entry)
          if (Vertex *other = vertex_of[entry.index()]) {
            other->reach = other->reach.max(position);
            reach = reach.max(other->position);
          }
        own->reach = reach;
      }
  }

  /// Returns the axis and coordinate of the cut whose separator is smallest in relation to its two sides. The
  /// axis is -1 if no cut splits the nodes.
  std::pair<int, int> best_cut(Iterator first, Iterator end) {
    const auto size = static_cast<int>(end - first);
    const int spread = size >= least_nodes_for_trials ? 2 : 0;
    std::pair best = {-1, 0};
    double least_cost = std::numeric_limits<double>::infinity();
    for (int axis = 0; axis < dimension; ++axis) {
      samples.clear();
      for (int k = 0; k < size; k += 1 + size / 128)
        samples.push_back(first[k].position[axis]);
      for (int shift = -spread; shift <= spread; ++shift) {
        const auto quantile = samples.begin() + static_cast<int>(samples.size() - 1) * (8 + shift) / 16;
        std::nth_element(samples.begin(), quantile, samples.end());
        int low = 0;
        int high = 0;
        for (auto vertex = first; vertex != end; ++vertex) {
          low += vertex->reach[axis] <= *quantile ? 1 : 0;
          high += vertex->position[axis] > *quantile ? 1 : 0;
        }
        if (const double cost = (size - low - high + 0.5) / (low + 1e-3) / (high + 1e-3);
            low + high > 0 && std::max(low, high) < size && cost < least_cost) {
          least_cost = cost;
          best = {axis, *quantile};
        }
      }
    }
    return best;
  }

  /// Puts the low side first, then the high side, and then the separator. Returns where those two start.
  static std::pair<Iterator, Iterator> split(Iterator first, Iterator end, int axis, int cut) {
    const auto high =
        std::partition(first, end, [&](const Vertex &vertex) { return vertex.reach[axis] <= cut; });
    return {high,
            std::partition(high, end, [&](const Vertex &vertex) { return vertex.position[axis] > cut; })};
  }

  /// A plane cuts jaggedly through an unstructured or graded mesh, and takes about two layers of nodes where
  /// one would do.
  void improve_by_graph(Iterator first, Iterator end, Iterator &high, Iterator &separator) {
    if (!graph)
      graph.emplace(matrix, components);
    const std::vector<Vertex> piece(first, end);
    std::vector<int> nodes(piece.size());
    std::transform(first, end, nodes.begin(), [](const Vertex &vertex) { return vertex.node; });
    const std::vector<int> sides = graph->bisect(nodes);
    const auto count = [&](int side) { return std::count(sides.begin(), sides.end(), side); };
    if (count(0) == 0 || count(1) == 0 || count(2) >= end - separator)
      return;
    high = first + count(0);
    separator = high + count(1);
    std::array next = {first, high, separator};
    for (std::size_t k = 0; k < piece.size(); ++k)
      *next.at(sides[k])++ = piece[k];
  }

  int separate_tasks(Iterator first, Iterator end, int first_task, int count) {
    if (count == 1)
      return result.thread_roots.emplace_back(dissect(first, end));
    const int middle = first_task + count / 2;
    const auto [high, separator] = split(first, end, task_axis, middle - 1);
    return add_piece(separator, end,
                     {separate_tasks(first, high, first_task, count / 2),
                      separate_tasks(high, separator, middle, count - count / 2)});
  }

  int dissect(Iterator first, Iterator end) {
    const std::pair cut =
        (end - first) * components > leaf_unknowns ? best_cut(first, end) : std::pair(-1, 0);
    if (cut.first < 0)
      return add_piece(first, end, {});
    auto [high, separator] = split(first, end, cut.first, cut.second);
    if (components == 3 && (end - separator) * components >= least_unknowns_for_graph)
      improve_by_graph(first, end, high, separator);
    std::vector<int> children;
    if (first != high)
      children.push_back(dissect(first, high));
    if (high != separator)
      children.push_back(dissect(high, separator));
    return add_piece(separator, end, std::move(children));
  }

  /// Sorted by position, the part of a separator that a descendant touches is a few runs of unknowns.
  int add_piece(Iterator first, Iterator end, std::vector<int> children) {
    if (!children.empty())
      std::sort(first, end, [](const Vertex &a, const Vertex &b) {
        return std::tie(a.position[2], a.position[1], a.position[0], a.node) <
               std::tie(b.position[2], b.position[1], b.position[0], b.node);
      });
    const auto start = static_cast<int>(result.order.size());
    for (auto vertex = first; vertex != end; ++vertex)
      for (int unknown = components * vertex->node; unknown < components * (vertex->node + 1); ++unknown)
        if (coupled[unknown] > 0)
          result.order.push_back(unknown);
    result.pieces.push_back({start, static_cast<int>(result.order.size()), std::move(children)});
    return static_cast<int>(result.pieces.size()) - 1;
  }

  const SparseMatrix &matrix;
  std::optional<NodeGraph> graph;
  int components;
  /// This counts the other unknowns to which each is coupled.
  Eigen::VectorXi coupled;
  std::vector<Vertex> vertices;
  int dimension;
  std::vector<int> samples;
  Dissection &result;
};

} // namespace

Dissection::Dissection(const SparseMatrix &upper, const Nodes &nodes, const std::vector<int> &last_nodes) {
  GLOFRAC_ASSERT(upper.cols() == nodes.positions.cols() * nodes.components,
                 "every unknown belongs to a node");
  GLOFRAC_ASSERT(nodes.tasks.empty() ||
                     static_cast<Eigen::Index>(nodes.tasks.size()) == nodes.positions.cols(),
                 "either every node has a task or none has");
  order.reserve(upper.cols());
  [[maybe_unused]] const Bisection bisection(upper, nodes, last_nodes, *this);
  GLOFRAC_ASSERT(static_cast<Eigen::Index>(order.size()) == upper.cols(),
                 "the order has a place for every unknown");
}

} // namespace glofrac::solvers
