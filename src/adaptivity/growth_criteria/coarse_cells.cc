#include <glofrac/adaptivity/error_estimate.h>

namespace glofrac {
namespace {

/// The cells of the complement whose error changes the body's stiffness, or the driving force of a tip.
template <int dim> class CoarseCells final : public GrowthCriterion<dim> {
public:
  explicit CoarseCells(const GrowthView<dim> &view) : view(view) {}

  std::vector<int> before_acceptance() const override {
    const int refinements = view.model.specimen.refinements;
    const double tolerance = view.settings.error_tolerance * tolerance_factor(view.patch.covered());
    if (tolerance == 0 || refinements == 0)
      return {};
    const CoarseErrors &errors = view.global.errors();
    const ErrorEstimate estimate(view);
    std::set<int> cells;
    // Each growth costs a factorization, so it goes on until the error is well below the tolerance.
    if (const double largest = errors.shielding.maxCoeff(); estimate.delay > tolerance)
      for (int cell = 0; cell < errors.shielding.size(); ++cell)
        if (errors.shielding[cell] / largest * estimate.delay > tolerance / 2)
          cells.insert(cell);
    // The error goes as the square of the cell size, so the fine cells keep a fraction of it.
    Vector curable = (1 - std::ldexp(1.0, -2 * refinements)) * errors.coarseness + errors.mixing;
    // A linear cell lacks its damage only if the user has asked for that.
    for (int cell = 0; cell < curable.size(); ++cell)
      curable[cell] += view.global.material(cell).bulk->is_linear() ? 0 : errors.lacking_damage[cell];
    curable /= estimate.work;
    if (curable.sum() > tolerance)
      add_worst(curable, tolerance, cells);
    return {cells.begin(), cells.end()};
  }

private:
  void add_worst(const Vector &errors, double tolerance, std::set<int> &cells) const {
    std::vector<int> order(errors.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return errors[a] > errors[b]; });
    double left = errors.sum();
    std::size_t count = 0;
    while (count < order.size() && left > tolerance / 2)
      left -= errors[order[count++]];
    // Cells with the same error join together, which keeps a symmetric case symmetric.
    while (count < order.size() && errors[order[count]] > (1 - 1e-6) * errors[order[count - 1]])
      ++count;
    std::set<int> worst(order.begin(), order.begin() + static_cast<std::ptrdiff_t>(count));
    // Coarse neighbours would hold the faces of a mixed cell straight, which stiffens it as an average does.
    const mesh::GlobalMesh<dim> &mesh = view.model.specimen.mesh;
    const CoarseErrors &parts = view.global.errors();
    for (std::size_t k = 0; k < count; ++k)
      if (parts.mixing[order[k]] > parts.coarseness[order[k]])
        for (const int node : mesh.cells[order[k]])
          std::copy_if(mesh.cells_at(node).begin(), mesh.cells_at(node).end(),
                       std::inserter(worst, worst.end()),
                       [&](int cell) { return !view.patch.covered()[cell]; });
    // A mesh that is too coarse all over is better refined by the user, who is warned, than taken in whole.
    const auto covered = std::count(view.patch.covered().begin(), view.patch.covered().end(), true);
    const auto size = static_cast<double>(covered) + static_cast<double>(worst.size());
    if (size <= most_global_cells &&
        std::ldexp(size, dim * view.model.specimen.refinements) <= most_fine_cells)
      cells.merge(worst);
  }

  static constexpr double most_global_cells = dim == 2 ? 2000 : 300;
  static constexpr double most_fine_cells = dim == 2 ? 500'000 : 30'000;

  GrowthView<dim> view;
};

const bool coarse_cells_registered =
    GrowthPlugin::add<CoarseCells>("coarse cells", "The domain takes in the cells whose error matters.");

} // namespace
} // namespace glofrac
