#include <glofrac/fem/face_integration.h>
#include <glofrac/interface/mortar.h>
#include <glofrac/mesh/element.h>

#include <Eigen/LU>

namespace glofrac {
namespace {

/// The fraction by which the areas of the two sides may differ.
constexpr double area_tolerance = 1e-5;

/// The projection is the interpolant I v of the frame's field v, plus a correction. On each fine face, the
/// multiplier psi_a of a corner has the moment  e_a = integral of psi_a (v - I v). A node's correction is the
/// sum of its moments over the area that it stands for.
template <int dim> class FaceMortar {
public:
  FaceMortar(const mesh::GlobalMesh<dim> &global, const mesh::Patch<dim> &patch,
             const std::vector<int> &frame_faces)
      : global(global), patch(patch), fine(patch.mesh()), frame_faces(frame_faces), tree(boxes()),
        covered_areas(frame_faces.size()), hanging_ties(patch.hanging_nodes()) {
    for (const mesh::Tie &tie : hanging_ties)
      hanging.emplace(tie.node, &tie);
    for (const mesh::OpenFace<dim> &face : patch.open_faces())
      if (face.kind == mesh::OpenFace<dim>::interface || meets_quadratic_surroundings(face))
        faces.push_back(&face);
    for (const auto *face : faces)
      for (const int node : face->nodes)
        if (nodes.count(node) == 0)
          interpolate(node, face->global_face);
    if (!patch.is_nested())
      find_bends();
  }

  std::vector<mesh::Tie> ties() {
    // A patch that is nested in a frame of degree 1 needs no correction. Every rank has all faces of one that
    // is not nested.
    for (const auto *face : faces)
      if ((face->cell >= 0 && global.quadratic) || !patch.is_nested())
        integrate(*face);
    for (std::size_t k = 0; !patch.is_nested() && k < frame_faces.size(); ++k)
      if (const auto corners = global.corners(global.face(frame_faces[k]));
          std::abs(covered_areas[k] / area_of(corners) - 1) > area_tolerance)
        throw MortarMismatch(corners.rowwise().mean());
    if (patch.is_nested() && global.quadratic && patch.layout().distributed())
      add_ranks();

    std::vector<mesh::Tie> result;
    for (auto &[number, node] : nodes) {
      if (hanging.count(number) > 0)
        continue;
      for (const auto &[master, moment] : node.moments)
        node.interpolant[master] += moment / node.area;
      mesh::Tie &tie = result.emplace_back(mesh::Tie{number, {}});
      std::copy_if(node.interpolant.begin(), node.interpolant.end(), std::back_inserter(tie.masters),
                   [](const auto &master) { return std::abs(master.second) > 1e-12; });
    }
    return result;
  }

private:
  static constexpr int n = 1 << (dim - 1);
  using Point = mesh::Point<dim>;
  using Corners = Eigen::Matrix<double, dim, n>;
  using Values = Eigen::Matrix<double, n, 1>;
  /// A factor for each of some global nodes.
  using Row = std::map<int, double>;

  /// A face gives its moments to those of its corners that come last in this list.
  enum class Site { bend, border, inside };

  struct Node {
    Row interpolant;
    Site site = Site::inside;
    Row moments{};
    double area = 0;
  };

  /// The side of an element of degree 2 that a global face is a part of.
  struct Side {
    mesh::Element<dim> element;
    unsigned int span;
    std::vector<typename mesh::Element<dim>::Node> carriers;
    bool curved;
  };

  struct Sample {
    Values shapes;
    double weight;
    int global_face;
    Point position;
  };

  bool meets_quadratic_surroundings(const mesh::OpenFace<dim> &face) const {
    return face.kind == mesh::OpenFace<dim>::boundary && global.surroundings.is_quadratic &&
           global.surroundings.bonded_faces.count(face.global_face) > 0;
  }

  static typename mesh::BoxTree<dim>::Box box_of(const Corners &corners) {
    const Point margin = Point::Constant(1e-5 * (corners.col(n - 1) - corners.col(0)).norm());
    return {corners.rowwise().minCoeff() - margin, corners.rowwise().maxCoeff() + margin};
  }

  std::vector<typename mesh::BoxTree<dim>::Box> boxes() const {
    std::vector<typename mesh::BoxTree<dim>::Box> result;
    for (std::size_t k = 0; !patch.is_nested() && k < frame_faces.size(); ++k)
      result.push_back(box_of(global.corners(global.face(frame_faces[k]))));
    return result;
  }

  /// Gauss's rule with three points along each axis.
  static std::vector<Sample> rule_on(const Corners &corners, int global_face) {
    std::vector<Sample> rule;
    for (int q = 0; q < mesh::power(3, dim - 1); ++q) {
      const auto [at, weight] = three_point_rule<dim - 1>(q);
      const Eigen::Matrix<double, dim, dim - 1> tangents = corners * mesh::shape_gradients<dim - 1>(at);
      const Values shapes = mesh::shape_values<dim - 1>(at);
      rule.push_back({shapes, weight * std::sqrt((tangents.transpose() * tangents).determinant()),
                      global_face, corners * shapes});
    }
    return rule;
  }

  static double area_of(const Corners &corners) {
    double area = 0;
    for (const Sample &sample : rule_on(corners, 0))
      area += sample.weight;
    return area;
  }

  const Side &side_of(int global_face) {
    if (const auto found = sides.find(global_face); found != sides.end())
      return found->second;
    const auto element = mesh::Element<dim>::around(global, global_face / (2 * dim));
    Side side{element, element.span_of(global.face(global_face)), {}, false};
    for (const auto &node : element.quadratic_nodes())
      if ((node.span & ~side.span) == 0)
        side.carriers.push_back(node);
    for (const auto &[a, b] : element.edges())
      for (const auto &node : side.carriers)
        if (const Point from = global.nodes[element.corners[a]], to = global.nodes[element.corners[b]];
            node.span == (1U << a | 1U << b))
          side.curved |= (global.nodes[node.number] - (from + to) / 2).norm() > 1e-7 * (to - from).norm();
    return sides.emplace(global_face, std::move(side)).first->second;
  }

  /// The frame's shape functions at a point of one of its faces.
  std::vector<std::pair<int, double>> shapes_at(int global_face, const Point &point) {
    const int cell = global_face / (2 * dim);
    // Fine nodes of a curved cell bulge beyond a face of degree 1. Its shape functions are continued there,
    // so that a linear field stays exact.
    Point reference =
        global.quadratic ? global.reference_in(cell, point) : global.to_reference(global.cells[cell], point);
    reference[global_face % (2 * dim) / 2] = global_face % 2;
    std::vector<std::pair<int, double>> result;
    if (!global.quadratic) {
      const auto shapes = mesh::shape_values<dim>(reference);
      for (int corner = 0; corner < shapes.size(); ++corner)
        if (shapes[corner] != 0)
          result.emplace_back(global.cells[cell][corner], shapes[corner]);
      return result;
    }
    const Side &side = side_of(global_face);
    const Point in_element = side.element.reference(cell, reference);
    for (const auto &node : side.carriers)
      result.emplace_back(node.number, side.element.quadratic_shape(node.span, in_element));
    return result;
  }

  void interpolate(int number, int global_face) {
    const Point &point = fine.nodes[number];
    if (!patch.is_nested()) {
      global_face = -1;
      tree.visit({point, point}, [&](int k) {
        if (global.contains(global.face(frame_faces[k]), point))
          global_face = frame_faces[k];
      });
      if (global_face < 0)
        throw MortarMismatch(point);
    }
    Node &node = nodes[number];
    unsigned int span = 0;
    for (const auto &[master, shape] : shapes_at(global_face, point))
      if (std::abs(shape) > 1e-9) {
        node.interpolant[master] = shape;
        span |= global.quadratic ? side_of(global_face).element.span_of(master) : 0;
      }
    if (hanging.count(number) > 0 ||
        (patch.is_nested() && global.quadratic && span != side_of(global_face).span))
      node.site = Site::bend;
  }

  /// The border of the interface consists of the edges that have only one face. In 2D those edges are nodes.
  void find_bends() {
    std::map<std::pair<int, int>, std::vector<Eigen::Matrix<double, dim, dim>>> planes_at;
    for (const auto *face : faces) {
      const Eigen::Matrix<double, dim, dim - 1> tangents =
          fine.corners(face->nodes) * mesh::shape_gradients<dim - 1>(mesh::Point<dim - 1>::Constant(0.5));
      for (int k = 0; k < n; ++k)
        planes_at[std::minmax(face->nodes[k], face->nodes[dim == 2 ? k : std::array{1, 3, 0, 2}[k]])]
            .push_back(tangents * (tangents.transpose() * tangents).inverse() * tangents.transpose());
    }
    for (const auto &[ends, planes] : planes_at)
      for (const int end : {ends.first, ends.second})
        if (planes.size() != 2 || (planes[0] - planes[1]).norm() > 1e-5)
          nodes[end].site = std::min(nodes[end].site, planes.size() == 1 ? Site::border : Site::bend);
  }

  std::vector<Sample> samples_on(const mesh::OpenFace<dim> &face) {
    const Corners corners = fine.corners(face.nodes);
    if (patch.is_nested())
      return rule_on(corners, face.global_face);
    std::vector<Sample> samples;
    tree.visit(box_of(corners), [&](int k) {
      const mesh::Face<dim> other = global.face(frame_faces[k]);
      const std::size_t first = samples.size();
      // A face that lies wholly on another needs no clipping, so those two may be warped.
      if (std::all_of(face.nodes.begin(), face.nodes.end(),
                      [&](int node) { return global.contains(other, fine.nodes[node]); })) {
        for (const Sample &sample : rule_on(corners, frame_faces[k]))
          samples.push_back(sample);
      } else {
        for (const auto &[position, weight] : overlap_rule<dim>(corners, global.corners(other))) {
          Values shapes = Values::Zero();
          const mesh::Tie within = fine.tie(0, position, face.nodes).value_or(mesh::Tie{});
          for (const auto &[node, shape] : within.masters)
            shapes[std::find(face.nodes.begin(), face.nodes.end(), node) - face.nodes.begin()] = shape;
          samples.push_back({shapes, weight, frame_faces[k], position});
        }
      }
      for (std::size_t q = first; q < samples.size(); ++q)
        covered_areas[k] += samples[q].weight;
    });
    return samples;
  }

  /// Calls action(node, fraction) for the nodes that a node hangs on, or for itself.
  template <class Action> void for_masters(int number, double fraction, const Action &action) {
    if (const auto tie = hanging.find(number); tie != hanging.end())
      for (const auto &[master, weight] : tie->second->masters)
        for_masters(master, fraction * weight, action);
    else
      action(nodes.at(number), fraction);
  }

  void integrate(const mesh::OpenFace<dim> &face) {
    // Fine faces only approximate a curved side. Moments there would keep a rigid rotation from crossing.
    if (global.quadratic && patch.is_nested() && side_of(face.global_face).curved)
      return;
    const std::vector<Sample> samples = samples_on(face);
    Eigen::Matrix<double, n, n> mass = decltype(mass)::Zero();
    for (const Sample &sample : samples)
      mass += sample.weight * sample.shapes * sample.shapes.transpose();
    const Values areas = mass.rowwise().sum();
    if (std::abs(areas.sum() / area_of(fine.corners(face.nodes)) - 1) > area_tolerance)
      throw MortarMismatch(fine.centre(face.nodes));

    const Eigen::Matrix<double, n, n> dual = areas.asDiagonal() * mass.inverse();
    std::map<int, Values> moments;
    const auto moments_of = [&](int master) -> Values & {
      return moments.try_emplace(master, Values::Zero()).first->second;
    };
    for (const Sample &sample : samples)
      for (const auto &[master, shape] : shapes_at(sample.global_face, sample.position))
        moments_of(master) += sample.weight * shape * dual * sample.shapes;
    Site best = Site::bend;
    for (int k = 0; k < n; ++k) {
      best = std::max(best, nodes[face.nodes[k]].site);
      for_masters(face.nodes[k], areas[k], [&](Node &node, double area) {
        node.area += area;
        for (const auto &[master, shape] : node.interpolant)
          moments_of(master)[k] -= area * shape;
      });
    }

    const Values takes =
        Values::NullaryExpr([&](Eigen::Index k) { return nodes[face.nodes[k]].site == best ? 1.0 : 0.0; });
    for (const auto &[master, own] : moments) {
      if (best == Site::bend && std::abs(own.sum()) > area_tolerance * areas.sum())
        throw MortarMismatch(fine.centre(face.nodes));
      for (int k = 0; best != Site::bend && k < n; ++k)
        if (takes[k] > 0)
          nodes[face.nodes[k]].moments[master] += own[k] + (own.sum() - own.dot(takes)) / takes.sum();
    }
  }

  void add_ranks() {
    struct Term {
      std::int64_t id;
      /// The global node of a moment, or -1 if the value is the node's area.
      int master;
      double value;
    };
    std::vector<Term> terms;
    std::map<std::int64_t, Node *> by_id;
    for (auto &[number, node] : nodes) {
      const std::int64_t id = patch.node_ids()[number];
      by_id[id] = &node;
      terms.push_back({id, -1, std::exchange(node.area, 0)});
      for (const auto &[master, moment] : std::exchange(node.moments, {}))
        terms.push_back({id, master, moment});
    }
    terms = parallel::join(terms);
    for (const Term &term : terms)
      if (const auto node = by_id.find(term.id); node != by_id.end())
        (term.master < 0 ? node->second->area : node->second->moments[term.master]) += term.value;
  }

  const mesh::GlobalMesh<dim> &global;
  const mesh::Patch<dim> &patch;
  const mesh::Mesh<dim> &fine;
  const std::vector<int> &frame_faces;
  mesh::BoxTree<dim> tree;
  std::vector<double> covered_areas;
  const std::vector<mesh::Tie> hanging_ties;
  std::map<int, const mesh::Tie *> hanging;
  std::vector<const mesh::OpenFace<dim> *> faces;
  std::map<int, Node> nodes;
  std::map<int, Side> sides;
};

} // namespace

template <int dim>
std::vector<mesh::Tie> mortar_ties(const mesh::GlobalMesh<dim> &global, const mesh::Patch<dim> &patch,
                                   const std::vector<int> &frame_faces) {
  return FaceMortar<dim>(global, patch, frame_faces).ties();
}

template decltype(mortar_ties<2>) mortar_ties<2>;
template decltype(mortar_ties<3>) mortar_ties<3>;

} // namespace glofrac
