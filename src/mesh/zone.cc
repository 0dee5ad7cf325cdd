// The global mesh of a deck's zone, and the geometry of its surroundings.

#include "zone.h"

#include <glofrac/input/text.h>

#include <fmt/format.h>

namespace glofrac::mesh {
namespace {

/// An element as a cell that repeats nodes.
template <int dim> Cell<dim> as_cell(const std::vector<int> &c, ElementShape shape) {
  std::array<int, 8> cell{};
  if (shape == ElementShape::hexahedron)
    cell = {c[0], c[1], c[3], c[2], c[4], c[5], c[7], c[6]};
  else if (shape == ElementShape::prism)
    cell = {c[0], c[1], c[2], c[2], c[3], c[4], c[5], c[5]};
  else if (shape == ElementShape::pyramid)
    cell = {c[0], c[1], c[3], c[2], c[4], c[4], c[4], c[4]};
  else if (shape == ElementShape::tetrahedron)
    cell = {c[0], c[1], c[2], c[2], c[3], c[3], c[3], c[3]};
  else if (shape == ElementShape::quadrilateral)
    cell = {c[0], c[1], c[3], c[2], c[0], c[1], c[3], c[2]};
  else if (shape == ElementShape::triangle)
    cell = {c[0], c[1], c[2], c[2], c[0], c[1], c[2], c[2]};
  else
    cell = {c.front(), c.back(), c.front(), c.back(), c.front(), c.back(), c.front(), c.back()};
  Cell<dim> result{};
  std::copy_n(cell.begin(), result.size(), result.begin());
  return result;
}

template <int dim> class ZoneBuilder {
public:
  using Role = ZonedDeck::Role;
  using Entity = typename Surroundings<dim>::Entity;
  using Part = typename Surroundings<dim>::Part;

  ZoneBuilder(const ZonedDeck &deck, const MatchedStiffness &matrix, const ImportOptions &options,
              bool allows_degree_two, std::vector<int> &numbers)
      : deck(deck), matrix(matrix), zone(convert<dim>(zone_alone(options), options, spans)),
        numbers(numbers) {
    outer.is_quadratic = allows_degree_two && zone.is_split();
  }

  GlobalMesh<dim> finish() {
    number_nodes();
    find_bonds();
    add_elements();
    add_sides();
    add_sets();
    matrix.transfer(numbers, zone, outer);
    restore_tied_nodes();
    list_zone_elements();
    std::sort(outer.ties.begin(), outer.ties.end(),
              [](const Tie &a, const Tie &b) { return a.node < b.node; });
    // A node in the middle of the zone's edge may be a master of a stand-in.
    std::vector<Tie> resolved = outer.ties;
    outer.untie_masters(resolved);
    outer.ties = std::move(resolved);

    // The connectivity is built again, since it must know the nodes without cells.
    GlobalMesh<dim> result(static_cast<const Mesh<dim> &>(zone));
    result.first_cells = std::move(zone.first_cells);
    result.bisected = zone.bisected;
    result.curved_cells = std::move(zone.curved_cells);
    if (deck.is_model)
      result.crack_lips = std::move(zone.crack_lips);
    result.sets = std::move(zone.sets);
    result.notes = std::move(zone.notes);
    result.warnings = std::move(zone.warnings);
    result.lowest = box.min();
    result.highest = box.max();
    for (int side = 0; side < 2 * dim; ++side)
      result.side_noise[side] = 1e-7 * box.sizes()[side / 2];
    result.surroundings = std::move(outer);
    return result;
  }

private:
  bool is_outer(std::size_t element) const {
    return deck.roles[element] != Role::zone && deck.roles[element] != Role::inert;
  }

  std::vector<int> numbered(std::vector<int> nodes) const {
    for (int &node : nodes)
      node = numbers[node];
    return nodes;
  }

  RawMesh zone_alone(const ImportOptions &options) const {
    RawMesh raw = deck.mesh;
    raw.notes.clear();
    for (std::size_t k = 0; k < deck.elements.size(); ++k)
      if (deck.roles[k] != Role::zone)
        raw.elements[deck.elements[k].position].shape = ElementShape::none;
    const auto is_dropped = [&](const std::array<int, 2> &higher) {
      return !options.split || raw.elements[higher[0]].shape == ElementShape::none;
    };
    raw.higher_nodes.erase(std::remove_if(raw.higher_nodes.begin(), raw.higher_nodes.end(), is_dropped),
                           raw.higher_nodes.end());
    return raw;
  }

  void number_nodes() {
    numbers.assign(deck.nodes.size(), -1);
    for (int node = 0; node < zone.n_nodes(); ++node)
      if (spans[node][0] >= 0 && spans[node][1] < 0)
        numbers[spans[node][0]] = node;
      else if (const int middle = deck.middle(spans[node][0], spans[node][1]);
               outer.is_quadratic && spans[node][2] < 0 && middle >= 0)
        numbers[middle] = node;
    outer.first_outer_node = zone.n_nodes();
    for (int node = 0; node < static_cast<int>(numbers.size()); ++node)
      if (const ZonedDeck::Node &kind = deck.nodes[node];
          numbers[node] < 0 && (kind.is_outer() || kind.in_equation || matrix.has_rows(node) ||
                                (kind.constrained && !kind.in_zone))) {
        numbers[node] = zone.n_nodes();
        zone.nodes.emplace_back(deck.mesh.nodes[node].data());
        // The reference node of a model may stand for a rotation, so no position names it.
        if (!kind.in_solid && !kind.in_zone && (kind.is_outer() || !kind.in_equation))
          outer.exposed_nodes.insert(numbers[node]);
      }
    outer.first_extra_node = zone.n_nodes();
    // With degree 1 the edges of the zone are straight, so their middles must follow their ends.
    for (const auto &[ends, middle] : deck.middles)
      if (deck.nodes[middle].in_zone && numbers[middle] >= outer.first_outer_node)
        outer.ties.push_back({numbers[middle], {{numbers[ends.first], 0.5}, {numbers[ends.second], 0.5}}});
  }

  /// The deck's nodes that span some global ones. There are none if one of these is an element's centre.
  template <class Nodes> std::set<int> span_of(const Nodes &nodes) const {
    std::set<int> span;
    for (const int node : nodes) {
      if (spans[node][0] < 0)
        return {};
      span.insert(spans[node].begin(), spans[node].end());
    }
    span.erase(-1);
    return span;
  }

  /// Lists for each node of the zone the groups that hold it as one: elements, and faces within constraints.
  void find_holders() {
    const auto add = [&](const std::set<int> &group) {
      for (const int node : group)
        holders.emplace(node, group);
    };
    for (std::size_t k = 0; k < deck.elements.size(); ++k) {
      const std::vector<int> &nodes = deck.elements[k].nodes;
      std::set<int> shared;
      std::copy_if(nodes.begin(), nodes.end(), std::inserter(shared, shared.end()),
                   [&](int node) { return is_outer(k) && deck.nodes[node].in_zone; });
      // A spring holds its ends, and not the edge between them.
      if (nodes.size() > 2 || deck.shape_of(deck.elements[k]).shape != ElementShape::none)
        add(shared);
      else
        for (const int node : shared)
          add({node});
    }
    const auto is_linked = [&](int node) { return matrix.is_linked(node); };
    for (int node = 0; node < static_cast<int>(deck.nodes.size()); ++node)
      if (deck.nodes[node].in_zone && is_linked(node))
        add({node});
    for (const int face : zone.boundary_faces())
      if (const std::set<int> span = span_of(zone.face(face));
          std::all_of(span.begin(), span.end(), is_linked) &&
          std::all_of(span.begin(), span.end(), [&](int corner) { return are_middles_linked(corner, span); }))
        add(span);
  }

  /// The corners of a thin face may all be in the constraints of others. A model tells by its middles.
  bool are_middles_linked(int corner, const std::set<int> &span) const {
    return !deck.is_model || std::all_of(span.begin(), span.end(), [&](int other) {
      return deck.middle(corner, other) < 0 || matrix.is_linked(deck.middle(corner, other));
    });
  }

  bool is_held(const std::set<int> &span) const {
    if (span.empty())
      return false;
    const auto [first, last] = holders.equal_range(*span.begin());
    return std::any_of(first, last, [&](const auto &holder) {
      return std::includes(holder.second.begin(), holder.second.end(), span.begin(), span.end());
    });
  }

  void find_bonds() {
    find_holders();
    for (int cell = 0; cell < zone.n_cells(); ++cell) {
      const Cell<dim> &nodes = zone.cells[cell];
      if (std::none_of(nodes.begin(), nodes.end(),
                       [&](int node) { return holders.count(spans[node][0]) > 0; }))
        continue;
      // A vertex, an edge or a face is a corner, with the axes along which it extends from there.
      for (int axes = 0; axes + 1 < 1 << dim; ++axes)
        for (int corner = 0; corner < 1 << dim; ++corner) {
          std::vector<int> entity;
          for (int other = 0; other < 1 << dim; ++other)
            if ((other & ~axes) == corner)
              entity.push_back(nodes[other]);
          if (is_held(span_of(entity))) {
            outer.bonds.insert(outer.entity_of(entity));
            outer.bonded_cells.insert(cell);
          }
        }
    }
    for (const auto &[ends, middle] : deck.middles)
      if (const int node = numbers[middle];
          (deck.nodes[middle].in_equation || deck.nodes[middle].in_link) && node < outer.first_outer_node) {
        outer.bonds.insert(outer.entity_of({node}));
        outer.bonded_cells.insert(zone.cells_at(node).begin(), zone.cells_at(node).end());
      }
    // A face that only constraints hold is still a part of the boundary.
    const auto is_only_constrained = [&](int node) {
      return deck.nodes[node].in_equation && !deck.nodes[node].is_outer();
    };
    for (const int number : zone.boundary_faces())
      if (const Face<dim> face = zone.face(number);
          outer.bonds.count(outer.entity_of({face.begin(), face.end()})) > 0)
        if (const std::set<int> span = span_of(face);
            std::none_of(span.begin(), span.end(), is_only_constrained))
          outer.bonded_faces.insert(number);
    for (int node = 0; node < outer.first_outer_node; ++node)
      if (spans[node][1] >= 0 && outer.is_bonded(node))
        follow_deck(node);
  }

  /// Makes the middle of a bonded edge or face follow the deck's shape functions, unless the deck has that
  /// node.
  void follow_deck(int node) {
    const std::set<int> span = span_of(std::array{node});
    const double bubble = span.size() == 2 ? 1 : span.size() == 3 ? 4.0 / 9 : 0.5;
    std::map<int, double> weights;
    for (const int from : span) {
      weights[numbers[from]] += 1.0 / static_cast<double>(span.size());
      for (const int to : span)
        if (const int middle = deck.middle(from, to); outer.is_quadratic && middle >= 0) {
          weights[numbers[middle]] += bubble / 2;
          weights[numbers[from]] -= bubble / 2;
        }
    }
    if (weights.count(node) == 0)
      outer.ties.push_back({node, {weights.begin(), weights.end()}});
  }

  /// A matrix has no rows for the nodes that follow a *Tie. They get their ties back, to take loads.
  void restore_tied_nodes() {
    for (const WholeDeck::Tie &tie : deck.is_model ? std::vector<WholeDeck::Tie>() : deck.ties)
      for (const auto &[node, leaders] : deck.followers_in(tie)) {
        const auto has_rows = [&](const auto &leader) { return matrix.has_rows(leader.first); };
        const auto unknowns = outer.unknowns.begin() + dim * numbers[node];
        if (numbers[node] < outer.first_outer_node || matrix.has_rows(node) ||
            unknowns->state == unknowns->active || !std::all_of(leaders.begin(), leaders.end(), has_rows))
          continue;
        Tie &own = outer.ties.emplace_back(Tie{numbers[node], {}});
        for (const auto &[leader, weight] : leaders)
          own.masters.emplace_back(numbers[leader], weight);
        std::for_each(unknowns, unknowns + dim, [](auto &unknown) { unknown.state = unknown.active; });
      }
  }

  void add_edges(const RawMesh::Element &element) {
    for (const auto &[from, to] : edges_of(element))
      if (known_edges.insert(std::minmax(from, to)).second) {
        const int middle = deck.middle(from, to);
        outer.edges.push_back({numbers[from], numbers[to], middle < 0 ? -1 : numbers[middle]});
      }
  }

  void add_elements() {
    for (int node = 0; node < outer.first_outer_node; ++node)
      box.extend(zone.nodes[node]);
    for (std::size_t k = 0; k < deck.elements.size(); ++k) {
      const RawMesh::Element &shape = deck.shape_of(deck.elements[k]);
      const std::vector<int> all = numbered(deck.elements[k].nodes);
      if (!is_outer(k) || all.empty())
        continue;
      const bool has_shape = shape.shape != ElementShape::none;
      const bool is_solid = deck.roles[k] == Role::solid;
      outer.elements.push_back({as_cell<dim>(has_shape ? numbered(shape.nodes()) : all, shape.shape),
                                has_shape || all.size() > 2,
                                is_solid && deck.middle(shape.corners[0], shape.corners[1]) < 0});
      for (const int node : all) {
        if (has_shape)
          box.extend(zone.nodes[node]);
        if (!is_solid)
          outer.exposed_nodes.insert(node);
      }
      if (!is_solid)
        add_edges(shape);
    }
  }

  /// A stand-in is the corner of the linear field that is nearest to the quadratic one, in the mean square.
  /// So a linear load on the stand-ins gives the consistent forces.
  std::vector<int> stand_ins(const RawMesh::Element &side) {
    const bool is_triangle = side.shape == ElementShape::triangle;
    std::vector<int> result;
    for (const int corner : side.nodes()) {
      std::map<int, double> weights = {{numbers[corner], 1.0}};
      for (const auto &[from, to] : edges_of(side)) {
        const bool touches = from == corner || to == corner;
        const double bubble = is_triangle ? (touches ? 0.6 : -0.2) : (touches ? 2.0 / 3 : 0);
        if (const int middle = deck.middle(from, to); middle >= 0 && bubble != 0) {
          weights[numbers[middle]] += bubble;
          weights[numbers[from]] -= bubble / 2;
          weights[numbers[to]] -= bubble / 2;
        }
      }
      result.push_back(zone.n_nodes());
      outer.ties.push_back({zone.n_nodes(), {weights.begin(), weights.end()}});
      zone.nodes.push_back(Point<dim>(zone.nodes[numbers[corner]]));
    }
    return result;
  }

  void add_side(const RawMesh::Element &side, int owner, const std::optional<Point<dim>> &inside) {
    std::vector<int> nodes = numbered(side.nodes());
    const std::size_t n_corners = nodes.size();
    for (const auto &[from, to] : edges_of(side))
      if (const int middle = deck.middle(from, to); middle >= 0 && numbers[middle] >= 0)
        nodes.push_back(numbers[middle]);
    const bool is_quadratic = nodes.size() == n_corners + edges_of(side).size();
    nodes.resize(is_quadratic ? nodes.size() : n_corners);
    const Cell<dim> cell = as_cell<dim>(is_quadratic ? stand_ins(side) : nodes, side.shape);
    Face<dim> face{};
    std::copy_n(cell.begin(), face.size(), face.begin());
    sides_at.emplace(outer.entity_of(side.nodes()), outer.sides.size());
    sides_of_element.emplace(owner, outer.sides.size());
    outer.exposed_nodes.insert(nodes.begin(), nodes.end());
    outer.sides.push_back({face, nodes, inside});
    add_edges(side);
  }

  void add_sides() {
    std::map<Entity, int> uses;
    for (std::size_t k = 0; k < deck.elements.size(); ++k)
      if (deck.roles[k] == Role::zone || deck.roles[k] == Role::solid)
        for (const RawMesh::Element &side : sides_of(deck.shape_of(deck.elements[k])))
          ++uses[outer.entity_of(side.nodes())];
    for (std::size_t k = 0; k < deck.elements.size(); ++k) {
      const RawMesh::Element &shape = deck.shape_of(deck.elements[k]);
      const int position = deck.elements[k].position;
      if (deck.roles[k] == Role::solid) {
        const Point<dim> centre = zone.centre(as_cell<dim>(numbered(shape.nodes()), shape.shape));
        for (const RawMesh::Element &side : sides_of(shape))
          if (uses[outer.entity_of(side.nodes())] == 1)
            add_side(side, position, centre);
      }
    }
    // A shell that lies on a solid of the surroundings adds no area.
    for (std::size_t k = 0; k < deck.elements.size(); ++k)
      if (const RawMesh::Element &shape = deck.shape_of(deck.elements[k]);
          dim == 3 && deck.roles[k] == Role::structure && dimension_of(shape.shape) == 2 &&
          sides_at.count(outer.entity_of(shape.nodes())) == 0)
        add_side(shape, deck.elements[k].position, std::nullopt);
  }

  Part part_of(const RawMesh::Set &set, const std::vector<int> &element_at) const {
    Part part;
    Part outline{{}, {}, true};
    for (const int node : set.nodes)
      if (numbers[node] >= 0)
        part.nodes.insert(numbers[node]);
    for (int number = 0; !part.nodes.empty() && set.reading != NodeReading::discrete &&
                         number < static_cast<int>(outer.sides.size());
         ++number)
      if (const std::vector<int> &nodes = outer.sides[number].nodes;
          std::all_of(nodes.begin(), nodes.end(), [&](int node) { return part.nodes.count(node) > 0; }))
        part.sides.insert(number);
    for (const std::vector<int> *members : {&set.elements, &set.outlined})
      for (const int position : *members) {
        const int k = element_at[position];
        if (k >= 0 && deck.roles[k] == Role::solid)
          for (auto [side, last] = sides_of_element.equal_range(position); side != last; ++side)
            (members == &set.elements ? outline : part).sides.insert(side->second);
        else if (const auto side = sides_at.find(outer.entity_of(deck.mesh.elements[position].nodes()));
                 side != sides_at.end())
          part.sides.insert(side->second);
        else if (k >= 0 && is_outer(k))
          for (const int node : numbered(deck.elements[k].nodes))
            part.nodes.insert(node);
      }
    Part &result = part.nodes.empty() && part.sides.empty() ? outline : part;
    for (const int side : result.sides)
      result.nodes.insert(outer.sides[side].nodes.begin(), outer.sides[side].nodes.end());
    return result;
  }

  /// As in the zone, sets that share a name and are different places each go by "KIND NAME".
  void add_sets() {
    std::vector<int> element_at(deck.mesh.elements.size(), -1);
    for (int k = 0; k < static_cast<int>(deck.elements.size()); ++k)
      element_at[deck.elements[k].position] = k;
    std::map<std::string, std::vector<std::string>> places;
    for (const auto &[key, set] : deck.mesh.sets) {
      const auto &[name, kind] = key;
      const Part &part = outer.sets[fmt::format("{} {}", kind, name)] = part_of(set, element_at);
      Part &united = outer.sets.try_emplace(name, part).first->second;
      if (part.is_outline)
        continue;
      places[name].push_back(fmt::format("{} {}", kind, name));
      if (united.is_outline)
        united = part;
      if (NamedSet &named = zone.sets[name]; united.nodes != part.nodes && named.meanings.empty()) {
        named.meanings = places[name];
        for (const std::string &meaning : places[name])
          zone.sets.try_emplace(meaning, NamedSet{{}, named.faces, named.nodes, {}});
      }
      united.sides.insert(part.sides.begin(), part.sides.end());
    }
  }

  void list_zone_elements() {
    bool is_all_bonded = !deck.is_model;
    for (const int number : numbers)
      is_all_bonded &= number < 0 || number >= outer.first_outer_node || outer.is_bonded(number);
    int cell = 0;
    for (std::size_t k = 0; k < deck.elements.size() && (matrix.holds_zone() || is_all_bonded); ++k) {
      const RawMesh::Element &shape = deck.shape_of(deck.elements[k]);
      if (deck.roles[k] != Role::zone)
        continue;
      if (matrix.holds_zone() && deck.middle(shape.corners[0], shape.corners[1]) >= 0)
        throw MatrixFault(fmt::format("holds the zone, whose element {} is of second order, so its "
                                      "stiffness cannot be taken out again. "
                                      "Export the matrix without the zone's elements, or set Shape = model.",
                                      shape.label));
      outer.zone_elements.emplace_back(as_cell<dim>(numbered(shape.nodes()), shape.shape),
                                       std::min(cell, zone.n_cells() - 1));
      cell += zone.is_split() ? corner_count(shape.shape) : 1;
      for (const int a : shape.nodes())
        for (const int b : shape.nodes())
          if (is_all_bonded && a != b && !is_held({a, b}) && !(matrix.is_linked(a) && matrix.is_linked(b)))
            outer.unshared_pairs.emplace(numbers[a], numbers[b]);
    }
    if (!is_all_bonded)
      return;
    if (outer.unshared_pairs.empty())
      throw MatrixFault("may hold the zone or not, since other elements surround all of its nodes. Make "
                        "Global problem/Zone larger.");
    const auto is_coupled = [&](const std::pair<int, int> &pair) {
      return outer.stiffness.block(dim * pair.first, dim * pair.second, dim, dim).norm() > 0;
    };
    if (std::none_of(outer.unshared_pairs.begin(), outer.unshared_pairs.end(), is_coupled))
      outer.zone_elements.clear();
  }

  const ZonedDeck &deck;
  const MatchedStiffness &matrix;
  std::vector<std::array<int, 4>> spans;
  GlobalMesh<dim> zone;
  Surroundings<dim> outer;
  /// The global node of each of the deck's, or -1.
  std::vector<int> &numbers;
  /// The nodes in these are the deck's.
  std::multimap<int, std::set<int>> holders;
  std::map<Entity, int> sides_at;
  std::set<std::pair<int, int>> known_edges;
  std::multimap<int, int> sides_of_element;
  /// Springs do not count for it.
  Eigen::AlignedBox<double, dim> box;
};

} // namespace

template <int dim>
GlobalMesh<dim> build_zone(const ZonedDeck &deck, const MatchedStiffness &matrix,
                           const ImportOptions &options, bool allows_degree_two, std::vector<int> &numbers) {
  return ZoneBuilder<dim>(deck, matrix, options, allows_degree_two, numbers).finish();
}

template decltype(build_zone<2>) build_zone<2>;
template decltype(build_zone<3>) build_zone<3>;

} // namespace glofrac::mesh
