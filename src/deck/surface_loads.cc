// Loads on faces and on nodes.

#include "translation.h"

#include <Eigen/SparseCholesky>
#include <fmt/format.h>

#include <numeric>

namespace glofrac::deck {
namespace {

/// A load with more different values than this is one field.
constexpr std::size_t most_values = 20;

double area_of(const Translation &model, const std::vector<Face> &faces) {
  const mesh::FieldMesh surface(model.deck.mesh.nodes, faces, model.deck.middles);
  double area = 0;
  for (int face = 0; face < surface.n_elements(); ++face)
    for (const mesh::FieldMesh::Sample &sample : surface.quadrature(face))
      area += sample.area.norm() * model.depth_at(sample.position);
  return area;
}

/// Writes a load that is constant on each face. `component` follows the name of the place.
void write_by_faces(Translation &model, const std::string &path, const std::string &component,
                    const std::map<double, std::vector<Face>> &by_value) {
  const std::string word = component.empty() ? "pressure" : "traction";
  std::vector<Face> all;
  std::vector<double> values;
  for (const auto &[value, faces] : by_value)
    if (value != 0 && by_value.size() <= most_values) {
      const std::string place = model.name_faces(faces, word);
      model.add(path, fmt::format("{}{}: {}", place, component, ramp_text(value)));
      model.offer_measured(place, 2, std::abs(value) * area_of(model, faces));
    } else if (value != 0) {
      all.insert(all.end(), faces.begin(), faces.end());
      values.resize(all.size(), value);
    }
  if (all.empty())
    return;
  const std::string place = model.name_faces(all, word);
  model.add(path, fmt::format("{}{}: t * {}", place, component,
                              model.broken_field(word, all, [&](std::size_t face, int /*corner*/) {
                                return values[face];
                              })));
  model.offer_measured(place, 2, std::abs(values[values.size() / 2]) * area_of(model, all));
}

/// The faces of the boundary whose nodes all have a force, in groups that hang together. An even load has
/// none at the corners of a triangle of degree 2.
std::vector<std::vector<Face>> loaded_surfaces(const Translation &model, const NodalForces &forces) {
  std::vector<Face> faces;
  std::vector<int> leaders(model.deck.nodes.size());
  std::iota(leaders.begin(), leaders.end(), 0);
  const auto leader_of = [&](int node) {
    while (leaders[node] != node)
      node = leaders[node] = leaders[leaders[node]];
    return node;
  };
  for (const auto &[corners, face] : model.boundary) {
    const std::vector<int> nodes = model.deck.all_nodes(face);
    if (!std::all_of(nodes.begin() + (nodes.size() == 6 ? 3 : 0), nodes.end(),
                     [&](int node) { return forces.count(node) > 0; }))
      continue;
    faces.push_back(face);
    for (const int corner : corners)
      leaders[leader_of(corner)] = leader_of(corners.front());
  }
  std::map<int, std::vector<Face>> groups;
  for (const Face &face : faces)
    groups[leader_of(face.corners[0])].push_back(face);
  if (groups.size() > most_values)
    return {faces};
  std::vector<std::vector<Face>> result;
  result.reserve(groups.size());
  for (auto &[leader, own] : groups)
    result.push_back(std::move(own));
  return result;
}

/// Takes from `forces` those on a surface, and writes the traction that does the same work on every field
/// that is linear on each face. That is the true one if the forces were made from it. Fine cells then feel no
/// point forces.
void write_traction(Translation &model, const std::vector<Face> &faces, NodalForces &forces) {
  std::map<int, int> rows;
  for (const Face &face : faces)
    for (const int corner : face.nodes())
      rows.emplace(corner, rows.size());
  const auto size = static_cast<Eigen::Index>(rows.size());
  Eigen::MatrixX3d loads = Eigen::MatrixX3d::Zero(size, 3);
  const auto take = [&](int node, int first, int second) {
    if (const auto force = forces.extract(node))
      for (const int corner : {first, second})
        loads.row(rows.at(corner)) += force.mapped() / 2;
  };
  const mesh::FieldMesh surface(model.deck.mesh.nodes, faces, model.deck.middles);
  std::vector<Eigen::Triplet<double>> entries;
  for (int face = 0; face < surface.n_elements(); ++face) {
    for (const auto &[from, to] : mesh::edges_of(faces[face])) {
      take(from, from, from);
      take(to, to, to);
      take(model.deck.middle(from, to), from, to);
    }
    for (const mesh::FieldMesh::Sample &sample : surface.quadrature(face))
      for (const auto &[i, first] : sample.corner_weights)
        for (const auto &[j, second] : sample.corner_weights)
          entries.emplace_back(rows.at(i), rows.at(j),
                               first * second * sample.area.norm() * model.depth_at(sample.position));
  }
  Eigen::SparseMatrix<double> mass(size, size);
  mass.setFromTriplets(entries.begin(), entries.end());
  const Eigen::MatrixX3d tractions = Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>>(mass).solve(loads);
  if (!tractions.allFinite())
    throw FormatError("has a force on faces without an area, as on the axis. Move it.");

  // Preprocessors take curved faces for flat, and round their forces.
  const double noise = 1e-3 * tractions.cwiseAbs().maxCoeff();
  const std::string place = noise > 0 ? model.name_faces(faces, "load") : "";
  for (int axis = 0; axis < model.dim && noise > 0; ++axis) {
    const double mean = loads.col(axis).sum() / mass.sum();
    std::map<int, double> values;
    for (const auto &[node, row] : rows)
      values[node] = tractions(row, axis);
    for (const Face &face : faces)
      for (const auto &[from, to] : mesh::edges_of(face))
        if (model.deck.middle(from, to) >= 0)
          values[model.deck.middle(from, to)] = (values[from] + values[to]) / 2;
    const bool is_even = (tractions.col(axis).array() - mean).abs().maxCoeff() < noise;
    if (!is_even || std::abs(mean) > 1e-9 * noise)
      model.add("Loading/Traction",
                fmt::format("{} {}: {}", place, axis_name(axis),
                            is_even ? ramp_text(mean)
                                    : "t * " + model.field_on("traction_" + axis_name(axis), faces, values)));
    model.offer_measured(place, 2, loads.cwiseAbs().sum());
  }
}

/// Writes the forces along an axis on single nodes.
void write_point_forces(Translation &model, const NodalForces &forces, int axis) {
  std::map<double, std::set<int>> by_value;
  for (const auto &[node, force] : forces)
    if (force[axis] != 0)
      by_value[force[axis]].insert(node);
  const auto write = [&](const std::set<int> &nodes, const std::string &value, double size) {
    const std::string place = model.name_nodes(nodes, mesh::NodeReading::discrete, "force");
    model.add("Loading/Force", fmt::format("{} {}: {}", place, axis_name(axis), value));
    model.offer_measured(place, 2, size);
  };
  if (by_value.size() > most_values) {
    // A field cannot tell nodes apart that lie on each other, so only the first of those is in it.
    std::set<std::array<double, 3>> positions;
    std::set<int> nodes;
    std::vector<Face> points;
    std::map<int, double> values;
    double size = 0;
    for (const auto &[node, force] : forces)
      if (force[axis] != 0 && positions.insert(model.deck.mesh.nodes[node]).second) {
        nodes.insert(node);
        points.push_back({mesh::ElementShape::point, 0, {node}});
        by_value[values[node] = force[axis]].erase(node);
        size += std::abs(force[axis]);
      }
    write(
        nodes,
        fmt::format("{} * t * {}", nodes.size(), model.field_on("force_" + axis_name(axis), points, values)),
        size);
  }
  for (const auto &[value, nodes] : by_value)
    if (const double total = value * static_cast<double>(nodes.size()); !nodes.empty())
      write(nodes, ramp_text(total), std::abs(total));
}

} // namespace

/// The load on a shell becomes its nodal forces. A pressure there acts along the normal.
void translate_face_loads(Translation &model, NodalForces &forces) {
  std::map<double, std::vector<Face>> pressures;
  std::array<std::map<double, std::vector<Face>>, 3> tractions;
  std::set<std::vector<int>> shells;
  for (std::size_t k = 0; k < model.deck.elements.size(); ++k)
    if (model.deck.roles[k] == mesh::ZonedDeck::Role::structure && model.dim == 3)
      shells.insert(mesh::sorted_corners(model.deck.shape_of(model.deck.elements[k])));
  std::vector<Face> loaded_shells;
  std::vector<const DeckMechanics::FaceLoad *> shell_loads;
  for (const auto &[corners, load] : model.mechanics.face_loads)
    if (shells.count(corners) > 0 && mesh::dimension_of(load.face.shape) == 2 &&
        model.boundary.count(corners) == 0) {
      loaded_shells.push_back(load.face);
      shell_loads.push_back(&load);
    } else if (model.boundary.count(corners) > 0 && shells.count(corners) == 0) {
      pressures[load.pressure].push_back(load.face);
      for (int axis = 0; axis < model.dim; ++axis)
        tractions[axis][load.traction[axis]].push_back(load.face);
    } else if (std::set(corners.begin(), corners.end()).size() == corners.size()) {
      throw FormatError(fmt::format("{} on the element {}, where it has no free face of a solid or of a "
                                    "shell. Remove it, or give it by *Cload.",
                                    load.where, load.face.label));
    }
  write_by_faces(model, "Loading/Pressure", "", pressures);
  for (int axis = 0; axis < model.dim; ++axis)
    write_by_faces(model, "Loading/Traction", " " + axis_name(axis), tractions[axis]);

  const mesh::FieldMesh surface(model.deck.mesh.nodes, loaded_shells, model.deck.middles);
  for (int face = 0; face < surface.n_elements(); ++face)
    for (const mesh::FieldMesh::Sample &sample : surface.quadrature(face))
      for (const auto &[node, shape] : sample.weights)
        forces.try_emplace(node, Space::Zero()).first->second +=
            shape *
            (shell_loads[face]->pressure * sample.area + sample.area.norm() * shell_loads[face]->traction);
}

void translate_nodal_forces(Translation &model, NodalForces forces) {
  for (const auto &[node, force] : forces)
    if (const mesh::ZonedDeck::Node &kind = model.deck.nodes[node];
        !force.isZero(0) && !kind.in_zone && !kind.is_outer() && !kind.in_equation)
      throw FormatError(
          fmt::format("has a force on the node {}, which nothing holds in that direction. Remove it.",
                      model.deck.labels[node]));
  for (const std::vector<Face> &faces : loaded_surfaces(model, forces))
    write_traction(model, faces, forces);
  // With degree 1, the global mesh has no middles.
  for (const auto &[ends, middle] : model.deck.middles)
    if (model.deck.nodes[middle].in_zone && forces.count(middle) > 0 &&
        model.parameters["Global problem/Degree"].text() == "1") {
      const Space half = forces.extract(middle).mapped() / 2;
      for (const int end : {ends.first, ends.second})
        forces.try_emplace(end, Space::Zero()).first->second += half;
    }
  for (int axis = 0; axis < model.dim; ++axis)
    write_point_forces(model, forces, axis);
}

} // namespace glofrac::deck
