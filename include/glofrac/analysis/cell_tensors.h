#pragma once

#include <glofrac/body/solution_view.h>

namespace glofrac {

using Tensor = Eigen::Matrix3d;

/// One point's value of a tensor in Voigt's notation. A strain has the `shear_factor` 1/2.
template <int dim>
Tensor tensor_at(const Voigt<dim> &voigt, const Lanes<dim> &normal, int point, double shear_factor) {
  Tensor tensor = Tensor::Zero();
  if (dim == 2)
    tensor(2, 2) = normal[point];
  for (int component = 0; component < material::n_components<dim>; ++component) {
    const auto [i, j] = material::indices_of<dim>(component);
    tensor(i, j) = tensor(j, i) = (i == j ? 1 : shear_factor) * voigt[component][point];
  }
  return tensor;
}

/// The elastic strain that a stress causes in intact material.
template <int dim> class Compliance {
public:
  explicit Compliance(const material::Material<dim> &law) : moduli(law.elasticity) {
    if (!law.is_isotropic())
      inverse = law.compliance();
  }

  bool is_isotropic() const { return !inverse; }

  Tensor operator()(const Tensor &stress) const {
    if (!inverse)
      return (stress - moduli.lambda / (3 * moduli.bulk_modulus()) * stress.trace() * Tensor::Identity()) /
             (2 * moduli.mu);
    Tensor strain = Tensor::Zero();
    const auto indices = material::indices_in_space<dim>;
    for (int row = 0; row < 2 * dim; ++row)
      for (int column = 0; column < 2 * dim; ++column) {
        const auto [i, j] = indices(row);
        const auto [k, l] = indices(column);
        strain(j, i) = strain(i, j) += (i == j ? 1 : 0.5) * (*inverse)(row, column) * stress(k, l);
      }
    return strain;
  }

private:
  material::Moduli moduli;
  std::optional<material::VoigtMatrix<dim>> inverse;
};

/// The compliances of all materials that have been asked for.
template <int dim> class Compliances {
public:
  const Compliance<dim> &of(const material::Material<dim> &law) {
    return known.try_emplace(&law, law).first->second;
  }

private:
  std::map<const material::Material<dim> *, Compliance<dim>> known;
};

} // namespace glofrac
