// *Boundary, as items of Loading/Displacement.

#include "translation.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace glofrac::deck {
namespace {

/// The values of one component, such as "x" or "along 1, 1", at some nodes.
using Component = std::map<int, double>;

/// The radial or the hoop direction of a cylinder, which is linear in the position but for its length.
std::string cylinder_direction(const DeckMechanics::Axes &axes, bool is_hoop, int dim) {
  const Space axis = (axes.b - axes.a).normalized();
  const Eigen::Matrix3d map = is_hoop
                                  ? Eigen::Matrix3d(-Eigen::Matrix3d::Identity().colwise().cross(axis))
                                  : Eigen::Matrix3d(Eigen::Matrix3d::Identity() - axis * axis.transpose());
  std::vector<std::string> rows;
  for (int row = 0; row < dim; ++row) {
    std::string &text = rows.emplace_back(number_text(-map.row(row).dot(axes.a)));
    for (int column = 0; column < dim; ++column)
      if (const double factor = map(row, column); std::abs(factor) > 1e-12)
        text += fmt::format(" {} {} * {}", factor < 0 ? '-' : '+', number_text(std::abs(factor)),
                            axis_name(column));
  }
  return fmt::format("along {}", fmt::join(rows, ", "));
}

/// Values that vary over a face are a field, so that fine nodes get them too. Otherwise each value has its
/// place.
void write_component(Translation &model, const std::string &component, const Component &values) {
  constexpr std::size_t most_places = 20;
  std::map<double, std::set<int>> by_value;
  for (const auto &[node, value] : values)
    by_value[value].insert(node);
  const auto varies = [&](const auto &face) {
    std::set<double> own;
    for (const int corner : face.first)
      own.insert(values.count(corner) > 0 ? values.at(corner) : std::numeric_limits<double>::infinity());
    return own.size() > 1 && std::isfinite(*own.rbegin());
  };
  const auto write = [&](const std::set<int> &nodes, const std::string &value, double size) {
    const std::string place = model.name_nodes(nodes, mesh::NodeReading::exact, "support");
    model.add("Loading/Displacement", fmt::format("{} {}: {}", place, component, value));
    model.offer_measured(place, size > 0 ? 3 : 1, size > 0 ? size : static_cast<double>(nodes.size()));
  };
  if (by_value.size() > most_places ||
      (by_value.size() > 2 && std::any_of(model.boundary.begin(), model.boundary.end(), varies))) {
    std::set<int> solid;
    std::vector<double> field(model.deck.nodes.size());
    double size = 0;
    for (const auto &[node, value] : values)
      if (model.is_solid(node)) {
        solid.insert(node);
        by_value[field[node] = value].erase(node);
        size = std::max(size, std::abs(value));
      }
    if (!solid.empty())
      write(solid, "t * " + model.body_field("displacement", std::move(field)), size);
  }
  for (const auto &[value, nodes] : by_value)
    if (!nodes.empty())
      write(nodes, ramp_text(value), std::abs(value));
}

/// A section that turns about neither of two axes moves as one along the third.
void hold_rotations(Translation &model, int node, std::array<bool, 3> is_held) {
  if (model.dim == 2)
    is_held[0] = is_held[1] = is_held[2];
  const auto count = std::count(is_held.begin(), is_held.end(), true);
  if (count == 1 || (count == 2 && model.mechanics.transform_of.count(node) > 0))
    throw FormatError(fmt::format(
        "holds the node {} of a shell or a beam against some rotations, in a way that glofrac cannot honour. "
        "Hold all three, or two about the global axes.",
        model.deck.labels[node]));
  for (int axis = 0; axis < model.dim; ++axis)
    if (is_held[(axis + 1) % 3] && is_held[(axis + 2) % 3])
      model.model.unturned.emplace(node, axis);
}

} // namespace

void translate_supports(Translation &model, const Unknowns &unknowns) {
  struct Hold {
    Space direction;
    double value;
    std::string component;
  };
  std::map<int, std::vector<Hold>> holds;
  std::map<int, std::array<bool, 3>> rotations;
  for (const auto &[dof, value] : model.mechanics.supports) {
    const auto [node, direction] = unknowns.find(dof);
    if (node < 0 && value != 0 && (dof.second < 3 || model.deck.nodes[dof.first].in_structure))
      throw FormatError(
          fmt::format("moves the node {} in direction {}, which glofrac cannot honour there. Remove that.",
                      model.deck.labels[dof.first], dof.second + 1));
    if (node < 0 && dof.second >= 3 && model.deck.nodes[dof.first].in_structure)
      rotations[dof.first][dof.second - 3] = true;
    if (node < 0 || !(model.deck.nodes[node].in_zone || model.deck.nodes[node].is_outer() ||
                      model.deck.nodes[node].in_equation))
      continue;
    const auto transform = model.mechanics.transform_of.find(node);
    int axis = 0;
    if (transform != model.mechanics.transform_of.end() &&
        model.mechanics.transforms[transform->second].is_cylindrical && dof.second < 2 &&
        model.is_solid(node))
      holds[node].push_back(
          {direction, value,
           cylinder_direction(model.mechanics.transforms[transform->second], dof.second == 1, model.dim)});
    else if (direction.cwiseAbs().maxCoeff(&axis) > 1 - 1e-12)
      holds[node].push_back({Space::Unit(axis), value * direction[axis], axis_name(axis)});
    else
      holds[node].push_back(
          {direction, value, fmt::format("along {:.12g}", fmt::join(direction.head(model.dim), ", "))});
  }
  for (const auto &[node, is_held] : rotations)
    hold_rotations(model, node, is_held);

  // A node that is held in all directions needs no slanted support, unless that is on its neighbours too.
  std::map<std::string, Component> components;
  std::set<std::string> needed;
  for (const auto &[node, own] : holds) {
    Space whole = Space::Zero();
    for (const Hold &hold : own) {
      components[hold.component][node] = hold.value;
      whole += hold.value * hold.direction;
      if (static_cast<int>(own.size()) != model.dim)
        needed.insert(hold.component);
    }
    for (int axis = 0; static_cast<int>(own.size()) == model.dim && axis < model.dim; ++axis)
      components[*needed.insert(axis_name(axis)).first][node] = whole[axis];
  }
  for (const std::string &component : needed)
    write_component(model, component, components.at(component));
}

} // namespace glofrac::deck
