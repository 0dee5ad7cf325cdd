#pragma once

#include <glofrac/body/model.h>

#include <Eigen/LU>

namespace glofrac {

/// The materials of the global elements. One that regions divide gets a mixture, which this keeps.
template <int dim> class CoarseMaterials {
public:
  CoarseMaterials(const Model<dim> &model, GlobalMaterial kind) : model(model), kind(kind) {}

  /// The one material for a range of global cells.
  const material::Material<dim> *of(int first_cell, int end_cell) {
    if (kind == GlobalMaterial::base || (model.materials.regions().empty() && !model.materials.varies()))
      return &model.base_material(first_cell);
    std::vector<const material::Material<dim> *> samples;
    for (int cell = first_cell; cell < end_cell; ++cell)
      for (const auto *sample :
           model.sample_materials(cell, 1 << std::min(model.specimen.refinements, 6 / dim + 1)))
        samples.push_back(sample);
    if (std::equal(samples.begin() + 1, samples.end(), samples.begin()))
      return samples.front();
    // Whoever chooses the harmonic mean has judged the mixture to be that soft.
    if (kind == GlobalMaterial::harmonic)
      return &mixtures.emplace_back(material::average(samples, material::Mean::harmonic));
    const material::Material<dim> &mixture =
        mixtures.emplace_back(material::average(samples, material::Mean::hill));
    using Stiffness = typename material::Material<dim>::Stiffness;
    Stiffness compliance = Stiffness::Zero();
    std::map<const material::Material<dim> *, double> fractions;
    for (const auto *sample : samples)
      fractions[sample] += 1.0 / static_cast<double>(samples.size());
    for (const auto *sample : samples)
      if (const double fraction = std::exchange(fractions[sample], 0); fraction > 0)
        compliance += fraction * sample->stiffness().inverse();
    uncertainties[first_cell] =
        (compliance * mixture.stiffness() - Stiffness::Identity()).norm() / Stiffness::Identity().norm();
    return &mixture;
  }

  /// For the first cell of each mixture, the fraction by which its stiffness differs from the softest one
  /// possible (Reuss).
  std::map<int, double> uncertainties;

private:
  const Model<dim> &model;
  GlobalMaterial kind;
  std::deque<material::Material<dim>> mixtures;
};

} // namespace glofrac
