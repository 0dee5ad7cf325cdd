#pragma once

#include <glofrac/body/held_faces.h>
#include <glofrac/body/solution_view.h>

namespace glofrac {

/// What acts on the faces of the fine cells in a solved step, by cell. All ranks construct it alike.
template <int dim> class FaceLoads {
public:
  using Contact = typename PointContact<dim>::Force;

  struct Face {
    const mesh::OpenFace<dim> *face;
    bool is_on_crack;
    /// The applied loads. The pressure in the cracks of a phase field acts within the cells, and is not among
    /// them.
    mesh::Space traction = mesh::Space::Zero();
    double pressure = 0;
  };

  explicit FaceLoads(const SolutionView<dim> &solution);

  const std::vector<Face> &faces_of(int cell) const { return entry(faces, cell); }
  const std::vector<Contact> &contacts_of(int cell) const { return entry(contacts, cell); }

  const HeldFaces<dim> held;
  /// The points and lines on which total forces act, from all ranks.
  std::vector<std::array<double, 3>> loaded_points;
  /// The ties of the hanging nodes, by those nodes.
  std::unordered_map<int, const mesh::Tie *> ties;

private:
  template <class Item>
  static const std::vector<Item> &entry(const std::unordered_map<int, std::vector<Item>> &all, int cell) {
    static const std::vector<Item> none;
    const auto found = all.find(cell);
    return found == all.end() ? none : found->second;
  }

  std::unordered_map<int, std::vector<Face>> faces;
  std::unordered_map<int, std::vector<Contact>> contacts;
};

} // namespace glofrac
