#pragma once

#include <glofrac/formats/raw_mesh.h>
#include <glofrac/geometry/crack_shape.h>

#include <functional>

namespace glofrac::mesh {

/// Elements of a file, of any dimension, with the shape functions of degree 1 or 2 that their nodes give.
class FieldMesh {
public:
  using Space = geometry::Space;
  /// A factor for each of some nodes.
  using Weights = std::vector<std::pair<int, double>>;
  /// The node in the middle of each edge, by its ends in ascending order.
  using Middles = std::map<std::pair<int, int>, int>;

  FieldMesh(const std::vector<std::array<double, 3>> &positions, const std::vector<RawMesh::Element> &given,
            const Middles &middles);

  /// A point of an element.
  struct Sample {
    int element;
    Space position;
    /// The shape functions of all its nodes, and those that its corners alone would have.
    Weights weights, corner_weights;
    /// The normal of an edge in the xy plane or of a face. In a quadrature, its length is the area that the
    /// point stands for.
    Space area;
  };

  /// The point of the elements that is about the nearest to a position.
  const Sample &nearest(const Space &position) const;
  /// Gauss's rule on an edge or a face.
  std::vector<Sample> quadrature(int element) const;
  /// The diagonal of an element's box.
  double size(int element) const { return elements[element].box.diagonal().norm(); }
  int n_elements() const { return static_cast<int>(elements.size()); }
  Eigen::AlignedBox3d bounds;

private:
  struct Element {
    ElementShape shape;
    /// The corners, and then the middle of each edge or -1.
    std::vector<int> nodes;
    Eigen::AlignedBox3d box;
  };

  std::vector<Element> elements_of(const std::vector<RawMesh::Element> &given, const Middles &middles) const;
  Space position_in(const Element &element, const Space &reference) const;
  Eigen::Matrix3d jacobian(const Element &element, const Space &reference) const;
  Space reference_near(const Element &element, const Space &position) const;
  Sample sample(int number, const Space &reference) const;

  std::vector<Space> nodes;
  std::vector<Element> elements;
  BoxTree<3> tree;
  /// The last search, since the components of a field and neighbouring points ask for the same.
  mutable Space last_position = Space::Constant(NAN);
  mutable Sample last{0, {}, {}, {}, {}};
};

} // namespace glofrac::mesh
