#include <glofrac/input/csv.h>
#include <glofrac/input/text.h>
#include <glofrac/material/hardening_table.h>

#include <fmt/format.h>

#include <algorithm>

namespace glofrac::material {
namespace {

/// A first row at no more than this plastic strain is the yield point, as the proof stress of 0.2% is.
constexpr double largest_proof_strain = 0.00201;

input::NumberColumns rows_of_curve(const input::Entry &entry) {
  const std::vector<std::string> words = input::split(entry.text(), ',');
  if (!input::to_number(words.front()))
    return input::read_number_columns(entry, 2);
  if (words.size() % 2 != 0)
    entry.fail("lists an odd count of numbers. Give a plastic strain and a stress for each row.");
  input::NumberColumns table;
  for (std::size_t k = 0; k < words.size(); k += 2) {
    table.rows.push_back({entry.piece(words[k]).number(), entry.piece(words[k + 1]).number()});
    table.lines.push_back(static_cast<int>(table.rows.size()));
  }
  return table;
}

} // namespace

HardeningTable::HardeningTable(const input::Entry &entry) {
  const input::NumberColumns table = rows_of_curve(entry);
  const auto refuse = [&](std::size_t row, const std::string &complaint) {
    entry.fail(fmt::format("has \"{}\", {} at line {}.", entry.text(), complaint, table.lines[row]));
  };
  if (table.rows.front().size() != 2)
    refuse(0, "which should have only the plastic strain and the true stress");
  // A deck has the stress first. Only the strain can start at zero.
  const int strain_column = table.rows.front()[1] == 0 && table.rows.front()[0] > 0 ? 1 : 0;
  for (std::size_t row = 0; row < table.rows.size(); ++row) {
    const double strain = table.rows[row][strain_column];
    const double stress = table.rows[row][1 - strain_column];
    if (row == 0 && (strain < 0 || strain > largest_proof_strain || stress <= 0))
      refuse(row, "which must start with the plastic strain 0 and the yield stress, and not as it does");
    if (row > 0 && strain <= strains.back())
      refuse(row, "whose plastic strain does not rise");
    if (row > 0 && stress < stresses.back())
      refuse(row, "which must have the true stress, or end before necking. Its stress falls");
    if (row == 0 && strain > 0) {
      strains.push_back(0);
      stresses.push_back(stress);
    }
    strains.push_back(strain);
    stresses.push_back(stress);
  }
  energies = {0};
  for (std::size_t row = 1; row < strains.size(); ++row)
    energies.push_back(energies.back() +
                       (stresses[row - 1] + stresses[row]) / 2 * (strains[row] - strains[row - 1]));
}

std::size_t HardeningTable::row_before(double a) const {
  return std::upper_bound(strains.begin() + 1, strains.end(), a) - strains.begin() - 1;
}

double HardeningTable::slope_of(std::size_t row) const {
  return row + 1 == strains.size() ? 0
                                   : (stresses[row + 1] - stresses[row]) / (strains[row + 1] - strains[row]);
}

double HardeningTable::flow_stress(double a) const {
  const std::size_t row = row_before(a);
  return stresses[row] + slope_of(row) * (a - strains[row]);
}

double HardeningTable::energy(double a) const {
  const std::size_t row = row_before(a);
  return energies[row] + (stresses[row] + flow_stress(a)) / 2 * (a - strains[row]);
}

double HardeningTable::increment(double trial_stress, double a, double return_modulus) const {
  if (trial_stress * (1 - 1e-13) <= flow_stress(a))
    return 0;
  const auto overstress_at = [&](std::size_t row) {
    return trial_stress - return_modulus * (strains[row] - a) - stresses[row];
  };
  std::size_t row = row_before(a);
  while (row + 1 < strains.size() && overstress_at(row + 1) > 0)
    ++row;
  return strains[row] - a + overstress_at(row) / (return_modulus + slope_of(row));
}

} // namespace glofrac::material
