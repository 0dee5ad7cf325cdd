#include <glofrac/analysis/postprocessor.h>
#include <glofrac/body/crack_pressure.h>

namespace glofrac {
namespace {

/// The volume that the crack pressure fills.
template <int dim> class CrackVolume final : public Postprocessor<dim> {
public:
  explicit CrackVolume(const PostprocessorInput<dim> &input) : model(input.model) {}

  std::vector<std::string> columns() const override {
    return model.loading.loads.crack_pressure ? std::vector<std::string>{"crack_volume"}
                                              : std::vector<std::string>();
  }

  bool can_control() const override { return true; }
  bool needs_only_displacements(const std::vector<bool> & /*covered*/,
                                std::size_t /*column*/) const override {
    return true;
  }

  std::vector<double> evaluate(const SolutionView<dim> &solution) const override {
    const FinePart<dim> &fine = solution.fine;
    // The pressure has acted on the cracks of the iterate.
    const double swelling = model.specimen.thickness * pressure_in(fine).swelling(fine.solid.state().iterate);
    return {fine.nodes.sum(weights(fine, 0).dot(fine.displacement) - swelling)};
  }

  Vector weights(const FinePart<dim> &fine, std::size_t /*column*/) const override {
    return model.specimen.thickness *
           pressure_in(fine).unit_forces(fine.solid.state().iterate, fine.displacement.size());
  }

private:
  CrackPressure<dim> pressure_in(const FinePart<dim> &fine) const {
    return {model.loading, fine.patch, fine.solid.discretization};
  }

  const Model<dim> &model;
};

const bool crack_volume_registered = PostprocessorPlugin::add<CrackVolume>(
    "crack volume", "The history has the volume of the cracks that are under pressure.");

} // namespace
} // namespace glofrac
