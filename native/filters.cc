// Whole-image filters for boundaries. Samples beyond an edge repeat the edge.
#include <algorithm>

#include "kernels.h"
#include "parallel.h"
#include "scratch.h"
#include "simd.h"

namespace framesift {
namespace {

constexpr size_t kRowsPerTask = 64;

const float* clampedRow(const Matrix& image, ptrdiff_t y) {
  return image.row(std::clamp<ptrdiff_t>(y, 0, image.rows - 1));
}

void repeatEnds(float* row, size_t width, size_t margin) {
  std::fill_n(row - margin, margin, row[0]);
  std::fill_n(row + width, margin + kLanes, row[width - 1]);
}

/** out = the sum of weights[|t|] * lines[t], for t from -reach to reach. */
void blend(const float* const* lines, const float* weights, ptrdiff_t reach, size_t width, float* out) {
  constexpr size_t kAtOnce = kLanes == 16 ? 4 : 6;
  const auto whole = [&](size_t x) {
    Floats sums[kAtOnce];
    for (size_t v = 0; v < kAtOnce; v++) sums[v] = weights[0] * load(lines[0] + x + v * kLanes);
    for (ptrdiff_t t = 1; t <= reach; t++) {
#pragma GCC unroll 8
      for (size_t v = 0; v < kAtOnce; v++) {
        sums[v] += weights[t] * (load(lines[-t] + x + v * kLanes) + load(lines[t] + x + v * kLanes));
      }
    }
    for (size_t v = 0; v < kAtOnce; v++) store(out + x + v * kLanes, sums[v]);
  };
  size_t x = 0;
  for (; x + kAtOnce * kLanes <= width; x += kAtOnce * kLanes) whole(x);
  // The last few overlap those before, where the row is wide enough.
  if (x < width && width >= kAtOnce * kLanes) return whole(width - kAtOnce * kLanes);
  for (; x < width; x += kLanes) {
    Floats sum = weights[0] * loadUpTo(lines[0] + x, width - x);
    for (ptrdiff_t t = 1; t <= reach; t++) {
      sum += weights[t] * (loadUpTo(lines[-t] + x, width - x) + loadUpTo(lines[t] + x, width - x));
    }
    storeUpTo(out + x, sum, width - x);
  }
}

}  // namespace

void blur(const Matrix& image, const float* weights, size_t reach, float* out) {
  const size_t width = image.columns;
  parallelRanges(image.rows, kRowsPerTask, [&](size_t begin, size_t end) {
    thread_local Scratch<float> scratch;
    thread_local Scratch<const float*> lineScratch;
    float* row = scratch.take(width + 2 * reach + kLanes) + reach;
    const float** down = lineScratch.take(2 * (2 * reach + 1)) + reach;
    const float** across = down + 2 * reach + 1;
    const ptrdiff_t most = reach;
    for (ptrdiff_t t = -most; t <= most; t++) across[t] = row + t;
    for (size_t y = begin; y < end; y++) {
      for (ptrdiff_t t = -most; t <= most; t++) down[t] = clampedRow(image, y + t);
      blend(down, weights, most, width, row);
      repeatEnds(row, width, reach);
      blend(across, weights, most, width, out + y * width);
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
