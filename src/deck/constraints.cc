// Equations, ties and couplings, as sums of unknowns that are zero.

#include "translation.h"

#include <Eigen/Eigenvalues>
#include <fmt/format.h>

namespace glofrac::deck {
namespace {

using Terms = std::map<Unknown, double>;

class ConstraintWriter {
public:
  ConstraintWriter(Translation &model, const Unknowns &unknowns)
      : model(model), deck(model.deck), unknowns(unknowns), stiffnesses(deck.nodes.size()) {
    for (std::size_t k = 0; k < model.solids.size(); ++k) {
      const mesh::WholeDeck::Element &solid = *model.solids[k];
      Eigen::AlignedBox3d box;
      for (const int node : solid.nodes)
        box.extend(model.position(node));
      const double own =
          modulus_of(solid) * (model.dim == 3 ? box.diagonal().norm() / 2 : model.depth_at(box.center()));
      for (const int node : solid.nodes)
        stiffnesses[node] = std::max(stiffnesses[node], own);
      mean_stiffness += own / static_cast<double>(model.solids.size());
    }
    for (const auto &[dof, value] : model.mechanics.supports)
      if (const auto [node, direction] = unknowns.find(dof); node >= 0)
        held[node] = held.try_emplace(node, Space::Zero()).first->second + direction.cwiseAbs2();
  }

  void add_equations() {
    for (const DeckMechanics::Equation &equation : model.mechanics.equations) {
      Terms terms;
      for (const auto &[dof, factor] : equation.terms) {
        const auto [node, direction] = unknowns.find(dof);
        if (node < 0 && dof.second >= 3)
          throw FormatError(
              equation.where +
              " for the rotation of a node that leads no coupling. Write it for displacements.");
        add_term(terms, node, factor * direction);
      }
      add(terms);
    }
  }

  /// A support comes before a tie, and so does an earlier tie.
  void add_ties() {
    std::set<int> followers;
    for (const mesh::WholeDeck::Tie &tie : deck.ties) {
      const std::map<int, mesh::FieldMesh::Weights> pairs = deck.followers_in(tie);
      if (pairs.empty())
        throw FormatError(tie.where +
                          " whose surfaces do not touch. Check them, or give a larger POSITION TOLERANCE.");
      for (const auto &[node, leaders] : pairs) {
        refuse_structure(node, tie.where);
        model.model.tied_nodes.insert(node);
        const bool is_new = followers.insert(node).second;
        for (int axis = 0; axis < model.dim && is_new; ++axis) {
          Terms terms = {{{node, axis}, 1}};
          for (const auto &[leader, weight] : leaders) {
            refuse_structure(leader, tie.where);
            terms[{leader, axis}] -= weight;
          }
          if (held.count(node) == 0 || held.at(node)[axis] < 0.999)
            add(terms);
        }
      }
      for (const mesh::RawMesh::Set &side : tie.sides)
        for (const Face &face : deck.faces_in(side))
          for (const int corner : face.nodes())
            model.model.tied_nodes.insert(corner);
    }
  }

  void add_rigid(const DeckMechanics::Coupling &body) {
    std::set<int> nodes(body.members.nodes.begin(), body.members.nodes.end());
    for (const Face &face : deck.faces_in({body.members.elements, {}, body.members.outlined}))
      for (const int node : deck.all_nodes(face))
        nodes.insert(node);
    for (const int node : nodes)
      for (int axis = 0; axis < model.dim; ++axis) {
        refuse_structure(node, body.where);
        const Space arm = model.position(node) - model.position(body.reference);
        Terms terms = {{{node, axis}, 1}};
        terms[{body.reference, axis}] -= 1;
        add_term(terms, body.rotation, -turning(arm.cross(Space::Unit(axis))));
        if (body.directions[axis])
          add(terms);
      }
  }

