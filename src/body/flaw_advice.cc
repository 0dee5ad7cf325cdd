#include <glofrac/body/flaw_advice.h>
#include <glofrac/input/text.h>
#include <glofrac/mesh/crack_fronts.h>

namespace glofrac {
namespace {

/// In a flaw or ligament of fewer length scales than this, the strength affects the load at which the flaw
/// grows.
constexpr double influenced_size = 10;
/// In a flaw of fewer length scales than this, the damaged zone is as large as the flaw, which then hardly
/// counts.
constexpr double swamped_size = 1;
/// A length scale that changes the load by more than this fraction gets a warning.
constexpr double tolerated_effect = 0.05;
/// A ligament of more length scales than this has no effect worth the search.
constexpr double longest_ligament = 400;

template <int dim> class FlawReview {
public:
  FlawReview(const Model<dim> &model, std::vector<std::string> &notes, std::vector<std::string> &warnings)
      : model(model), specimen(model.specimen), notes(notes), warnings(warnings) {}

  void state_strength() {
    const material::CrackLaw<dim> *weakest = nullptr;
    double strongest = 0;
    for (int cell = 0; cell < specimen.mesh.n_cells(); ++cell)
      if (const auto &law = *model.material_at(specimen.mesh.centre(specimen.mesh.cells[cell]), cell).crack;
          law.breakable) {
        weakest = weakest == nullptr || law.strength() < weakest->strength() ? &law : weakest;
        strongest = std::max(strongest, law.strength());
      }
    if (weakest == nullptr)
      return;
    notes.push_back(fmt::format("With the length scale {:.4g}, a bar has the tensile strength {:.4g}{}.",
                                weakest->length_scale, weakest->strength(),
                                strongest > 1.001 * weakest->strength()
                                    ? fmt::format(", and elsewhere up to {:.4g}", strongest)
                                    : ""));
  }

  void review_polyline(const std::string &name, const mesh::Crack &crack) {
    // An end on the boundary or in a hole is a mouth.
    std::vector<std::pair<mesh::Point<2>, mesh::Point<2>>> tips;
    const std::vector<geometry::Rim> rims = crack.shape->rims(0, 1);
    for (const geometry::Rim &rim : {rims.back(), rims.front()}) {
      const mesh::Point<2> tip = rim.points.front().head<2>();
      const mesh::Point<2> heading(rim.normals.front().y(), -rim.normals.front().x());
      if (const double l = length_scale_at(lifted(tip));
          l > 0 && length_scale_at(lifted(tip + 0.05 * l * heading)) > 0)
        tips.emplace_back(tip, heading);
    }
    for (const auto &[tip, heading] : tips) {
      const double l = length_scale_at(lifted(tip));
      double ligament = l / 4;
      while (ligament < longest_ligament * l && cell_at(lifted(tip + ligament * heading)) >= 0)
        ligament += ligament < influenced_size * l ? l / 4 : ligament / 10;
      compare_flaw(name, crack.width(), l);
      compare("the ligament ahead of " + name, ligament, l);
      estimate(name, lifted(tip), static_cast<double>(tips.size()) / crack.width() + 2 / ligament);
    }
  }

  void review_round(const std::string &name, const mesh::Point<dim> &inside, double diameter) {
    compare_flaw(name, diameter, length_scale_at(inside));
    estimate(name, inside, 2 / diameter);
  }

  /// Of many flaws, only the one that is smallest beside its length scale is named.
  void conclude() const {
    const auto finding = [](const Measure &measure, const char *consequence) {
      return fmt::format("length scale {:.3g} is not small beside {}, which measures {:.3g}, so {}. For "
                         "Griffith's load, make l smaller than a tenth of that.",
                         measure.size / measure.ratio, measure.name, measure.size, consequence);
    };

    if (swamped.ratio < swamped_size)
      warnings.push_back("The " + finding(swamped, "the flaw hardly counts"));
    else if (model.materials.are_corrected())
      state_effect();
    else if (smallest.ratio < influenced_size)
      warnings.push_back("The " + finding(smallest, "the strength has a share in the load"));
  }

  /// A point of the xy plane, at half the depth in 3D.
  mesh::Point<dim> lifted(const mesh::Point<2> &point) const {
    mesh::Point<dim> result = (specimen.mesh.lowest + specimen.mesh.highest) / 2;
    result.template head<2>() = point;
    return result;
  }

private:
  int cell_at(const mesh::Point<dim> &point) {
    if (specimen.holes.nearest(point).first < 0)
      return -1;
    if ((point.array() < specimen.mesh.lowest.array()).any() ||
        (point.array() > specimen.mesh.highest.array()).any())
      return -1;
    const int cell = specimen.mesh.locate(point, hint);
    hint = std::max(cell, 0);
    return cell;
  }

  /// The length scale at a point, or 0 where nothing can break.
  double length_scale_at(const mesh::Point<dim> &point) {
    const int cell = cell_at(point);
    if (cell < 0)
      return 0;
    const material::CrackLaw<dim> &law = *model.material_at(point, cell).crack;
    return law.breakable ? law.length_scale : 0;
  }

  /// A tip that is blurred over a length of the order of l changes the load the more, the faster G rises with
  /// the crack. `steepness` estimates d(ln G) / da.
  void estimate(const std::string &name, const mesh::Point<dim> &tip, double steepness) {
    if (const double l = length_scale_at(tip); l > 0)
      if (const double change = model.material_at(tip, hint).crack->size_effect * std::sqrt(l * steepness);
          change > effect.change)
        effect = {name, l, change};
  }

  void state_effect() const {
    if (effect.change > tolerated_effect)
      warnings.push_back(fmt::format(
          "The length scale {:.3g} is not small beside {} and its ligament, and changes the load at which it "
          "grows by about {:.0f}%. A length scale of {:.2g} would keep that under {:.0f}%.",
          effect.length_scale, effect.name, 100 * effect.change,
          0.9 * effect.length_scale * std::pow(tolerated_effect / effect.change, 2), 100 * tolerated_effect));
    else if (effect.change > 0)
      notes.push_back(fmt::format("The length scale changes the load at which {} grows by about {:.1f}%.",
                                  effect.name, 100 * effect.change));
  }

  void compare(const std::string &name, double size, double l) {
    if (l > 0 && size / l < smallest.ratio)
      smallest = {name, size, size / l};
  }

  void compare_flaw(const std::string &name, double size, double l) {
    compare(name, size, l);
    if (l > 0 && size / l < swamped.ratio)
      swamped = {name, size, size / l};
  }

  const Model<dim> &model;
  const mesh::Specimen<dim> &specimen;
  std::vector<std::string> &notes, &warnings;
  int hint = 0;
  /// The smallest of all flaws and ligaments beside its length scale, and the smallest of the flaws alone.
  struct Measure {
    std::string name;
    double size = 0;
    double ratio = std::numeric_limits<double>::infinity();
  } smallest, swamped;
  /// The largest estimate of the fraction by which the length scale changes a flaw's load.
  struct Effect {
    std::string name;
    double length_scale = 0;
    double change = 0;
  } effect;
};

template <int dim>
void describe_slits(const Model<dim> &model, const mesh::Patch<dim> &patch, std::vector<std::string> &notes) {
  bool any_sharp = false;
  for (std::size_t k = 0; k < model.specimen.slits.size(); ++k) {
    const mesh::Slit &slit = model.specimen.slits[k];
    const double seeded = patch.seeded_lengths()[k];
    if (seeded == 0) {
      notes.push_back(fmt::format("Slit {} is sharp: it follows fine edges.", k + 1));
      any_sharp = true;
      continue;
    }
    if (!model.fractures())
      slit.entry.fail(
          fmt::format("has \"{}\", which leaves the edges of the fine cells, and Model none cannot seed "
                      "broken material. Move it onto edges, give it as Geometry/Cracks, or choose a crack "
                      "model.",
                      slit.entry.text()));
    notes.push_back(fmt::format("Slit {} is seeded as broken material over {:.3g} of its length {:.3g}, "
                                "where it follows no fine edge.",
                                k + 1, seeded, slit.length()));
  }
  if (any_sharp && model.fractures() && !model.materials.are_corrected())
    notes.emplace_back("A sharp slit is a notch: a crack has yet to start at its end, which takes about 20% "
                       "more than Griffith's load. For a crack that exists already, use Geometry/Cracks.");
}

template <int dim> void require_faces(const mesh::Specimen<dim> &specimen, const mesh::Patch<dim> &patch) {
  std::vector<double> faces(specimen.slits.size() + specimen.cracks.size());
  for (const mesh::OpenFace<dim> &face : patch.open_faces())
    if (face.flaw >= 0 && face.flaw < static_cast<int>(faces.size()))
      ++faces[face.flaw];
  parallel::sum(faces.data(), faces.size());
  for (std::size_t flaw = 0; flaw < faces.size(); ++flaw)
    if (const input::Entry &entry = specimen.fronts().flaws[flaw].entry; faces[flaw] == 0)
      entry.fail(fmt::format("has \"{}\", which {}", input::shortened(entry.text()),
                             specimen.fronts().outlines[flaw].fronts.empty()
                                 ? "misses the body. Check its position and its units."
                                 : "is too small for the finest cells. Use smaller global cells around it."));
}

/// A ligament that is too thin to be resolved is taken for a mouth, so its tip has no row.
template <int dim>
void name_lost_tips(const mesh::Specimen<dim> &specimen, std::vector<std::string> &warnings) {
  constexpr double rounding = 1e-4;
  constexpr int most_named = 10;
  int named = 0;
  for (std::size_t flaw = 0; flaw < specimen.slits.size() + specimen.cracks.size() && named < most_named;
       ++flaw) {
    const mesh::Crack &crack = specimen.fronts().flaws[flaw];
    if (const auto &outline = specimen.fronts().outlines[flaw];
        outline.gap > rounding * crack.width() &&
        (crack.shape->goes_through_depth || outline.fronts.empty())) {
      warnings.push_back(fmt::format("The end of {} at ({:g}) is only {:.2g} from a surface or another "
                                     "crack. It is taken for a mouth, and has no row in tips.csv.",
                                     specimen.name_of_flaw(flaw),
                                     fmt::join(outline.gap_position.template head<dim>(), ", "),
                                     outline.gap));
      ++named;
    }
  }
}

template <int dim> void require_bands(const Model<dim> &model, const mesh::Patch<dim> &patch) {
  const mesh::FlawList<mesh::Crack> &cracks = model.specimen.cracks;
  std::vector<double> cells_cut(cracks.size());
  for (const mesh::BandCell &piece : patch.band()) {
    const mesh::Cell<dim> &cell = patch.mesh().cells[piece.cell];
    for (const int number : cracks.near(patch.mesh().corners(cell), patch.mesh().size(cell)))
      cells_cut[number] += cracks[number].cuts(patch.mesh(), cell) ? 1 : 0;
  }
  parallel::sum(cells_cut.data(), cells_cut.size());
  for (std::size_t number = 0; number < cracks.size(); ++number)
    if (const mesh::Crack &crack = cracks[number]; cells_cut[number] == 0)
      crack.entry.fail(fmt::format(
          "has \"{}\", which crosses no fine cell. Move it into the body. If it is not several "
          "times as large as the cells and as Length scale, add to Refinements and lower Length scale.",
          crack.entry.text()));
}

} // namespace

template <int dim>
void review_flaws(const Model<dim> &model, const mesh::Patch<dim> &patch, std::vector<std::string> &notes,
                  std::vector<std::string> &warnings) {
  const mesh::Specimen<dim> &specimen = model.specimen;
  if (specimen.has_sharp_cracks()) {
    require_faces(specimen, patch);
  } else {
    describe_slits(model, patch, notes);
    require_bands(model, patch);
  }
  name_lost_tips(specimen, warnings);
  if (!model.fractures())
    return;
  FlawReview<dim> review(model, notes, warnings);
  review.state_strength();
  for (std::size_t k = 0; k < specimen.slits.size() + specimen.cracks.size(); ++k) {
    const mesh::CrackFronts<dim> &cracks = specimen.fronts();
    const mesh::Crack &crack = cracks.flaws[k];
    if (crack.shape->goes_through_depth)
      review.review_polyline(specimen.name_of_flaw(k), crack);
    else if (const std::vector<int> &fronts = cracks.outlines[k].fronts; !fronts.empty()) {
      const mesh::Front &front = cracks.fronts[fronts.front()];
      review.review_round(specimen.name_of_flaw(k),
                          front.at(front.length() / 2).position.template head<dim>(), crack.width());
    }
  }
  review.conclude();
}

template <int dim>
std::vector<std::string> overlapping_lips(const Model<dim> &model, const mesh::Patch<dim> &patch,
                                          const Vector &displacement, double energy) {
  /// A lip's displacement towards its own side. The two that face each other add up to the opening.
  struct Lip {
    int slit;
    std::array<long long, 2> place;
    double retreat, stiffness;
  };
  const mesh::Specimen<dim> &specimen = model.specimen;
  if (specimen.slits.empty() || model.materials.are_corrected())
    return {};
  const double depth = dim == 3 ? (specimen.mesh.highest - specimen.mesh.lowest)[dim - 1] : 1;
  std::vector<Lip> lips;
  for (const mesh::OpenFace<dim> &face : patch.open_faces())
    if (face.slit >= 0 && face.cell >= 0) {
      const mesh::Slit &slit = specimen.slits[face.slit];
      const mesh::Point<dim> centre = patch.mesh().centre(face.nodes);
      mesh::Point<2> moved = slit.from;
      for (const int node : face.nodes)
        moved += displacement.segment<2>(dim * node) / face.nodes.size();
      const auto rounded = [&](double length) { return std::llround(1e6 * length / slit.length()); };
      lips.push_back({face.slit,
                      {rounded(slit.coordinates(centre.template head<2>()).x()),
                       dim == 3 ? rounded(centre[dim - 1]) : 0},
                      (face.left_lip ? 1 : -1) * slit.coordinates(moved).y(),
                      model.material_of(patch, face.cell).elasticity.young_modulus() * depth});
    }
  lips = parallel::join(lips);
  const auto key = [](const Lip &lip) { return std::pair(lip.slit, lip.place); };
  std::sort(lips.begin(), lips.end(), [&](const Lip &a, const Lip &b) { return key(a) < key(b); });

  // Pressing an edge crack open by w at its mouth takes the work 0.06 E w^2 for each unit of depth.
  std::set<int> overlapping;
  for (std::size_t k = 1; k < lips.size(); ++k)
    if (const double opening = lips[k].retreat + lips[k - 1].retreat;
        key(lips[k]) == key(lips[k - 1]) && opening < 0 &&
        0.06 * std::min(lips[k].stiffness, lips[k - 1].stiffness) * opening * opening > 0.05 * energy)
      overlapping.insert(lips[k].slit);
  std::vector<std::string> warnings;
  warnings.reserve(overlapping.size());
  for (const int slit : overlapping)
    warnings.push_back(
        fmt::format("The lips of slit {} overlap, since a sharp slit has no contact, so the body "
                    "is too soft. Give it as Geometry/Cracks, which shut under compression.",
                    slit + 1));
  return warnings;
}

template decltype(review_flaws<2>) review_flaws<2>;
template decltype(review_flaws<3>) review_flaws<3>;
template decltype(overlapping_lips<2>) overlapping_lips<2>;
template decltype(overlapping_lips<3>) overlapping_lips<3>;

} // namespace glofrac
