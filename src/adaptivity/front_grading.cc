#include <glofrac/adaptivity/front_grading.h>
#include <glofrac/body/load_checks.h>
#include <glofrac/mesh/crack_fronts.h>

namespace glofrac {
namespace {

/// m and n at level 0. They decide how many levels a tolerance takes, and not whether it is met.
template <int dim> constexpr double cells_per_scale = dim == 2 ? 48 : 9;
template <int dim> constexpr double cells_per_distance = dim == 2 ? 5.5 : 1.7;
/// A jump in the material or in a load, or a bend of a crack, is misplaced by a part of a cell. That error is
/// of first order, so the cells there are smaller by this factor.
template <int dim> constexpr double finer_at_jumps = dim == 2 ? 8 : 2;
/// The Gauss points of a cell that is wider than a weld or a hot band miss a part of its force, so such cells
/// are bisected so many times more than others.
template <int dim> constexpr int depths_in_bands = dim == 2 ? 2 : 0;
/// The keys of a forest have room for so many bisections.
template <int dim> constexpr int deepest_level = 24 / dim;
/// The surface of a hole has equal cells, and at most so many of them.
constexpr double most_cells_on_hole = 6000;

} // namespace

template <int dim> class FrontGrading<dim>::Builder {
public:
  Builder(const FrontGrading &grading, const std::vector<double> &levels, double t, double most_cells,
          const std::vector<ContactSpot> &spots)
      : model(grading.model), specimen(model.specimen), global(specimen.mesh), cracks(specimen.fronts()),
        contacts(model, spots), levels(levels), t(t), room(most_cells), covered(grading.covered),
        depths(grading.least_depths), base(specimen.levels()),
        widest_slope(slope(levels.empty() ? 0 : *std::max_element(levels.begin(), levels.end()))) {
    if (grading.may_grow)
      cover_fronts();
    for (const int cell : LoadChecks<dim>(model.loading).too_coarse(t)) {
      depths[cell] = std::max(depths[cell], base[cell]);
      covered[cell] = covered[cell] || (grading.may_grow && depths_in_bands<dim> > 0);
    }
    for (const input::Expression &source : model.loading.eigenstrains.sources) {
      double &largest = largest_sources.emplace_back(0);
      for (const mesh::Cell<dim> &cell : global.cells)
        largest = std::max(largest, std::abs(source(global.centre(cell), t)));
    }
    // The components of a stress are judged by the largest of them.
    const auto stresses =
        largest_sources.begin() + (model.loading.eigenstrains.temperature() != nullptr ? 1 : 0);
    if (stresses != largest_sources.end())
      std::fill(stresses, largest_sources.end(), double{*std::max_element(stresses, largest_sources.end())});
    for (const mesh::Hole &hole : specimen.holes)
      hole_depths.push_back(depth_at(hole));
    // Holes whose fine layers may touch get the same depth.
    for (bool has_changed = true; std::exchange(has_changed, false);)
      for (std::size_t hole = 0; hole < hole_depths.size(); ++hole)
        for (const int other :
             specimen.holes.near(corners_of_hole(specimen.holes[hole]), specimen.holes[hole].radius))
          has_changed |= std::exchange(hole_depths[hole], std::max(hole_depths[hole], hole_depths[other])) <
                         hole_depths[other];
  }

  std::optional<mesh::Forest<dim>> build() {
    std::vector<std::vector<Node>> branches(global.cells.size());
    std::vector<int> finest = base;
    for (int cell = 0; cell < global.n_cells(); ++cell)
      if (covered[cell]) {
        descend({cell, 0, Index::Zero()}, branches[cell]);
        finest[cell] = 0;
        for (const Node &node : branches[cell])
          finest[cell] = std::max(finest[cell], node.depth + 1);
      }
    if (room < 0)
      return std::nullopt;

    mesh::Forest<dim> forest(finest, std::vector<bool>(finest.size()));
    for (int cell = 0; cell < global.n_cells(); ++cell) {
      if (covered[cell])
        forest.plant(cell);
      for (const Node &node : branches[cell]) {
        mesh::CellKey key{cell, 0, finest[cell] - node.depth};
        for (int axis = 0; axis < dim; ++axis)
          key.child += node.origin[axis] << (key.coarseness + axis * finest[cell]);
        forest.split(key);
      }
    }
    return forest;
  }

private:
  using Index = typename mesh::Forest<dim>::Index;
  using Corners = Eigen::Matrix<double, dim, 1 << dim>;

  /// A cell of a tree, with its first corner counted in cells of its own size.
  struct Node {
    int cell, depth;
    Index origin;
  };

  static double slope(double level) { return cells_per_distance<dim> * std::exp2(level / 2); }
  /// The largest size of a cell at a distance from a point of a front.
  double allowed_size(const mesh::FrontPoint &point, double distance) const {
    const double level = levels[point.front];
    return std::max(point.scale / (cells_per_scale<dim> * std::exp2(level)), distance / slope(level));
  }

  /// The longest extent of a cell across a front. Along it a cell may be twice as long.
  static double size_beside(const Corners &corners, const mesh::Space &along) {
    const Eigen::Matrix<double, dim, dim> edges =
        corners * mesh::shape_gradients<dim>(mesh::Point<dim>::Constant(0.5));
    double size = 0;
    for (const auto &edge : edges.colwise())
      size = std::max({size, mesh::in_space(edge).cross(along).norm(), edge.norm() / 2});
    return size;
  }

  /// The size of a cell over the largest that the fronts and contacts allow there. Only ratios above `least`
  /// are sought.
  double excess(const Corners &corners, double least) const {
    const mesh::Space centre = mesh::in_space(corners.rowwise().mean());
    const double diagonal = mesh::box_around(corners).diagonal().norm();
    double largest =
        size_beside(corners, mesh::Space::Zero()) * 2 / contacts.allowed_size(centre, diagonal / 2);
    for (const int number : cracks.fronts.near(centre, diagonal * widest_slope / least)) {
      const mesh::Front &front = cracks.fronts[number];
      const mesh::FrontPoint point = front.at(std::clamp(front.beside(centre).arc, 0.0, front.length()));
      largest = std::max(largest, size_beside(corners, point.along()) /
                                      allowed_size(point, (centre - point.position).norm()));
    }
    // Where a crack ends on another, it overruns that by a few cells.
    for (const int number : cracks.junctions.near(centre, 2 * diagonal))
      largest =
          std::max(largest, diagonal / std::max(cracks.junctions[number].width / (2 * cells_per_scale<dim>),
                                                cracks.junctions[number].distance(centre) / 2));
    return largest;
  }

  /// Covers the cracks, the domains of the integrals, and the global cells that are too coarse. Those of
  /// degree 2 may be larger.
  void cover_fronts() {
    const double tolerated = global.quadratic ? std::max(1.0, widest_slope / 2) : 1;
    std::vector<int> cells = specimen.cut_cells();
    for (int cell = 0; cell < global.n_cells(); ++cell) {
      const Corners corners = global.corners(global.cells[cell]);
      const mesh::Space centre = mesh::in_space(corners.rowwise().mean());
      const double radius = mesh::box_around(corners).diagonal().norm() / 2;
      const auto is_in_tube = [&](const mesh::Front &front) {
        return front.distance(centre) <
               radius +
                   std::min(front.largest_radius, mesh::Front::sharp_fraction * front.beside(centre).room);
      };
      if (!covered[cell] &&
          (excess(corners, tolerated) > tolerated || cracks.fronts.any_near(centre, 12 * radius, is_in_tube)))
        cells.push_back(cell);
    }
    for (const int cell : global.whole_elements(cells))
      covered[cell] = true;
  }

  static Eigen::Matrix<double, 3, 2> corners_of_hole(const mesh::Hole &hole) {
    Eigen::Matrix<double, 3, 2> box;
    box << hole.bounds().min(), hole.bounds().max();
    return box;
  }

  /// Nodes slide onto a hole, and none of them may hang. So its surface has the depth that its nearest front
  /// asks for.
  int depth_at(const mesh::Hole &hole) const {
    const Eigen::AlignedBox3d box = hole.bounds();
    int depth = 0;
    double size = 0;
    for (const int cell : global.index()->near({box.min().head<dim>(), box.max().head<dim>()}))
      if (hole.distance_of_box(global.corners(global.cells[cell])) < 0) {
        depth = std::max(depth, base[cell]);
        size = std::max(size, global.size(global.cells[cell]));
      }
    double wanted = std::min(size, contacts.allowed_size(hole));
    for (const int front : cracks.fronts.near(corners_of_hole(hole), widest_slope * size))
      for (const mesh::FrontPoint &point : cracks.fronts[front].samples)
        wanted = std::min(wanted, allowed_size(point, hole.distance(point.position)));
    const double area = 2 * M_PI * hole.radius *
                        (dim == 2 ? 1
                         : hole.z ? 2 * hole.radius
                                  : (global.highest - global.lowest)[dim - 1]);
    const double smallest = std::pow(area / most_cells_on_hole, 1.0 / (dim - 1));
    while (depth < deepest_level<dim> && std::ldexp(size, -depth) > std::max(wanted, 2 * smallest))
      ++depth;
    return depth;
  }

  /// The depth that a hole dictates to a cell, or -1.
  int depth_by_hole(const Node &node, const Corners &corners) const {
    const double size = global.size(global.cells[node.cell]);
    for (const int number : specimen.holes.near(corners, 2 * std::ldexp(size, -base[node.cell]))) {
      const mesh::Hole &hole = specimen.holes[number];
      const double margin = 1.5 * std::ldexp(size, -hole_depths[number]);
      double furthest = -hole.radius;
      for (const auto &corner : corners.colwise())
        furthest = std::max(furthest, hole.distance(corner));
      if (hole.distance_of_box(corners) < margin)
        return furthest < -margin ? node.depth : hole_depths[number];
    }
    return -1;
  }

  static Corners shrunk(const Corners &corners) {
    const mesh::Point<dim> centre = corners.rowwise().mean();
    return (0.999 * (corners.colwise() - centre)).colwise() + centre;
  }

  /// Whether a field at the centre is further from its mean at the corners than a fraction of `scale`. A
  /// negative one stands for the largest of those values.
  template <class Field>
  static bool is_rough(const Corners &corners, const Field &field, double scale, double fraction) {
    const Corners inner = shrunk(corners);
    const Nodal<dim> values =
        Nodal<dim>::NullaryExpr([&](Eigen::Index k) { return field(mesh::Point<dim>(inner.col(k))); });
    return std::abs(values.mean() - field(mesh::Point<dim>(corners.rowwise().mean()))) >
           fraction * (scale < 0 ? values.cwiseAbs().maxCoeff() : scale);
  }

  bool has_rough_eigenstrain(const Corners &corners) const {
    for (std::size_t k = 0; k < largest_sources.size(); ++k)
      if (is_rough(
              corners, [&](const auto &point) { return model.loading.eigenstrains.sources[k](point, t); },
              largest_sources[k] > 0 ? largest_sources[k] : -1, 0.02))
        return true;
    return false;
  }

  /// Whether the material or a load jumps within a cell, or a crack bends there.
  bool has_jump(int global_cell, const Corners &corners) const {
    const mesh::Point<dim> centre = corners.rowwise().mean();
    const Corners inner = shrunk(corners);
    if (!model.materials.regions().empty())
      for (const auto &corner : inner.colwise())
        if (specimen.regions.membership(corner, global_cell) !=
            specimen.regions.membership(centre, global_cell))
          return true;
    if (has_rough_eigenstrain(corners))
      return true;
    const double radius = mesh::box_around(corners).diagonal().norm() / 2;
    return cracks.flaws.any_near(corners, 0, [&](const mesh::Crack &crack) {
      const auto &pressure = model.loading.loads.crack_pressure;
      return crack.distance(mesh::in_space(centre)) < radius &&
             (is_rough(
                  corners, [&](const auto &point) { return crack.height(mesh::in_space(point)); }, radius,
                  0.02) ||
              (pressure && is_rough(
                               corners, [&](const auto &point) { return (*pressure)(point, t); }, -1, 0.05)));
    });
  }

  bool must_split(const Node &node) const {
    if (node.depth == deepest_level<dim>)
      return false;
    Corners corners;
    for (int corner = 0; corner < 1 << dim; ++corner)
      corners.col(corner) = global.position(
          node.cell, (node.origin.template cast<double>().matrix() + mesh::lattice_point<dim>(corner, 2)) /
                         (1 << node.depth));
    if (const int depth = depth_by_hole(node, corners); depth >= 0)
      return node.depth < depth;
    if (node.depth < depths[node.cell] ||
        (node.depth < base[node.cell] + depths_in_bands<dim> && has_rough_eigenstrain(corners)))
      return true;
    const double ratio = excess(corners, 1 / finer_at_jumps<dim>);
    const bool is_at_front = cracks.fronts.nearest(mesh::in_space(corners.rowwise().mean())).first <
                             2 * mesh::box_around(corners).diagonal().norm();
    return ratio > 1 ||
           ((node.depth < base[node.cell] || (ratio > 1 / finer_at_jumps<dim> && !is_at_front)) &&
            has_jump(node.cell, corners));
  }

  void descend(const Node &node, std::vector<Node> &branches) {
    if (room < 0 || !must_split(node)) {
      --room;
      return;
    }
    branches.push_back(node);
    for (int corner = 0; corner < 1 << dim; ++corner)
      descend({node.cell, node.depth + 1,
               2 * node.origin + mesh::lattice_point<dim>(corner, 2).array().template cast<int>()},
              branches);
  }

  const Model<dim> &model;
  const mesh::Specimen<dim> &specimen;
  const mesh::GlobalMesh<dim> &global;
  const mesh::CrackFronts<dim> &cracks;
  const ContactGrading<dim> contacts;
  const std::vector<double> &levels;
  double t;
  /// How many more cells there may be.
  double room;
  std::vector<bool> covered;
  /// The least bisections of each global cell, and those that Geometry/Refinements and the holes give it.
  std::vector<int> depths, base;
  double widest_slope;
  std::vector<int> hole_depths;
  /// The largest magnitude of each source of eigenstrain.
  std::vector<double> largest_sources;
};

template <int dim>
FrontGrading<dim>::FrontGrading(const Model<dim> &model, const mesh::Forest<dim> &uniform,
                                const std::vector<bool> &chosen, bool may_grow)
    : model(model), covered(uniform.covered()), least_depths(uniform.levels()), may_grow(may_grow) {
  const mesh::Specimen<dim> &specimen = model.specimen;
  if (model.materials.inelastic())
    return;
  // In an elastic body the grading decides, unless a cell is fine for another reason than a crack or a number
  // was given.
  std::vector<bool> keeps = specimen.refines_automatically() ? chosen : covered;
  for (const auto &[name, place] : model.loading.places.all) {
    for (const int cell : place.unresolved_cells())
      keeps[cell] = true;
    for (const int node : place.global_points())
      for (const int cell : specimen.mesh.cells_at(node))
        keeps[cell] = true;
  }
  for (int cell = 0; cell < specimen.mesh.n_cells(); ++cell) {
    const auto corners = specimen.mesh.corners(specimen.mesh.cells[cell]);
    const auto is_near = [&](const mesh::Hole &hole) { return hole.distance_of_box(corners) < hole.radius; };
    if (!keeps[cell] &&
        !specimen.holes.any_near(corners, specimen.mesh.size(specimen.mesh.cells[cell]), is_near))
      least_depths[cell] = std::min(least_depths[cell], dim == 2 ? 2 : 0);
  }
}

template <int dim>
std::optional<mesh::Forest<dim>> FrontGrading<dim>::forest(const std::vector<double> &levels, double t,
                                                           double most_cells,
                                                           const std::vector<ContactSpot> &contacts) const {
  return Builder(*this, levels, t, most_cells, contacts).build();
}

template class FrontGrading<2>;
template class FrontGrading<3>;

} // namespace glofrac
