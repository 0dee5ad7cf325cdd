// Weight, spin and initial stress.

#include "translation.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numeric>

namespace glofrac::deck {
namespace {

/// The factor of a load that acts on only some of the solids, as the end of an expression.
std::string share_of(Translation &model, const DeckMechanics::BodyLoad &load) {
  const std::set<int> loaded(load.elements.begin(), load.elements.end());
  for (std::size_t k = 0; k < model.deck.elements.size(); ++k)
    if (const mesh::WholeDeck::Element &element = model.deck.elements[k];
        loaded.count(element.position) > 0 && model.deck.roles[k] != mesh::ZonedDeck::Role::zone &&
        (element.type == "mass" ||
         (model.deck.roles[k] != mesh::ZonedDeck::Role::inert && element.type.rfind("spring", 0) != 0)))
      throw FormatError(fmt::format("{} within the element {} of type {}, for which a matrix does not tell "
                                    "the forces. Give those by *Cload.",
                                    load.where, model.deck.shape_of(element).label, element.type));
  const auto is_loaded = [&](const mesh::WholeDeck::Element *solid) {
    return loaded.count(solid->position) > 0;
  };
  if (std::all_of(model.solids.begin(), model.solids.end(), is_loaded))
    return "";
  return " * " + model.broken_field("share", model.solid_shapes, [&](std::size_t solid, int /*corner*/) {
    return is_loaded(model.solids[solid]) ? 1 : 0;
  });
}

/// The weight of each integration point in the value at a corner, for CalculiX's rules. Where the rule is
/// not known, all have the same.
std::vector<double> extrapolation(mesh::ElementShape shape, int corner, int n_points) {
  std::vector<double> weights(n_points, 1.0 / n_points);
  if (shape == mesh::ElementShape::tetrahedron && n_points == 4)
    for (int point = 0; point < 4; ++point)
      weights[point] = ((point == corner ? 1 : 0) - (5 - std::sqrt(5.0)) / 20) * std::sqrt(5.0);
  if ((shape != mesh::ElementShape::hexahedron && shape != mesh::ElementShape::quadrilateral) ||
      (n_points != 8 && n_points != 27))
    return weights;
  const int n = n_points == 8 ? 2 : 3;
  const int sides = corner ^ (corner >> 1 & 1);
  for (int point = 0; point < n_points; ++point) {
    weights[point] = 1;
    for (int axis = 0, rest = point; axis < 3; ++axis, rest /= n) {
      const double position =
          n == 2 ? (2 * (rest % n) - 1) / std::sqrt(3.0) : (rest % n - 1) * std::sqrt(0.6);
      // A plane element is the middle of a solid one.
      const int side = axis < mesh::dimension_of(shape) ? 2 * (sides >> axis & 1) - 1 : 0;
      weights[point] *= (n == 2 ? 0.5 : position == 0 ? 8.0 / 18 : 5.0 / 18) * (1 + 3 * position * side);
    }
  }
  return weights;
}

} // namespace

void translate_body_loads(Translation &model) {
  using Load = DeckMechanics::BodyLoad;
  bool has_rotation = false;
  for (const auto &[key, load] : model.mechanics.body_loads) {
    if (load.size == 0)
      continue;
    const std::string share = share_of(model, load);
    if (load.kind == Load::spin && share.empty() && load.size > 0 && !std::exchange(has_rotation, true)) {
      model.set("Loading/Rotation",
                fmt::format("{} * sqrt(t) about {:.12g}, {:.12g}", number_text(std::sqrt(load.size)),
                            fmt::join(load.origin, ", "), fmt::join(load.direction, ", ")));
      continue;
    }
    const Eigen::Matrix3d across = Eigen::Matrix3d::Identity() - load.direction * load.direction.transpose();
    if (model.dim == 2 &&
        (load.kind == Load::spin ? across.row(2).head<2>().norm() : std::abs(load.direction.z())) > 1e-9)
      throw FormatError(load.where + " out of the plane of the body. Turn it into the plane.");
    for (int axis = 0; axis < model.dim; ++axis) {
      const std::string size =
          load.kind != Load::spin
              ? ramp_text(load.size * load.direction[axis])
              : fmt::format("{} * (({:.12g}) * x + ({:.12g}) * y + ({:.12g}) * z - ({:.12g}))",
                            ramp_text(load.size), across(axis, 0), across(axis, 1), across(axis, 2),
                            across.row(axis).dot(load.origin));
      if (size != "0")
        model.add(load.kind == Load::per_volume ? "Loading/Body force" : "Loading/Gravity",
                  fmt::format("{}: {}{}", axis_name(axis), size, share));
    }
  }
}

void translate_initial_stress(Translation &model) {
  const auto &stresses = model.mechanics.initial_stresses;
  std::size_t n_found = 0;
  for (const mesh::WholeDeck::Element *solid : model.solids)
    if (const auto own = stresses.find(solid->position); own != stresses.end()) {
      ++n_found;
      const auto count = static_cast<int>(own->second.size());
      const bool has_one_point = solid->type == "c3d4" ||
                                 (solid->nodes.size() <= 4U << (model.dim - 2) && solid->type.back() == 'r');
      if (own->second.rbegin()->first != (count == 1 && !has_one_point ? 0 : count) &&
          own->second.rbegin()->first != 0)
        throw FormatError(fmt::format(
            "gives the initial stress of the element {} at only some of its points. Give it at all.",
            model.deck.shape_of(*solid).label));
    }
  if (n_found < stresses.size())
    throw FormatError(
        "has an initial stress in a shell, a beam or a truss, which a matrix cannot take. Remove it.");
  const std::array<std::string, 6> names = {"xx", "yy", "zz", "xy", "xz", "yz"};
  for (std::size_t k = 0; k < (model.dim == 2 ? 4 : 6); ++k) {
    const auto is_given = [&](const auto &element) {
      return std::any_of(element.second.begin(), element.second.end(),
                         [&](const auto &point) { return point.second[k] != 0; });
    };
    const auto at_corner = [&](std::size_t solid, int corner) {
      const auto own = stresses.find(model.solids[solid]->position);
      if (own == stresses.end())
        return 0.0;
      const std::vector<double> weights =
          extrapolation(model.solid_shapes[solid].shape, corner, static_cast<int>(own->second.size()));
      return std::inner_product(weights.begin(), weights.end(), own->second.begin(), 0.0, std::plus<>(),
                                [&](double weight, const auto &point) { return weight * point.second[k]; });
    };
    if (std::any_of(stresses.begin(), stresses.end(), is_given))
      model.add("Loading/Initial stress",
                names[k] + ": " + model.broken_field("stress_" + names[k], model.solid_shapes, at_corner));
  }
}

} // namespace glofrac::deck
