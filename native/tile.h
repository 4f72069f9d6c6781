// The register tile of a matrix product, shared by projection and dense assignment.
#pragma once

#include <type_traits>

#include "simd.h"

namespace framesift {

// 24 of AVX-512's 32 registers hold sums, or 12 of the others' 16.
constexpr size_t kTileRows = 6;
constexpr size_t kTileVectors = kLanes == 16 ? 4 : 2;
constexpr size_t kTileColumns = kTileVectors * kLanes;

/**
 * The right-hand side is packed in panels of kTileColumns columns: a row of biases, then `depth`
 * rows of factors. This is where row `row` of `column` lies; the bias is row 0.
 */
constexpr size_t packedIndex(size_t column, size_t row, size_t depth) {
  return (column / kTileColumns * (depth + 1) + row) * kTileColumns + column % kTileColumns;
}

constexpr size_t packedSize(size_t columns, size_t depth) { return roundUp(columns, kTileColumns) * (depth + 1); }

/** The length that a row is scaled to, for a product in 16 bits. The product of two such rows fits in 32. */
constexpr float kRoundedLength = 32000;

/** The nearest whole numbers, as the two halves of each word. */
inline Words roundedPair(Floats low, Floats high) {
  // Adding this leaves the nearest whole number in a float's low bits.
  constexpr float kRounder = 3 << 22;
  return (Words(low + kRounder) & 0xffff) | Words(high + kRounder) << 16;
}

inline Floats times(float factor, Floats values) { return factor * values; }

/** Each word is two 16-bit numbers, and gives the sum of their two products: twice the work of a float's. */
inline Ints times(int32_t factor, Ints values) {
  const Ints factors = factor + Ints{};
#if defined(__AVX512F__)
  return Ints(_mm512_maskz_madd_epi16(0xffff, __m512i(factors), __m512i(values)));
#elif defined(__AVX2__)
  return Ints(_mm256_madd_epi16(__m256i(factors), __m256i(values)));
#elif defined(__SSE2__)
  return Ints(_mm_madd_epi16(__m128i(factors), __m128i(values)));
#else
  return lowHalves(factors) * lowHalves(values) + (factors >> 16) * (values >> 16);
#endif
}

/** multiplyTile, where add(sum, factor, values) gives sum + factor * values. */
template <bool kStreaming, typename Scalar, typename Add>
inline void sumTile(const Scalar* left, size_t depth, const Scalar* panel, Scalar* out, size_t outStride, Add add) {
  using Vector = std::conditional_t<std::is_same_v<Scalar, float>, Floats, Ints>;
  Vector sums[kTileRows][kTileVectors];
#pragma GCC unroll 8
  for (size_t r = 0; r < kTileRows; r++) {
#pragma GCC unroll 8
    for (size_t v = 0; v < kTileVectors; v++) sums[r][v] = load<Vector>(panel + v * kLanes);
  }
  for (size_t k = 0; k < depth; k++) {
    panel += kTileColumns;
    if (kStreaming) __builtin_prefetch(left + (depth + k) * kTileRows);
#pragma GCC unroll 8
    for (size_t r = 0; r < kTileRows; r++) {
      const Scalar factor = left[r * depth + k];
#pragma GCC unroll 8
      for (size_t v = 0; v < kTileVectors; v++) sums[r][v] = add(sums[r][v], factor, load<Vector>(panel + v * kLanes));
    }
  }
#pragma GCC unroll 8
  for (size_t r = 0; r < kTileRows; r++) {
#pragma GCC unroll 8
    for (size_t v = 0; v < kTileVectors; v++) store(out + r * outStride + v * kLanes, sums[r][v]);
  }
}

/**
 * out = bias + left * panel, for kTileRows rows of `depth` values. With kStreaming, the next tile's
 * rows are fetched meanwhile: the hardware does not foresee six short streams read side by side.
 */
template <bool kStreaming = false, typename Scalar>
inline void multiplyTile(const Scalar* left, size_t depth, const Scalar* panel, Scalar* out, size_t outStride) {
#if defined(__AVX512F__)
  // All but the first CPUs with AVX-512 multiply and add words in one instruction, to the same result.
  if constexpr (std::is_same_v<Scalar, int32_t>) {
    if (__builtin_cpu_supports("avx512vnni")) {
      return sumTile<kStreaming>(left, depth, panel, out, outStride, [](Ints sum, int32_t factor, Ints values) {
        asm("vpdpwssd %2, %1, %0" : "+v"(sum) : "v"(values), "v"(factor + Ints{}));
        return sum;
      });
    }
  }
#endif
  sumTile<kStreaming>(left, depth, panel, out, outStride,
                      [](auto sum, Scalar factor, auto values) { return sum + times(factor, values); });
}

}  // namespace framesift
