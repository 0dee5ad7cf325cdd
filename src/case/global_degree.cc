#include <glofrac/case/checks.h>

namespace glofrac {

template <int dim> bool has_degree_two(const input::Parameters &parameters, const Model<dim> &model) {
  const mesh::GlobalMesh<dim> &mesh = model.specimen.mesh;
  // A zone meets its surroundings on a frame with either method.
  if (mesh.surroundings.exist())
    return mesh.surroundings.is_quadratic;
  return parameters["Global problem/Degree"].text() != "1" && mesh.is_split() &&
         parameters["Method"].text() != "single-scale";
}

template <int dim> std::vector<bool> fine_for_degree_two(const Model<dim> &model, std::vector<bool> fine) {
  const mesh::GlobalMesh<dim> &mesh = model.specimen.mesh;
  for (const auto &[name, place] : model.loading.places.all) {
    if (place.is_exact())
      continue;
    const std::vector<int> &members = place.global_nodes();
    const auto is_member = [&](int node) { return std::binary_search(members.begin(), members.end(), node); };
    std::set<int> touched;
    for (const int node : members)
      for (const int cell : mesh.cells_at(node))
        touched.insert(mesh.element_of(cell));
    for (const int number : touched) {
      const mesh::Element<dim> element(mesh, number);
      for (const auto &node : element.nodes)
        for (std::size_t corner = 0; corner < element.corners.size() && is_member(node.number); ++corner)
          if ((node.span >> corner & 1U) != 0 && !is_member(element.corners[corner]))
            fine[element.first_cell] = true;
    }
  }
  for (int element = 0; element < mesh.n_elements(); ++element) {
    const auto first = fine.begin() + mesh.first_cell_of(element);
    const auto end = fine.begin() + mesh.first_cell_of(element + 1);
    std::fill(first, end, std::find(first, end, true) != end);
  }
  return fine;
}

template decltype(has_degree_two<2>) has_degree_two<2>;
template decltype(has_degree_two<3>) has_degree_two<3>;
template decltype(fine_for_degree_two<2>) fine_for_degree_two<2>;
template decltype(fine_for_degree_two<3>) fine_for_degree_two<3>;

} // namespace glofrac
