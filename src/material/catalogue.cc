#include <glofrac/material/catalogue.h>
#include <glofrac/material/lame.h>

#include <limits>

namespace glofrac::material {
namespace {

struct Declaration {
  const char *subsection, *name, *default_value, *help;
};

/// Everything that may differ by region.
constexpr std::array<Declaration, 21> constant_declarations = {{
    {"Material", "Lame lambda", "",
     "Give any two of Lame lambda, Lame mu, Young modulus, Poisson ratio and Bulk modulus. Every constant in "
     "Material and Fracture may differ by region: VALUE; REGION: VALUE; ..."},
    {"Material", "Lame mu", "", "The shear modulus."},
    {"Material", "Young modulus", "", "E."},
    {"Material", "Poisson ratio", "", "Above -1 and below 0.5."},
    {"Material", "Bulk modulus", "", "K = lambda + 2 mu / 3."},
    {"Material", "Fiber angle", "0", "The fiber direction a, in degrees from the x axis towards y."},
    {"Material", "Fiber chi", "0", "Stiffness along the fibers: adds chi/2 (e:M)^2, where M = a a^T."},
    {"Material", "Fiber xi", "0", "Adds 2 xi tr(e^2 M) to the energy."},
    {"Material", "Yield stress", "", "Y0 of J2 plasticity. Empty: elastic."},
    {"Material", "Hardening modulus", "0",
     "H: the flow stress is Y0 + H a + (Yinf - Y0)(1 - exp(-delta a))."},
    {"Material", "Saturation stress", "", "Yinf. Empty: the yield stress."},
    {"Material", "Saturation exponent", "0", "delta."},
    {"Material", "Plastic viscosity", "0", "Perzyna's overstress per rate of a; time passes with |dt|."},
    {"Fracture", "Toughness", "", "Gc, the energy per crack area, of AT2 and AT1."},
    {"Fracture", "Length scale", "", "l, the width of the crack. Fine cells should be at most l / 2."},
    {"Fracture", "Residual stiffness", "1e-10", "kappa in g = (1 - kappa)(1 - d)^2 + kappa."},
    {"Fracture", "Anisotropy", "0", "alpha: the crack's gradient term is grad d.(I + alpha M) grad d."},
    {"Fracture", "Critical energy", "",
     "psi_c, the energy density at which the threshold model starts damage."},
    {"Fracture", "Zeta", "1", "The threshold model's driving force is zeta <psi / psi_c - 1>."},
    {"Fracture", "Viscosity", "0",
     "eta of the crack: eta d' + d - l^2 lap d = (1 - d) D. Time passes with |dt|."},
    {"Fracture", "Breakable", "true",
     "false keeps d at 0, for example around supports and load points: true; grip: false"},
}};

} // namespace

void declare_material(input::Parameters &parameters) {
  parameters.declare_choice("Material/Plane", {"strain", "stress"}, "What is zero out of the plane, in 2D.");
  parameters.declare_choice("Fracture/Model", {"AT2", "AT1", "threshold", "none"}, "The crack model.");
  parameters.declare_choice("Fracture/Split", {"spectral", "volumetric-deviatoric", "none"},
                            "Which part of the elastic energy drives and suffers damage. With a yield stress "
                            "the default is volumetric-deviatoric.");
  for (const auto &[subsection, name, default_value, help] : constant_declarations)
    parameters.declare(std::string(subsection) + "/" + name, default_value, help);
}

template <int dim>
Catalogue<dim>::Catalogue(const input::Parameters &parameters, const std::vector<std::string> &regions)
    : n_regions(regions.size()), crack_model(parameters.choice<Model>("Fracture/Model")),
      split(parameters.choice<Split>("Fracture/Split")), split_entry(parameters["Fracture/Split"]),
      plane_entry(parameters["Material/Plane"]) {
  for (const auto &[subsection, name, default_value, help] : constant_declarations) {
    const input::Entry entry = parameters[std::string(subsection) + "/" + name];
    // The default serves outside the regions when only they are given values.
    const bool only_regions = Constant(entry, regions).in(Membership(n_regions)).empty();
    constants.emplace(
        name, Constant(only_regions ? entry.piece(default_value + (";" + entry.text())) : entry, regions));
  }
  if (crack_model == Model::none)
    split = Split::none;

  // Each region that has values of its own is checked now; overlaps are as they turn up.
  std::vector<Membership> used;
  for (std::size_t region = 0; region < n_regions; ++region) {
    Membership membership(n_regions);
    membership[region] = true;
    if (std::any_of(constants.begin(), constants.end(),
                    [&](const auto &constant) { return constant.second.is_regional(membership); }))
      used.push_back(membership);
  }
  regional = !used.empty();
  if (!regional)
    used.emplace_back(n_regions);
  plastic = !value("Yield stress", Membership(n_regions)).empty();
  for (const Membership &membership : used)
    plastic |= in(membership).plasticity.has_value();
}

template <int dim>
const input::Entry &Catalogue<dim>::value(const std::string &name, const Membership &membership) const {
  return constants.at(name).in(membership);
}

template <int dim> double Catalogue<dim>::fiber_angle(const Membership &membership) const {
  return value("Fiber angle", membership).number() * M_PI / 180;
}

template <int dim> const Material<dim> &Catalogue<dim>::in(const Membership &membership) const {
  if (const auto known = materials.find(membership); known != materials.end())
    return known->second;
  Material<dim> material{make_elasticity(membership), make_plasticity(membership),
                         make_crack_model(membership)};
  const double modulus =
      material.elasticity.young_modulus() +
      value("Fiber chi", membership).number() * std::pow(std::sin(fiber_angle(membership)), 4);
  material.critical_stress = material.crack.breakable
                                 ? std::sqrt(2 * modulus * material.crack.critical_energy)
                                 : std::numeric_limits<double>::infinity();
  if (material.plasticity && material.elasticity.has_fibers)
    value("Yield stress", membership)
        .fail("cannot be combined with fibers. Set Fiber chi and Fiber xi to 0.");
  return materials.emplace(membership, material).first->second;
}

template <int dim> Elasticity<dim> Catalogue<dim>::make_elasticity(const Membership &membership) const {
  // A region that gives two constants of its own is not bound by the others of the base.
  const auto own =
      std::count_if(elastic_constant_names.begin(), elastic_constant_names.end(),
                    [&](const char *name) { return constants.at(name).is_regional(membership); });
  std::array<input::Entry, 5> given;
  for (std::size_t k = 0; k < given.size(); ++k) {
    const Constant &constant = constants.at(elastic_constant_names[k]);
    if (own < 2 || constant.is_regional(membership))
      given[k] = constant.in(membership);
  }

  Elasticity<dim> elasticity;
  std::tie(elasticity.lambda, elasticity.mu) = lame_constants(given);
  elasticity.split = split;
  elasticity.plane_stress = plane_entry.text() == "stress";
  if (elasticity.plane_stress && dim == 3)
    plane_entry.fail("is stress, which has no meaning in 3D. Remove it.");
  if (split == Split::spectral && elasticity.lambda < 0)
    split_entry.fail("is spectral, which is not convex when Poisson's ratio is negative. Use "
                     "volumetric-deviatoric.");
  elasticity.set_fibers(fiber_angle(membership), value("Fiber chi", membership).non_negative(),
                        value("Fiber xi", membership).non_negative());
  return elasticity;
}

template <int dim>
std::optional<Plasticity> Catalogue<dim>::make_plasticity(const Membership &membership) const {
  const input::Entry &yield = value("Yield stress", membership);
  Plasticity law;
  law.hardening_modulus = value("Hardening modulus", membership).non_negative();
  law.saturation_exponent = value("Saturation exponent", membership).non_negative();
  law.viscosity = value("Plastic viscosity", membership).non_negative();
  if (yield.empty())
    return std::nullopt;
  law.saturation_stress = law.yield_stress = yield.positive();
  if (const input::Entry &saturation = value("Saturation stress", membership); !saturation.empty()) {
    law.saturation_stress = saturation.positive();
    if (law.saturation_stress < law.yield_stress)
      saturation.fail("is below the yield stress, so the material would soften. It must be at least " +
                      yield.text() + ".");
  }
  if (plane_entry.text() == "stress")
    plane_entry.fail("is stress, but plasticity needs plane strain or 3D. Use strain, or a thin 3D slab.");
  if (split == Split::spectral)
    split_entry.fail("is spectral, which plasticity cannot use. Choose volumetric-deviatoric or none.");
  return law;
}

template <int dim> CrackModel<dim> Catalogue<dim>::make_crack_model(const Membership &membership) const {
  using Crack = CrackModel<dim>;
  const auto constant = [&](const char *name) { return value(name, membership); };
  // What the model does not use may be left out, but may not be nonsense.
  for (const char *name : {"Toughness", "Length scale", "Critical energy", "Zeta"})
    if (!constant(name).empty())
      constant(name).positive();
  if (crack_model == Model::none)
    return {};

  Eigen::Matrix<double, dim, 1> a = decltype(a)::Zero();
  a[0] = std::cos(fiber_angle(membership));
  a[1] = std::sin(fiber_angle(membership));
  const double alpha = constant("Anisotropy").number();
  if (alpha <= -1)
    constant("Anisotropy").fail("must be greater than -1.");
  const typename Crack::Diffusion anisotropy = Crack::Diffusion::Identity() + alpha * a * a.transpose();
  const double l = constant("Length scale").positive();
  const double eta = constant("Viscosity").non_negative();

  Crack crack;
  if (crack_model == Model::threshold)
    crack = Crack::threshold(constant("Critical energy").positive(), constant("Zeta").positive(), l,
                             anisotropy, eta);
  else
    crack = (crack_model == Model::at1 ? Crack::at1 : Crack::at2)(constant("Toughness").positive(), l,
                                                                  anisotropy, eta);
  crack.residual_stiffness = constant("Residual stiffness").between(0, 0.999);
  crack.breakable = constant("Breakable").boolean();
  return crack;
}

template class Catalogue<2>;
template class Catalogue<3>;

} // namespace glofrac::material
