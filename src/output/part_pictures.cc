#include <glofrac/output/drawing.h>
#include <glofrac/output/part_pictures.h>
#include <glofrac/output/tip_labels.h>
#include <glofrac/parallel/ranks.h>

#include <Eigen/Geometry>
#include <fmt/format.h>

namespace glofrac::output {
namespace {

using Palette = std::vector<std::uint32_t>;

/// Each has a transparent entry, the grey of cells without a value, and then the shades from 0 upwards. The
/// one for the stress ends with the red of a crack.
const Palette damage_palette = {0,        0xd9dde2, 0xfff7e0, 0xffefc4, 0xfee6a8, 0xfed27a, 0xfeb24c,
                                0xfd8d3c, 0xfc5b2e, 0xe31a1c, 0xb80026, 0x800026, 0x40001a};
const Palette stress_palette = {0,        0xd9dde2, 0xffffd9, 0xeff9b5, 0xcfecb3, 0x97d6b9, 0x5dc0c0,
                                0x31a5c2, 0x1e86bb, 0x2165ab, 0x24499e, 0x21318d, 0x081d58, 0xe31a1c};
constexpr int first_shade = 2;
/// The shades are centred on the tenths of a scale. A uniform stress is often a round number, and on the edge
/// between two shades it would be split at random.
constexpr int n_shades = 11;
constexpr int key_baseline = drawing_height - 14;
constexpr const char *boundary_style = R"(stroke="#333" stroke-width="10")";
constexpr const char *crack_style = R"(stroke="#e31a1c" stroke-width="25")";
/// Material counts as broken above this phase field, as it does for crack_size.
constexpr float broken_damage = 0.9F;

/// The index into a palette of each pixel, with the darkest shade up to `top` and beyond.
std::vector<std::uint8_t> shades_of(const Raster &raster, float top) {
  std::vector<std::uint8_t> shades(raster.values.size());
  const float factor = (n_shades - 1) / top;
  std::transform(raster.values.begin(), raster.values.end(), shades.begin(), [factor](float value) {
    const int shade =
        first_shade + static_cast<int>(std::min<float>(factor * std::max(value, 0.0F) + 0.5F, n_shades - 1));
    return static_cast<std::uint8_t>(shade - (value < 0 ? 1 : 0) - (value == Raster::outside ? 1 : 0));
  });
  return shades;
}

std::string colour_bar(const Palette &palette, const std::string &from, const std::string &to) {
  std::string svg = svg_text(56, key_baseline, from, "end");
  for (int shade = 0; shade < n_shades; ++shade)
    svg += fmt::format(R"(<rect x="{}" y="{}" width="14" height="14" fill="#{:06x}"/>)", 62 + 14 * shade,
                       key_baseline - 12, palette[first_shade + shade]);
  return svg + R"(<g class="top-of-scale">)" + svg_text(222, key_baseline, to, "start") + "</g>";
}

std::string swatch(int x, std::uint32_t colour, const std::string &name) {
  return fmt::format(R"(<rect x="{}" y="{}" width="14" height="14" fill="#{:06x}" stroke="#888"/>)", x,
                     key_baseline - 12, colour) +
         svg_text(x + 20, key_baseline, name, "start");
}

/// At each corner. Cells outside the zone of an exported matrix have no stress.
std::vector<float> von_mises(const Fields &fields) {
  std::vector<float> values(fields.corners.size());
  const Fields::Field *field = fields.find("stress");
  for (std::size_t corner = 0; corner < values.size(); ++corner) {
    const float *s = &field->values[9 * corner];
    const auto square = [](double value) { return value * value; };
    const double value = std::sqrt((square(s[0] - s[4]) + square(s[4] - s[8]) + square(s[8] - s[0])) / 2 +
                                   3 * (square(s[1]) + square(s[2]) + square(s[5])));
    values[corner] = std::isfinite(value) ? static_cast<float>(value) : Raster::no_value;
  }
  return values;
}

/// The stress has no bound at a tip or under a point load, so the scale ends at the first round number that
/// at most a hundredth of the picture exceeds. It goes up to twice the median if the stress does, so that a
/// small hot spot stands out.
float top_of_scale(const Raster &raster, float largest) {
  // A sample is enough, and its stride shares no factor with most widths.
  constexpr std::size_t stride = 37;
  std::vector<float> sample;
  for (std::size_t k = 0; k<raster.values.size(); k += raster.values.size()> 5000 ? stride : 1)
    if (raster.values[k] > 0)
      sample.push_back(raster.values[k]);
  if (sample.empty())
    return 1;
  const auto percentile = [&](std::size_t rank) {
    const auto chosen = sample.begin() + static_cast<std::ptrdiff_t>(sample.size() * rank / 100);
    std::nth_element(sample.begin(), chosen, sample.end());
    return *chosen;
  };
  const float high = std::max({percentile(99), std::min(2 * percentile(50), largest), 1e-30F});
  const double decade = std::pow(10, std::floor(std::log10(high)));
  for (const double factor : {1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0})
    if (0.9999 * high <= factor * decade)
      return static_cast<float>(factor * decade);
  return static_cast<float>(10 * decade);
}

/// The edges of the cells in 2D that have a phase field of 1 at both ends.
std::vector<std::array<double, 3>> sharp_faces(const Fields &fields) {
  constexpr std::array<std::array<std::size_t, 2>, 4> edges = {{{0, 1}, {1, 3}, {3, 2}, {2, 0}}};
  std::vector<std::array<double, 3>> ends;
  const Fields::Field *d = fields.find("phase_field");
  for (std::size_t first = 0; first < fields.corners.size(); first += 4)
    for (const auto &[from, to] : edges)
      if (d->values[first + from] == 1 && d->values[first + to] == 1)
        ends.insert(ends.end(), {fields.corners[first + from], fields.corners[first + to]});
  return ends;
}

/// The phase field of the fine cells times a factor, among coarse cells without a value.
Raster damage_raster(const Snapshot &snapshot, const PartView &view, float factor) {
  Raster raster(view);
  raster.paint(snapshot.global, std::vector(snapshot.global.corners.size(), Raster::no_value));
  if (const Fields::Field *field = snapshot.local.find("phase_field")) {
    std::vector<float> d = field->values;
    for (float &value : d)
      value = factor * std::max(0.0F, value);
    raster.paint(snapshot.local, d);
  }
  raster.merge();
  return raster;
}

} // namespace

PartPictures::PartPictures(const DrawnState &state) : PartPictures(state, PartView(state.snapshot)) {}

PartPictures::PartPictures(const DrawnState &state, const PartView &view)
    : state(state), view(view), boundary(parallel::join(state.snapshot.boundary, true)) {
  const bool has_lines = !state.has_crack_model && state.snapshot.local.dim == 2;
  if (has_lines)
    crack_faces = parallel::join(sharp_faces(state.snapshot.local), true);
  if (state.snapshot.local.dim == 2)
    damage = damage_raster(state.snapshot, view, has_lines ? 0 : 1);
}

std::string PartPictures::crack(const std::string &subject) const {
  const std::optional<Raster> through_depth =
      damage ? std::nullopt : std::optional(damage_raster(state.snapshot, view, 1));
  const Raster &raster = damage ? *damage : *through_depth;
  const std::string title = subject + ", " + state.when;
  std::string svg = begin_drawing(title) + svg_text(drawing_width / 2.0, 20, title) +
                    raster.image(shades_of(raster, 1), damage_palette) + view.rulers() +
                    view.lines(state.snapshot.interface, R"(stroke="#0072b2" stroke-width="15")") +
                    view.lines(boundary, boundary_style) + view.lines(crack_faces, crack_style) +
                    tip_labels(view, state.tips);
  if (state.has_crack_model)
    svg += colour_bar(damage_palette, "d = 0", "1");
  else
    svg += swatch(62, damage ? stress_palette.back() : damage_palette.back(), "crack") +
           swatch(170, damage_palette[first_shade], "fine cells");
  if (state.snapshot.global.n_cells() > 0)
    svg += swatch(310, damage_palette[1], "coarse cells");
  return svg + "</svg>\n";
}

std::string PartPictures::stress() const {
  Raster raster(view);
  for (const Fields *fields : {&state.snapshot.global, &state.snapshot.local})
    raster.paint(*fields, von_mises(*fields));
  raster.merge();
  const float largest = raster.largest();
  const float top = top_of_scale(raster, largest);
  std::vector<std::uint8_t> shades = shades_of(raster, top);
  constexpr std::uint8_t crack_shade = first_shade + n_shades;
  if (damage)
    std::transform(shades.begin(), shades.end(), damage->values.begin(), shades.begin(),
                   [](std::uint8_t shade, float d) { return d > broken_damage ? crack_shade : shade; });
  const bool has_crack = !crack_faces.empty() || (damage && damage->largest() > broken_damage);
  const std::string title = "von Mises stress, " + state.when;

  std::string svg =
      begin_drawing(title) + svg_text(drawing_width / 2.0, 20, title) + raster.image(shades, stress_palette) +
      view.rulers() + view.lines(boundary, boundary_style) + view.lines(crack_faces, crack_style) +
      colour_bar(stress_palette, "0", fmt::format("{:g}{}", top, largest > 1.001 * top ? "+" : ""));
  if (!damage)
    svg +=
        svg_text(drawing_width - 8, key_baseline, fmt::format("largest along {}", view.depth_axis()), "end");
  else if (has_crack)
    svg += swatch(360, stress_palette.back(), "crack");
  return svg + "</svg>\n";
}

std::vector<std::string> PartPictures::close_up() const {
  const Fields &fields = state.snapshot.local;
  Eigen::AlignedBox3d own;
  const Fields::Field *d = fields.find("phase_field");
  for (std::size_t corner = 0; corner < fields.corners.size(); ++corner)
    if (d->values[corner] > broken_damage)
      own.extend(Eigen::Vector3d(fields.corners[corner].data()));
  for (const TipLoading &tip : state.tips)
    own.extend(Eigen::Vector3d(tip.position.data()));
  Eigen::AlignedBox3d box;
  for (int axis = 0; axis < 3; ++axis) {
    box.min()[axis] = parallel::min(own.min()[axis]);
    box.max()[axis] = parallel::max(own.max()[axis]);
  }
  const double size = box.isEmpty() ? 0 : box.sizes().maxCoeff();
  if (size < 1e-9 * view.extent() || 6 * size > view.extent())
    return {};
  const PartPictures near(state,
                          view.around({box.center().x(), box.center().y(), box.center().z()}, 1.5 * size));
  return {near.crack("close-up"), near.stress()};
}

} // namespace glofrac::output
