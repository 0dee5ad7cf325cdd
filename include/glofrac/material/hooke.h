#pragma once

#include <glofrac/material/bulk_law.h>

namespace glofrac::material {

/// A matrix between stress and strain in Voigt's notation. In 2D both end with the component out of the
/// plane, whose row and column are zero in plane stress.
template <int dim> using VoigtMatrix = Eigen::Matrix<double, 2 * dim, 2 * dim>;

/// Hooke's law with any stiffness. A crack degrades all of its energy, so it goes with the splits directional
/// and none.
template <int dim> class Hooke : public BulkLaw<dim> {
public:
  explicit Hooke(VoigtMatrix<dim> moduli) : moduli(std::move(moduli)) {}

  bool is_linear() const override { return true; }

  [[gnu::flatten]] void respond(const BulkInput<dim> &input, const BulkOutput<dim> &output) const override {
    NormalTangent<dim> normal;
    output.tangent.mean_bulk = 0;
    for (int j = 0; j < n_components<dim>; ++j) {
      for (int i = 0; i <= j; ++i)
        output.tangent(i, j) = moduli(i, j) * input.g;
      normal.coupling[j] = (dim == 2 ? moduli(j, 2 * dim - 1) : 0) * input.g;
    }
    normal.modulus = (dim == 2 ? moduli(2 * dim - 1, 2 * dim - 1) : 0) * input.g;
    output.response = linear_response(output.tangent, normal, input.strain, input.weights);

    output.response.driving_energy /= input.g;
    if (output.normal_tangent != nullptr)
      *output.normal_tangent = normal;
  }

private:
  VoigtMatrix<dim> moduli;
};

} // namespace glofrac::material
