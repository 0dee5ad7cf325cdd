#include <glofrac/input/text.h>
#include <glofrac/material/constants.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace glofrac::material {
namespace {

using Value = ConstantTable::Value;

/// Text without any letter or operator is a mistyped number, and gets the complaint that suits one.
bool looks_like_formula(const std::string &text) {
  return text.find_first_of("xyzXYZ*/^(") != std::string::npos ||
         text.find_first_of("+-", 1) < text.find_first_of("eEdD");
}

/// The colon of a conditional expression comes after its question mark.
bool has_no_region(const input::Entry &item) {
  return item.text().find(':') >= item.text().find('?');
}

Value read_value(const input::Entry &entry, const input::Declaration &declaration, int rank) {
  if (entry.empty())
    return {entry, std::nullopt, rank};
  if (!declaration.choices.empty())
    return {entry.piece(entry.one_of(declaration.choices)), std::nullopt, rank};
  if (declaration.pattern.kind == input::Pattern::Kind::number && !input::to_number(entry.text()) &&
      (looks_like_formula(entry.text()) || !entry.named_fields().empty()))
    return {entry, input::Expression(entry, input::Expression::Variables::space), rank};
  declaration.pattern.check(entry);
  return {entry, std::nullopt, rank};
}

} // namespace

const Value &ConstantTable::Constant::in(const Membership &membership) const {
  const Value *chosen = &base;
  for (const int region : membership)
    if (const auto found = by_region.find(region);
        found != by_region.end() && found->second.rank > chosen->rank)
      chosen = &found->second;
  return *chosen;
}

ConstantTable::ConstantTable(const input::Parameters &parameters,
                             const std::vector<input::Declaration> &declarations,
                             const std::vector<std::string> &region_names, double longest_length_scale)
    : corrected(is_corrected(parameters)), longest_length_scale(longest_length_scale) {
  std::map<std::string, int> numbers;
  for (int region = 0; region < static_cast<int>(region_names.size()); ++region)
    numbers.emplace(input::canonical(region_names[region]), region);

  for (const input::Declaration &declaration : declarations) {
    const input::Entry entry = parameters[declaration.path];
    const std::string name = declaration.path.substr(declaration.path.find('/') + 1);
    Constant &constant = constants[name];
    constant = {{entry.piece("")},
                {},
                declaration.pattern,
                declaration.path,
                entry.text() != parameters.default_of(declaration.path)};
    bool has_base = false;
    bool varies = false;
    int rank = 0;
    // Without a value outside the regions, the default holds there, which may be a list itself.
    std::vector<input::Entry> items = entry.items();
    const bool is_removed = items.empty() && declaration.default_value.empty();
    if (const auto usual = entry.piece(parameters.default_of(declaration.path)).items();
        !is_removed && std::none_of(items.begin(), items.end(), has_no_region))
      items.insert(items.begin(), usual.begin(), usual.end());
    for (const input::Entry &item : items) {
      if (has_no_region(item)) {
        if (std::exchange(has_base, true))
          item.fail("has two values without a region. Write \"VALUE; REGION: VALUE\".");
        varies |= (constant.base = read_value(item, declaration, -1)).formula.has_value();
        continue;
      }
      const auto [region, value] = item.named("REGION: VALUE");
      const auto found = numbers.find(region);
      if (found == numbers.end())
        item.fail(fmt::format(
            "names the region \"{}\".{} {}", region, input::suggestion(region, region_names),
            region_names.empty() ? "Define it in Geometry/Regions."
                                 : fmt::format("The regions are: {}.", fmt::join(region_names, ", "))));
      varies |=
          (constant.by_region[found->second] = read_value(value, declaration, rank++)).formula.has_value();
      regions.insert(found->second);
    }
    if (varies)
      varying.push_back(name);
  }
  if (constants.count("Model") == 0)
    return;
  const Constant &model = constants.at("Model");
  breaks = model.base.entry.text() != "none";
  for (const auto &[region, value] : model.by_region)
    breaks |= value.entry.text() != "none";
}

Constants::Constants(const ConstantTable &table, Membership regions, const std::array<double, 3> &position,
                     double cell_size)
    : table(&table), membership(std::move(regions)), size(cell_size) {
  for (const std::string &name : table.varying)
    if (const Value &value = table.constants.at(name).in(membership); value.formula)
      computed[name] = (*value.formula)(position);
}

input::Entry Constants::operator[](const std::string &name) const {
  const ConstantTable::Constant &constant = table->constants.at(name);
  table->used.insert(name);
  const input::Entry &typed = constant.in(membership).entry;
  if (name == omitted)
    return typed.piece("");
  const auto found = computed.find(name);
  if (found == computed.end())
    return typed;
  input::Entry entry = typed.piece(fmt::format("{}", found->second));
  constant.pattern.check(entry);
  return entry;
}

std::vector<double> Constants::varying_values() const {
  std::vector<double> values;
  values.reserve(computed.size());
  for (const auto &[name, value] : computed)
    values.push_back(value);
  return values;
}

} // namespace glofrac::material
