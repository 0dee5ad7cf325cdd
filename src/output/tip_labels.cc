#include <glofrac/output/drawing.h>
#include <glofrac/output/tip_labels.h>
#include <glofrac/output/tip_table.h>

#include <fmt/format.h>

namespace glofrac::output {
namespace {

constexpr std::size_t most_numbered_tips = 40;
constexpr double label_radius = 12;

/// The nearest place for a label that keeps clear of the pixels that are taken, and of the title and the key.
std::optional<Pixel> free_place(const Pixel &tip, const std::vector<Pixel> &taken) {
  for (const double distance : {30, 55})
    for (const double degrees : {60, 120, -60, -120, 20, 160, -20, -160}) {
      const Pixel place = {tip[0] + distance * std::cos(degrees * M_PI / 180),
                           tip[1] - distance * std::sin(degrees * M_PI / 180)};
      const auto is_near = [&](const Pixel &other) {
        return std::hypot(other[0] - place[0], other[1] - place[1]) < 2 * label_radius + 1;
      };
      if (place[0] > label_radius && place[0] < drawing_width - label_radius && place[1] > 40 &&
          place[1] < drawing_height - 80 && std::none_of(taken.begin(), taken.end(), is_near))
        return place;
    }
  return std::nullopt;
}

} // namespace

std::vector<TipLoading> numbered_tips(const std::vector<TipLoading> &tips) {
  std::vector<TipLoading> chosen;
  for (const auto &[number, rows] : by_front(tips)) {
    const int worst = most_loaded(rows, 1).front().number;
    for (std::size_t k = 0; k < rows.size(); ++k)
      if (k == 0 || k == rows.size() / 2 || k + 1 == rows.size() || rows[k].number == worst)
        chosen.push_back(rows[k]);
  }
  return most_loaded(std::move(chosen), most_numbered_tips);
}

std::string tip_labels(const PartView &view, const std::vector<TipLoading> &tips) {
  const std::vector<TipLoading> numbered = numbered_tips(tips);
  std::vector<Pixel> taken(numbered.size());
  std::transform(numbered.begin(), numbered.end(), taken.begin(),
                 [&](const TipLoading &tip) { return view.to_pixel(tip.position); });
  std::string svg;
  for (const TipLoading &tip : numbered) {
    const Pixel at = view.to_pixel(tip.position);
    if (const std::optional<Pixel> place = free_place(at, taken)) {
      taken.push_back(*place);
      svg += fmt::format(
          R"(<g class="tip" font-size="13"><path d="M{0:.1f} {1:.1f}L{2:.1f} {3:.1f}" stroke="#000"/>)"
          R"(<circle cx="{0:.1f}" cy="{1:.1f}" r="2"/>)"
          R"(<circle cx="{2:.1f}" cy="{3:.1f}" r="{4}" fill="#fff" stroke="#000"/>{5}</g>)",
          at[0], at[1], (*place)[0], (*place)[1], label_radius,
          svg_text((*place)[0], (*place)[1] + 4.5, std::to_string(tip.number)));
    }
  }
  return svg;
}

} // namespace glofrac::output
