#include "translation.h"

namespace glofrac::deck {

Unknowns::Unknowns(Translation &model) : couplings(model.mechanics.couplings), model(model) {
  for (DeckMechanics::Coupling &coupling : couplings) {
    if (coupling.reference < 0)
      coupling.reference = add_node(
          coupling.members.nodes.empty() ? Space::Zero() : model.position(coupling.members.nodes.front()));
    if (coupling.rotation >= 0)
      rotations.insert(coupling.rotation);
    else if (rotation_of.count(coupling.reference) > 0)
      coupling.rotation = rotation_of.at(coupling.reference);
    else
      coupling.rotation = add_node(model.position(coupling.reference));
    rotation_of.emplace(coupling.reference, coupling.rotation);
  }
}

int Unknowns::add_node(const Space &position) {
  mesh::ZonedDeck &deck = model.deck;
  deck.mesh.nodes.push_back({position.x(), position.y(), position.z()});
  deck.labels.push_back(*std::max_element(deck.labels.begin(), deck.labels.end()) + 1);
  deck.nodes.emplace_back();
  return static_cast<int>(deck.nodes.size()) - 1;
}

std::pair<int, Space> Unknowns::find(const DeckMechanics::Dof &dof) const {
  const auto [node, direction] = dof;
  const auto transform = model.mechanics.transform_of.find(node);
  const Eigen::Matrix3d axes = transform == model.mechanics.transform_of.end()
                                   ? Eigen::Matrix3d::Identity()
                                   : model.mechanics.transforms[transform->second].at(model.position(node));
  return find(node, direction >= 3, axes.col(direction % 3));
}

/// A plane body turns only about z, which takes the first axis of its node.
std::pair<int, Space> Unknowns::find(int node, bool is_rotation, const Space &vector) const {
  const auto rotation = rotation_of.find(node);
  const int owner = !is_rotation ? node : rotation == rotation_of.end() ? -1 : rotation->second;
  Space own = vector;
  if (model.dim == 2)
    own =
        is_rotation || rotations.count(node) > 0 ? Space(vector.z(), 0, 0) : Space(vector.x(), vector.y(), 0);
  own = (own.array().abs() < 1e-12 * vector.norm()).select(0, own);
  return {own.isZero(0) ? -1 : owner, own};
}

} // namespace glofrac::deck
