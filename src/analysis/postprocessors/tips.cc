#include <glofrac/analysis/broken_zone.h>
#include <glofrac/analysis/ellipse_fronts.h>

namespace glofrac {
namespace {

/// The table tips.csv, with the energy release rate and the stress intensity factors of every front.
template <int dim> class Tips final : public Postprocessor<dim> {
public:
  explicit Tips(const PostprocessorInput<dim> &input) : fronts(input.model.specimen) {}

  std::vector<std::string> columns() const override { return {}; }
  std::vector<double> evaluate(const SolutionView<dim> & /*solution*/) const override { return {}; }

  void tabulate(const SolutionView<dim> &solution, Measurement &measurement) const override {
    const mesh::Specimen<dim> &specimen = solution.model.specimen;
    const BrokenZone<dim> zone(solution);
    if (zone.empty() && specimen.slits.empty() && specimen.cracks.empty())
      return;
    const auto row = [](const mesh::FrontPoint &point, const TipLoading &loading) -> Rows::value_type {
      return {{"tip", point.number},          {"x", point.position.x()},      {"y", point.position.y()},
              {"z", point.position.z()},      {"G", loading.release_rate},    {"K_I", loading.intensity[0]},
              {"K_II", loading.intensity[1]}, {"K_III", loading.intensity[2]}};
    };
    Rows &rows = measurement.tables["tips.csv"] = {row({}, {})};
    const DomainIntegral<dim> integral(solution);
    std::vector<std::pair<mesh::FrontPoint, TipLoading>> results;
    for (const mesh::FrontPoint &point : zone.front_points(fronts))
      if (const std::optional<TipLoading> loading = integral.around(point))
        results.emplace_back(point, *loading);
    correct_for_bands(specimen, results);
    for (const auto &[point, loading] : results)
      rows.push_back(row(point, loading));
  }

private:
  mesh::CrackFronts<dim> fronts;
};

const bool tips_registered = PostprocessorPlugin::add<Tips>("tips", "");

} // namespace
} // namespace glofrac
