#include <glofrac/fem/constraints.h>

#include <deal.II/lac/affine_constraints.h>

namespace glofrac {
namespace {

/// Replaces masters that are tied themselves by their own masters, and sorts the ties by their nodes.
std::vector<mesh::Tie> resolve_chains(const std::vector<mesh::Tie> &ties) {
  dealii::AffineConstraints<double> lines;
  for (const mesh::Tie &tie : ties) {
    if (lines.is_constrained(tie.node))
      continue;
    lines.add_line(tie.node);
    for (const auto &[master, weight] : tie.masters)
      lines.add_entry(tie.node, master, weight);
  }
  lines.close();
  std::vector<mesh::Tie> result;
  for (const auto &line : lines.get_lines())
    result.push_back({static_cast<int>(line.index), {line.entries.begin(), line.entries.end()}});
  std::sort(result.begin(), result.end(), [](const auto &a, const auto &b) { return a.node < b.node; });
  return result;
}

double tied_value(const mesh::Tie &tie, const solvers::Vector &values) {
  double sum = 0;
  for (const auto &[master, weight] : tie.masters)
    sum += weight * values[master];
  return sum;
}

} // namespace

Constraints::Constraints(int n_nodes, int components, const std::vector<mesh::Tie> &node_ties,
                         const std::vector<int> &fixed, parallel::Layout dof_layout,
                         const std::vector<mesh::Tie> &dof_ties)
    : layout(std::move(dof_layout)), status(static_cast<std::size_t>(n_nodes) * components, free) {
  for (const mesh::Tie &node_tie : resolve_chains(node_ties))
    for (int component = 0; component < components; ++component) {
      mesh::Tie tie{components * node_tie.node + component, node_tie.masters};
      for (auto &master : tie.masters)
        master.first = components * master.first + component;
      ties.push_back(std::move(tie));
    }
  if (!dof_ties.empty()) {
    ties.insert(ties.end(), dof_ties.begin(), dof_ties.end());
    ties = resolve_chains(ties);
    node_ties_alone = std::make_shared<Constraints>(n_nodes, components, node_ties, std::vector<int>());
    mixed_nodes.resize(n_nodes);
    for (const mesh::Tie &tie : dof_ties)
      mixed_nodes[tie.node / components] = true;
    for (const mesh::Tie &tie : resolve_chains(node_ties))
      for (const auto &[master, weight] : tie.masters)
        mixed_nodes[tie.node] = mixed_nodes[tie.node] || mixed_nodes[master];
  }
  for (int number = 0; number < static_cast<int>(ties.size()); ++number)
    status[ties[number].node] = number;
  GLOFRAC_ASSERT(std::all_of(ties.begin(), ties.end(),
                             [&](const mesh::Tie &tie) {
                               return std::all_of(tie.masters.begin(), tie.masters.end(),
                                                  [&](const auto &master) { return is_free(master.first); });
                             }),
                 "no master is tied itself");
  for (const int dof : fixed)
    if (status[dof] == free) {
      status[dof] = held;
      fixed_dofs.push_back(dof);
    }
  if (!ties.empty())
    tie_schedule =
        CellSchedule(static_cast<int>(ties.size()), layout.portions.tasks_of_nodes(), [&](int number) {
          std::vector<int> nodes = {ties[number].node / components};
          for (const auto &[master, weight] : ties[number].masters)
            nodes.push_back(master / components);
          return nodes;
        });
}

void Constraints::distribute(solvers::Vector &values) const {
  tie_schedule.for_each([&](int number) { values[ties[number].node] = tied_value(ties[number], values); });
}

void Constraints::collect(solvers::Vector &forces) const {
  tie_schedule.for_each([&](int number) {
    const double force = std::exchange(forces[ties[number].node], 0);
    for (const auto &[master, weight] : ties[number].masters)
      forces[master] += weight * force;
  });
}

void Constraints::condense(solvers::Vector &forces) const {
  collect(forces);
  layout.sum_contributions(forces);
  for (const int dof : fixed_dofs)
    forces[dof] = 0;
}

void Constraints::begin_product(const solvers::Vector &x, solvers::Vector &distributed,
                                solvers::Vector &result) const {
  distributed.resize(x.size());
  result.resize(x.size());
  layout.portions.for_each(x.size(), [&](auto part) {
    distributed(part) = x(part);
    result(part).setZero();
    const auto before = [](const mesh::Tie &tie, Eigen::Index dof) { return tie.node < dof; };
    for (auto tie = std::lower_bound(ties.begin(), ties.end(), part.first(), before);
         tie != ties.end() && tie->node < part.first() + part.size(); ++tie)
      distributed[tie->node] = tied_value(*tie, x);
  });
}

} // namespace glofrac
