#pragma once

#include <glofrac/material/material.h>

namespace glofrac::material {

void declare_material(input::Parameters &parameters);

/// Where a material is wanted.
struct Site {
  Membership membership;
  std::array<double, 3> position{};
  /// The size of the fine cell there, or of the one that it would get.
  double cell_size = 0;
};

/// The materials of a case: the subsections Material and Fracture, wherever they are asked for.
template <int dim> class Catalogue {
public:
  Catalogue(const input::Parameters &parameters, const std::vector<std::string> &regions,
            double longest_length_scale = std::numeric_limits<double>::infinity());
  Catalogue(const Catalogue &) = delete;
  Catalogue &operator=(const Catalogue &) = delete;

  /// The reference stays valid as long as the catalogue.
  const Material<dim> &at(const Site &site) const;

  /// The regions that have constants of their own.
  const std::set<int> &regions() const { return table.regions; }
  /// Whether any constant is an expression.
  bool varies() const { return !table.varying.empty(); }
  bool fractures() const { return table.breaks; }
  bool are_corrected() const { return table.corrected; }
  /// Whether the faces of cracks have friction anywhere.
  bool have_friction() const { return table.constants.at("Friction").is_set; }
  /// Whether any bulk law is not linear. This and the three that follow are known once every cell's material
  /// has been built.
  bool inelastic() const { return is_inelastic; }
  /// Whether any crack law has damage before its peak.
  bool damages_diffusely() const { return diffuse; }
  /// The lowest levels of any crack law, for fields at nodes that several laws may share.
  const DamageLevels &damage_levels() const { return levels; }
  /// The variables at each Gauss point: those of the crack law, and then those of the faces and of each bulk
  /// law in use.
  const std::vector<StateField> &state() const { return fields; }
  /// The parameters that have been given, but that no law has asked for.
  std::vector<std::string> unused() const;

private:
  const Material<dim> &admit(Material<dim> material, std::vector<double> key, const Site &site) const;

  void admit_crack_variables(const Material<dim> &material) const;
  /// Where the variables of a law begin. They are appended when the law is first met.
  int offset_of(const std::string &law, const std::vector<StateField> &variables) const;

  ConstantTable table;
  mutable bool is_inelastic = false;
  mutable bool diffuse = false;
  mutable DamageLevels levels{1, 1, 1};
  mutable std::string first_crack_variable;
  mutable bool by_cell_size = false;
  mutable std::map<std::pair<Membership, std::vector<double>>, Material<dim>> materials;
  mutable std::vector<StateField> fields = {{"driving_force", StateField::Kind::internal}};
  mutable std::map<std::string, int> offsets;
};

} // namespace glofrac::material
