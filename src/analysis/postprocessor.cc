#include <glofrac/analysis/postprocessor.h>

namespace glofrac {

void declare_postprocessors(input::Parameters &parameters) {
  parameters.declare_all(PostprocessorPlugin::declarations());
}

template <int dim> Postprocessors<dim>::Postprocessors(const PostprocessorInput<dim> &input) {
  for (const auto &[name, plugin] : PostprocessorPlugin::all())
    members.push_back(PostprocessorPlugin::make<dim>(name, input));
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
  const auto [member, place] = find(column);
  return member->evaluate_column(solution, place);
}

template <int dim>
bool Postprocessors<dim>::needs_only_displacements(const std::string &column,
                                                   const std::vector<bool> &covered) const {
  const auto [member, place] = find(column);
  return member->needs_only_displacements(covered, place);
}

template <int dim>
Vector Postprocessors<dim>::weights(const FinePart<dim> &fine, const std::string &column) const {
  const auto [member, place] = find(column);
  return member->weights(fine, place);
}

template <int dim>
std::pair<const Postprocessor<dim> *, std::size_t>
Postprocessors<dim>::find(const std::string &column) const {
  for (const auto &member : members) {
    const std::vector<std::string> names = member->columns();
    if (const auto name = std::find(names.begin(), names.end(), column); name != names.end())
      return {member.get(), name - names.begin()};
  }
  throw std::logic_error("no postprocessor has the column " + column);
}

template class Postprocessors<2>;
template class Postprocessors<3>;

} // namespace glofrac
