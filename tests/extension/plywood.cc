#include <glofrac/material/bulk_law.h>

namespace glofrac::material {
namespace {

/// An anisotropic bulk law, which the rest of the program knows nothing of. Veneers along a direction a add
///   g k (a . e a)^2 / 2
/// to the energy.
template <int dim> class Plywood final : public BulkLaw<dim> {
public:
  explicit Plywood(const Constants &constants) : modulus(constants.number("Veneer modulus")) {
    const double angle = constants.number("Veneer angle") * M_PI / 180;
    const Eigen::Vector3d a(std::cos(angle), std::sin(angle), 0);
    for (int k = 0; k < n_components<dim>; ++k)
      direction[k].setConstant(a[indices_of<dim>(k)[0]] * a[indices_of<dim>(k)[1]]);
  }

  bool is_linear() const override { return true; }

  void respond(const BulkInput<dim> &input, const BulkOutput<dim> &output) const override {
    Response<dim> &response = output.response;
    input.elasticity.respond(input.strain, input.g, input.weights, response, output.tangent,
                             output.normal_tangent);
    const Lanes<dim> stretch = work<dim>(direction, input.strain.voigt);
    for (int k = 0; k < n_components<dim>; ++k)
      response.stress[k] += input.g * modulus * stretch * direction[k];
    output.tangent.add_dyad(input.g * modulus, direction);
    response.driving_energy += modulus / 2 * stretch.square();
    response.elastic_energy += input.g * modulus / 2 * stretch.square();
    response.potential = response.elastic_energy;
  }

private:
  double modulus;
  Voigt<dim> direction;
};

const bool plywood_registered =
    BulkLawPlugin::add<Plywood>("plywood", "The material is stiffer along its veneers.",
                                {{"Material/Veneer modulus", "", input::Pattern::positive(),
                                  "The stiffness k that the veneers add. Unit: stress."},
                                 {"Material/Veneer angle", "0", input::Pattern::number(),
                                  "Their direction, from the x axis towards y. Unit: degrees."}});

} // namespace

} // namespace glofrac::material
