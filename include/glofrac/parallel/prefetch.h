#pragma once

#include <cstddef>

namespace glofrac::parallel {

/// Asks the memory for as many bytes as `count` items have, but `distance` bytes further on. A loop calls it
/// with the items at hand, so that later ones are there in time. Nothing need lie at that place.
template <class Item> void prefetch(const Item *items, std::size_t count, std::ptrdiff_t distance) {
  constexpr std::size_t cache_line = 64;
  for (std::size_t offset = 0; offset < count * sizeof(Item); offset += cache_line)
    __builtin_prefetch(reinterpret_cast<const char *>(items) + offset + distance);
}

} // namespace glofrac::parallel
