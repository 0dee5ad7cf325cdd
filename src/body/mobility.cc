#include <glofrac/body/crack_pressure.h>
#include <glofrac/body/load_checks.h>

namespace glofrac {
namespace {

/// Numbers the groups of cells that hang together by faces, from `count` on, and advances that. The cells
/// that are `skipped` get -1.
template <int dim, class Partner>
std::vector<int> number_pieces(const std::vector<bool> &skipped, const Partner &partner, int &count) {
  std::vector<int> pieces(skipped.size(), -1);
  for (int first = 0; first < static_cast<int>(pieces.size()); ++first) {
    if (skipped[first] || pieces[first] >= 0)
      continue;
    pieces[first] = count++;
    for (std::vector<int> open = {first}; !open.empty();) {
      const int cell = open.back();
      open.pop_back();
      for (int face = 2 * dim * cell; face < 2 * dim * (cell + 1); ++face)
        if (const int other = partner(face) / (2 * dim);
            partner(face) >= 0 && !skipped[other] && pieces[other] < 0) {
          pieces[other] = pieces[first];
          open.push_back(other);
        }
    }
  }
  return pieces;
}

/// Numbers the bodies of the global mesh, whose cells hang together if only by a node.
template <int dim> std::vector<int> number_bodies(const mesh::GlobalMesh<dim> &mesh, int &count) {
  std::vector<int> bodies(mesh.cells.size());
  for (const std::vector<int> &group : mesh.connected_groups(std::vector<bool>(mesh.cells.size(), true))) {
    for (const int cell : group)
      bodies[cell] = count;
    ++count;
  }
  return bodies;
}

/// A ring resists all motions but that along its axis.
template <int dim> void hold_rings(Linkage<dim> &linkage, const mesh::Point<dim> &anywhere) {
  for (int piece = 0; piece < linkage.n_pieces; ++piece)
    for (const int component : {0, dim})
      linkage.hold(piece, anywhere, component);
}

template <int dim>
void hold_point(Linkage<dim> &linkage, int piece, const mesh::Point<dim> &position,
                const LoadItem<dim> &item) {
  for (const mesh::Point<dim> &direction : item.directions_at(position))
    linkage.hold_along(piece, position, direction);
}

/// The body as a linkage. Its pieces are the rigid places, the parts of the complement, and the parts of each
/// rank's fine cells.
template <int dim> class Pieces {
public:
  /// With `whole_bodies`, slits, holes and hinges are ignored.
  Pieces(const Loading<dim> &loading, const mesh::Patch<dim> &patch, bool whole_bodies)
      : loading(loading), global(loading.places.specimen.mesh), patch(patch),
        linkage(number(whole_bodies), global.lowest, global.highest) {
    coarse.at_nodes = join_at_nodes(global, coarse.of_cells, parallel::one_rank());
    fine.at_nodes = join_at_nodes(patch.mesh(), fine.of_cells, patch.layout());
    join_across_faces();
    add_supports();
    linkage.add_ranks();
    motion = linkage.any_free_motion();
  }

  bool can_move() const { return motion.size() > 0; }

  /// One component of the displacement at a node.
  struct Spot {
    double size;
    std::array<double, dim> position;
    int component;

    bool operator<(const Spot &other) const {
      return std::tie(size, position, component) < std::tie(other.size, other.position, other.component);
    }
  };

  /// Where a free motion is largest, among the nodes that a support on a point could hold and that are not
  /// `barred`. The size is negative if there is no such node.
  Spot loosest(const Eigen::MatrixXd &free_motion,
               const std::set<std::pair<std::array<double, dim>, int>> &barred = {}) const {
    const Vector bound = bound_nodes();
    Spot best{-1, {}, 0};
    for_each_node([&](int piece, const mesh::Point<dim> &position, bool is_fine, int node) {
      for (int axis = 0; axis < dim && !(is_fine && bound[node] > 0); ++axis) {
        const double value = linkage.factors(position, axis).dot(Motion<dim>::Map(&free_motion(0, piece)));
        // Rounding errors must not choose among the nodes of a piece that slides.
        Spot spot{std::round(1e4 * std::abs(value) / free_motion.norm()), {}, axis};
        std::copy_n(position.data(), dim, spot.position.begin());
        if (spot.size > 0 && best < spot && barred.count({spot.position, axis}) == 0)
          best = spot;
      }
    });
    const std::vector<Spot> all = parallel::join(std::vector{best});
    return *std::max_element(all.begin(), all.end());
  }

  /// The position of a node that a free motion moves, for a message.
  std::string where(const Eigen::MatrixXd &free_motion) const {
    const Spot spot = loosest(free_motion);
    return spot.size < 0 ? "between the slits" : fmt::format("at ({:g})", fmt::join(spot.position, ", "));
  }

  /// A free motion on which the loads at some step do work. It is empty if there is none.
  Eigen::MatrixXd driven_motion(const std::vector<double> &steps) const {
    const std::array<Discretization<dim>, 2> cells = {
        shapes_of(global, {}), shapes_of(patch.mesh(), [&](int cell) { return patch.part_of(cell); })};
    constexpr std::size_t most_samples = 200;
    std::vector<double> factors = sample_steps(steps);
    for (std::size_t step = 0; step < steps.size(); step += 1 + steps.size() / most_samples)
      factors.push_back(steps[step]);
    for (const double t : factors) {
      Vector coarse_load = Vector::Zero(dim * global.n_nodes());
      Vector fine_load = Vector::Zero(dim * patch.mesh().n_nodes());
      if (parallel::is_root()) {
        loading.loads.add_surface_forces(
            global, [&](const auto &place) { return place.on_complement(patch.covered()); }, t, coarse_load);
        loading.loads.add_body_forces(cells[0], patch.covered(), t, coarse_load);
      }
      loading.loads.add_surface_forces(
          patch.mesh(), [&](const auto &place) { return place.on(patch); }, t, fine_load);
      loading.loads.add_body_forces(cells[1], {}, t, fine_load);
      CrackPressure<dim>(loading, patch, cells[1])
          .add_forces(Vector::Zero(patch.mesh().n_nodes()), t, fine_load);
      Eigen::MatrixXd resultants = Eigen::MatrixXd::Zero(motion.rows(), motion.cols());
      for_each_node([&](int piece, const mesh::Point<dim> &position, bool is_fine, int node) {
        for (int axis = 0; axis < dim; ++axis)
          Motion<dim>::Map(&resultants(0, piece)) +=
              (is_fine ? fine_load : coarse_load)[dim * node + axis] * linkage.factors(position, axis);
      });
      parallel::sum(resultants.data(), resultants.size());
      const double total = parallel::sum(coarse_load.lpNorm<1>() + fine_load.lpNorm<1>());
      if (Eigen::MatrixXd driven = linkage.free_part(resultants); driven.norm() > 1e-9 * total)
        return driven;
    }
    return {};
  }

  /// A mixture of all free motions.
  Eigen::MatrixXd motion;

private:
  /// The piece of each cell, and one of the pieces at each node. They are -1 under the patch.
  struct Numbers {
    std::vector<int> of_cells, at_nodes;
  };

  int number(bool whole_bodies) {
    int count = static_cast<int>(loading.rigid.all.size());
    if (whole_bodies) {
      coarse.of_cells = number_bodies(global, count);
      for (const mesh::CellKey &key : patch.keys())
        fine.of_cells.push_back(coarse.of_cells[key.global_cell]);
      return count;
    }
    coarse.of_cells = number_pieces<dim>(
        patch.covered(), [&](int face) { return global.partner(face); }, count);
    const std::vector<int> partners = mesh::match_faces<dim>(patch.mesh().cells);
    int own = 0;
    fine.of_cells = number_pieces<dim>(
        std::vector<bool>(patch.mesh().cells.size()), [&](int face) { return partners[face]; }, own);
    const std::vector<int> counts = parallel::join(std::vector{own});
    const int first = std::accumulate(counts.begin(), counts.begin() + parallel::rank(), count);
    for (int &piece : fine.of_cells)
      piece += first;
    return std::accumulate(counts.begin(), counts.end(), count);
  }

  std::vector<int> join_at_nodes(const mesh::Mesh<dim> &mesh, const std::vector<int> &pieces,
                                 const parallel::Layout &layout) {
    Vector highest = Vector::Constant(mesh.n_nodes(), -1);
    for (int cell = 0; cell < mesh.n_cells(); ++cell)
      for (const int node : mesh.cells[cell])
        highest[node] = std::max<double>(highest[node], pieces[cell]);
    layout.take_largest(highest);
    std::vector<int> at_nodes(highest.begin(), highest.end());
    for (int cell = 0; cell < mesh.n_cells(); ++cell)
      for (const int node : mesh.cells[cell])
        if (pieces[cell] >= 0)
          linkage.join(pieces[cell], at_nodes[node], mesh.nodes[node]);
    return at_nodes;
  }

  void join_across_faces() {
    const std::vector<mesh::Point<dim>> &positions = patch.mesh().nodes;
    for (const mesh::Tie &tie : patch.hanging_nodes())
      for (const auto &[master, weight] : tie.masters)
        linkage.join(fine.at_nodes[tie.node], fine.at_nodes[master], positions[master]);
    for (const mesh::OpenFace<dim> &face : patch.open_faces())
      if (face.kind == mesh::OpenFace<dim>::interface && face.cell >= 0) {
        const int beyond = global.partner(face.global_face) / (2 * dim);
        for (const int node : face.nodes)
          linkage.join(fine.of_cells[face.cell], coarse.of_cells[beyond], positions[node]);
      }
  }

  void add_supports() {
    const std::vector<mesh::Point<dim>> &positions = patch.mesh().nodes;
    for (const LoadItem<dim> &item : loading.supports.items) {
      if (loading.places.is_rigid(item.place))
        continue;
      for (const int node : item.place->on(patch).nodes)
        hold_point(linkage, fine.at_nodes[node], positions[node], item);
      for (const int node : item.place->on_complement(patch.covered()).nodes)
        if (coarse.at_nodes[node] >= 0)
          hold_point(linkage, coarse.at_nodes[node], global.nodes[node], item);
    }
    // Whether contact holds a body shows only under its load.
    for (const mesh::Place<dim> *place : loading.places.fixtures)
      for (const int node : place->on(patch).nodes)
        for (int axis = 0; axis < dim; ++axis)
          linkage.hold(fine.at_nodes[node], positions[node], axis);
    // Whether the surroundings of a zone are held shows once their matrix is factorized.
    for (int axis = 0; axis < dim; ++axis) {
      for (const mesh::Tie &tie : global.surroundings.fine_ties(global, patch))
        linkage.hold(fine.at_nodes[tie.node], positions[tie.node], axis);
      for (int node = 0; node < global.n_nodes(); ++node)
        if (coarse.at_nodes[node] >= 0 && global.surroundings.is_bonded(node))
          linkage.hold(coarse.at_nodes[node], global.nodes[node], axis);
    }
    int piece = 0;
    for (const RigidPlace<dim> &body : loading.rigid.all) {
      for (const int node : body.place->on(patch).nodes)
        linkage.join(piece, fine.at_nodes[node], positions[node]);
      for (const auto &hold : body.holds)
        hold.component < 0 ? linkage.hold_along(piece, hold.position, hold.direction)
                           : linkage.hold(piece, hold.position, hold.component);
      ++piece;
    }
    if (loading.places.axisymmetric)
      hold_rings(linkage, global.lowest);
  }

  /// Marks the fine nodes that are tied to others, and those on lips, whose position does not name them.
  Vector bound_nodes() const {
    Vector bound = Vector::Zero(patch.mesh().n_nodes());
    for (const mesh::OpenFace<dim> &face : patch.open_faces())
      if (face.flaw >= 0 || face.kind != mesh::OpenFace<dim>::boundary)
        bound(face.nodes).setOnes();
    for (const mesh::Place<dim> *place : loading.places.rigid)
      bound(place->on(patch).nodes).setOnes();
    patch.layout().take_largest(bound);
    return bound;
  }

  /// Calls visit(piece, position, whether the node is fine, node).
  template <class Visitor> void for_each_node(const Visitor &visit) const {
    for (int node = 0; node < global.n_nodes(); ++node)
      if (coarse.at_nodes[node] >= 0)
        visit(coarse.at_nodes[node], global.nodes[node], false, node);
    for (int node = 0; node < patch.mesh().n_nodes(); ++node)
      visit(fine.at_nodes[node], patch.mesh().nodes[node], true, node);
  }

  Discretization<dim> shapes_of(const mesh::Mesh<dim> &mesh,
                                const std::function<const mesh::CellPart<dim> *(int)> &part_of) const {
    Discretization<dim> cells(mesh);
    cells.axisymmetric = loading.places.axisymmetric;
    cells.extend([](int /*cell*/) { return nullptr; }, part_of);
    return cells;
  }

  const Loading<dim> &loading;
  const mesh::GlobalMesh<dim> &global;
  const mesh::Patch<dim> &patch;
  Numbers coarse, fine;
  Linkage<dim> linkage;
};

} // namespace

template <int dim> bool holds_all_parts(const Loading<dim> &loading, const mesh::Patch<dim> &patch) {
  return !Pieces<dim>(loading, patch, false).can_move();
}

template <int dim> bool holds_global_mesh(const Loading<dim> &loading) {
  const mesh::GlobalMesh<dim> &global = loading.places.specimen.mesh;
  const std::vector<LoadItem<dim>> &displacements = loading.supports.items;
  if (global.surroundings.exist())
    return std::none_of(displacements.begin(), displacements.end(), [&](const LoadItem<dim> &item) {
      return item.place->global_nodes().empty() || !item.place->unresolved_cells().empty();
    });
  int count = 0;
  const std::vector<int> bodies = number_bodies(global, count);
  Linkage<dim> linkage(count, global.lowest, global.highest);
  for (const LoadItem<dim> &item : displacements)
    for (const int node : item.place->global_nodes())
      hold_point(linkage, bodies[global.cells_at(node).front()], global.nodes[node], item);
  if (loading.places.axisymmetric)
    hold_rings(linkage, global.lowest);
  return linkage.any_free_motion().size() == 0;
}

template <int dim>
void check_mobility(Loading<dim> &loading, const mesh::Patch<dim> &patch,
                    const std::vector<double> &load_factors) {
  constexpr std::size_t most_anchors = 200;
  std::optional<Pieces<dim>> pieces(std::in_place, loading, patch, false);
  if (!pieces->can_move())
    return;
  if (const Pieces<dim> bodies(loading, patch, true); bodies.can_move())
    loading.supports.entry.fail(fmt::format(
        "leaves the body, or a separate part of it, free to slide or turn, as {}. Add supports, for "
        "example \"bottom x: 0; bottom y: 0\".",
        bodies.where(bodies.motion)));
  const auto refuse = [&](const std::string &where, const char *how) {
    loading.supports.entry.fail(
        fmt::format("leaves the part {} free to slide or turn{}, since slits, holes or a hinge part it "
                    "from the supports. Support that part, or join it to the rest.",
                    where, how));
  };
  if (const Eigen::MatrixXd driven = pieces->driven_motion(load_factors); driven.size() > 0)
    refuse(pieces->where(driven), " under its load");
  loading.warnings.push_back(
      fmt::format("The part {} is free to slide or turn, since slits, holes or a hinge part it from the "
                  "supports. No load drives it, so it is held at a point, and its position is arbitrary.",
                  pieces->where(pieces->motion)));

  std::set<std::pair<std::array<double, dim>, int>> anchors;
  for (; pieces->can_move(); pieces.emplace(loading, patch, false)) {
    const auto spot = pieces->loosest(pieces->motion, anchors);
    if (spot.size < 0 || anchors.size() == most_anchors)
      refuse(pieces->where(pieces->motion), "");
    anchors.emplace(spot.position, spot.component);
    loading.supports.anchor(spot.position, spot.component);
  }
}

template decltype(holds_all_parts<2>) holds_all_parts<2>;
template decltype(holds_all_parts<3>) holds_all_parts<3>;
template decltype(holds_global_mesh<2>) holds_global_mesh<2>;
template decltype(holds_global_mesh<3>) holds_global_mesh<3>;
template decltype(check_mobility<2>) check_mobility<2>;
template decltype(check_mobility<3>) check_mobility<3>;

} // namespace glofrac
