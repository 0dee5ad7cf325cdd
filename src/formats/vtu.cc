// Unstructured grids in VTK's XML format.

#include "line_reader.h"
#include "vtk_cells.h"
#include <glofrac/formats/nodal_results.h>
#include <glofrac/input/limits.h>

#include <boost/archive/iterators/binary_from_base64.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <fmt/format.h>
#include <libdeflate.h>
#include <pugixml.hpp>

#include <cmath>
#include <cstring>
#include <memory>

namespace glofrac::mesh {
namespace {

[[noreturn]] void refuse_damaged(const std::string &cause) {
  throw FormatError(fmt::format("is damaged: {}. Export it again.", cause));
}

/// The bytes of one array, which are raw or in base64. Writers pad its header and its data together or
/// apart, so base64 is decoded in groups of four digits.
class ByteStream {
public:
  ByteStream(std::string_view source, bool is_base64) : source(source), is_base64(is_base64) {}

  std::string take(std::size_t count) {
    if (count > source.size() + ready.size())
      refuse_damaged("an array ends too early");
    while (ready.size() < count)
      is_base64 ? decode_group()
                : void(ready += std::exchange(source, source.substr(count)).substr(0, count));
    return std::exchange(ready, ready.substr(count)).substr(0, count);
  }

private:
  void decode_group() {
    std::array<char, 4> digits{};
    for (char &digit : digits) {
      source.remove_prefix(std::min(source.find_first_not_of(" \t\r\n"), source.size()));
      if (source.empty())
        refuse_damaged("an array ends too early");
      digit = std::exchange(source, source.substr(1)).front();
    }
    namespace iterators = boost::archive::iterators;
    using Byte = iterators::transform_width<iterators::binary_from_base64<const char *>, 8, 6>;
    try {
      const std::string bytes(Byte(digits.data()), Byte(digits.data() + digits.size()));
      ready += bytes.substr(0, digits[2] == '=' ? 1 : digits[3] == '=' ? 2 : 3);
    } catch (const iterators::dataflow_exception &) {
      refuse_damaged("an array is not in base64");
    }
  }

  std::string_view source;
  bool is_base64;
  std::string ready;
};

class VtuReader {
public:
  explicit VtuReader(std::string_view bytes) {
    // Appended data may be raw, and is then no XML.
    const std::size_t tag = bytes.find("<AppendedData");
    const std::size_t mark = bytes.find('_', tag);
    const std::string xml = mark == std::string_view::npos
                                ? std::string(bytes)
                                : fmt::format("{}</AppendedData></VTKFile>", bytes.substr(0, mark));
    appended = mark == std::string_view::npos ? "" : bytes.substr(mark + 1);
    if (const pugi::xml_parse_result parsed = document.load_buffer(xml.data(), xml.size()); !parsed)
      refuse_damaged(
          fmt::format("at byte {}, the XML parser says \"{}\"", parsed.offset, parsed.description()));
    root = document.child("VTKFile");
    compressor = root.attribute("compressor").value();
    if (!compressor.empty() && compressor != "vtkZLibDataCompressor")
      throw FormatError(
          "is compressed by another method than zlib. Save it with zlib, or without compression.");
  }

  NodalResults read() const {
    const pugi::xml_node piece = root.child("UnstructuredGrid").child("Piece");
    if (piece.empty() || !piece.next_sibling("Piece").empty())
      throw FormatError(
          "is no unstructured grid in one piece. Merge its blocks, and save them as one .vtu file.");
    NodalResults result;
    const std::vector<double> points = numbers(piece.child("Points").child("DataArray"));
    for (std::size_t k = 2; k < points.size(); k += 3)
      result.mesh.nodes.push_back({points[k - 2], points[k - 1], points[k]});
    const auto of_cells = [&](const char *name) {
      return numbers(piece.child("Cells").find_child_by_attribute("Name", name));
    };
    const std::vector<double> nodes = of_cells("connectivity");
    const std::vector<double> ends = of_cells("offsets");
    const std::vector<double> types = of_cells("types");
    if (ends.size() != types.size() ||
        result.mesh.nodes.size() != piece.attribute("NumberOfPoints").as_ullong())
      refuse_damaged("its arrays do not have the lengths that it states");
    for (std::size_t cell = 0, begin = 0; cell < types.size(); ++cell) {
      if (!(ends[cell] >= static_cast<double>(begin)) || ends[cell] > static_cast<double>(nodes.size()))
        refuse_damaged("the offsets of its cells do not fit their nodes");
      const auto end = static_cast<std::size_t>(ends[cell]);
      add_vtk_cell(types[cell], nodes.data() + std::exchange(begin, end), nodes.data() + end, result.mesh);
    }
    for (const pugi::xml_node array : piece.child("CellData").children("DataArray"))
      take_vtk_tags(array.attribute("Name").value(), numbers(array), result.mesh);
    for (const pugi::xml_node array : piece.child("PointData").children("DataArray")) {
      const int components = std::max(1, array.attribute("NumberOfComponents").as_int(1));
      const auto &own = result.arrays[array.attribute("Name").value()] = {components, numbers(array)};
      if (own.values.size() != components * result.mesh.nodes.size())
        refuse_damaged(fmt::format("the array \"{:.60}\" does not have a value for each point",
                                   array.attribute("Name").value()));
    }
    return result;
  }

private:
  template <class Number> std::vector<double> decoded(std::string bytes) const {
    std::vector<double> values(bytes.size() / sizeof(Number));
    const bool is_big_endian = std::string_view(root.attribute("byte_order").value()) == "BigEndian";
    for (std::size_t k = 0; k < values.size(); ++k) {
      char *first = &bytes[k * sizeof(Number)];
      if (is_big_endian)
        std::reverse(first, first + sizeof(Number));
      Number value{};
      std::memcpy(&value, first, sizeof(Number));
      values[k] = static_cast<double>(value);
    }
    return values;
  }

