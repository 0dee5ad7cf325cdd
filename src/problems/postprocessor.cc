#include <glofrac/parallel/invariant.h>
#include <glofrac/problems/postprocessor.h>

namespace glofrac::problems {

void declare_postprocessors(input::Parameters &parameters) {
  for (const auto &[name, plugin] : PostprocessorPlugin::all())
    for (const input::Declaration &declaration : plugin.parameters)
      parameters.declare(declaration);
}

template <int dim> Lanes<dim> BodyPart<dim>::accepted_degradation(int cell) const {
  if (coarse_accepted_degradation)
    return coarse_accepted_degradation(cell);
  return solid.discretization.materials[cell]->crack->stiffness(times<dim>(
      ReferenceCell<dim>::get().values, gather<dim>(mesh().cells[cell], solid.state().phase_field.accepted)));
}

template <int dim>
std::vector<int> BodyPart<dim>::cells_near(const mesh::Point<dim> &point, double distance) const {
  constexpr int run_length = 16;
  if (!index)
    index = std::make_shared<mesh::CellIndex<dim>>(mesh(), run_length);
  std::vector<int> cells = index->near(mesh::widened(Eigen::AlignedBox<double, dim>(point), distance));
  cells.erase(std::remove_if(cells.begin(), cells.end(), [&](int cell) { return !counts(cell); }),
              cells.end());
  return cells;
}

template <int dim>
void SolutionView<dim>::visit(const std::function<void(const CellView<dim> &)> &visitor) const {
  for (const BodyPart<dim> &part : parts) {
    const Discretization<dim> &cells = part.solid.discretization;
    if (part.elements != nullptr)
      part.elements->visit(visitor);
    else if (part.nodes.distributed() || parallel::is_root())
      part.solid.visit(part.displacement(), [&](int cell, const material::Response<dim> &response) {
        if (part.counts(cell))
          visitor({response, cells.shapes[cell]->weights, part.damage(cell), *cells.materials[cell],
                   part.solid.state().trial(cell), part.solid.state().accepted(cell)});
      });
  }
}

template <int dim>
double SolutionView<dim>::integral(const std::function<Lanes<dim>(const CellView<dim> &)> &density) const {
  double sum = 0;
  visit([&](const CellView<dim> &cell) { sum += (cell.weights * density(cell)).sum(); });
  return model.specimen.thickness * parallel::sum(sum);
}

template <int dim> Postprocessors<dim>::Postprocessors(const PostprocessorInput<dim> &input) {
  for (const auto &[name, plugin] : PostprocessorPlugin::all())
    members.push_back(plugin.template make<dim>(input));
}

template <int dim> std::vector<std::string> Postprocessors<dim>::columns() const {
  std::vector<std::string> names;
  for (const auto &member : members)
    for (const std::string &name : member->columns())
      names.push_back(name);
  return names;
}

template <int dim>
void Postprocessors<dim>::evaluate(const SolutionView<dim> &solution, Measurement &measurement) const {
  for (const auto &member : members) {
    const std::vector<std::string> names = member->columns();
    const std::vector<double> values = names.empty() ? std::vector<double>() : member->evaluate(solution);
    GLOFRAC_ASSERT(values.size() == names.size(), "a postprocessor gives one value for each of its columns");
    for (std::size_t k = 0; k < names.size(); ++k) {
      measurement.columns.emplace_back(names[k], values.at(k));
      if (member->gives_increments())
        measurement.totals[names[k]] = values[k];
    }
    member->tabulate(solution, measurement);
  }
}

template <int dim> std::vector<std::string> Postprocessors<dim>::probes() const {
  std::vector<std::string> names;
  for (const auto &member : members)
    for (const std::string &name : member->columns())
      if (member->can_control())
        names.push_back(name);
  return names;
}

template <int dim>
double Postprocessors<dim>::evaluate(const SolutionView<dim> &solution, const std::string &column) const {
  for (const auto &member : members) {
    const std::vector<std::string> names = member->columns();
    if (const auto name = std::find(names.begin(), names.end(), column); name != names.end())
      return member->evaluate(solution).at(name - names.begin());
  }
  throw std::logic_error("no postprocessor has the column " + column);
}

template struct BodyPart<2>;
template struct BodyPart<3>;
template struct SolutionView<2>;
template struct SolutionView<3>;
template class Postprocessors<2>;
template class Postprocessors<3>;

} // namespace glofrac::problems
