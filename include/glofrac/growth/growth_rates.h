#pragma once

#include <glofrac/growth/growth_law.h>
#include <glofrac/growth/load_block.h>
#include <glofrac/mesh/front.h>
#include <glofrac/mesh/regions.h>

namespace glofrac::growth {

void declare_growth(input::Parameters &parameters);

inline bool has_growth_law(const input::Parameters &parameters) {
  return parameters["Crack growth/Law"].text() != "none";
}

/// The three K of a point as functions of the load, which is a multiple of the last t. K_III is scaled so
/// that the length of the vector is the equivalent K.
struct Intensities {
  /// They are linear between the solved loads. Where the crack is shut, K_I goes on as it would without
  /// contact.
  mesh::Space at(double load) const;
  /// The cycle between two loads, and the K at its higher end.
  Cycle between(double from, double to, mesh::Space *at_peak = nullptr) const;
  /// The functions that lie this fraction of the way to others.
  Intensities towards(const Intensities &other, double fraction) const;

  struct Sample {
    mesh::Space factors;
    bool is_open;
  };
  std::map<double, Sample> solved;
};

/// The subsection Crack growth: how fast a point advances under the load block.
template <int dim> class GrowthRates {
public:
  GrowthRates(const input::Parameters &parameters, const mesh::GlobalMesh<dim> &mesh);

  /// The mean growth in a cycle. It is infinite if the crack runs.
  double rate(const mesh::Space &position, const Intensities &intensities) const;
  /// That in the block's largest cycle alone.
  double largest_rate(const mesh::Space &position, const Intensities &intensities) const {
    return place_of(position).law->rate(intensities.between(block.lowest, block.highest));
  }

  /// A number that changes with the table and the spectrum.
  double fingerprint() const;

  /// What the user should know of the case.
  mutable std::vector<std::string> notes;
  std::vector<std::string> warnings;
  const LoadBlock block;
  /// The relative error that the life may have.
  const double tolerance;

private:
  struct Place {
    std::unique_ptr<const GrowthLaw> law;
    /// Under Willenborg's retardation, a plastic zone is K^2 over this long. It is 0 without.
    double zone_factor;
  };

  const Place &place_of(const mesh::Space &position) const;
  static double retarded_growth(const Place &place, const std::vector<Cycle> &cycles);

  std::string law_name;
  input::Entry table;
  bool is_retarded, is_plane_stress;
  const mesh::GlobalMesh<dim> &mesh;
  mesh::Regions<dim> regions;
  material::ConstantTable constants;
  mutable std::map<std::pair<material::Membership, std::vector<double>>, Place> places;
};

} // namespace glofrac::growth
