// The dense arithmetic of the pooling heads and of kernel VLAD: products of matrices that may be
// transposed, and operations on each value.
#include <algorithm>
#include <utility>

#include "kernels.h"
#include "parallel.h"
#include "scratch.h"
#include "tile.h"

namespace framesift {
namespace {

/** A panel of this depth stays in the first cache. */
constexpr size_t kDepthAtOnce = 128;
constexpr size_t kRowsPerTask = 64 * kTileRows;

/** A matrix or its transpose, from some entry on. */
struct View {
  const float* values;
  size_t down, across;
  View from(size_t row, size_t column) const { return {values + row * down + column * across, down, across}; }
};

View viewOf(const Matrix& matrix, bool transposed) {
  return transposed ? View{matrix.values, 1, matrix.columns} : View{matrix.values, matrix.columns, 1};
}

struct Target {
  float* values;
  size_t stride, columns;
  Writing writing;
};

inline void write(float* to, Floats vector, size_t room, const Writing& writing) {
  storeUpTo(to, writing.scale * vector + (writing.adds ? loadUpTo(to, room) : Floats{}), room);
}

/** The panel's rows hold whole vectors. */
template <size_t kRows, size_t kVectors>
void productTile(const View& left, const View& panel, size_t depth, const Target& out) {
  Floats sums[kRows][kVectors] = {};
  for (size_t k = 0; k < depth; k++) {
#pragma GCC unroll 8
    for (size_t r = 0; r < kRows; r++) {
      const float factor = left.values[r * left.down + k * left.across];
#pragma GCC unroll 8
      for (size_t v = 0; v < kVectors; v++) sums[r][v] += factor * load(panel.values + k * panel.down + v * kLanes);
    }
  }
#pragma GCC unroll 8
  for (size_t r = 0; r < kRows; r++) {
#pragma GCC unroll 8
    for (size_t v = 0; v < kVectors; v++) {
      write(out.values + r * out.stride + v * kLanes, sums[r][v], out.columns - v * kLanes, out.writing);
    }
  }
}

/** By the narrowest tile that holds the target's columns. */
template <size_t kVectors = kTileVectors>
void productPanel(const View& left, size_t rows, const View& panel, size_t depth, Target out) {
  if constexpr (kVectors > 1) {
    if (out.columns <= (kVectors - 1) * kLanes) return productPanel<kVectors - 1>(left, rows, panel, depth, out);
  }
  for (size_t row = 0; row < rows;) {
    const size_t count = rows - row >= kTileRows ? kTileRows : std::min<size_t>(2, rows - row);
    const auto tile = count == kTileRows ? productTile<kTileRows, kVectors>
                      : count == 2       ? productTile<2, kVectors>
                                         : productTile<1, kVectors>;
    tile(left.from(row, 0), panel, depth, out);
    out.values += count * out.stride;
    row += count;
  }
}

View pack(const View& right, size_t depth, size_t columns) {
  thread_local Scratch<float> scratch;
  float* packed = scratch.take(kDepthAtOnce * kTileColumns);
  const size_t width = roundUp(columns, kLanes);
  for (size_t k = 0; k < depth; k++) {
    const float* from = right.from(k, 0).values;
    float* to = packed + k * width;
    if (right.across == 1) {
      for (size_t j = 0; j < columns; j += kLanes) store(to + j, loadUpTo(from + j, columns - j));
    } else {
      store(to + width - kLanes, Floats{});
      for (size_t j = 0; j < columns; j++) to[j] = from[j * right.across];
    }
  }
  return {packed, width, 1};
}

/** cos(2 pi x), to about 1e-6: a Taylor series of the sine about the nearest zero. */
Floats cosineOfTurns(Floats x) {
  constexpr float kTwoPi = 6.2831853f;
  constexpr float kMostTurns = 1e6f;  // Keeps the conversion to a whole number defined.
  const Floats turns = smaller(absolute(x), splat(kMostTurns));
  const Floats nearest = __builtin_convertvector(__builtin_convertvector(turns + 0.5f, Ints), Floats);
  const Floats angle = kTwoPi * (0.25f - absolute(turns - nearest));
  const Floats square = angle * angle;
  const Floats tail = 1 / 5040.0f - square * (1 / 362880.0f - square * (1 / 39916800.0f));
  return angle * (1.0f - square * (1 / 6.0f - square * (1 / 120.0f - square * tail)));
}

}  // namespace

void multiplyInto(const Matrix& left, const Matrix& right, const Transposed& transposed, const Writing& writing,
                  float* out) {
  const size_t rows = transposed.left ? left.columns : left.rows;
  const size_t depth = transposed.left ? left.rows : left.columns;
  const size_t columns = transposed.right ? right.rows : right.columns;
  if (depth == 0 && !writing.adds) std::fill_n(out, rows * columns, 0.0f);
  const View a = viewOf(left, transposed.left), b = viewOf(right, transposed.right);
  // Of a matrix times its own transpose, only the lower triangle is worked out.
  const bool symmetric = left.values == right.values && left.rows == right.rows && left.columns == right.columns &&
                         transposed.left != transposed.right && !writing.adds;
  parallelRanges(rows, kRowsPerTask, [&](size_t begin, size_t end) {
    for (size_t k = 0; k < depth; k += kDepthAtOnce) {
      const size_t deep = std::min(kDepthAtOnce, depth - k);
      for (size_t column = 0; column < (symmetric ? end : columns); column += kTileColumns) {
        const size_t wide = std::min(kTileColumns, columns - column);
        const size_t first = symmetric ? std::max(begin, column) : begin;
        const bool usedOnce = end - first <= kTileRows && b.across == 1 && wide % kLanes == 0;
        const View panel = usedOnce ? b.from(k, column) : pack(b.from(k, column), deep, wide);
        const Target target = {out + first * columns + column, columns, wide, {writing.scale, writing.adds || k > 0}};
        productPanel(a.from(first, k), end - first, panel, deep, target);
      }
    }
  });
  for (size_t i = 0; symmetric && i < rows; i++) {
    for (size_t j = roundUp(i + 1, kTileColumns); j < columns; j++) out[i * columns + j] = out[j * columns + i];
  }
}

void combine(const Matrix& whole, const Matrix& other, bool multiplies, const Writing& writing, float* out) {
  for (size_t i = 0; i < whole.rows; i++) {
    const float* beside = other.row(other.rows == 1 ? 0 : i);
    for (size_t j = 0; j < whole.columns; j += kLanes) {
      const size_t room = whole.columns - j;
      const Floats a = loadUpTo(whole.row(i) + j, room);
      const Floats b = other.columns == 1 ? splat(beside[0]) : loadUpTo(beside + j, room);
      write(out + i * whole.columns + j, multiplies ? a * b : a + b, room, writing);
    }
  }
}

void decay(const float* values, size_t count, float rate, float* out) {
  for (size_t i = 0; i < count; i += kLanes) {
    storeUpTo(out + i, exponential(-rate * larger(loadUpTo(values + i, count - i), Floats{})), count - i);
  }
}

void cosines(const float* turns, size_t count, float* out) {
  for (size_t i = 0; i < count; i += kLanes) storeUpTo(out + i, cosineOfTurns(loadUpTo(turns + i, count - i)), count - i);
}

}  // namespace framesift
