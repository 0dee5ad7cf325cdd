#include <glofrac/material/hooke.h>
#include <glofrac/material/orthotropy.h>

namespace glofrac::material {
namespace {

template <int dim> VoigtMatrix<dim> orthotropic_moduli(const Constants &constants) {
  const Orthotropy material(constants);
  if (dim == 2 && !material.is_symmetric_about_plane())
    constants["Axes"].fail(
        "has no axis along z, so the body would not stay plane. Give such axes, or use three dimensions.");
  if (const std::string model = constants["Model"].text();
      model != "none" && constants["Breakable"].boolean()) {
    if (const input::Entry split = constants["Split"]; model == "strength-surface")
      constants["Model"].fail(
          "is strength-surface, which is isotropic. With Material/Orthotropic, choose AT1, AT2 or cohesive.");
    else if (split.text() != "directional" && split.text() != "none")
      split.fail("is " + split.text() +
                 ", which is isotropic. With Material/Orthotropic, choose directional or none.");
  }
  if (constants.number("Fiber chi") != 0 || constants.number("Fiber xi") != 0)
    constants["Orthotropic"].fail("is the whole stiffness. Set Fiber chi and Fiber xi to 0.");

  const auto indices = indices_in_space<dim>;
  VoigtMatrix<dim> moduli;
  for (int column = 0; column < 2 * dim; ++column) {
    Eigen::Matrix3d strain = Eigen::Matrix3d::Zero();
    strain(indices(column)[0], indices(column)[1]) += 0.5;
    strain(indices(column)[1], indices(column)[0]) += 0.5;
    const Eigen::Matrix3d stress = material.stress(strain);
    for (int row = 0; row < 2 * dim; ++row)
      moduli(row, column) = stress(indices(row)[0], indices(row)[1]);
  }
  return moduli;
}

template <int dim> class Orthotropic final : public Hooke<dim> {
public:
  explicit Orthotropic(const Constants &constants) : Hooke<dim>(orthotropic_moduli<dim>(constants)) {}
};

const bool orthotropic_registered = BulkLawPlugin::add<Orthotropic>(
    "orthotropic", "The material is linear elastic, with three planes of symmetry.",
    {{"Material/Orthotropic", "", input::Pattern::text(),
      "The engineer's constants of wood or a ply, as \"E1, E2, E3, nu12, nu13, nu23, G12, G13, G23\", in "
      "place of "
      "the isotropic ones. In plane stress, \"E1, E2, nu12, G12\" is enough. Axis 1 follows Fiber angle or "
      "Axes. Unit: stress."},
     {"Fracture/Strength ratio", "", input::Pattern::positive(),
      "The strength of an orthotropic material along its axis 1, over that along its softest axis. By "
      "default it is the "
      "root of the ratio of their stiffnesses, which gives both the same toughness. That goes as the square. "
      "It has no unit."}});

} // namespace
} // namespace glofrac::material
