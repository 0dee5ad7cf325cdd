// How the rows of an exported matrix are found in its deck.

#include "zone.h"

#include <fmt/format.h>

#include <numeric>

namespace glofrac::mesh {
namespace {

/// A rigid motion may cause forces of this fraction of the terms that they are summed from.
constexpr double rigid_motion_tolerance = 1e-6;
/// A plane model cannot hold what moves out of its plane, so this fraction of its stiffness grounds it.
constexpr double out_of_plane_grounding = 1e-11;

[[noreturn]] void disagree(long long label, const std::string &cause) {
  throw FormatError(fmt::format("does not fit the deck at the node {}: {}", label, cause));
}

/// Whether the program may have added nodes, as CalculiX does within shells, beams and C3D8I.
bool may_add_nodes(const ZonedDeck &deck) {
  for (std::size_t k = 0; k < deck.elements.size(); ++k)
    if (const std::string &type = deck.elements[k].type;
        deck.roles[k] > ZonedDeck::Role::solid ? type.rfind("spring", 0) != 0 : type.back() == 'i')
      return true;
  return deck.has_hidden_links || !deck.followers.empty();
}

} // namespace

MatchedStiffness::MatchedStiffness(const ZonedDeck &deck, ExportedStiffness exported, int dim)
    : deck(deck), exported(std::move(exported)), dim(dim), rows_of(deck.nodes.size()) {
  if (this->exported.lists_all_rows && deck.other_keywords.count("contactpair") > 0)
    throw FormatError("is an export of CalculiX, which leaves out the deck's *Contact Pair. Join those faces "
                      "by a *Tie, or remove the keyword.");
  find_rows();
  const bool has_outer_elements =
      std::any_of(deck.nodes.begin(), deck.nodes.end(), [](const auto &node) { return node.is_outer(); });
  // The matrix holds the zone if most of the nodes that only the zone has are in it.
  int inner = 0;
  int with_rows = 0;
  for (int node = 0; node < static_cast<int>(deck.nodes.size()); ++node)
    if (const ZonedDeck::Node &kind = deck.nodes[node];
        kind.in_zone && !kind.is_outer() && !kind.constrained) {
      ++inner;
      with_rows += has_rows(node) ? 1 : 0;
    }
  whole = inner > 0 && (has_outer_elements ? 2 : 1.2) * with_rows > inner;
  deck_tells_bonds = whole || (has_outer_elements && !deck.has_hidden_links);

  std::vector<int> order(deck.nodes.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return deck.labels[a] < deck.labels[b]; });
  for (const int node : order)
    check_rows(node);
  if (has_outer_elements && !deck.has_hidden_links)
    for (const int node : order)
      check_rigid_motions(node);
}

void MatchedStiffness::find_rows() {
  std::unordered_map<long long, int> positions;
  long long highest = 0;
  for (int node = 0; node < static_cast<int>(deck.labels.size()); ++node) {
    if (!positions.emplace(deck.labels[node], node).second)
      disagree(deck.labels[node], "several instances have that label. Write the deck without parts and "
                                  "assemblies, and export the matrix from that.");
    highest = std::max(highest, deck.labels[node]);
  }
  const bool has_added_nodes = may_add_nodes(deck);
  const auto n_rows = static_cast<int>(exported.rows.size());
  first_added_row = n_rows;
  for (int row = 0; row < n_rows; ++row) {
    const auto [label, direction] = exported.rows[row];
    const auto found = positions.find(label);
    const int node = node_of.emplace_back(found == positions.end() ? -1 : found->second);
    if (node < 0 && label > 0 && !(label > highest && has_added_nodes))
      disagree(label, "the deck has no such node. Export the matrix from this deck.");
    const std::vector<int> earlier = node < 0 ? std::vector<int>() : rows_in(node, direction);
    // CalculiX makes a solid of a plane element too, whose faces move out of the plane.
    if (!earlier.empty() && direction <= dim && !deck.nodes[node].in_structure && !deck.nodes[node].in_link)
      disagree(label, fmt::format("its direction {} has two rows, which only a shell or a beam can explain.",
                                  direction));
    if (node < 0 || !earlier.empty())
      first_added_row = std::min(first_added_row, row);
    if (node >= 0)
      rows_of[node].push_back(row);
  }
}

std::vector<int> MatchedStiffness::rows_in(int node, int direction) const {
  std::vector<int> rows;
  std::copy_if(rows_of[node].begin(), rows_of[node].end(), std::back_inserter(rows),
               [&](int row) { return exported.rows[row].direction == direction; });
  return rows;
}

bool MatchedStiffness::is_linked(int node) const {
  return deck.nodes[node].in_equation ||
         (has_rows(node) && (deck.nodes[node].constrained || !deck_tells_bonds));
}

