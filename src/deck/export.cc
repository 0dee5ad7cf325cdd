// The deck from which CalculiX exports the stiffness of all that is no solid of the zone.

#include "translation.h"

#include <glofrac/input/text.h>
#include <glofrac/parallel/ranks.h>

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <fstream>
#include <sstream>

namespace glofrac::deck {
namespace {

constexpr std::string_view export_mark =
    "** Written by glofrac, which replaces this file whenever its deck changes.\n";

/// Labels as data lines, which may have at most 16 entries.
std::string label_lines(const std::vector<long long> &labels) {
  constexpr std::size_t per_line = 10;
  std::string text;
  for (std::size_t k = 0; k < labels.size(); ++k)
    text += fmt::format("{}{}", labels[k],
                        k + 1 == labels.size()    ? "\n"
                        : (k + 1) % per_line == 0 ? ",\n"
                                                  : ",");
  return text;
}

} // namespace

void write_export_deck(Translation &model) {
  const mesh::ZonedDeck &deck = model.deck;
  std::map<int, long long> exported;
  std::map<std::string, std::string> blocks;
  for (std::size_t k = 0; k < deck.elements.size(); ++k) {
    const mesh::WholeDeck::Element &element = deck.elements[k];
    if (deck.roles[k] == mesh::ZonedDeck::Role::zone || deck.roles[k] == mesh::ZonedDeck::Role::inert)
      continue;
    std::vector<long long> labels = {exported[element.position] = deck.shape_of(element).label};
    for (const int node : element.nodes)
      labels.push_back(deck.labels[node]);
    if (deck.shape_of(element).shape == mesh::ElementShape::line && element.nodes.size() == 3)
      std::swap(labels[2], labels[3]);
    blocks[element.type] += label_lines(labels);
  }
  if (blocks.empty()) {
    if (const input::Entry matrix = model.parameters["Global problem/Matrix"]; !matrix.empty())
      matrix.fail("is not needed, since glofrac has the stiffness of all elements of this model. Remove it.");
    return;
  }
  if (model.is_axisymmetric)
    throw FormatError("is axisymmetric and has other elements than solids, whose matrix CalculiX exports "
                      "only for a wedge. Remove them.");
  if (std::set(deck.labels.begin(), deck.labels.end()).size() < deck.labels.size() ||
      std::any_of(deck.sections.begin(), deck.sections.end(),
                  [](const auto &section) { return !section.instance.empty(); }))
    throw FormatError("has shells, beams or springs, whose matrix CalculiX must export, and parts, which "
                      "that cannot read. Write the deck "
                      "without parts and assemblies.");

  std::string &text = model.model.export_deck = export_mark;
  text += "*NODE\n";
  for (std::size_t node = 0; node < deck.labels.size(); ++node)
    text += fmt::format("{},{:.12g}\n", deck.labels[node], fmt::join(deck.mesh.nodes[node], ","));
  for (const auto &[type, lines] : blocks)
    text += fmt::format("*ELEMENT,TYPE={}\n{}", type, lines);
  std::set<std::string> sets = {""};
  for (const auto &[key, set] : deck.mesh.sets) {
    std::vector<long long> labels;
    for (const int node : set.nodes)
      labels.push_back(deck.labels[node]);
    for (const int position : set.elements)
      if (exported.count(position) > 0)
        labels.push_back(exported.at(position));
    if (labels.empty() || key.second == "surface")
      continue;
    text += fmt::format("*{0},{0}={1}\n{2}", key.second, key.first, label_lines(labels));
    sets.insert(key.second == "elset" ? input::canonical(key.first) : "");
  }
  for (const auto &[set, card] : model.mechanics.property_cards)
    text += sets.count(set) > 0 ? card : "";
  text += "*STEP\n*FREQUENCY,SOLVER=MATRIXSTORAGE\n*END STEP\n";
}

std::string exported_matrix(const input::Entry &file, const std::string &export_deck) {
  namespace files = std::filesystem;
  const files::path source = file.text();
  // CalculiX ends the name of a job at a blank.
  const std::string job = boost::replace_all_copy(source.stem().string(), " ", "_") + "_matrix";
  const files::path deck = source.parent_path() / (job + ".inp");
  const files::path matrix = source.parent_path() / (job + ".sti");
  std::ostringstream present;
  std::error_code error;
  if (files::is_regular_file(deck, error))
    present << std::ifstream(deck, std::ios::binary).rdbuf();
  if (parallel::any(files::exists(deck, error) && present.str().rfind(export_mark, 0) != 0))
    file.fail(fmt::format(
        "needs the name \"{}\" for the export of its matrix, and another file has that. Rename one of them.",
        deck.string()));
  if (!parallel::any(present.str() != export_deck ||
                     files::last_write_time(matrix, error) < files::last_write_time(deck, error)))
    return matrix.string();
  if (parallel::any(parallel::is_root() && present.str() != export_deck &&
                    !(std::ofstream(deck, std::ios::binary) << export_deck << std::flush)))
    file.fail(
        fmt::format("needs a matrix, but \"{}\" cannot be written. Copy the deck to a folder of your own.",
                    deck.string()));
  file.fail(fmt::format("has elements whose stiffness CalculiX must export once, such as shells, beams or "
                        "springs. The deck for that has been "
                        "written. Run this, and then glofrac again:\n  cd {} && ccx {}",
                        input::shell_word(source.parent_path().string()), input::shell_word(job)));
}

} // namespace glofrac::deck
