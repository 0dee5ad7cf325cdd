#pragma once

#include <glofrac/body/model.h>
#include <glofrac/fields/results.h>

namespace glofrac {

/// The sizes of the cells under obstacles. Around a contact of half-width a, a cell has at most the size
///   (a + distance along the surface) / n + depth / m.
/// A contact that widens under later loads therefore still spans n cells.
template <int dim> class ContactGrading {
public:
  explicit ContactGrading(const Model<dim> &model, std::vector<ContactSpot> spots = {})
      : spots(std::move(spots)), model(&model) {}

  /// The largest size of a cell that has this centre and radius. It is infinite if nothing touches.
  double allowed_size(const mesh::Space &centre, double radius) const;
  /// The same for the cells on the surface of a hole.
  double allowed_size(const mesh::Hole &hole) const;
  /// Whether its cells are about as fine as the contacts of a solution need them.
  bool resolves(const std::vector<ContactSpot> &found) const;

  /// The `kept` spots, and those of the `found` ones that these do not resolve.
  std::vector<ContactSpot> joined(std::vector<ContactSpot> kept, const std::vector<ContactSpot> &found) const;

  /// Whether the state of the body depends on the way to its load.
  bool body_remembers() const { return model->materials.inelastic() || model->has_friction(); }
  /// Whether a body with this elastic energy is strained by more than rounding, as it is not while an
  /// obstacle approaches it.
  bool is_strained(double energy, double largest_displacement) const;

  std::vector<double> save() const;
  void restore(const std::vector<double> &saved);

  std::vector<ContactSpot> spots;

private:
  const Model<dim> *model;
};

} // namespace glofrac
