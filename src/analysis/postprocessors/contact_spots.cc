#include <glofrac/analysis/postprocessor.h>

namespace glofrac {
namespace {

using Positions = std::vector<std::array<double, 3>>;

double distance_to_nearest(const std::array<double, 3> &position, const Positions &others) {
  double square = std::numeric_limits<double>::infinity();
  for (const auto &other : others)
    square = std::min(square, (mesh::Space(position.data()) - mesh::Space(other.data())).squaredNorm());
  return std::sqrt(square);
}

/// Positions that are at least `spacing` apart, and leave none of the others further away than that.
Positions thinned(const Positions &positions, double spacing) {
  Positions kept;
  for (const auto &position : positions)
    if (distance_to_nearest(position, kept) >= spacing)
      kept.push_back(position);
  return kept;
}

/// Finds where obstacles press the body and how wide their contacts are, so that the cells there can follow.
template <int dim> class ContactSpots final : public Postprocessor<dim> {
public:
  explicit ContactSpots(const PostprocessorInput<dim> &input) : model(input.model) {}

  std::vector<std::string> columns() const override { return {}; }
  std::vector<double> evaluate(const SolutionView<dim> & /*solution*/) const override { return {}; }

  void tabulate(const SolutionView<dim> &solution, Measurement &measurement) const override {
    const std::vector<Fixture<dim>> &fixtures = model.loading.fixtures.all;
    for (int fixture = 0; fixture < static_cast<int>(fixtures.size()) && !model.fractures(); ++fixture)
      if (fixtures[fixture].shape)
        add_spots(solution.fine, fixture, measurement.contact_spots);
  }

private:
  /// The half-width is the largest distance from a pressed point to the nearest free one. That holds for a
  /// strip as for a circle, and for the half of either beside a plane of symmetry.
  static void add_spots(const FinePart<dim> &fine, int fixture, std::vector<ContactSpot> &spots) {
    // A long strip counts as wider than it is, since its cells cannot be long.
    constexpr std::size_t most_spots = 32;
    Positions pressed;
    Positions free;
    for (const auto &[point, size, vector] : fine.fixtures.forces(fine.displacement))
      if (const mesh::Space position = mesh::in_space(point->position); point->flaw == fixture)
        (size > 0 ? pressed : free).push_back({position.x(), position.y(), position.z()});
    pressed = parallel::join(pressed);
    free = parallel::join(free);
    std::sort(pressed.begin(), pressed.end());
    double half_width = 0;
    for (const auto &position : pressed)
      half_width = std::max(half_width, distance_to_nearest(position, free));
    if (half_width == 0 || std::isinf(half_width))
      return;
    while (thinned(pressed, half_width / 2).size() > most_spots)
      half_width *= 1.25;
    for (const auto &position : thinned(pressed, half_width / 2))
      spots.push_back({fixture, position, half_width});
  }

  const Model<dim> &model;
};

const bool contact_spots_registered = PostprocessorPlugin::add<ContactSpots>(
    "contact spots", "Without a crack model, the cells under an obstacle follow the width of its contact.");

} // namespace
} // namespace glofrac
