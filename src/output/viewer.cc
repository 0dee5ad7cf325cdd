#include <glofrac/output/crack_surface.h>
#include <glofrac/output/curves.h>
#include <glofrac/output/drawing.h>
#include <glofrac/output/viewer.h>

#include <fmt/format.h>

namespace glofrac::output {
namespace {

constexpr const char *viewer_style = R"css(<style>
#curve .marker { fill: #0072b2 }
#curve .marker.shown { fill: #d55e00; stroke: #d55e00; stroke-width: 7 }
#curve:has(.marker) { cursor: pointer }
#crack canvas { cursor: grab; touch-action: pan-y }
#crack canvas:focus { touch-action: none }
.readable { cursor: crosshair }
#controls { position: sticky; bottom: 0; background: #fff; padding: .3em 0 }
#controls output { display: block; min-height: 1.4em }
#readout, .help { color: #555 }
.help { font-size: 13px; margin: .3em 0 }
.buttons { display: flex; gap: .5em; align-items: center }
.buttons button { min-width: 44px; height: 44px; font: inherit }
#slider { flex: 1; min-width: 0; height: 44px; margin: 0 }
</style><noscript><style>.scripted, #crack canvas { display: none !important }</style></noscript>)css";

std::string solid_stage(const Outcome &outcome) {
  return fmt::format(
      R"(<div id="crack"><canvas width="{}" height="{}" tabindex="0" role="img" aria-label="The crack within the body">)"
      R"(</canvas><noscript>{}</noscript><div class="scripted"><div class="buttons">)"
      R"(<button data-zoom="in" aria-label="Zoom in">+</button><button data-zoom="out" aria-label="Zoom out">&minus;</button>)"
      R"(<button data-zoom="crack">Crack</button><button data-zoom="body">Whole part</button></div>)"
      R"(<p class="help">{} Drag it, or use the arrow keys, to turn it.</p></div></div>)",
      drawing_width, drawing_height, outcome.picture,
      outcome.traits.has_crack_model ? fmt::format("The surface d = {}.", crack_surface_level)
                                     : "The crack with its fronts.");
}

std::string slider_row(std::size_t positions, std::size_t start) {
  if (positions < 2)
    return "";
  return fmt::format(
      R"(<div class="buttons scripted"><button id="earlier" aria-label="Earlier step">&lsaquo;</button>)"
      R"(<input id="slider" type="range" min="0" max="{}" value="{}" autocomplete="off" aria-label="Step">)"
      R"(<button id="later" aria-label="Later step">&rsaquo;</button></div>)",
      positions - 1, start);
}

} // namespace

std::string step_in_words(const Outcome &outcome, const Answer &answer, int step) {
  if (step < 1)
    return "Before the first step";
  const History &history = outcome.history;
  const std::size_t row = step - 1;
  const std::string progress = progress_column(history, "t");
  std::string text = fmt::format("Step {}: {} = {}", step, progress, readable(history[progress].at(row), 6));
  if (answer.kind != Answer::Kind::load)
    return text + fmt::format(", {} = {}", answer.curve[1], readable(history[answer.curve[1]].at(row)));
  if (answer.load->is_force())
    for (const std::string &column : force_components(history))
      text += fmt::format(", {} = {}", column, readable(history[column].at(row)));
  else if (!answer.load->is_load_factor())
    text += fmt::format(", {} = {}", answer.load->name, readable(answer.load->values.at(row)));
  return text;
}

std::string viewer_section(const Outcome &outcome, const Answer &answer,
                           const PictureSeries::Stored &pictures) {
  const auto &by_step = pictures.by_step;
  std::vector<int> marked;
  for (const auto &[step, picture] : by_step)
    if (step > 0 && by_step.size() > 1)
      marked.push_back(step);
  std::string figures = answer.load ? main_curve(outcome, answer, marked) : "";
  if (!figures.empty())
    figures = "<div id=\"curve\">" + figures + "</div>";
  if (by_step.empty())
    return html_section("viewer", "The part", html_figures(figures));

  // The table of K belongs to one step, so that is the first to be shown.
  auto first = by_step.find(answer.kind == Answer::Kind::intensity ? answer.tips.step : -1);
  first = first == by_step.end() ? std::prev(first) : first;
  const bool has_crack =
      outcome.traits.has_crack_model || answer.tips.step > 0 || outcome.history.largest("crack_size") > 0;
  const bool is_solid = has_crack && !pictures.outline.empty();
  if (has_crack)
    figures += is_solid ? solid_stage(outcome)
                        : R"(<div id="crack" class="readable">)" + first->second.crack + "</div>";
  figures += R"(<div id="stress" class="readable">)" + first->second.stress + "</div>";

  std::string of_last_step = outcome.front_picture;
  for (const std::string &drawing : outcome.close_up)
    of_last_step += R"(<div class="readable">)" + drawing + "</div>";
  std::string html = viewer_style + ("<div>" + html_figures(figures) + html_figures(of_last_step));
  html += fmt::format(
      R"(<div id="controls">{}<output id="step">{}</output>)"
      R"(<output id="readout" class="scripted" role="status" aria-live="polite"></output></div></div>)"
      R"(<p class="help scripted">Point at a picture, tap it, or use the arrow keys on it to read off coordinates.</p>)",
      slider_row(by_step.size(), std::distance(by_step.begin(), first)),
      escape(step_in_words(outcome, answer, first->first)));
  for (const auto &[step, picture] : by_step)
    if (by_step.size() > 1 || is_solid)
      html += fmt::format("<template class=\"picture\" data-step=\"{}\" "
                          "data-caption=\"{}\"><div>{}</div><div>{}</div></template>\n",
                          step, escape(step_in_words(outcome, answer, step)), has_crack ? picture.crack : "",
                          picture.stress);
  if (is_solid)
    html += "<template id=\"outline\">" + pictures.outline + "</template>\n";
  html += fmt::format("<script>\"use strict\";{}{}{}</script>\n", is_solid ? solid_view_script : "",
                      readout_script, slider_script);

  return html_section("viewer", has_crack ? "The crack and the stress" : "The stress", html);
}

} // namespace glofrac::output
