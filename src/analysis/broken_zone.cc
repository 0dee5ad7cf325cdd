#include <glofrac/analysis/broken_zone.h>

#include <Eigen/Eigenvalues>

namespace glofrac {
namespace {

/// In 3D, a cell that is not broken but has more than this mean d is a flank, which shows how the crack lies.
constexpr double flank_level = 0.4;
/// The zone is looked at through windows whose radius is so many bins.
constexpr double window_bins = 2.7;
/// A window is at a front if its centroid lies behind its centre by this fraction of its radius.
constexpr double front_offset = 0.25;

/// The moments of a set of pieces.
template <int dim> struct Cluster {
  using Point = mesh::Point<dim>;
  using Tensor = Eigen::Matrix<double, dim, dim>;

  /// Joins two sets, by the parallel axis theorem.
  void add(const Cluster &other) {
    const double fraction = other.volume / (volume + other.volume + 1e-300);
    const Point offset = other.centre - centre;
    spread = (1 - fraction) * (spread + fraction * offset * offset.transpose()) + fraction * other.spread;
    centre = volume == 0 ? other.centre : Point(centre + fraction * offset);
    volume += other.volume;
    grown_volume += other.grown_volume;
    steepness += other.steepness;
  }

  /// The normal of the crack. In a thin plate the zone may be wider than deep, so 3D asks the flanks.
  Point normal() const {
    Eigen::SelfAdjointEigenSolver<Tensor> axes;
    return axes.computeDirect(dim == 2 ? spread : Tensor(-steepness)).eigenvectors().col(0);
  }

  /// The length or area that the pieces cover. A segment of length L has the variance L^2 / 12. In a plane,
  /// the root of the product of the variances is a twelfth of a strip's area, and that of a disc over 4 pi.
  double extent() const {
    const Point n = normal();
    const Tensor projection = Tensor::Identity() - n * n.transpose();
    const Tensor in_plane = projection * spread * projection;
    if (dim == 2)
      return std::sqrt(12 * in_plane.trace());
    const double product = std::max(0.0, std::pow(in_plane.trace(), 2) - in_plane.squaredNorm()) / 2;
    const double roundness = 4 * product / std::pow(in_plane.trace(), 2);
    return (12 + (4 * M_PI - 12) * std::pow(roundness, 4)) * std::sqrt(product);
  }

  double volume = 0;
  double grown_volume = 0;
  Point centre = Point::Zero();
  Tensor spread = Tensor::Zero();
  Tensor steepness = Tensor::Zero();
};

/// Pieces gathered in the bins of a regular grid.
template <int dim> class Bins {
public:
  using Point = mesh::Point<dim>;
  using Piece = typename BrokenZone<dim>::Piece;
  using Tensor = typename BrokenZone<dim>::Tensor;

  Bins(const std::vector<Piece> &pieces, double size) : radius(window_bins * size) {
    std::map<std::array<double, dim>, Cluster<dim>> grid;
    for (const Piece &piece : pieces) {
      std::array<double, dim> index{};
      for (int axis = 0; axis < dim; ++axis)
        index[axis] = std::floor(piece.centre[axis] / size + 0.0371);
      const double volume = piece.kind == Piece::flank ? 0 : piece.volume;
      grid[index].add({volume, piece.kind == Piece::grown ? volume : 0, Point(piece.centre.data()),
                       Tensor(piece.spread.data()), Tensor(piece.steepness.data())});
    }
    std::vector<Box> boxes;
    for (const auto &[index, bin] : grid) {
      all.push_back(bin);
      boxes.emplace_back(bin.centre);
    }
    tree.emplace(boxes);
  }

  Cluster<dim> window(const Point &centre) const {
    Cluster<dim> sum;
    tree->visit(Box(centre.array() - radius, centre.array() + radius), [&](int bin) {
      if ((all[bin].centre - centre).norm() < radius)
        sum.add(all[bin]);
    });
    return sum;
  }

  double radius;
  std::vector<Cluster<dim>> all;

private:
  using Box = typename mesh::BoxTree<dim>::Box;
  std::optional<mesh::BoxTree<dim>> tree;
};

/// Tells what has grown from what the specimen has from the start.
template <int dim>
typename BrokenZone<dim>::Piece::Kind kind_of(const typename BrokenZone<dim>::Piece &piece,
                                              const mesh::Specimen<dim> &specimen,
                                              const mesh::FlawList<mesh::Slit> &seeded_slits) {
  using Piece = typename BrokenZone<dim>::Piece;
  const Eigen::Vector3d centre = mesh::in_space(mesh::Point<dim>(piece.centre.data()));
  const double margin = piece.length_scale / 2 + 1.25 * piece.cell_size;
  if (specimen.cracks.any_near(centre, margin, [&](const mesh::Crack &crack) {
        return crack.distance_from_band(centre) < margin;
      }))
    return Piece::given;
  const auto holds_piece = [&](const mesh::Slit &slit) {
    const mesh::Point<2> local = slit.coordinates(centre.head<2>());
    const double overhang = 0.25 * piece.cell_size;
    return local.x() > -overhang && local.x() < slit.length() + overhang && std::abs(local.y()) < margin;
  };
  // The seeded end of a slit has a broken cap, as a given crack has. A sharp end has none until a crack
  // starts.
  return specimen.slits.any_near(centre, 2 * margin, holds_piece) ||
                 seeded_slits.nearest(centre).first < margin
             ? Piece::slit
             : Piece::grown;
}

/// Finds the pieces near a point.
template <int dim> class PieceIndex {
public:
  using Piece = typename BrokenZone<dim>::Piece;

  explicit PieceIndex(const std::vector<Piece> &pieces) : pieces(pieces), tree(centres_of(pieces)) {}

  /// The pieces that are not flanks and have their centre within a distance, in their order.
  std::vector<const Piece *> within(double distance, const Eigen::Vector3d &position) const {
    const mesh::Point<dim> centre = position.head<dim>();
    std::vector<const Piece *> found;
    for (const int number : tree.meeting(mesh::widened(Box(centre), distance)))
      if (const Piece &piece = pieces[number];
          piece.kind != Piece::flank && (mesh::Point<dim>(piece.centre.data()) - centre).norm() < distance)
        found.push_back(&piece);
    return found;
  }

  template <class Test>
  bool any_within(double distance, const mesh::FrontPoint &point, const Test &test) const {
    const std::vector<const Piece *> found = within(distance, point.position);
    return std::any_of(found.begin(), found.end(), [&](const Piece *piece) { return test(*piece); });
  }

private:
  using Box = typename mesh::BoxTree<dim>::Box;

  static std::vector<Box> centres_of(const std::vector<Piece> &pieces) {
    std::vector<Box> boxes;
    boxes.reserve(pieces.size());
    for (const Piece &piece : pieces)
      boxes.emplace_back(mesh::Point<dim>(piece.centre.data()));
    return boxes;
  }

  const std::vector<Piece> &pieces;
  mesh::BoxTree<dim> tree;
};

/// Moves a point to the end of the band that it lies in, and turns it to where the band comes from.
template <int dim>
void move_to_front(mesh::FrontPoint &point, const PieceIndex<dim> &pieces, double bin_size) {
  using Vector = Eigen::Vector3d;
  std::vector<std::pair<Vector, double>> near;
  double furthest = -std::numeric_limits<double>::infinity();
  for (const auto *piece : pieces.within(2 * window_bins * bin_size, point.position)) {
    const Vector offset = mesh::in_space(mesh::Point<dim>(piece->centre.data())) - point.position;
    if (std::abs(offset.dot(point.along())) > std::max(bin_size, piece->cell_size))
      continue;
    near.emplace_back(offset, piece->volume);
    if (offset.norm() < window_bins * bin_size)
      furthest = std::max(furthest, offset.dot(point.ahead) + piece->cell_size / 2);
  }
  Eigen::Vector4d head = Eigen::Vector4d::Zero();
  Eigen::Vector4d tail = Eigen::Vector4d::Zero();
  for (const auto &[offset, volume] : near)
    if (const double behind = furthest - offset.dot(point.ahead); behind > 0)
      (behind < 1.5 * bin_size ? head : tail) += volume * offset.homogeneous();
  if (head.w() == 0 || tail.w() == 0)
    return;
  const Vector along = point.along();
  const auto across = [&](const Vector &vector) -> Vector { return vector - vector.dot(along) * along; };
  point.position +=
      across(head.hnormalized() + (furthest - head.hnormalized().dot(point.ahead)) * point.ahead);
  point.ahead = across(head.hnormalized() - tail.hnormalized()).normalized();
  point.normal = along.cross(point.ahead);
}

} // namespace

template <int dim>
BrokenZone<dim>::BrokenZone(const SolutionView<dim> &solution) : specimen(solution.model.specimen) {
  const FinePart<dim> &fine = solution.fine;
  const mesh::Mesh<dim> &mesh = fine.mesh;
  std::vector<mesh::Slit> seeded;
  for (std::size_t k = 0; k < specimen.slits.size(); ++k)
    if (const mesh::Slit &slit = specimen.slits[k]; fine.patch.seeded_lengths()[k] > 0)
      seeded.push_back(slit);
  const mesh::FlawList seeded_slits(std::move(seeded));

  for (int cell = 0; cell < mesh.n_cells(); ++cell) {
    const Nodal<dim> d = gather<dim>(mesh.cells[cell], fine.solid.state().phase_field.trial);
    const double broken_level = fine.material_of(cell).crack->levels.broken;
    if (d.mean() < (dim == 2 ? broken_level : flank_level))
      continue;
    const CellShape<dim> &shape = *fine.solid.discretization.shapes[cell];
    Piece &piece = pieces.emplace_back();
    piece.volume = shape.weights.sum();
    piece.cell_size = mesh::size_across<dim>(mesh, mesh.cells[cell]);
    piece.length_scale = fine.solid.discretization.materials[cell]->crack->length_scale;
    const Point centre = Point::Map(piece.centre.data()) = mesh.centre(mesh.cells[cell]);
    const auto arms = (mesh.corners(mesh.cells[cell]).colwise() - centre).eval();
    Tensor::Map(piece.spread.data()) = arms * arms.transpose() / (3 << dim);
    Point gradient;
    for (int axis = 0; axis < dim; ++axis)
      gradient[axis] = times<dim>(shape.gradients[axis], d).mean();
    Tensor::Map(piece.steepness.data()) = piece.volume * gradient * gradient.transpose();
    piece.kind = d.mean() < broken_level ? Piece::flank : kind_of<dim>(piece, specimen, seeded_slits);
    // Slits are no part of the cracks' size, whether they are cut or seeded.
    if (piece.kind == Piece::slit)
      pieces.pop_back();
  }
  pieces = parallel::join(pieces);
  for (const Piece &piece : pieces)
    if (piece.kind != Piece::flank)
      bin_size = std::max({bin_size, piece.length_scale, 2 * piece.cell_size});
}

/// Each bin stands for the same fraction of its window's extent as of its volume.
template <int dim> std::pair<double, double> BrokenZone<dim>::sizes() const {
  double all = 0;
  double grown = 0;
  if (bin_size == 0)
    return {all, grown};
  const Bins<dim> bins(pieces, bin_size);
  for (const Cluster<dim> &bin : bins.all)
    if (bin.volume > 0) {
      const Cluster<dim> window = bins.window(bin.centre);
      const double per_volume = window.extent() / window.volume;
      all += per_volume * bin.volume;
      grown += per_volume * bin.grown_volume;
    }
  // A band that is set back stands for its whole crack.
  for (const mesh::Crack &crack : specimen.cracks)
    all += crack.unseeded_size();
  return {all, grown};
}

template <int dim>
std::vector<typename BrokenZone<dim>::Piece> BrokenZone<dim>::slit_pieces(double cell_size) const {
  std::vector<Piece> result;
  const double depth = specimen.mesh.highest[dim - 1] - specimen.mesh.lowest[dim - 1];
  const int layers = dim == 2 ? 1 : static_cast<int>(std::ceil(depth / cell_size));
  const Piece &model = *std::find_if(pieces.begin(), pieces.end(),
                                     [](const Piece &piece) { return piece.kind == Piece::grown; });
  for (const mesh::Slit &slit : specimen.slits) {
    const int count = static_cast<int>(std::ceil(slit.length() / cell_size));
    for (int k = 0; k < count * layers; ++k) {
      Piece &piece = result.emplace_back(Piece{Piece::slit, 2 * model.volume, {}, {}, {}, cell_size, 0});
      const int layer = k / count;
      piece.centre.back() = specimen.mesh.lowest[dim - 1] + (layer + 0.5) * depth / layers;
      mesh::Point<2>::Map(piece.centre.data()) =
          slit.from + (k % count + 0.5) / count * (slit.to - slit.from);
    }
  }
  return result;
}

template <int dim>
std::vector<mesh::FrontPoint>
BrokenZone<dim>::front_points(const std::vector<mesh::FrontPoint> &given) const {

  const auto is_grown = [](const Piece &piece) { return piece.kind == Piece::grown; };
  if (std::none_of(pieces.begin(), pieces.end(), is_grown))
    return given;
  const mesh::BodySurface<dim> &surface = specimen.fronts().surface;
  // A crack that has grown from a slit does not end there, so the slits join the zone.
  std::vector<Piece> zone = slit_pieces(std::find_if(pieces.begin(), pieces.end(), is_grown)->cell_size);
  zone.insert(zone.end(), pieces.begin(), pieces.end());
  const Bins<dim> bins(zone, bin_size);
  const PieceIndex<dim> index(zone);

  std::vector<mesh::FrontPoint> points;
  std::vector<mesh::FrontPoint> left_behind;
  for (const mesh::FrontPoint &point : given)
    (index.any_within(2 * bin_size, point, is_grown) ? left_behind : points).push_back(point);
  std::multimap<double, mesh::FrontPoint> candidates;
  for (const Cluster<dim> &bin : bins.all) {
    if (bin.grown_volume == 0)
      continue;
    const Cluster<dim> window = bins.window(bin.centre);
    mesh::FrontPoint point;
    point.position = mesh::in_space(bin.centre);
    point.normal = mesh::in_space(window.normal());
    Eigen::Vector3d offset = point.position - mesh::in_space(window.centre);
    if (dim == 3 && offset.norm() > front_offset * bins.radius)
      offset = surface.along_surfaces(point.position, bins.radius, offset);
    offset -= offset.dot(point.normal) * point.normal;
    point.ahead = offset.normalized();
    if (point.along().z() < 0)
      point.normal *= -1;
    point.half_width = dim == 2 ? 0 : bins.radius;
    // The key is rounded, so that the order does not depend on the number of ranks.
    if (offset.norm() > front_offset * bins.radius)
      candidates.emplace(-std::round(1e9 * offset.norm() / bins.radius), point);
  }

  const std::size_t n_given = points.size();
  int last_number = static_cast<int>(given.size());
  std::vector<Eigen::Vector3d> taken;
  for (auto &[order, point] : candidates) {
    const auto distance = [&here = point](const mesh::FrontPoint &other) {
      return (other.position - here.position).norm();
    };
    const auto is_close = [&here = point, radius = bins.radius](const Eigen::Vector3d &other) {
      return (other - here.position).norm() < (dim == 2 ? 0.7 : 1.2) * radius;
    };
    if (std::any_of(taken.begin(), taken.end(), is_close))
      continue;
    taken.push_back(point.position);
    move_to_front<dim>(point, index, bin_size);
    surface.keep_inside(point);
    point.room = surface.room_at(point);
    // Where a front meets a surface at a flat angle, its tangent leads away from the crack.
    if (point.room < bin_size || !index.any_within(1.5 * bin_size, point, [](const Piece &piece) {
          return piece.kind != Piece::slit;
        }))
      continue;
    // A band that widens, as where a crack has rested under cycles, is no front.
    if (dim == 2 && !index.within(bin_size / 2, point.position + 1.5 * bin_size * point.ahead).empty())
      continue;
    // A front that has grown keeps the number of the nearest given tip that has moved.
    const auto origin =
        std::min_element(left_behind.begin(), left_behind.end(),
                         [&](const auto &a, const auto &b) { return distance(a) < distance(b); });
    point.number = origin == left_behind.end() ? ++last_number : origin->number;
    if (origin != left_behind.end())
      left_behind.erase(origin);
    points.push_back(point);
  }
  for (std::size_t k = n_given; k < points.size(); ++k)
    for (mesh::FrontPoint &other : points)
      if (const Eigen::Vector3d offset = other.position - points[k].position;
          other.number != points[k].number && std::abs(offset.dot(other.along())) < 0.5 * offset.norm()) {
        other.room = std::min(other.room, offset.norm());
        points[k].room = std::min(points[k].room, offset.norm());
      }
  std::sort(points.begin(), points.end(), [](const auto &a, const auto &b) { return a.number < b.number; });
  return points;
}

template class BrokenZone<2>;
template class BrokenZone<3>;

} // namespace glofrac
