#include <glofrac/output/encoding.h>

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <libdeflate.h>

#include <memory>

namespace glofrac::output {
namespace {

std::string big_endian(std::size_t value, int bytes = 4) {
  std::string result;
  while (bytes-- > 0)
    result += static_cast<char>(value >> (8 * bytes) & 0xFFU);
  return result;
}

std::string png_chunk(const char *type, const std::string &data) {
  const std::string checked = type + data;
  return big_endian(data.size()) + checked + big_endian(libdeflate_crc32(0, checked.data(), checked.size()));
}

} // namespace

std::string base64(std::string_view bytes) {
  namespace iterators = boost::archive::iterators;
  using Digit = iterators::base64_from_binary<iterators::transform_width<const char *, 6, 8>>;
  return std::string(Digit(bytes.begin()), Digit(bytes.end())) + std::string((3 - bytes.size() % 3) % 3, '=');
}

std::string zlib_compressed(std::string_view bytes) {
  constexpr int fastest_level = 1;
  const std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor *)> compressor(
      libdeflate_alloc_compressor(fastest_level), libdeflate_free_compressor);
  if (!compressor)
    throw std::bad_alloc();
  std::string packed(libdeflate_zlib_compress_bound(compressor.get(), bytes.size()), '\0');
  packed.resize(
      libdeflate_zlib_compress(compressor.get(), bytes.data(), bytes.size(), packed.data(), packed.size()));
  return packed;
}

std::string png_url(int width, const std::vector<std::uint8_t> &pixels,
                    const std::vector<std::uint32_t> &palette) {
  // Each row starts with the number of its filter, which is none.
  std::string rows;
  for (std::size_t first = 0; first < pixels.size(); first += width)
    rows.append(1, '\0').append(reinterpret_cast<const char *>(&pixels[first]), width);
  std::string colours;
  for (const std::uint32_t colour : palette)
    colours += big_endian(colour, 3);
  const std::string eight_bit_palette = {8, 3, 0, 0, 0};
  return "data:image/png;base64," +
         base64("\x89PNG\r\n\x1a\n" +
                png_chunk("IHDR", big_endian(width) + big_endian(pixels.size() / width) + eight_bit_palette) +
                png_chunk("PLTE", colours) + png_chunk("tRNS", std::string(1, '\0')) +
                png_chunk("IDAT", zlib_compressed(rows)) + png_chunk("IEND", ""));
}

} // namespace glofrac::output
