// Dense RootSIFT. All descriptors draw their 4x4 cells from one lattice of pitch gcd(step, bin),
// so each cell is filtered, and its square root taken, once.
#include "dense_sift.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <type_traits>
#include <vector>

#include "parallel.h"
#include "scratch.h"
#include "simd.h"

namespace framesift {
namespace {

constexpr size_t kOrientations = 8;
constexpr uint32_t kEighth = 1 << 29;
/** Rows of cells are padded to a multiple of this: four of the widest vectors. */
constexpr size_t kCellsAtOnce = 8;
constexpr float kClamp = 0.2f;
constexpr float kTiny = 1e-12f;
constexpr size_t kVectorsPerDescriptor = kSiftDims / kLanes;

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

/** A row's gradients. A turn is 2^32, so that differences of angles wrap by themselves. */
struct Gradients {
  uint32_t* angles;
  float* magnitudes;
};

/** Writes `before` pixels to the left of the row too, and `after` to its right, which repeat its ends. */
void findGradients(const Matrix& image, size_t y, size_t before, size_t after, const Gradients& out) {
  thread_local Scratch<float> scratch;
  const size_t width = image.columns;
  const float* row = image.row(y);
  const float* above = image.row(y > 0 ? y - 1 : y);
  const float* below = image.row(std::min(y + 1, image.rows - 1));
  const float verticalScale = y > 0 && y + 1 < image.rows ? 0.5f : 1.0f;
  // Extending the row in a straight line makes the central difference one-sided at its ends.
  float* padded = scratch.take(width + 2 + kLanes);
  std::copy_n(row, width, padded + 1);
  padded[0] = 2 * row[0] - row[1];
  padded[width + 1] = 2 * row[width - 1] - row[width - 2];
  std::fill_n(padded + width + 2, kLanes, 0.0f);

  uint32_t* angles = out.angles + before;
  float* magnitudes = out.magnitudes + before;
  eachVector(width, [&](size_t x, auto at) {
    const Floats dx = 0.5f * (load(padded + x + 2) - load(padded + x));
    const Floats dy = verticalScale * (at(below + x) - at(above + x));
    store(magnitudes + x, squareRoot(dx * dx + dy * dy));
    store(angles + x, Words(__builtin_convertvector(direction(dx, dy) * float(kEighth / 4), Ints)) << 2);
  });
  std::fill_n(out.angles, before, angles[0]);
  std::fill_n(out.magnitudes, before, magnitudes[0]);
  std::fill_n(angles + width, after, angles[width - 1]);
  std::fill_n(magnitudes + width, after, magnitudes[width - 1]);
}

/**
 * Shares each gradient between its two nearest orientations, and gathers them in `count` cells, a `pitch` apart, with
 * the weights 1, 2, .., pitch, .., 1. The first cell is at pixel `pitch`. The results are kEighth times too large.
 */
template <typename Pitch>
void gatherAcross(const Gradients& gradients, Pitch pitch, size_t count, float* out) {
  constexpr size_t kWidth = std::min(kLanes, kOrientations);
  using Part = float __attribute__((vector_size(kWidth * 4)));
  using Turns = uint32_t __attribute__((vector_size(kWidth * 4)));
  using Gaps = int32_t __attribute__((vector_size(kWidth * 4)));
  const uint32_t* angles = gradients.angles;
  const float* magnitudes = gradients.magnitudes;
  for (size_t part = 0; part < kOrientations; part += kWidth) {
    Turns centres;
    for (size_t i = 0; i < kWidth; i++) centres[i] = (part + i) * kEighth;
    const auto shares = [&](size_t x) {
      const Part gap = __builtin_convertvector(Gaps(angles[x] - centres), Part);
      const Part nearness = float(kEighth) - Part(Gaps(gap) & INT32_MAX);
      // A negative float is a negative integer too, and their maximum is the cheaper one to ask for.
      return Part(Gaps(nearness) > 0 ? Gaps(nearness) : Gaps{}) * magnitudes[x];
    };
    Part rising = {};
    for (size_t i = 1; i < pitch; i++) rising += float(i) * shares(i);
    for (size_t cell = 0, x = pitch; cell < count; cell++, x += pitch) {
      Part sum = rising + float(pitch) * shares(x);
      rising = Part{};
      for (size_t i = 1; i < pitch; i++) {
        const Part own = shares(x + i);
        sum += float(pitch - i) * own;
        rising = i == 1 ? own : rising + float(i) * own;
      }
      store(out + cell * kOrientations + part, sum);
    }
  }
}

/** Calls use(x, sum) along `lines`, with the sum of the 2 half - 1 of them by the weights 1, 2, .., half, .., 1. */
template <typename Use>
void triangle(const float* const* lines, size_t half, size_t length, Use use) {
  constexpr size_t kAtOnce = 4;
  for (size_t x = 0; x < length; x += kAtOnce * kLanes) {
    // A triangle is the sum of the boxes of every odd width up to its own.
    Floats boxes[kAtOnce], sums[kAtOnce];
    for (size_t v = 0; v < kAtOnce; v++) sums[v] = boxes[v] = load(lines[half - 1] + x + v * kLanes);
    for (size_t reach = 1; reach < half; reach++) {
      const float *before = lines[half - 1 - reach] + x, *after = lines[half - 1 + reach] + x;
#pragma GCC unroll 4
      for (size_t v = 0; v < kAtOnce; v++) {
        boxes[v] += load(before + v * kLanes) + load(after + v * kLanes);
        sums[v] += boxes[v];
      }
    }
#pragma GCC unroll 4
    for (size_t v = 0; v < kAtOnce; v++) use(x + v * kLanes, sums[v]);
  }
}

/**
 * A cell's weights are a triangle of half-width `bin`. That is a triangle of half-width `pitch` over the pixels, and
 * then one of bin / pitch over the lattice, which has far fewer points.
 */
void fillLattice(const Matrix& image, size_t bin, const Lattice& lattice, size_t begin, size_t end) {
  thread_local Scratch<float> scratch;
  thread_local Scratch<uint32_t> angleScratch;
  const size_t pitch = lattice.pitch, half = bin / pitch;
  const size_t fineTaps = 2 * pitch - 1, coarseTaps = 2 * half - 1;
  const size_t cells = roundUp(lattice.stride / kOrientations + coarseTaps, kCellsAtOnce), stride = cells * kOrientations;
  const size_t pixels = roundUp(std::max((cells + 1) * pitch, bin + image.columns) + kLanes, kLanes);
  float* const fine = scratch.take((fineTaps + coarseTaps + 1) * stride + pixels);
  float* const coarse = fine + fineTaps * stride;
  float* const gathered = coarse + coarseTaps * stride;
  const Gradients gradients = {angleScratch.take(pixels), gathered + stride};
  std::vector<const float*> above(fineTaps), beside(coarseTaps), rows(coarseTaps);
  for (size_t t = 0; t < coarseTaps; t++) beside[t] = gathered + t * kOrientations;
  const float scale = 1.0f / (float(bin * bin) * float(bin * bin) * kEighth);

  size_t nextRow = 0;
  // Line i of the first filter lies half - 1 lines above the lattice's row i.
  for (size_t line = begin; line < end + coarseTaps - 1; line++) {
    for (size_t t = 0; t < fineTaps; t++) {
      const size_t row = std::clamp<ptrdiff_t>(line * pitch + t - (bin - 1), 0, image.rows - 1);
      float* slot = fine + row % fineTaps * stride;
      above[t] = slot;
      if (row < nextRow) continue;
      findGradients(image, row, bin, pixels - bin - image.columns, gradients);
      if (pitch == 2) {
        gatherAcross(gradients, std::integral_constant<size_t, 2>(), cells, slot);
      } else {
        gatherAcross(gradients, pitch, cells, slot);
      }
      nextRow = row + 1;
    }
    triangle(above.data(), pitch, stride, [&](size_t x, Floats sum) { store(gathered + x, sum); });
    float* const slot = coarse + line % coarseTaps * stride;
    triangle(beside.data(), half, lattice.stride, [&](size_t x, Floats sum) { store(slot + x, sum); });
    if (line + 1 < begin + coarseTaps) continue;
    const size_t y = line + 1 - coarseTaps;
    for (size_t t = 0; t < coarseTaps; t++) rows[t] = coarse + (y + t) % coarseTaps * stride;
    float* const roots = lattice.roots + y * lattice.stride;
    triangle(rows.data(), half, lattice.stride, [&](size_t x, Floats sum) { store(roots + x, squareRoot(sum * scale)); });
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
    // The row is about to be written, and lies far from the cache.
    prefetch(out + i * kSiftDims, kSiftDims);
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

SiftRows::SiftRows(const Matrix& image, const SiftGrid& grid)
    : rows(siftCount(image.rows, grid)), columns(siftCount(image.columns, grid)), grid_(grid) {
  thread_local Scratch<float> scratch;
  lattice_.pitch = std::gcd(grid.step, grid.bin);
  lattice_.width = ((columns - 1) * grid.step + (kSiftCells - 1) * grid.bin) / lattice_.pitch + 1;
  lattice_.height = ((rows - 1) * grid.step + (kSiftCells - 1) * grid.bin) / lattice_.pitch + 1;
  lattice_.stride = roundUp(lattice_.width, kCellsAtOnce) * kOrientations;
  lattice_.roots = scratch.take(lattice_.stride * lattice_.height);
  parallelRanges(lattice_.height, divideUp(lattice_.height, threads()),
                 [&](size_t begin, size_t end) { fillLattice(image, grid.bin, lattice_, begin, end); });
  fillWindow(window_);
}

void SiftRows::describe(size_t y, float* out) const {
  describeRow(lattice_.roots + y * grid_.step / lattice_.pitch * lattice_.stride, columns, grid_, lattice_, window_, out);
}

void denseSift(const Matrix& image, const SiftGrid& grid, float* out) {
  if (siftCount(image.columns, grid) == 0 || siftCount(image.rows, grid) == 0) return;
  const SiftRows sift(image, grid);
  parallelRanges(sift.rows, SiftRows::kRowsPerTask, [&](size_t begin, size_t end) {
    for (size_t y = begin; y < end; y++) sift.describe(y, out + y * sift.columns * kSiftDims);
  });
}

}  // namespace framesift
