// Whole-image filters for boundaries. Samples beyond an edge repeat the edge.
#include <algorithm>

#include "kernels.h"
#include "parallel.h"
#include "scratch.h"
#include "simd.h"

namespace framesift {
namespace {

constexpr size_t kRowsPerTask = 64;
/** Each takes three registers. */
constexpr ptrdiff_t kRowsAtOnce = kLanes == 16 ? 8 : 4;

const float* clampedRow(const Matrix& image, ptrdiff_t y) {
  return image.row(std::clamp<ptrdiff_t>(y, 0, image.rows - 1));
}

void repeatEnds(float* row, size_t width, size_t margin) {
  std::fill_n(row - margin, margin, row[0]);
  std::fill_n(row + width, margin + kLanes, row[width - 1]);
}

/** Row r of `out` is the sum of weights[|t|] * lines[r + t], for t from -reach to reach. Each load serves all the rows. */
void blendDown(const float* const* lines, const float* weights, ptrdiff_t reach, size_t width, float* out, size_t stride) {
  eachVector(width, [&](size_t x, auto at) {
    Floats sums[kRowsAtOnce], above[kRowsAtOnce], below[kRowsAtOnce];
#pragma GCC unroll 8
    for (ptrdiff_t r = 0; r < kRowsAtOnce; r++) sums[r] = weights[0] * (above[r] = below[r] = at(lines[r] + x));
    for (ptrdiff_t t = 1; t <= reach; t++) {
#pragma GCC unroll 8
      for (ptrdiff_t r = 1; r < kRowsAtOnce; r++) {
        above[kRowsAtOnce - r] = above[kRowsAtOnce - r - 1];
        below[r - 1] = below[r];
      }
      above[0] = at(lines[-t] + x);
      below[kRowsAtOnce - 1] = at(lines[kRowsAtOnce - 1 + t] + x);
#pragma GCC unroll 8
      for (ptrdiff_t r = 0; r < kRowsAtOnce; r++) sums[r] += weights[t] * (above[r] + below[r]);
    }
#pragma GCC unroll 8
    for (ptrdiff_t r = 0; r < kRowsAtOnce; r++) store(out + r * stride + x, sums[r]);
  });
}

/** The same along a row that has margins, for kVectors vectors from `x`. */
template <size_t kVectors>
void blendVectors(const float* row, const float* weights, ptrdiff_t reach, size_t x, size_t width, float* out) {
  Floats sums[kVectors];
#pragma GCC unroll 8
  for (size_t v = 0; v < kVectors; v++) sums[v] = weights[0] * load(row + x + v * kLanes);
  for (ptrdiff_t t = 1; t <= reach; t++) {
#pragma GCC unroll 8
    for (size_t v = 0; v < kVectors; v++) {
      sums[v] += weights[t] * (load(row + x + v * kLanes - t) + load(row + x + v * kLanes + t));
    }
  }
#pragma GCC unroll 8
  for (size_t v = 0; v < kVectors; v++) storeUpTo(out + x + v * kLanes, sums[v], width - x - v * kLanes);
}

void blendAcross(const float* row, const float* weights, ptrdiff_t reach, size_t width, float* out) {
  constexpr size_t kAtOnce = 4;
  size_t x = 0;
  for (; x + kAtOnce * kLanes <= width; x += kAtOnce * kLanes) blendVectors<kAtOnce>(row, weights, reach, x, width, out);
  for (; x < width; x += kLanes) blendVectors<1>(row, weights, reach, x, width, out);
}

}  // namespace

void blur(const Matrix& image, const float* weights, size_t reach, float* out) {
  const size_t width = image.columns, margin = roundUp(reach, kLanes), stride = roundUp(width, kLanes) + 2 * margin + kLanes;
  const ptrdiff_t most = reach;
  parallelRanges(image.rows, kRowsPerTask, [&](size_t begin, size_t end) {
    thread_local Scratch<float> scratch;
    thread_local Scratch<const float*> lineScratch;
    float* rows = scratch.take(kRowsAtOnce * stride) + margin;
    const float** lines = lineScratch.take(2 * reach + kRowsAtOnce) + reach;
    for (size_t y = begin; y < end; y += kRowsAtOnce) {
      for (ptrdiff_t t = -most; t < most + kRowsAtOnce; t++) lines[t] = clampedRow(image, y + t);
      blendDown(lines, weights, most, width, rows, stride);
      const size_t count = std::min<size_t>(kRowsAtOnce, end - y);
      for (size_t r = 0; r < count; r++) repeatEnds(rows + r * stride, width, reach);
      for (size_t r = 0; r < count; r++) blendAcross(rows + r * stride, weights, most, width, out + (y + r) * width);
    }
  });
}

void contrast(const Bands& bands, const Writing& writing, float* out) {
  const size_t width = bands.width, height = bands.height, count = bands.count;
  const size_t stride = roundUp(width, kLanes) + 2 * kLanes;
  parallelRanges(height, kRowsPerTask, [&](size_t begin, size_t end) {
    thread_local Scratch<float> scratch;
    float* rows = scratch.take(2 * count * stride + 1) + 1;
    for (size_t y = begin; y < end; y++) {
      // The 3x3 masks are separable: first the sum and the difference down each column.
      for (size_t band = 0; band < count; band++) {
        const Matrix image = {bands.values + band * height * width, height, width};
        const float *above = clampedRow(image, y - 1), *middle = image.row(y), *below = clampedRow(image, y + 1);
        float* sums = rows + 2 * band * stride;
        float* differences = sums + stride;
        for (size_t x = 0; x < width; x++) sums[x] = above[x] + middle[x] + below[x];
        for (size_t x = 0; x < width; x++) differences[x] = below[x] - above[x];
        repeatEnds(sums, width, 1);
        repeatEnds(differences, width, 1);
      }
      for (size_t x = 0; x < width; x += kLanes) {
        Floats e = {}, f = {}, g = {};
        for (size_t band = 0; band < count; band++) {
          const float* sums = rows + 2 * band * stride + x;
          const float* differences = sums + stride;
          const Floats dx = load(sums + 1) - load(sums - 1);
          const Floats dy = load(differences - 1) + load(differences) + load(differences + 1);
          e += dx * dx;
          f += dx * dy;
          g += dy * dy;
        }
        const Floats twiceLargest = e + g + squareRoot((e - g) * (e - g) + 4.0f * f * f);
        const Floats old = writing.adds ? loadUpTo(out + y * width + x, width - x) : Floats{};
        storeUpTo(out + y * width + x, old + squareRoot(0.5f * twiceLargest) * (writing.scale / 6), width - x);
      }
    }
  });
}

void rootSteps(const Matrix& image, float gain, float* out) {
  const size_t width = image.columns, area = width * image.rows;
  const auto steps = [&](const float* from, const float* to, size_t count, float* own) {
    eachVector(count, [&](size_t x, auto at) { storeUpTo(own + x, gain * squareRoot(absolute(at(to + x) - at(from + x))), count - x); });
  };
  for (size_t y = 0; y < image.rows; y++, out += width) {
    steps(image.row(y), image.row(y) + 1, width - 1, out);
    out[width - 1] = width > 1 ? out[width - 2] : 0;
    steps(image.row(y), clampedRow(image, y + 1 < image.rows ? y + 1 : y - 1), width, out + area);
  }
}

void saturate(const float* around, size_t count, float floor, float weight, float* values) {
  eachVector(count, [&](size_t i, auto at) {
    const Floats own = at(values + i), level = floor + weight * at(around + i);
    storeUpTo(values + i, own * own / (level * level + own * own), count - i);
  });
}

}  // namespace framesift
