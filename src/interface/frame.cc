#include <glofrac/interface/frame.h>
#include <glofrac/interface/mortar.h>
#include <glofrac/mesh/element.h>

namespace glofrac {
namespace {

int position_in(const std::vector<int> &sorted, int value) {
  return static_cast<int>(std::lower_bound(sorted.begin(), sorted.end(), value) - sorted.begin());
}

} // namespace

template <int dim> Frame<dim>::Frame(const mesh::GlobalMesh<dim> &global, const std::vector<bool> &covered) {
  std::set<int> distinct_nodes;
  for (int cell = 0; cell < global.n_cells(); ++cell)
    for (int side = 0; covered[cell] && side < 2 * dim; ++side)
      if (const int beyond = global.neighbour(cell, side); beyond >= 0 && !covered[beyond]) {
        faces.push_back(2 * dim * cell + side);
        const mesh::Face<dim> face = global.face(faces.back());
        if (!global.quadratic)
          distinct_nodes.insert(face.begin(), face.end());
        else
          for (const auto &node : mesh::Element<dim>::around(global, cell).quadratic_nodes())
            if (std::count(face.begin(), face.end(), node.number) > 0)
              distinct_nodes.insert(node.number);
      }
  global.surroundings.complete_frame(global, covered, distinct_nodes);
  nodes.assign(distinct_nodes.begin(), distinct_nodes.end());
  for (const int node : nodes)
    for (int axis = 0; axis < dim; ++axis)
      dofs.push_back(dim * node + axis);
}

template <int dim>
std::vector<mesh::Tie> Frame<dim>::ties(const mesh::GlobalMesh<dim> &global,
                                        const mesh::Patch<dim> &patch) const {
  std::vector<mesh::Tie> result = mortar_ties(global, patch, faces);
  std::set<int> projected;
  for (std::size_t k = 0; global.surroundings.is_quadratic && k < result.size(); ++k)
    projected.insert(result[k].node);
  for (mesh::Tie &tie :
       global.surroundings.fine_ties(global, patch, [&](int node) { return projected.count(node) == 0; }))
    result.push_back(std::move(tie));
  global.surroundings.untie_masters(result);
  for (mesh::Tie &tie : result)
    for (auto &master : tie.masters)
      master.first = patch.mesh().n_nodes() + position_in(nodes, master.first);
  return result;
}

template struct Frame<2>;
template struct Frame<3>;

} // namespace glofrac
