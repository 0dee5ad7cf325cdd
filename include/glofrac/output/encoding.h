#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

/// Binary data within the text of a VTU file or a page.
namespace glofrac::output {

std::string base64(std::string_view bytes);

/// The bytes as a zlib stream, at the fastest level of compression.
std::string zlib_compressed(std::string_view bytes);

/// A PNG image as a data URL. `pixels` index the palette row by row, whose colours are 0xRRGGBB. The index 0
/// is transparent.
std::string png_url(int width, const std::vector<std::uint8_t> &pixels,
                    const std::vector<std::uint32_t> &palette);

} // namespace glofrac::output
