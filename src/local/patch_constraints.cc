#include <glofrac/local/patch_constraints.h>

namespace glofrac {

template <int dim>
PatchConstraints<dim>::PatchConstraints(const Loading<dim> &loading, const mesh::Patch<dim> &patch,
                                        const Attachment &attachment)
    : ties(attachment.ties) {
  const auto on_patch = [&](const auto &place) { return place.on(patch); };
  const auto rigid = loading.rigid.on(patch);
  const int n_rigid_nodes = loading.n_rigid_nodes();

  supports = loading.supports.on(on_patch);
  supports.insert(supports.end(), rigid.supports.begin(), rigid.supports.end());
  fixed = rigid.unused;
  loading.fixtures.add_supports(loading.first_fixture_node(patch), supports, fixed);
  for (const auto &support : supports)
    fixed.push_back(support.dof);
  for (const int dof : attachment.held)
    fixed.push_back(dim * (patch.mesh().n_nodes() + n_rigid_nodes) + dof);

  extra_positions.resize(dim, n_rigid_nodes + attachment.positions.size() / dim);
  int column = loading.rigid.n_nodes();
  extra_positions.leftCols(column).reshaped() = rigid.positions.reshaped();
  for (const Fixture<dim> &fixture : loading.fixtures.all)
    extra_positions.middleCols(std::exchange(column, column + 2), 2) = fixture.centre.replicate(1, 2);
  extra_positions.rightCols(extra_positions.cols() - column).reshaped() = attachment.positions.reshaped();

  for (mesh::Tie &tie : ties)
    for (auto &master : tie.masters)
      master.first += n_rigid_nodes;
  // A node that hangs does so on the interface too, where its masters follow the frame.
  ties.insert(ties.begin(), patch.hanging_nodes().begin(), patch.hanging_nodes().end());

  dof_ties = rigid.ties;
  std::vector<Roller<dim>> slanted = loading.supports.rollers_on(patch.mesh(), on_patch);
  std::set<int> bound;
  for (std::size_t k = 0; !slanted.empty() && k < ties.size() + dof_ties.size(); ++k)
    bound.insert(k < ties.size() ? ties[k].node : dof_ties[k - ties.size()].node / dim);
  rollers = {std::move(slanted), fixed, bound};
  dof_ties.insert(dof_ties.end(), rollers.ties.begin(), rollers.ties.end());
}

template struct PatchConstraints<2>;
template struct PatchConstraints<3>;

} // namespace glofrac
