#include <glofrac/material/bulk_law.h>

namespace glofrac::material {
namespace {

template <int dim> class Elastic final : public BulkLaw<dim> {
public:
  explicit Elastic(const Constants & /*constants*/) {}

  bool is_linear() const override { return true; }

  void respond(const BulkInput<dim> &input, const BulkOutput<dim> &output) const override {
    input.elasticity.respond(input.strain, input.g, input.weights, output.response, output.tangent,
                             output.normal_tangent);
  }
};

const bool elastic_registered = BulkLawPlugin::add<Elastic>("elastic", "The material is linear elastic.");

} // namespace
} // namespace glofrac::material
