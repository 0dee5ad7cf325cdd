#include <glofrac/input/text.h>

#include <boost/algorithm/string.hpp>
#include <unicode/ucsdet.h>
#include <unicode/unistr.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>

namespace glofrac::input {
namespace {

/// Decodes the Unicode form that ICU recognizes. All 8-bit code pages look alike in a file of numbers, so
/// anything else is read as that of Western Windows, which includes ASCII and Latin-1.
std::string to_utf8(std::string_view bytes) {
  constexpr int least_confidence = 50;
  UErrorCode status = U_ZERO_ERROR;
  const icu::LocalUCharsetDetectorPointer detector(ucsdet_open(&status));
  const auto size = static_cast<std::int32_t>(bytes.size());
  ucsdet_setText(detector.getAlias(), bytes.data(), size, &status);
  int count = 0;
  const UCharsetMatch **matches = ucsdet_detectAll(detector.getAlias(), &count, &status);
  const auto *unicode = std::find_if(matches, matches + count, [&](const UCharsetMatch *match) {
    return boost::starts_with(ucsdet_getName(match, &status), "UTF") &&
           ucsdet_getConfidence(match, &status) >= least_confidence;
  });
  std::string text;
  return icu::UnicodeString(bytes.data(), size,
                            unicode == matches + count ? "windows-1252" : ucsdet_getName(*unicode, &status))
      .toUTF8String(text);
}

/// Counts the insertions, deletions and replacements that turn one word into the other, after Levenshtein.
std::size_t edit_distance(const std::string &a, const std::string &b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

} // namespace

std::string decode(std::string_view bytes) {
  std::string text = to_utf8(bytes);
  for (const auto &[typed, plain] : {std::pair{"\uFEFF", ""},
                                     {"\u200B", ""},
                                     {"\x1A", ""},
                                     {"\u00A0", " "},
                                     {"\u202F", " "},
                                     {"\u2212", "-"},
                                     {"\r\n", "\n"},
                                     {"\r", "\n"}})
    boost::replace_all(text, typed, plain);
  return text;
}

std::string trim(std::string_view text) {
  return boost::trim_copy(std::string(text));
}

std::string shortened(std::string_view text, std::size_t longest) {
  if (text.size() <= longest)
    return std::string(text);
  // A cut within a UTF-8 character would make the whole message invalid in JSON.
  const auto character_at = [&](std::size_t byte) {
    while (byte > 0 && (static_cast<unsigned char>(text[byte]) & 0xC0U) == 0x80U)
      --byte;
    return byte;
  };
  return std::string(text.substr(0, character_at(longest / 2))) + " ... " +
         std::string(text.substr(character_at(text.size() - 1 - longest / 3)));
}

std::string canonical(std::string_view name) {
  std::string result;
  for (const char letter : boost::to_lower_copy(trim(name))) {
    if (letter != ' ' && letter != '\t')
      result += letter;
    else if (result.back() != ' ')
      result += ' ';
  }
  return result;
}

std::string shell_word(const std::string &text) {
  return "'" + boost::replace_all_copy(text, "'", "'\\''") + "'";
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> pieces;
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t end = std::min(text.find(separator, start), text.size());
    pieces.push_back(trim(text.substr(start, end - start)));
    start = end + 1;
  }
  return pieces;
}

std::vector<std::string> split_paths(std::string_view text) {
  std::vector<std::string> pieces(1);
  for (const char letter : text)
    if (letter != ';')
      pieces.back() += letter;
    else if (!pieces.back().empty() && pieces.back().back() == '\\')
      pieces.back().back() = letter;
    else
      pieces.emplace_back();
  std::transform(pieces.begin(), pieces.end(), pieces.begin(), trim);
  pieces.erase(std::remove(pieces.begin(), pieces.end(), ""), pieces.end());
  return pieces;
}

std::optional<double> to_number(std::string_view text) {
  std::string digits = canonical(text);
  std::replace(digits.begin(), digits.end(), 'd', 'e');
  if (digits.size() > 1 && digits[0] == '+' && digits[1] != '-')
    digits.erase(0, 1);
  double value = 0;
  const char *const end = digits.data() + digits.size();
  const auto [stop, error] = std::from_chars(digits.data(), end, value);
  if (error != std::errc() || stop != end || !std::isfinite(value))
    return std::nullopt;
  return value;
}

std::optional<std::string> nearest(std::string_view name, const std::vector<std::string> &candidates) {
  const std::string typed = canonical(name);
  std::optional<std::string> best;
  std::size_t best_distance = 3 + typed.size() / 4;
  for (const std::string &candidate : candidates) {
    const std::size_t distance = edit_distance(typed, canonical(candidate));
    if (distance < best_distance) {
      best = candidate;
      best_distance = distance;
    }
  }
  return best;
}

std::string suggestion(std::string_view name, const std::vector<std::string> &candidates) {
  const auto best = nearest(name, candidates);
  return best ? " Did you mean \"" + *best + "\"?" : "";
}

} // namespace glofrac::input
