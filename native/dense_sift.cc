// Dense RootSIFT. All descriptors draw their 4x4 cells from one lattice of pitch gcd(step, bin),
// so each cell is filtered, and its square root taken, once.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "kernels.h"
#include "parallel.h"
#include "scratch.h"
#include "simd.h"

namespace framesift {
namespace {

constexpr size_t kOrientations = 8;
constexpr float kClamp = 0.2f;
constexpr float kTiny = 1e-12f;
constexpr size_t kVectorsPerDescriptor = kSiftDims / kLanes;

struct Lattice {
  size_t pitch, width, height;
  /** Floats from one row to the next. */
  size_t stride;
  float* roots;
};

/** The gradient's direction in eighths of a turn, from 0 to 8. */
inline Floats direction(Floats dx, Floats dy) {
  const Floats across = absolute(dx);
  const Floats up = absolute(dy);
  const Floats ratio = smaller(across, up) / (larger(across, up) + kTiny);
  const Floats square = ratio * ratio;
  // atan on [0, 1] to 1e-5 (Abramowitz and Stegun, 4.4.49).
  const Floats series = 0.1801410f + square * (-0.0851330f + square * 0.0208351f);
  Floats eighths = ratio * (0.9998660f + square * (-0.3302995f + square * series)) * float(4 / M_PI);
  eighths = up > across ? 2.0f - eighths : eighths;
  eighths = dx < 0.0f ? 4.0f - eighths : eighths;
  return dy < 0.0f ? 8.0f - eighths : eighths;
}

/** Shares each pixel's gradient between its two nearest orientations. `out` has 8 floats a pixel. */
void orientRow(const Matrix& image, size_t y, float* padded, float* out) {
  const size_t width = image.columns;
  const float* row = image.row(y);
  const float* above = image.row(y > 0 ? y - 1 : y);
  const float* below = image.row(std::min(y + 1, image.rows - 1));
  const float verticalScale = y > 0 && y + 1 < image.rows ? 0.5f : 1.0f;
  // Extending the row in a straight line makes the central difference one-sided at its ends.
  std::copy_n(row, width, padded + 1);
  padded[0] = 2 * row[0] - row[1];
  padded[width + 1] = 2 * row[width - 1] - row[width - 2];
  std::fill_n(padded + width + 2, kLanes, 0.0f);

  for (size_t x = 0; x < width; x += kLanes) {
    const Floats dx = 0.5f * (load(padded + x + 2) - load(padded + x));
    const Floats dy = verticalScale * (loadUpTo(below + x, width - x) - loadUpTo(above + x, width - x));
    const Floats magnitude = squareRoot(dx * dx + dy * dy);
    const Floats angle = direction(dx, dy);
    const Ints whole = __builtin_convertvector(angle, Ints);
    const Floats upper = magnitude * (angle - __builtin_convertvector(whole, Floats));
    const Floats lower = magnitude - upper;
    const Ints lowerBin = whole & 7;
    const Ints upperBin = (whole + 1) & 7;
    float* cells = out + x * kOrientations;
    for (size_t v = 0; v < kOrientations; v++) store(cells + v * kLanes, Floats{});
    for (size_t i = 0; i < kLanes; i++) {
      cells[i * kOrientations + lowerBin[i]] = lower[i];
      cells[i * kOrientations + upperBin[i]] = upper[i];
    }
  }
}

/** Repeats a row's first and last cell `margin` times. */
void padCells(float* cells, size_t width, size_t margin) {
  float* last = cells + (width - 1) * kOrientations;
  for (size_t i = 1; i <= margin; i++) {
    std::copy_n(cells, kOrientations, cells - i * kOrientations);
    std::copy_n(last, kOrientations, last + i * kOrientations);
  }
}

/** The triangle filter along a row, at the lattice's columns. Its weights are 1, 2, .., bin, .., 1. */
void filterAcross(const float* cells, size_t bin, const Lattice& lattice, float* out) {
  constexpr size_t kWidth = std::min(kLanes, kOrientations);
  constexpr size_t kAtOnce = 4;
  using Part = float __attribute__((vector_size(kWidth * 4)));
  const size_t hop = lattice.pitch * kOrientations;
  for (size_t x = 0; x < lattice.width; x += kAtOnce) {
    for (size_t part = 0; part < kOrientations; part += kWidth) {
      const float* centre = cells + x * hop + part;
      // A triangle is the sum of the boxes of every odd width up to its own.
      Part boxes[kAtOnce], sums[kAtOnce];
      for (size_t i = 0; i < kAtOnce; i++) sums[i] = boxes[i] = load<Part>(centre + i * hop);
      for (size_t reach = kOrientations; reach < bin * kOrientations; reach += kOrientations) {
#pragma GCC unroll 4
        for (size_t i = 0; i < kAtOnce; i++) {
          boxes[i] += load<Part>(centre + i * hop - reach) + load<Part>(centre + i * hop + reach);
          sums[i] += boxes[i];
        }
      }
      for (size_t i = 0; i < kAtOnce; i++) store(out + (x + i) * kOrientations + part, sums[i]);
    }
  }
}

/** The same filter down `rows`, the middle one being rows[bin - 1]; then the square root. */
void filterDown(const float* const* rows, size_t bin, size_t length, float* out) {
  const float scale = 1.0f / (bin * bin * bin * bin);
  for (size_t x = 0; x < length; x += kLanes) {
    Floats box = load(rows[bin - 1] + x);
    Floats sum = box;
    for (size_t reach = 1; reach < bin; reach++) {
      box += load(rows[bin - 1 - reach] + x) + load(rows[bin - 1 + reach] + x);
      sum += box;
    }
    store(out + x, squareRoot(larger(sum * scale, Floats{})));
  }
}

void fillLattice(const Matrix& image, size_t bin, const Lattice& lattice, size_t begin, size_t end) {
  thread_local Scratch<float> paddedScratch, cellScratch, ringScratch;
  thread_local Scratch<const float*> rowScratch;
  const size_t taps = 2 * bin - 1;
  const size_t rightMargin = bin + 4 * lattice.pitch + kLanes;
  float* padded = paddedScratch.take(image.columns + 2 + kLanes);
  float* cells = cellScratch.take((bin + image.columns + rightMargin) * kOrientations) + bin * kOrientations;
  std::fill_n(cells + image.columns * kOrientations, rightMargin * kOrientations, 0.0f);
  float* ring = ringScratch.take(taps * lattice.stride);
  const float** rows = rowScratch.take(taps);

  size_t nextRow = 0;
  for (size_t y = begin; y < end; y++) {
    for (size_t t = 0; t < taps; t++) {
      const size_t row = std::clamp<ptrdiff_t>(y * lattice.pitch + t - (bin - 1), 0, image.rows - 1);
      float* slot = ring + row % taps * lattice.stride;
      if (row >= nextRow) {
        orientRow(image, row, padded, cells);
        padCells(cells, image.columns, bin);
        filterAcross(cells, bin, lattice, slot);
        nextRow = row + 1;
      }
      rows[t] = slot;
    }
    filterDown(rows, bin, lattice.stride, lattice.roots + y * lattice.stride);
  }
}

/** Square roots of the cells' weights: a Gaussian of sigma 2 cells, with a mean of 1. */
void fillWindow(float* window) {
  const float edge = std::exp(-0.25f);
  const float side[kSiftCells] = {edge, 1, 1, edge};
  for (size_t d = 0; d < kSiftDims; d++) {
    const size_t cell = d / kOrientations;
    window[d] = std::sqrt(side[cell % kSiftCells] * side[cell / kSiftCells]) * 2 / (1 + edge);
  }
}

/** Vector `v` of the descriptor whose first cell is at `corner`. */
inline Floats gather(const float* corner, size_t v, size_t cellHop, size_t rowHop) {
  const size_t cell = v * kLanes / kOrientations;
  const float* from = corner + cell / kSiftCells * rowHop + cell % kSiftCells * cellHop;
#if defined(__AVX512F__)
  return _mm512_maskz_insertf32x8(0xffff, _mm512_maskz_loadu_ps(0xff, from), _mm256_loadu_ps(from + cellHop), 1);
#else
  return load(from + v * kLanes % kOrientations);
#endif
}

/**
 * With h = r^2 a bin, SIFT clamps h at 0.2 |h| and RootSIFT takes sqrt(h / sum h). Each step runs
 * over the whole row before the next, since a descriptor alone would wait on its own sums.
 */
void describeRow(const float* corner, size_t count, const SiftGrid& grid, const Lattice& lattice,
                 const float* window, float* out) {
  thread_local Scratch<float> scratch;
  const size_t cellHop = grid.bin / lattice.pitch * kOrientations;
  const size_t rowHop = grid.bin / lattice.pitch * lattice.stride;
  const size_t hop = grid.step / lattice.pitch * kOrientations;
  const size_t paddedCount = roundUp(count, kLanes);
  float* limits = scratch.take(paddedCount);
  std::fill_n(limits, paddedCount, 0.0f);
  const auto roots = [&](size_t i, size_t v) {
    return gather(corner + i * hop, v, cellHop, rowHop) * load(window + v * kLanes);
  };

  for (size_t i = 0; i < count; i++) {
    Floats energy = {};
#pragma GCC unroll 32
    for (size_t v = 0; v < kVectorsPerDescriptor; v++) {
      const Floats root = roots(i, v);
      energy += (root * root) * (root * root);
    }
    limits[i] = sumOf(energy);
  }
  for (size_t i = 0; i < count; i += kLanes) store(limits + i, squareRoot(kClamp * squareRoot(load(limits + i))));

  const float floor = grid.noiseFloor * kSiftCells * kSiftCells + kTiny;
  for (size_t i = 0; i < count; i++) {
    Floats clamped[kVectorsPerDescriptor];
    Floats mass = {};
#pragma GCC unroll 32
    for (size_t v = 0; v < kVectorsPerDescriptor; v++) {
      clamped[v] = smaller(roots(i, v), splat(limits[i]));
      mass += clamped[v] * clamped[v];
    }
    const float scale = 1 / std::sqrt(sumOf(mass) + floor);
#pragma GCC unroll 32
    for (size_t v = 0; v < kVectorsPerDescriptor; v++) store(out + i * kSiftDims + v * kLanes, clamped[v] * scale);
  }
}

}  // namespace

void denseSift(const Matrix& image, const SiftGrid& grid, float* out) {
  const size_t columns = siftCount(image.columns, grid);
  const size_t rows = siftCount(image.rows, grid);
  if (columns == 0 || rows == 0) return;

  thread_local Scratch<float> scratch;
  Lattice lattice;
  lattice.pitch = std::gcd(grid.step, grid.bin);
  lattice.width = ((columns - 1) * grid.step + (kSiftCells - 1) * grid.bin) / lattice.pitch + 1;
  lattice.height = ((rows - 1) * grid.step + (kSiftCells - 1) * grid.bin) / lattice.pitch + 1;
  lattice.stride = roundUp(lattice.width, 4) * kOrientations;
  lattice.roots = scratch.take(lattice.stride * lattice.height);
  parallelRanges(lattice.height, divideUp(lattice.height, threads()),
                 [&](size_t begin, size_t end) { fillLattice(image, grid.bin, lattice, begin, end); });

  float window[kSiftDims];
  fillWindow(window);
  constexpr size_t kRowsPerTask = 8;
  parallelRanges(rows, kRowsPerTask, [&](size_t begin, size_t end) {
    for (size_t y = begin; y < end; y++) {
      const float* corner = lattice.roots + y * grid.step / lattice.pitch * lattice.stride;
      describeRow(corner, columns, grid, lattice, window, out + y * columns * kSiftDims);
    }
  });
}

}  // namespace framesift
