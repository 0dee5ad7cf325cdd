#include <glofrac/material/lame.h>
#include <glofrac/material/orthotropy.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace glofrac::material {
namespace {

using Values = std::array<std::optional<double>, 5>;

double shear_modulus(const Values &values) {
  const auto &[lambda, mu, young, nu, bulk] = values;
  if (mu)
    return *mu;
  if (young && nu)
    return *young / (2 * (1 + *nu));
  if (bulk && young)
    return 3 * *bulk * *young / (9 * *bulk - *young);
  if (bulk && nu)
    return 1.5 * *bulk * (1 - 2 * *nu) / (1 + *nu);
  if (bulk)
    return 1.5 * (*bulk - *lambda);
  if (young)
    return (*young - 3 * *lambda + std::sqrt(*young * *young + (9 * *lambda + 2 * *young) * *lambda)) / 4;
  return *lambda * (1 - 2 * *nu) / (2 * *nu);
}

double first_constant(const Values &values, double mu) {
  const auto &[lambda, given_mu, young, nu, bulk] = values;
  if (lambda)
    return *lambda;
  if (nu)
    return 2 * mu * *nu / (1 - 2 * *nu);
  if (bulk)
    return *bulk - 2 * mu / 3;
  return mu * (*young - 2 * mu) / (3 * mu - *young);
}

} // namespace

std::pair<double, double> lame_constants(const std::array<input::Entry, 5> &given) {
  constexpr std::size_t poisson = 3;
  Values values;
  std::vector<std::string> names;
  const input::Entry *last = given.data();
  for (std::size_t k = 0; k < given.size(); ++k)
    if (!given[k].empty()) {
      values[k] = k == 0 || k == poisson ? given[k].number() : given[k].positive();
      names.emplace_back(elastic_constant_names[k]);
      last = &given[k];
    }
  if (names.size() < 2)
    last->fail(fmt::format("is not enough for an elastic material. Give two of: {}.",
                           fmt::join(elastic_constant_names, ", ")));
  if (values[poisson] && (*values[poisson] <= -1 || *values[poisson] >= 0.5))
    given[poisson].fail(fmt::format("is {}. It must be above -1 and below 0.5.", *values[poisson]));

  const double mu = shear_modulus(values);
  const double lambda = first_constant(values, mu);
  const double bulk = lambda + 2 * mu / 3;
  if (!std::isfinite(mu + lambda) || mu <= 0 || bulk <= 0)
    last->fail(fmt::format("does not give a stable material: from {}, the shear modulus is {:g} and the bulk "
                           "modulus {:g}. Both must be positive and finite.",
                           fmt::join(names, " and "), mu, bulk));

  const std::array<double, 5> implied = {lambda, mu, 3 * bulk * mu / (lambda + mu),
                                         lambda / (2 * (lambda + mu)), bulk};
  for (std::size_t k = 0; k < given.size(); ++k)
    if (values[k] &&
        std::abs(*values[k] - implied[k]) > 1e-3 * (k == poisson ? 1 : mu + std::abs(implied[k])))
      given[k].fail(
          fmt::format("is {:g}, but the other elastic constants make it {:g}. Give only two of: {}.",
                      *values[k], implied[k], fmt::join(names, ", ")));
  return {lambda, mu};
}

bool has_own_moduli(const Constants &constants) {
  return std::count_if(elastic_constant_names.begin(), elastic_constant_names.end(),
                       [&](const char *name) { return constants.is_regional(name); }) >= 2;
}

Moduli read_moduli(const Constants &constants) {
  Moduli moduli{0, 0, constants["Plane"].text() == "stress", constants["Plane"].text() == "axisymmetric"};
  if (constants.has("Orthotropic")) {
    moduli.mu = Orthotropy(constants).constrained_moduli().minCoeff() / 2;
    return moduli;
  }
  const bool has_own = has_own_moduli(constants);
  std::array<input::Entry, 5> given;
  for (std::size_t k = 0; k < given.size(); ++k)
    if (!has_own || constants.is_regional(elastic_constant_names[k]))
      given[k] = constants[elastic_constant_names[k]];
  std::tie(moduli.lambda, moduli.mu) = lame_constants(given);
  return moduli;
}

} // namespace glofrac::material
