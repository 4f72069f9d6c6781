// The register tile of a matrix product, shared by projection and dense assignment.
#pragma once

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

/**
 * out = bias + left * panel, for kTileRows rows of `depth` values. With kStreaming, the next tile's
 * rows are fetched meanwhile: the hardware does not foresee six short streams read side by side.
 */
template <bool kStreaming = false>
inline void multiplyTile(const float* left, size_t depth, const float* panel, float* out, size_t outStride) {
  Floats sums[kTileRows][kTileVectors];
#pragma GCC unroll 8
  for (size_t r = 0; r < kTileRows; r++) {
#pragma GCC unroll 8
    for (size_t v = 0; v < kTileVectors; v++) sums[r][v] = load(panel + v * kLanes);
  }
  for (size_t k = 0; k < depth; k++) {
    panel += kTileColumns;
    if (kStreaming) __builtin_prefetch(left + (depth + k) * kTileRows);
#pragma GCC unroll 8
    for (size_t r = 0; r < kTileRows; r++) {
      const float factor = left[r * depth + k];
#pragma GCC unroll 8
      for (size_t v = 0; v < kTileVectors; v++) sums[r][v] += factor * load(panel + v * kLanes);
    }
  }
#pragma GCC unroll 8
  for (size_t r = 0; r < kTileRows; r++) {
#pragma GCC unroll 8
    for (size_t v = 0; v < kTileVectors; v++) store(out + r * outStride + v * kLanes, sums[r][v]);
  }
}

}  // namespace framesift
