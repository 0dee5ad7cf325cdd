#pragma once

#include <string>
#include <vector>

/// The pieces that the reports of a run, a comparison and a sweep are made of. Those that take HTML return
/// nothing if it is empty. All others escape their text.
namespace glofrac::output {

using LabelledValues = std::vector<std::pair<std::string, std::string>>;

/// A whole HTML page that needs nothing else. The HTML `navigation` stands above its title.
std::string html_page(const std::string &title, const std::string &body, const std::string &navigation = "");
std::string html_section(const char *id, const std::string &heading, const std::string &html);
/// Drawings side by side, as far as the window is wide enough.
std::string html_figures(const std::string &drawings);
/// A table of the given HTML rows, the first of which heads the columns. It scrolls by itself where it is too
/// large, also by keyboard.
std::string html_grid(const char *style, const std::string &label, const std::string &rows);

std::string html_table(const LabelledValues &table);
/// The style is "answer", "note" or "warning".
std::string html_paragraphs(const std::vector<std::string> &texts, const char *style);

/// Warnings that differ from an earlier one only in their numbers are folded away.
std::string html_warnings(const std::vector<std::string> &warnings);

} // namespace glofrac::output
