// out = left * transpose(right) + bias: PCA projection, covariances and Gram matrices.
#include <algorithm>

#include "kernels.h"
#include "parallel.h"
#include "scratch.h"
#include "tile.h"

namespace framesift {
namespace {

constexpr size_t kRowsPerTask = 32 * kTileRows;

const float* pack(const Matrix& right, const float* bias) {
  thread_local Scratch<float> scratch;
  const size_t depth = right.columns;
  float* packed = scratch.take(packedSize(right.rows, depth));
  std::fill_n(packed, packedSize(right.rows, depth), 0.0f);
  for (size_t column = 0; column < right.rows; column++) {
    float* to = packed + packedIndex(column, 0, depth);
    to[0] = bias[column];
    for (size_t k = 0; k < depth; k++) to[(k + 1) * kTileColumns] = right.row(column)[k];
  }
  return packed;
}

/** A tile that overhangs the matrix goes through copies of full size. */
void multiplyEdge(const Matrix& left, const float* panel, size_t columns, float* out, size_t outStride) {
  thread_local Scratch<float> scratch;
  const float* rows = left.values;
  if (left.rows < kTileRows) {
    float* padded = scratch.take(kTileRows * left.columns);
    std::fill_n(padded, kTileRows * left.columns, 0.0f);
    std::copy_n(left.values, left.rows * left.columns, padded);
    rows = padded;
  }
  float tile[kTileRows * kTileColumns];
  multiplyTile(rows, left.columns, panel, tile, kTileColumns);
  for (size_t r = 0; r < left.rows; r++) std::copy_n(tile + r * kTileColumns, columns, out + r * outStride);
}

}  // namespace

void multiply(const Matrix& left, const Matrix& right, const float* bias, float* out) {
  const size_t depth = left.columns;
  const float* packed = pack(right, bias);
  parallelRanges(left.rows, kRowsPerTask, [&](size_t begin, size_t end) {
    for (size_t column = 0; column < right.rows; column += kTileColumns) {
      const float* panel = packed + packedIndex(column, 0, depth);
      const size_t columns = std::min(kTileColumns, right.rows - column);
      for (size_t row = begin; row < end; row += kTileRows) {
        const size_t rows = std::min(kTileRows, end - row);
        float* to = out + row * right.rows + column;
        if (rows == kTileRows && columns == kTileColumns) {
          for (size_t r = 0; r < kTileRows; r++) prefetch(to + r * right.rows, kTileColumns);
          multiplyTile<true>(left.row(row), depth, panel, to, right.rows);
        } else {
          multiplyEdge({left.row(row), rows, depth}, panel, columns, to, right.rows);
        }
      }
    }
  });
}

}  // namespace framesift
