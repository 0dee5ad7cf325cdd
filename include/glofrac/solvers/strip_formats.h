#pragma once

#include <Eigen/Core>

#ifdef __AVX2__
#include <immintrin.h>
#endif

#include <cstddef>
#include <cstring>

namespace glofrac::solvers {

/// A few adjacent rows of a factor's column.
using Strip = Eigen::Array<float, 8, 1>;

/// How strips lie in memory. `load` may read, and `store` may overwrite, so many bytes beyond a strip; `load`
/// may also read as many before it.
inline constexpr int strip_margin = 8;

struct FullFormat {
  static constexpr std::ptrdiff_t entry_bytes = 4;

  static Strip load(const char *place) { return Strip::Map(reinterpret_cast<const float *>(place)); }
  static void store(const Strip &strip, char *place) { std::memcpy(place, strip.data(), sizeof strip); }
};

#ifdef __AVX2__
/// Floats without their lowest byte, which leaves them 16 significant bits. One shuffle restores eight.
struct ShortFormat {
  static constexpr std::ptrdiff_t entry_bytes = 3;

  /// A shuffle stays within each half of a register, so the strip is read with its middle at the register's.
  static Strip load(const char *place) {
    const __m256i bytes = _mm256_loadu_si256(reinterpret_cast<const __m256i *>(place - 4));
    const __m256i sources = _mm256_setr_epi8(-1, 4, 5, 6, -1, 7, 8, 9, -1, 10, 11, 12, -1, 13, 14, 15, //
                                             -1, 0, 1, 2, -1, 3, 4, 5, -1, 6, 7, 8, -1, 9, 10, 11);
    Strip strip;
    _mm256_storeu_ps(strip.data(), _mm256_castsi256_ps(_mm256_shuffle_epi8(bytes, sources)));
    return strip;
  }

  static void store(const Strip &strip, char *place) {
    const __m256i rounded =
        _mm256_add_epi32(_mm256_castps_si256(_mm256_loadu_ps(strip.data())), _mm256_set1_epi32(0x80));
    const __m256i sources = _mm256_setr_epi8(1, 2, 3, 5, 6, 7, 9, 10, 11, 13, 14, 15, 0, 0, 0, 0, //
                                             1, 2, 3, 5, 6, 7, 9, 10, 11, 13, 14, 15, 0, 0, 0, 0);
    const __m256i joined = _mm256_permutevar8x32_epi32(_mm256_shuffle_epi8(rounded, sources),
                                                       _mm256_setr_epi32(0, 1, 2, 4, 5, 6, 7, 7));
    _mm256_storeu_si256(reinterpret_cast<__m256i *>(place), joined);
  }
};
#else
/// Without that shuffle, unpacking costs more than it saves, so the entries stay whole.
struct ShortFormat : FullFormat {
  static constexpr std::ptrdiff_t entry_bytes = 4;
};
#endif

} // namespace glofrac::solvers
