#pragma once

#include <glofrac/input/entry.h>

#include <map>
#include <memory>

namespace glofrac::input {

struct NumberTable;

/// A function that is linear between the rows of a two-column CSV file, and constant beyond its ends.
class Table {
public:
  /// `rows` have been read from the file that the entry names.
  Table(const Entry &file, NumberTable rows);

  double operator()(double argument) const;

  /// The arguments rise strictly.
  std::vector<double> arguments, values;
  /// Whether it has been asked for an argument beyond its ends.
  mutable bool exceeded = false;
};

using Tables = std::map<std::string, std::shared_ptr<const Table>>;

/// Reads the items "NAME: FILE". `expressions` is the text in which they are called, and shows which of a
/// file's columns is the argument. What was passed over is appended to `notes`.
Tables read_tables(const Entry &list, const std::string &expressions, std::vector<std::string> &notes,
                   std::vector<std::string> &warnings);

} // namespace glofrac::input
