#pragma once

#include <glofrac/formats/stiffness_file.h>
#include <glofrac/formats/zoned_deck.h>
#include <glofrac/mesh/import.h>
#include <glofrac/mesh/specimen.h>

#include <fmt/format.h>

namespace glofrac::mesh {

/// Turns elements into cells, as import_mesh does. For each node, `spans` gets the file's nodes of which it
/// is the mean, padded with -1. They are all -1 at the centre of an element.
template <int dim>
GlobalMesh<dim> convert(RawMesh raw, const ImportOptions &options, std::vector<std::array<int, 4>> &spans);

/// Turns a fault of a file into an error of the parameter that names it.
template <class Action> auto blaming(const input::Entry &file, const Action &action) {
  try {
    return action();
  } catch (const FormatError &error) {
    file.fail(fmt::format("\"{}\" {}", file.text(), error.what()));
  }
}

/// A fault of a matrix that shows only once its zone is built.
class MatrixFault : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// An exported matrix whose rows have been found in the deck. Its constructor throws a FormatError that names
/// the first node at which the two disagree.
class MatchedStiffness {
public:
  MatchedStiffness(const ZonedDeck &deck, ExportedStiffness exported, int dim);

  /// Whether it is the matrix of the whole model.
  bool holds_zone() const { return whole; }
  bool has_rows(int node) const { return !rows_of[node].empty(); }
  /// Whether the surroundings hold a node of the zone by other means than an element of the deck.
  bool is_linked(int node) const;

  /// Gives the surroundings their stiffness and their unknowns. `numbers` has the global node of each of the
  /// deck's, or -1. The mesh gains the nodes that carry the other rows.
  template <int n>
  void transfer(const std::vector<int> &numbers, Mesh<n> &mesh, Surroundings<n> &target) const;

private:
  std::vector<int> rows_in(int node, int direction) const;
  /// The weights of a node's rows in its displacement. They are empty if that is not known.
  std::vector<double> weights(int node, std::size_t count) const;
  bool keeps_own_row(int node) const;
  void find_rows();
  void check_rows(int node) const;
  void check_rigid_motions(int node) const;

  const ZonedDeck &deck;
  ExportedStiffness exported;
  int dim;
  bool whole = false;
  /// Whether the deck's elements and constraints say where the zone is held.
  bool deck_tells_bonds = true;
  /// The rows from here on are of nodes that CalculiX has added.
  int first_added_row = 0;
  std::vector<std::vector<int>> rows_of;
  /// It is -1 for the program's own nodes.
  std::vector<int> node_of;
};

/// Builds the mesh of a zone with its surroundings, whose global model has degree 2 if the elements are split
/// and that is `allowed`. `numbers` gets the global node of each of the deck's, or -1.
template <int dim>
GlobalMesh<dim> build_zone(const ZonedDeck &deck, const MatchedStiffness &matrix,
                           const ImportOptions &options, bool allows_degree_two, std::vector<int> &numbers);

} // namespace glofrac::mesh