void MatchedStiffness::check_rows(int node) const {
  const ZonedDeck::Node &kind = deck.nodes[node];
  const long long label = deck.labels[node];
  if (kind.in_zone && !whole && !kind.is_outer() && !kind.constrained && deck_tells_bonds && has_rows(node))
    disagree(label,
             "it has rows, though only the zone has that node and the rest of the zone is left out. Make "
             "the zone the elements that were left out.");
  if (!kind.in_zone && kind.constrained && !kind.follows && !kind.is_outer() && exported.lists_all_rows &&
      deck.other_keywords.count("boundary") > 0 &&
      static_cast<int>(rows_of[node].size()) < (dim == 3 ? 3 : 1))
    disagree(label, "it leads a constraint and lacks rows, so a *BOUNDARY on it has stayed in the matrix. "
                    "Export the matrix "
                    "without that, or set Shape = model.");
  if (!kind.in_zone && (kind.constrained || (deck.has_hidden_links && !has_rows(node))))
    return;
  const bool needs_rows = kind.is_outer() || (kind.in_zone && (whole || kind.follows || has_rows(node)));
  // Other programs than CalculiX leave out the directions in which a spring or a truss has no stiffness.
  const bool needs_all = kind.in_solid || kind.in_structure || (kind.in_zone && whole) ||
                         (kind.in_link && exported.lists_all_rows);
  for (int direction = 1; needs_rows && direction <= dim; ++direction) {
    const std::vector<int> rows = rows_in(node, direction);
    if (rows.empty() && kind.in_zone && kind.follows)
      disagree(label,
               fmt::format("a constraint has taken its direction {} out. A node of the zone may lead a "
                           "constraint, but not follow one.",
                           direction));
    // A support on a shell or a beam takes away only one of the rows that stand for its node.
    const bool has_lost_copy =
        exported.lists_all_rows && !keeps_own_row(node) && !rows.empty() &&
        (rows.size() != rows_in(node, 1).size() || (rows.size() == 1 && rows[0] > first_added_row) ||
         weights(node, rows.size()).empty());
    if (has_lost_copy || (rows.empty() && (needs_all || !has_rows(node))))
      disagree(
          label,
          fmt::format("a row of its direction {} is missing. CalculiX drops supported rows, so export "
                      "the matrix of this deck without *BOUNDARY, and give the supports in Loading. Leave "
                      "out all elements of the zone or none.",
                      direction));
  }
}

/// Solids resist no rigid motion, which shows whether the matrix has the deck's positions and numbers.
void MatchedStiffness::check_rigid_motions(int node) const {
  const ZonedDeck::Node &kind = deck.nodes[node];
  if (!kind.in_solid || kind.in_structure || kind.in_link || kind.constrained)
    return;
  const auto position = [&](int of) { return Eigen::Vector3d(deck.mesh.nodes[of].data()); };
  for (const int row : rows_of[node]) {
    if (exported.rows[row].direction > dim)
      continue;
    // The columns are the force and its moment about the node.
    Eigen::Matrix<double, 3, 2> sums = decltype(sums)::Zero();
    Eigen::Vector2d terms = Eigen::Vector2d::Zero();
    for (Eigen::SparseMatrix<double>::InnerIterator entry(exported.matrix, row); entry; ++entry) {
      const int other = node_of[entry.row()];
      const int direction = exported.rows[entry.row()].direction;
      // CalculiX adds the reference nodes of a rigid body that names none.
      if (other < 0 ? !deck.followers.empty() : deck.nodes[other].constrained)
        return;
      if (other < 0 || direction > dim)
        continue;
      const Eigen::Vector3d force = entry.value() * Eigen::Vector3d::Unit(direction - 1);
      const Eigen::Vector3d arm = position(other) - position(node);
      sums.col(0) += force;
      sums.col(1) += arm.cross(force);
      terms += std::abs(entry.value()) * Eigen::Vector2d(1, arm.norm());
    }
    if (terms[0] == 0 || sums.col(0).norm() > rigid_motion_tolerance * terms[0] ||
        sums.col(1).norm() > rigid_motion_tolerance * terms[1])
      disagree(deck.labels[node],
               "a rigid motion of the solids around it causes a force there. Export the stiffness of this "
               "deck, without supports and with at least 10 digits.");
  }
}

/// CalculiX makes a solid of each shell and beam, and names the new nodes after the one that they replace. If
/// another element of the export needs that one, it keeps its row, which comes first.
bool MatchedStiffness::keeps_own_row(int node) const {
  const ZonedDeck::Node &kind = deck.nodes[node];
  return !kind.in_structure || (kind.in_zone && whole) || kind.in_solid || kind.in_link || kind.in_inert;
}