  std::size_t header_word(ByteStream &stream) const {
    const double word = std::string_view(root.attribute("header_type").value()) == "UInt64"
                            ? decoded<std::uint64_t>(stream.take(8)).front()
                            : decoded<std::uint32_t>(stream.take(4)).front();
    if (word > input::limits::mesh_file_bytes)
      refuse_damaged("an array claims more bytes than a mesh may have");
    return static_cast<std::size_t>(word);
  }

  /// Compressed data has the count of its blocks, the sizes of a whole one and of the last, and then what
  /// each has been packed to.
  std::string unpacked(ByteStream stream) const {
    // No deflated block grows by more than this factor.
    constexpr std::size_t largest_ratio = 1040;
    if (compressor.empty())
      return stream.take(header_word(stream));
    const std::size_t n_blocks = header_word(stream);
    const std::size_t whole = header_word(stream);
    const std::size_t last = header_word(stream);
    std::vector<std::size_t> sizes;
    while (sizes.size() < n_blocks)
      sizes.push_back(header_word(stream));
    const std::unique_ptr<libdeflate_decompressor, void (*)(libdeflate_decompressor *)> decompressor(
        libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
    std::string bytes;
    for (std::size_t block = 0; block < n_blocks; ++block) {
      const std::string packed = stream.take(sizes[block]);
      const std::size_t size = block + 1 == n_blocks && last > 0 ? last : whole;
      if (size > largest_ratio * packed.size() || bytes.size() + size > input::limits::mesh_file_bytes)
        refuse_damaged("an array claims more bytes than it can hold");
      bytes.resize(bytes.size() + size);
      if (libdeflate_zlib_decompress(decompressor.get(), packed.data(), packed.size(),
                                     &bytes[bytes.size() - size], size, nullptr) != LIBDEFLATE_SUCCESS)
        refuse_damaged("an array cannot be unpacked");
    }
    return bytes;
  }

  std::vector<double> numbers(const pugi::xml_node &array) const {
    using Decoder = std::vector<double> (VtuReader::*)(std::string) const;
    static const std::map<std::string, Decoder> decoders = {
        {"Float32", &VtuReader::decoded<float>},      {"Float64", &VtuReader::decoded<double>},
        {"Int8", &VtuReader::decoded<std::int8_t>},   {"UInt8", &VtuReader::decoded<std::uint8_t>},
        {"Int16", &VtuReader::decoded<std::int16_t>}, {"UInt16", &VtuReader::decoded<std::uint16_t>},
        {"Int32", &VtuReader::decoded<std::int32_t>}, {"UInt32", &VtuReader::decoded<std::uint32_t>},
        {"Int64", &VtuReader::decoded<std::int64_t>}, {"UInt64", &VtuReader::decoded<std::uint64_t>}};
    const auto decoder = decoders.find(array.attribute("type").value());
    if (decoder == decoders.end())
      refuse_damaged("an array is missing, or of an unknown type");
    const std::string_view format = array.attribute("format").value();
    if (format == "binary")
      return (this->*decoder->second)(unpacked({array.child_value(), true}));
    if (format == "appended")
      return (this->*decoder->second)(unpacked(
          {appended.substr(std::min<std::size_t>(array.attribute("offset").as_ullong(), appended.size())),
           std::string_view(root.child("AppendedData").attribute("encoding").value()) != "raw"}));
    std::vector<double> values;
    LineReader reader(array.child_value(), fmt::format("the array {:.60}", array.attribute("Name").value()));
    for (std::string_view word; !(word = reader.next_word("")).empty();)
      values.push_back(
          word.find_first_of("nN") != std::string_view::npos && word.size() <= 4 ? NAN : reader.number(word));
    return values;
  }

  pugi::xml_document document;
  pugi::xml_node root;
  std::string_view appended, compressor;
};

} // namespace

bool is_vtu(std::string_view bytes) {
  return bytes.substr(0, 2000).find("<VTKFile") != std::string_view::npos;
}

NodalResults read_vtu(std::string_view bytes) {
  return VtuReader(bytes).read();
}

} // namespace glofrac::mesh
