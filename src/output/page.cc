#include <glofrac/output/drawing.h>
#include <glofrac/output/page.h>

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace glofrac::output {
namespace {

constexpr const char *page_style = R"css(
body { font: 15px/1.4 sans-serif; color: #222; background: #fff; max-width: 1240px; margin: 1em auto;
       padding: 0 12px; overflow-wrap: anywhere }
h1 { font-size: 1.3em; margin: .6em 0 }
h2 { font-size: 1.15em; margin: 1.6em 0 .6em; padding-bottom: .2em; border-bottom: 1px solid #ddd }
a { color: #005a8e }
nav a, summary { display: inline-block; padding: .7em 0 }
summary { display: list-item; cursor: pointer }
:focus-visible { outline: 2px solid #005a8e; outline-offset: 1px }
pre { background: #f4f4f4; padding: 1em; white-space: pre-wrap; font-size: 13px }
main + p { margin: 2em 0; color: #555 }
.answer { font-size: 1.4em; font-weight: bold; margin: .4em 0 .6em }
.warning { border-left: 4px solid #d55e00; background: #fdf1e7; padding: .5em 1em }

table { border-collapse: collapse }
.facts th { text-align: left; font-weight: normal; color: #555; width: 12em; padding-right: 1em }
.facts th, .facts td { vertical-align: top; padding-block: .15em }
.facts td { max-width: 50em }
.scrolls { overflow: auto; width: fit-content; max-width: 100% }
.scrolls table { overflow-wrap: normal; font-variant-numeric: tabular-nums }
.scrolls th, .scrolls td { padding: .3em .6em; text-align: right; white-space: nowrap; background: #fff;
                           border-bottom: 1px solid #eee }
.scrolls [scope=col] { position: sticky; top: 0; z-index: 1; background: #f4f4f4; font-weight: normal;
                       vertical-align: bottom }
.scrolls [scope=row] { position: sticky; left: 0; font-weight: inherit }
.scrolls:has(.tips) { max-height: 85vh }
.beside { display: flex; flex-wrap: wrap; gap: 0 1em; align-items: flex-start }
.beside .figures { flex: 1 1 350px; margin-top: 0 }
.largest { font-weight: bold }
.members { font-size: 14px }
.members [scope=col] { white-space: normal }
.members td { white-space: pre }
.members a { display: inline-block; padding: .4em 0 }
.members .remarks { text-align: left; white-space: normal }
.members .remarks p { position: sticky; left: .6em; box-sizing: border-box; max-width: min(60em, 100vw - 50px);
                      margin: 0 0 .3em; overflow-wrap: anywhere }

.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 350px), 1fr)); gap: 1em;
           align-items: start; margin: 1em 0 }
.figures > svg, .figures > div > svg, .figures canvas { display: block; width: 100%; max-width: 480px; height: auto }
svg:has(.series[tabindex]:is(:hover, :focus)) .series[tabindex]:not(:hover, :focus) { opacity: .15 }
.series:focus { outline: none }
.series:focus .key { font-weight: bold }
@media (max-width: 500px) {
  .answer { font-size: 1.2em }
  #trust .facts :is(th, td) { display: block; width: auto }
  #trust .facts td { padding-bottom: .6em }
}
)css";

} // namespace

std::string html_page(const std::string &title, const std::string &body, const std::string &navigation) {
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>{0}</title>
<style>{1}</style></head><body>
{2}<main><h1>{0}</h1>
{3}</main><p>glofrac {4}</p></body></html>
)",
                     escape(title), page_style, navigation.empty() ? "" : "<nav>" + navigation + "</nav>",
                     body, GLOFRAC_VERSION);
}

std::string html_section(const char *id, const std::string &heading, const std::string &html) {
  return html.empty()
             ? ""
             : fmt::format("<section id=\"{}\"><h2>{}</h2>\n{}</section>\n", id, escape(heading), html);
}

std::string html_figures(const std::string &drawings) {
  return drawings.empty() ? "" : "<div class=\"figures\">" + drawings + "</div>\n";
}

std::string html_grid(const char *style, const std::string &label, const std::string &rows) {
  return fmt::format(
      R"(<div class="scrolls" tabindex="0" role="region" aria-label="{}"><table class="{}">{}</table></div>)",
      escape(label), style, rows);
}

std::string html_table(const LabelledValues &table) {
  std::string html;
  for (const auto &[label, value] : table)
    html += fmt::format("<tr><th scope=\"row\">{}</th><td>{}</td></tr>", escape(label), escape(value));
  return html.empty() ? "" : "<table class=\"facts\">" + html + "</table>\n";
}

std::string html_paragraphs(const std::vector<std::string> &texts, const char *style) {
  std::string html;
  for (const std::string &text : texts)
    if (!text.empty())
      html += fmt::format("<p class=\"{}\">{}</p>\n", style, escape(text));
  return html;
}

std::string html_warnings(const std::vector<std::string> &warnings) {
  std::set<std::string> wordings;
  std::vector<std::string> first;
  std::vector<std::string> similar;
  for (const std::string &warning : warnings) {
    std::string wording;
    std::copy_if(warning.begin(), warning.end(), std::back_inserter(wording), [](char letter) {
      return std::string_view("0123456789.e+-").find(letter) == std::string_view::npos;
    });
    (wordings.insert(wording).second ? first : similar).push_back(warning);
  }
  if (similar.size() < 3)
    return html_paragraphs(warnings, "warning");
  return html_paragraphs(first, "warning") +
         fmt::format("<details><summary>{} more like these</summary>{}</details>\n", similar.size(),
                     html_paragraphs(similar, "warning"));
}

} // namespace glofrac::output