  /// The reference node has the rigid motion that is nearest to that of the others. If nothing but a load
  /// acts on it, that load is spread over them, which needs no constraint.
  void add_distributing(const DeckMechanics::Coupling &coupling, NodalForces &forces) {
    const std::map<Unknown, Terms> means = mean_motion(coupling);
    const auto is_free = [&](int node) {
      const mesh::ZonedDeck::Node &kind = deck.nodes[node];
      return held.count(node) == 0 && !kind.in_equation && !kind.in_zone && !kind.is_outer();
    };
    const bool only_loads =
        is_free(coupling.reference) && is_free(coupling.rotation) &&
        std::count_if(unknowns.couplings.begin(), unknowns.couplings.end(),
                      [&](const auto &other) { return other.reference == coupling.reference; }) == 1;
    for (auto [unknown, terms] : means)
      if (!only_loads) {
        // A rotation is weighted by its lever, so that its spring is as stiff as the others.
        double lever = 0;
        for (const auto &[other, factor] : terms)
          lever += std::abs(factor);
        terms[unknown] -= 1;
        for (auto &[other, factor] : terms)
          factor /= lever + 1e-300;
        add(terms, false);
      } else if (const auto load = forces.find(unknown.first); load != forces.end()) {
        const double size = std::exchange(load->second[unknown.second], 0);
        for (const auto &[other, factor] : terms)
          forces.try_emplace(other.first, Space::Zero()).first->second[other.second] += factor * size;
      }
  }

private:
  double modulus_of(const mesh::WholeDeck::Element &solid) const {
    const auto material = solid.section < 0
                              ? model.mechanics.materials.end()
                              : model.mechanics.materials.find(deck.sections[solid.section].material);
    if (material == model.mechanics.materials.end() || material->second.elastic.empty())
      throw FormatError(
          "has constraints, but not the elastic constants of all its elements. Give those in the deck.");
    return material->second.elastic.front().front();
  }

  void refuse_structure(int node, const std::string &where) const {
    if (deck.nodes[node].in_structure)
      throw FormatError(fmt::format("{} on the node {} of a shell or a beam, whose rotation glofrac cannot "
                                    "join. Export the matrix with "
                                    "that constraint, and use Shape = file and Global problem/Matrix.",
                                    where, deck.labels[node]));
  }

  /// An axis of rotation as a vector of the unknowns of its node.
  Space turning(const Space &axis) const { return model.dim == 2 ? Space(axis.z(), 0, 0) : axis; }

  void add_term(Terms &terms, int node, const Space &factors) const {
    for (int axis = 0; axis < model.dim && node >= 0; ++axis)
      terms[{node, axis}] += factors[axis];
  }

  /// With `is_scaled`, the largest factor of a displacement of the body becomes 1.
  void add(const Terms &terms, bool is_scaled = true) {
    double scale = 0;
    double stiffness = 0;
    for (const auto &[unknown, factor] : terms)
      if (stiffnesses[unknown.first] > 0 && factor != 0) {
        scale = std::max(scale, std::abs(factor));
        stiffness = std::max(stiffness, stiffnesses[unknown.first]);
      }
    for (const auto &[unknown, factor] : terms)
      scale = stiffness > 0 ? scale : std::max(scale, std::abs(factor));
    Constraint constraint{{}, stiffness > 0 ? stiffness : mean_stiffness};
    for (const auto &[unknown, factor] : terms)
      if (factor != 0 && scale > 1e-9)
        constraint.terms.emplace_back(unknown, is_scaled ? factor / scale : factor);
    for (const auto &[unknown, factor] : constraint.terms)
      deck.nodes[unknown.first].in_equation = true;
    if (!constraint.terms.empty())
      model.model.constraints.push_back(std::move(constraint));
  }

