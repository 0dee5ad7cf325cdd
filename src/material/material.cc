#include <glofrac/material/fatigue.h>
#include <glofrac/material/material.h>

#include <Eigen/LU>

namespace glofrac::material {

namespace {

std::string short_name(const input::Declaration &declaration) {
  return declaration.path.substr(declaration.path.find('/') + 1);
}

/// Elastic particles do not stop a plastic matrix from flowing, so the inelastic samples alone set the bulk
/// law.
template <int dim>
void average_bulk_law(const std::vector<const Material<dim> *> &samples, Material<dim> &mixture) {
  const auto first = std::find_if(samples.begin(), samples.end(),
                                  [](const auto *sample) { return !sample->bulk->is_linear(); });
  if (first == samples.end())
    return;
  mixture.bulk_name = (*first)->bulk_name;
  mixture.first_bulk_variable = (*first)->first_bulk_variable;
  const BulkLawPlugin &plugin = BulkLawPlugin::all().at(mixture.bulk_name);
  std::vector<const Material<dim> *> alike;
  std::copy_if(samples.begin(), samples.end(), std::back_inserter(alike),
               [&](const auto *sample) { return sample->bulk_name == mixture.bulk_name; });
  Constants constants = (*first)->constants;
  for (const input::Declaration &declaration : plugin.parameters) {
    const std::string name = short_name(declaration);
    const auto given = static_cast<std::size_t>(std::count_if(
        alike.begin(), alike.end(), [&](const auto *sample) { return sample->constants.has(name); }));
    if (given == 0 || declaration.pattern.kind != input::Pattern::Kind::number)
      continue;
    // A constant that only some samples have cannot be averaged, so the first sample's law holds.
    if (given < alike.size()) {
      mixture.bulk = alike.front()->bulk;
      return;
    }
    double sum = 0;
    for (const Material<dim> *sample : alike)
      sum += sample->constants.number(name);
    constants.replace(name, sum / static_cast<double>(given));
  }
  mixture.bulk = BulkLawPlugin::make<dim>(mixture.bulk_name, constants);
}

/// Hooke's law with a given tangent. It takes no damage.
template <int dim> class Linearized final : public BulkLaw<dim> {
public:
  explicit Linearized(const FullTangent<dim> &intact) : intact(intact) {}

  bool is_linear() const override { return true; }

  void respond(const BulkInput<dim> &input, const BulkOutput<dim> &output) const override {
    output.response = linear_response(intact.tangent, intact.normal, input.strain, input.weights);
    output.tangent = intact.tangent;
    if (output.normal_tangent != nullptr)
      *output.normal_tangent = intact.normal;
  }

private:
  FullTangent<dim> intact;
};

/// A region with isotropic constants of its own, such as a bolt in wood, is not orthotropic.
Constants with_one_elasticity(Constants constants) {
  if (has_own_moduli(constants) && !constants.is_regional("Orthotropic"))
    constants.leave_out("Orthotropic");
  return constants;
}

template <int dim> VoigtMatrix<dim> inverse_of(const VoigtMatrix<dim> &matrix, bool plane_stress) {
  const int size = plane_stress ? n_components<dim> : 2 * dim;
  VoigtMatrix<dim> result = VoigtMatrix<dim>::Zero();
  result.topLeftCorner(size, size) = Eigen::MatrixXd(matrix.topLeftCorner(size, size)).inverse();
  return result;
}

/// Linear laws that the Lame constants do not describe are mixed as matrices.
template <int dim>
void average_anisotropy(const std::vector<const Material<dim> *> &samples, Mean kind,
                        Material<dim> &mixture) {
  if (std::none_of(
          samples.begin(), samples.end(),
          [&](const auto *sample) { return sample->bulk_name != "elastic" && sample->bulk->is_linear(); }) ||
      std::equal(samples.begin() + 1, samples.end(), samples.begin()))
    return;
  VoigtMatrix<dim> stiffest = VoigtMatrix<dim>::Zero();
  VoigtMatrix<dim> compliance = VoigtMatrix<dim>::Zero();
  for (const Material<dim> *sample : samples) {
    stiffest += sample->moduli() / static_cast<double>(samples.size());
    compliance += sample->compliance() / static_cast<double>(samples.size());
  }
  const VoigtMatrix<dim> softest = inverse_of<dim>(compliance, mixture.elasticity.plane_stress);
  mixture.bulk = std::make_shared<Hooke<dim>>(
      kind == Mean::harmonic ? softest : VoigtMatrix<dim>((softest + stiffest) / 2));
}

} // namespace

template <int dim>
Material<dim>::Material(Constants given)
    : constants(with_one_elasticity(std::move(given))), elasticity(constants),
      density(constants.number("Density")), friction(constants.number("Friction")) {
  for (const auto &[name, plugin] : BulkLawPlugin::all())
    if (!plugin.parameters.empty() && constants.has(short_name(plugin.parameters.front()))) {
      if (bulk_name != "elastic")
        constants[short_name(plugin.parameters.front())].fail(
            "asks for the law " + name + " where " + bulk_name + " holds already. Give each its own region.");
      bulk_name = name;
    }
  crack = with_fatigue<dim>(make_crack_law<dim>(constants), constants);
  if (crack->breakable && crack->reads_stress && constants.has("Yield stress"))
    constants["Model"].fail(
        "is " + constants["Model"].text() +
        ", which is driven by the stress and so ignores plastic work. With a yield stress, "
        "choose threshold, AT1, AT2 or none, if need be for that region alone.");
  bulk = BulkLawPlugin::make<dim>(bulk_name, constants);
  // With fibers, a given strength holds in all directions. Otherwise the toughness does.
  if (crack->breakable && (constants.are_corrected() || elasticity.split->is_directional()))
    faces.emplace(constants.has("Tensile strength") || constants.has("Orthotropic") || is_isotropic(),
                  crack->directions);
}

template <int dim> typename Material<dim>::Stiffness Material<dim>::stiffness() const {
  const Tangent<dim> tangent = intact_tangent().tangent;
  return Stiffness::NullaryExpr([&](Eigen::Index i, Eigen::Index j) {
    return tangent(i, j)[0] + (i < dim && j < dim ? tangent.mean_bulk : 0);
  });
}

template <int dim> VoigtMatrix<dim> Material<dim>::moduli() const {
  constexpr int n = n_components<dim>;
  VoigtMatrix<dim> result = VoigtMatrix<dim>::Zero();
  result.topLeftCorner(n, n) = stiffness();
  if (dim == 2 && !elasticity.plane_stress) {
    const FullTangent<dim> full = intact_tangent();
    for (int k = 0; k <= n; ++k)
      result(k, 2 * dim - 1) = result(2 * dim - 1, k) =
          (k < n ? full.normal.coupling[k][0] : full.normal.modulus[0]) +
          (k == dim ? 0 : full.tangent.mean_bulk);
  }
  return result;
}

template <int dim> typename Material<dim>::Compliance Material<dim>::compliance() const {
  return inverse_of<dim>(moduli(), elasticity.plane_stress);
}

template <int dim> bool Material<dim>::is_isotropic() const {
  const auto [lambda, mu] = std::pair(elasticity.lambda, elasticity.mu);
  Stiffness isotropic = mu * Stiffness::Identity();
  isotropic.diagonal().head(dim) *= 2;
  isotropic.topLeftCorner(dim, dim).array() +=
      elasticity.plane_stress ? 2 * lambda * mu / (lambda + 2 * mu) : lambda;
  return stiffness().isApprox(isotropic, 1e-9);
}

template <int dim> Material<dim> Material<dim>::linearized() const {
  Material result = *this;
  result.bulk = std::make_shared<Linearized<dim>>(intact_tangent());
  result.faces.reset();
  return result;
}

template <int dim> Material<dim> average(const std::vector<const Material<dim> *> &samples, Mean kind) {
  using Sample = const Material<dim> *;
  const auto mean = [&](auto quantity) {
    double sum = 0;
    for (const Sample sample : samples)
      sum += quantity(*sample);
    return sum / static_cast<double>(samples.size());
  };
  const auto mixed = [&](auto modulus) {
    const double harmonic = 1 / mean([&](const auto &sample) { return 1 / modulus(sample); });
    return kind == Mean::harmonic ? harmonic : (mean(modulus) + harmonic) / 2;
  };

  Material<dim> result = **std::min_element(samples.begin(), samples.end(),
                                            [](Sample a, Sample b) { return a->strength() < b->strength(); });
  Elasticity<dim> &elasticity = result.elasticity;
  elasticity.mu = mixed([](const auto &sample) { return sample.elasticity.mu; });
  elasticity.lambda =
      mixed([](const auto &sample) { return sample.elasticity.bulk_modulus(); }) - 2 * elasticity.mu / 3;
  // The stiffer parts have more say in how a mixture expands.
  elasticity.thermal_expansion =
      mean([](const auto &sample) {
        return sample.elasticity.bulk_modulus() * sample.elasticity.thermal_expansion;
      }) /
      mean([](const auto &sample) { return sample.elasticity.bulk_modulus(); });
  result.density = mean([](const auto &sample) { return sample.density; });
  elasticity.fibers.setZero();
  for (const Sample sample : samples) {
    elasticity.fibers += sample->elasticity.fibers / static_cast<double>(samples.size());
    elasticity.has_fibers |= sample->elasticity.has_fibers;
  }
  average_anisotropy(samples, kind, result);
  average_bulk_law(samples, result);
  return result;
}

template struct Material<2>;
template struct Material<3>;
template decltype(average<2>) average<2>;
template decltype(average<3>) average<3>;

} // namespace glofrac::material