std::vector<double> MatchedStiffness::weights(int node, std::size_t count) const {
  if (count == 1 || keeps_own_row(node))
    return {1};
  if (deck.nodes[node].constrained)
    return {};
  // These are the two faces of a shell, and the four corners of a beam's section.
  if (count == 2)
    return {0.5, 0.5};
  if (count == 4 || count == 8)
    return {0.25, 0.25, 0.25, 0.25};
  // At the corner of a quadratic shell, Simpson's rule gives the mean through the thickness.
  return count == 3 ? std::vector{1.0 / 6, 2.0 / 3, 1.0 / 6} : std::vector<double>();
}

template <int n>
void MatchedStiffness::transfer(const std::vector<int> &numbers, Mesh<n> &mesh,
                                Surroundings<n> &target) const {
  using Unknown = typename Surroundings<n>::Unknown;
  const auto n_rows = static_cast<int>(exported.rows.size());
  const Eigen::VectorXd diagonal = exported.matrix.diagonal();
  std::vector<Unknown> &unknowns = target.unknowns;
  unknowns.resize(n * mesh.nodes.size());

  // Each row becomes one unknown. The first of a node's copies gives its place to their weighted mean.
  std::vector<int> dof_of(n_rows, -1);
  std::vector<std::pair<std::vector<int>, std::vector<double>>> means;
  for (int node = 0; node < static_cast<int>(numbers.size()); ++node)
    for (int axis = 0; numbers[node] >= 0 && axis < n; ++axis) {
      const std::vector<int> rows = rows_in(node, axis + 1);
      const std::vector<double> fractions = rows.empty() ? std::vector<double>() : weights(node, rows.size());
      const int dof = n * numbers[node] + axis;
      unknowns[dof] = {Unknown::active, deck.labels[node], axis + 1};
      if (!fractions.empty()) {
        dof_of[rows[0]] = dof;
        means.emplace_back(rows, fractions);
      }
      if (deck.nodes[node].in_zone)
        continue;
      if (fractions.empty() && (deck.nodes[node].constrained || deck.has_hidden_links))
        unknowns[dof].state = Unknown::eliminated;
      else if (fractions.empty() || diagonal[rows[0]] == 0)
        unknowns[dof].state = Unknown::idle;
    }
  std::vector<Eigen::Triplet<double>> terms;
  std::vector<Eigen::Triplet<double>> grounding;
  for (int row = 0; row < n_rows; ++row)
    if (const auto [label, direction] = exported.rows[row]; dof_of[row] < 0 && diagonal[row] > 0) {
      dof_of[row] = static_cast<int>(unknowns.size());
      unknowns.push_back({Unknown::active, label, direction});
      terms.emplace_back(row, dof_of[row], 1);
      if (n == 2 && direction >= 3 && direction <= 5)
        grounding.emplace_back(dof_of[row], dof_of[row], out_of_plane_grounding * diagonal[row]);
    }
  for (const auto &[rows, fractions] : means)
    for (std::size_t k = 0; k < fractions.size(); ++k)
      if (dof_of[rows[k]] >= 0)
        terms.emplace_back(rows[0], dof_of[rows[k]], (k == 0 ? 1 : -fractions[k]) / fractions[0]);
  while (unknowns.size() % n != 0)
    unknowns.push_back({Unknown::idle, 0, 0});
  mesh.nodes.resize(unknowns.size() / n, Point<n>(mesh.nodes.front()));

  const auto size = static_cast<Eigen::Index>(unknowns.size());
  Eigen::SparseMatrix<double> to_rows(n_rows, size);
  to_rows.setFromTriplets(terms.begin(), terms.end());
  Eigen::SparseMatrix<double> ground(size, size);
  ground.setFromTriplets(grounding.begin(), grounding.end());
  const Eigen::SparseMatrix<double> from_rows = to_rows.transpose();
  const Eigen::SparseMatrix<double> half = from_rows * exported.matrix;
  target.stiffness = half * to_rows;
  target.stiffness += ground;

  // Each row counts alike, so a soft spring shows as well as a stiff solid.
  for (int dof = 0; dof < size; ++dof)
    if (const double stiffness = target.stiffness.coeff(dof, dof); stiffness > 0)
      target.fingerprint += (1 + std::fmod(dof * 0.6180339887, 1)) * (1000 + std::log(stiffness));
}

template void MatchedStiffness::transfer(const std::vector<int> &, Mesh<2> &, Surroundings<2> &) const;
template void MatchedStiffness::transfer(const std::vector<int> &, Mesh<3> &, Surroundings<3> &) const;

} // namespace glofrac::mesh