  /// They sum to 1. On faces they are the nodal forces of an even traction.
  std::map<int, double> weights_of(const DeckMechanics::Coupling &coupling) const {
    std::map<int, double> weights;
    for (std::size_t k = 0; k < coupling.members.nodes.size(); ++k)
      weights[coupling.members.nodes[k]] += coupling.weights.empty() ? 1 : coupling.weights[k];
    const mesh::FieldMesh faces(deck.mesh.nodes,
                                deck.faces_in({coupling.members.elements, {}, coupling.members.outlined}),
                                deck.middles);
    for (int face = 0; face < faces.n_elements(); ++face)
      for (const mesh::FieldMesh::Sample &sample : faces.quadrature(face))
        for (const auto &[node, shape] : sample.weights)
          weights[node] += shape * sample.area.norm() * model.depth_at(sample.position);
    double sum = 0;
    for (const auto &[node, weight] : weights)
      sum += weight;
    if (!(sum > 0))
      throw FormatError(coupling.where + " without nodes or faces that have a weight. Give some.");
    for (auto &[node, weight] : weights)
      weight /= sum;
    return weights;
  }

  /// The rotation is J^-1 sum of w r x u, where r is the offset from the centroid and J the tensor of
  /// inertia. A coupling with weights of its own has only the mean translation, and so has a ring.
  std::map<Unknown, Terms> mean_motion(const DeckMechanics::Coupling &coupling) const {
    const std::map<int, double> weights = weights_of(coupling);
    Space centre = Space::Zero();
    for (const auto &[node, weight] : weights)
      centre += weight * model.position(node);
    Eigen::Matrix3d inertia = Eigen::Matrix3d::Zero();
    for (const auto &[node, weight] : weights) {
      const Space arm = model.position(node) - centre;
      inertia += weight * (arm.squaredNorm() * Eigen::Matrix3d::Identity() - arm * arm.transpose());
    }
    Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> axes;
    const Eigen::Array3d moments = axes.computeDirect(inertia).eigenvalues();
    const bool turns = coupling.weights.empty() && !model.is_axisymmetric;
    const Eigen::Matrix3d inverse =
        axes.eigenvectors() *
        Space((moments > (turns ? 1e-6 : 2) * moments.maxCoeff()).select(moments.inverse(), 0)).asDiagonal() *
        axes.eigenvectors().transpose();
    std::map<Unknown, Terms> means;
    for (const auto &[node, weight] : weights)
      for (int axis = 0; axis < model.dim; ++axis) {
        const Space rotation = weight * inverse * (model.position(node) - centre).cross(Space::Unit(axis));
        const Space translation =
            weight * Space::Unit(axis) + rotation.cross(model.position(coupling.reference) - centre);
        for (int k = 0; k < model.dim; ++k) {
          if (coupling.directions[k])
            means[{coupling.reference, k}][{node, axis}] = translation[k];
          if (turns && (model.dim == 3 || k == 0))
            means[{coupling.rotation, k}][{node, axis}] = turning(rotation)[k];
        }
      }
    return means;
  }

  Translation &model;
  mesh::ZonedDeck &deck;
  const Unknowns &unknowns;
  /// About the stiffness of each node of a solid, and 0 for the others.
  std::vector<double> stiffnesses;
  double mean_stiffness = 0;
  /// For each supported node, how much of each axis is held.
  std::map<int, Space> held;
};

} // namespace

void translate_constraints(Translation &model, const Unknowns &unknowns, NodalForces &forces) {
  if (model.mechanics.equations.empty() && model.deck.ties.empty() && unknowns.couplings.empty())
    return;
  ConstraintWriter writer(model, unknowns);
  writer.add_equations();
  writer.add_ties();
  for (const DeckMechanics::Coupling &coupling : unknowns.couplings)
    if (coupling.is_rigid)
      writer.add_rigid(coupling);
  for (const DeckMechanics::Coupling &coupling : unknowns.couplings)
    if (!coupling.is_rigid)
      writer.add_distributing(coupling, forces);
  if (!model.model.constraints.empty())
    model.model.notes.push_back(fmt::format(
        "Constraints from the deck's equations, ties and couplings: {}. No crack can open where they act.",
        model.model.constraints.size()));
}

} // namespace glofrac::deck
