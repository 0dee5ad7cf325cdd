#include <glofrac/problems/complement_damage.h>

namespace glofrac::problems {

using material::n_components;

namespace {

template <int dim> bool within(double share, const Voigt<dim> &strain, const Voigt<dim> &earlier) {
  Lanes<dim> excess = Lanes<dim>::Zero();
  for (int k = 0; k < n_components<dim>; ++k)
    excess += (strain[k] - earlier[k]).abs() - share * earlier[k].abs();
  return excess.sum() <= 0;
}

} // namespace

template <int dim>
double ComplementDamage<dim>::update(const Vector &u, const std::vector<Lanes<dim>> &history,
                                     const std::vector<bool> &fictitious, double slack) {
  const Discretization<dim> &cells = body.discretization;
  Voigt<dim> zero;
  zero.fill(Lanes<dim>::Zero());
  if (lost_stress.empty())
    body.extend();
  lost_stress.resize(cells.n_cells(), zero);
  strains.resize(cells.n_cells(), zero);
  levels.resize(cells.n_cells());
  if (slack == 0)
    load.setZero(u.size());
  return body
      .sum_over_cells([&](int first, int end) {
        return Eigen::Array<double, 1, 1>(update_cells(first, end, u, history, fictitious, slack));
      })
      .value();
}

template <int dim>
[[gnu::flatten]] double ComplementDamage<dim>::update_cells(int first, int end, const Vector &u,
                                                            const std::vector<Lanes<dim>> &history,
                                                            const std::vector<bool> &fictitious,
                                                            double slack) {
  const Discretization<dim> &cells = body.discretization;
  material::Response<dim> intact;
  material::Response<dim> damaged;
  material::Tangent<dim> unused;
  double change = 0;
  for (int cell = first; cell < end; ++cell) {
    if (fictitious[cell]) {
      body.set_degradation(cell, Lanes<dim>::Ones());
      continue;
    }
    const material::Material<dim> &law = *cells.materials[cell];
    const Voigt<dim> strain = body.strain(cell, u);
    if (slack > 0 && within<dim>(slack, strain, strains[cell]))
      continue;
    strains[cell] = strain;
    law.elasticity.respond(strain, Lanes<dim>::Ones(), intact, unused);
    const Lanes<dim> d = law.crack.homogeneous_damage(history[cell].max(intact.driving_energy));
    levels[cell] = (cells.shapes[cell]->shares * d).sum();
    // Beyond the peak at 1/4 a cell would localize. It joins the patch before, so it needs no more than this.
    const Lanes<dim> g = law.crack.degradation(d.min(0.25));
    body.set_degradation(cell, g);
    law.elasticity.respond(strain, g, damaged, unused);

    Voigt<dim> newly_lost;
    for (int k = 0; k < n_components<dim>; ++k) {
      const Lanes<dim> lost = intact.stress[k] - damaged.stress[k];
      newly_lost[k] = lost - std::exchange(lost_stress[cell][k], lost);
    }
    change += std::abs((cells.shapes[cell]->weights * material::work<dim>(newly_lost, strain)).sum());
    body.add_forces(cell, slack > 0 ? newly_lost : lost_stress[cell], load);
  }
  return change;
}

template <int dim>
Vector discretization_errors(const Solid<dim> &solid, const Vector &u, const std::vector<bool> &fictitious) {
  using Stress = Eigen::Matrix<double, n_components<dim>, 1>;
  const Discretization<dim> &cells = solid.discretization;
  const ReferenceCell<dim> &reference = ReferenceCell<dim>::get();
  struct Average {
    Stress sum = Stress::Zero();
    double weight = 0;
    const material::Material<dim> *law = nullptr;
    bool mixed = false; ///< the stress may truly jump where materials meet
  };
  std::vector<Average> averages(cells.mesh.nodes.size());
  std::vector<Voigt<dim>> stresses(cells.n_cells());
  solid.visit(u, [&](int cell, const material::Response<dim> &response) {
    if (fictitious[cell])
      return;
    stresses[cell] = response.stress;
    for (int k = 0; k < n_components<dim>; ++k) {
      const Lanes<dim> at_corners = times<dim>(reference.extrapolation, response.stress[k]);
      for (int corner = 0; corner < 1 << dim; ++corner)
        averages[cells.mesh.cells[cell][corner]].sum[k] += at_corners[corner];
    }
    for (const int node : cells.mesh.cells[cell]) {
      Average &average = averages[node];
      average.mixed |= average.weight++ > 0 && average.law != cells.materials[cell];
      average.law = cells.materials[cell];
    }
  });

  Vector errors = Vector::Zero(cells.n_cells());
  const material::Material<dim> *law = nullptr;
  typename material::Elasticity<dim>::Stiffness compliance = decltype(compliance)::Zero();
  for (int cell = 0; cell < cells.n_cells(); ++cell) {
    if (fictitious[cell])
      continue;
    if (std::exchange(law, cells.materials[cell]) != cells.materials[cell])
      compliance = law->elasticity.stiffness().inverse();
    Voigt<dim> gap;
    for (int k = 0; k < n_components<dim>; ++k) {
      Lanes<dim> at_corners = times<dim>(reference.extrapolation, stresses[cell][k]);
      for (int corner = 0; corner < 1 << dim; ++corner)
        if (const Average &average = averages[cells.mesh.cells[cell][corner]]; !average.mixed)
          at_corners[corner] = average.sum[k] / average.weight;
      gap[k] = times<dim>(reference.values, at_corners) - stresses[cell][k];
    }
    Lanes<dim> density = Lanes<dim>::Zero();
    for (int i = 0; i < n_components<dim>; ++i)
      for (int j = 0; j < n_components<dim>; ++j)
        density += compliance(i, j) * gap[i] * gap[j];
    errors[cell] = (cells.shapes[cell]->weights * density).sum();
  }
  return errors;
}

template class ComplementDamage<2>;
template class ComplementDamage<3>;
template Vector discretization_errors(const Solid<2> &, const Vector &, const std::vector<bool> &);
template Vector discretization_errors(const Solid<3> &, const Vector &, const std::vector<bool> &);

} // namespace glofrac::problems
