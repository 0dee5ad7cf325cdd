#pragma once

#include <glofrac/body/rigid_place.h>
#include <glofrac/body/supports.h>

namespace glofrac {

/// The rigid places of a case. Their unknowns follow those of a patch's nodes, as extra nodes.
template <int dim> class RigidBodies {
public:
  /// The unknowns, ties and supports that the rigid places add to the displacement problem of a patch.
  struct Unknowns {
    std::vector<mesh::Tie> ties;
    std::vector<Support<dim>> supports;
    /// These unknowns only fill up the extra nodes, and stay zero.
    std::vector<int> unused;
    /// The positions of the extra nodes, as columns.
    solvers::DenseMatrix positions;
  };

  explicit RigidBodies(const Supports<dim> &supports) : supports(supports) {}

  /// Refuses a place that shares a node with an earlier one.
  /// What is prescribed for the place itself comes first. Then come the supports of other places that share
  /// nodes with it, such as a plane of symmetry. Among either, the later item comes first.
  void add(const mesh::Place<dim> &place, const mesh::Point<dim> &centre, const PlacesInUse<dim> &places,
           const mesh::Patch<dim> &patch) {
    const std::vector<int> nodes = place.on(patch).nodes;
    const auto common_nodes = [&](const mesh::Place<dim> &other) {
      std::vector<std::array<double, dim>> positions;
      for (const int node : other.on(patch).nodes)
        if (std::binary_search(nodes.begin(), nodes.end(), node))
          mesh::Point<dim>::Map(positions.emplace_back().data()) = patch.mesh().nodes[node];
      positions = parallel::join(positions);
      std::sort(positions.begin(), positions.end());
      return positions;
    };
    for (const RigidPlace<dim> &earlier : all)
      if (const auto common = common_nodes(*earlier.place); !common.empty())
        place.use().fail(
            fmt::format(R"(has "{}" and "{}", which share the node at ({:g}). Part them, or define one )"
                        "place that holds both.",
                        earlier.place->name(), place.name(), fmt::join(common.front(), ", ")));

    std::vector<typename RigidPlace<dim>::Hold> holds;
    for (const bool own : {true, false})
      for (int number = static_cast<int>(supports.items.size()) - 1; number >= 0; --number) {
        const LoadItem<dim> &item = supports.items[number];
        const auto hold = [&](const mesh::Point<dim> &position) {
          for (const mesh::Point<dim> &direction :
               item.slants ? item.slants(position) : std::vector{position})
            holds.push_back({position, item.component, number, direction});
        };
        if (own && item.place == &place)
          hold(centre);
        if (!own && !places.is_rigid(item.place))
          for (const auto &position : common_nodes(*item.place))
            hold(mesh::Point<dim>(position.data()));
      }
    all.emplace_back(place, patch, centre, holds);
  }
  Unknowns on(const mesh::Patch<dim> &patch) const {
    constexpr int per_body = RigidPlace<dim>::n_nodes;
    Unknowns result{{}, {}, {}, solvers::DenseMatrix(dim, n_nodes())};
    int first_node = 0;
    for (const RigidPlace<dim> &body : all) {
      const int first_dof = dim * (patch.mesh().n_nodes() + first_node);
      const std::vector<mesh::Tie> ties = body.ties(patch, first_dof);
      result.ties.insert(result.ties.end(), ties.begin(), ties.end());
      int dof = first_dof;
      for (const auto &hold : body.holds)
        result.supports.push_back({dof++, &supports.items[hold.support], hold.position, body.scale(hold)});
      for (int k = RigidPlace<dim>::n_motions; k < dim * per_body; ++k)
        result.unused.push_back(first_dof + k);
      result.positions.middleCols(first_node, per_body).colwise() = body.centre;
      first_node += per_body;
    }
    return result;
  }
  int n_nodes() const { return RigidPlace<dim>::n_nodes * static_cast<int>(all.size()); }

  std::vector<RigidPlace<dim>> all;

private:
  const Supports<dim> &supports;
};

} // namespace glofrac
