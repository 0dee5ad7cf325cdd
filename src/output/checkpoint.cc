#include <glofrac/input/error.h>
#include <glofrac/output/checkpoint.h>

#include <fmt/format.h>
#include <libdeflate.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cstring>

namespace glofrac::output {
namespace {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "checkpoints hold little-endian doubles");

constexpr std::size_t checksum_size = 8;

class Checksum {
public:
  Checksum &add(std::string_view bytes) {
    // libdeflate would start afresh at a null pointer.
    if (!bytes.empty())
      crc = libdeflate_crc32(crc, bytes.data(), bytes.size());
    return *this;
  }
  std::string text() const { return fmt::format("{:08x}", crc); }

private:
  std::uint32_t crc = 0;
};

} // namespace

void Checkpoint::serialize(const std::function<void(std::string_view)> &write) const {
  nlohmann::json header = {{"format", "glofrac checkpoint"},
                           {"format_version", format_version},
                           {"version", GLOFRAC_VERSION},
                           {"step", step},
                           {"t", t},
                           {"seconds", seconds},
                           {"mesh_fingerprint", mesh_fingerprint},
                           {"parameters", parameters},
                           {"warnings", warnings},
                           {"parts", parts},
                           {"arrays", nlohmann::json::object()}};
  if (sets_fingerprint)
    header["sets_fingerprint"] = *sets_fingerprint;
  for (const auto &[name, values] : state)
    header["arrays"][name] = values.size();
  Checksum checksum;
  const auto add = [&](std::string_view bytes) {
    checksum.add(bytes);
    write(bytes);
  };
  add(header.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) + '\n');
  for (const auto &[name, values] : state)
    add({reinterpret_cast<const char *>(values.data()), values.size() * sizeof(double)});
  write(checksum.text());
}

std::string Checkpoint::serialize() const {
  std::string bytes;
  serialize([&](std::string_view piece) { bytes += piece; });
  return bytes;
}

std::optional<Checkpoint> Checkpoint::parse(std::string_view bytes) {
  if (bytes.size() < checksum_size)
    return std::nullopt;
  std::string_view rest = bytes.substr(0, bytes.size() - checksum_size);
  const std::size_t header_end = rest.find('\n');
  if (bytes.substr(rest.size()) != Checksum().add(rest).text() || header_end == std::string_view::npos)
    return std::nullopt;
  try {
    const auto header = nlohmann::json::parse(rest.substr(0, header_end));
    rest.remove_prefix(header_end + 1);
    const int version = header.at("format_version");
    if (version > format_version)
      throw input::Error(
          fmt::format("the checkpoint has format {}, and this glofrac reads up to {}. Resume with the "
                      "release that wrote it, or a later one.",
                      version, format_version));
    Checkpoint checkpoint{header.at("step"),
                          header.at("t"),
                          header.at("seconds"),
                          header.at("mesh_fingerprint"),
                          header.at("parameters"),
                          header.at("warnings"),
                          {},
                          header.value("parts", 0)};
    if (header.contains("sets_fingerprint"))
      checkpoint.sets_fingerprint = header.at("sets_fingerprint").get<double>();
    for (const auto &[name, size] : header.at("arrays").get<std::map<std::string, std::size_t>>()) {
      if (size > rest.size() / sizeof(double))
        return std::nullopt;
      std::vector<double> &values = checkpoint.state[name];
      values.resize(size);
      rest.remove_prefix(rest.copy(reinterpret_cast<char *>(values.data()), size * sizeof(double)));
    }
    checkpoint.version = version;
    return checkpoint;
  } catch (const nlohmann::json::exception &) {
    return std::nullopt;
  }
}

} // namespace glofrac::output
