// Sufficient statistics. Posteriors are sorted by component a block at a time, so that a component's
// sums stay in registers while its points pass.
#include <algorithm>
#include <stdexcept>
#include <vector>

#include "kernels.h"
#include "parallel.h"
#include "scratch.h"
#include "simd.h"

namespace framesift {
namespace {

/** Small enough for a block to stay in cache, and for sums over it to be accurate as floats. */
constexpr size_t kBlock = 1536;
constexpr size_t kVectorsAtOnce = 4;
constexpr size_t kLookahead = 16;

struct Entry {
  uint32_t point;
  float weight;
};

void addTo(double* __restrict sums, const float* __restrict values, size_t count) {
  for (size_t d = 0; d < count; d++) sums[d] += values[d];
}

/** Adds one component's entries, for kVectors vectors of dimensions from `offset`. */
template <size_t kVectors>
void addDimensions(const Matrix& points, const Entry* begin, const Entry* end, const float* mean, size_t offset,
                   const Sums& sums) {
  // Several vectors are only asked for when all are whole.
  const size_t available = kVectors > 1 ? kLanes : std::min(kLanes, points.columns - offset);
  Floats centre[kVectors], firstSums[kVectors] = {}, secondSums[kVectors] = {};
  for (size_t v = 0; v < kVectors; v++) centre[v] = loadUpTo(mean + offset + v * kLanes, available);
  float mass = 0;
  for (const Entry* entry = begin; entry != end; entry++) {
    mass += entry->weight;
    const float* point = points.row(entry->point) + offset;
#pragma GCC unroll 4
    for (size_t v = 0; v < kVectors; v++) {
      const Floats gap = loadUpTo(point + v * kLanes, available) - centre[v];
      const Floats weighted = gap * entry->weight;
      firstSums[v] += weighted;
      secondSums[v] += weighted * gap;
    }
  }
  if (offset == 0) *sums.mass += mass;
  float values[2][kLanes];
#pragma GCC unroll 4
  for (size_t v = 0; v < kVectors; v++) {
    store(values[0], firstSums[v]);
    store(values[1], secondSums[v]);
    addTo(sums.first + offset + v * kLanes, values[0], available);
    addTo(sums.second + offset + v * kLanes, values[1], available);
  }
}

void addComponent(const Matrix& points, const Entry* begin, const Entry* end, const float* mean, const Sums& sums) {
  size_t offset = 0;
  for (; offset + kVectorsAtOnce * kLanes <= points.columns; offset += kVectorsAtOnce * kLanes) {
    addDimensions<kVectorsAtOnce>(points, begin, end, mean, offset, sums);
  }
  for (; offset < points.columns; offset += kLanes) {
    addDimensions<1>(points, begin, end, mean, offset, sums);
  }
}

/** A counting sort of the posteriors of points [begin, end). Component k's end at `ends[k]`. */
void sortBlock(const Matrix& points, const Posteriors& posteriors, size_t begin, size_t end, size_t size,
               uint32_t* ends, Entry* entries) {
  std::fill_n(ends, size, 0);
  for (size_t point = begin; point < end; point++) {
    const uint16_t* components = posteriors.components + point * posteriors.width;
    const size_t count = posteriors.counts[point];
    __builtin_prefetch(components + kLookahead * posteriors.width);
    __builtin_prefetch(posteriors.weights + point * posteriors.width);
    if (count > posteriors.width) throw std::range_error("a posterior count is above the width");
    for (size_t i = 0; i < count; i++) {
      if (components[i] >= size) throw std::range_error("a posterior names a component that does not exist");
      ends[components[i]]++;
    }
  }
  uint32_t total = 0;
  for (size_t k = 0; k < size; k++) {
    const uint32_t count = ends[k];
    ends[k] = total;
    total += count;
  }
  for (size_t point = begin; point < end; point++) {
    // The points are about to be read out of order, which no hardware foresees.
    prefetch(points.row(point), points.columns);
    const size_t first = point * posteriors.width;
    for (size_t i = first, last = first + posteriors.counts[point]; i < last; i++) {
      entries[ends[posteriors.components[i]]++] = {static_cast<uint32_t>(point), posteriors.weights[i]};
    }
  }
}

void addRange(const Matrix& points, size_t begin, size_t end, const Posteriors& posteriors, const Matrix& means,
              const Sums& sums) {
  thread_local Scratch<uint32_t> endScratch;
  thread_local Scratch<Entry> entryScratch;
  uint32_t* ends = endScratch.take(means.rows);
  Entry* entries = entryScratch.take(kBlock * posteriors.width);
  for (size_t block = begin; block < end; block += kBlock) {
    sortBlock(points, posteriors, block, std::min(block + kBlock, end), means.rows, ends, entries);
    for (size_t k = 0, start = 0; k < means.rows; start = ends[k++]) {
      if (ends[k] == start) continue;
      const Sums own = {sums.mass + k, sums.first + k * means.columns, sums.second + k * means.columns};
      addComponent(points, entries + start, entries + ends[k], means.row(k), own);
    }
  }
}

}  // namespace

void accumulate(const Matrix& points, const Posteriors& posteriors, const Matrix& means, const Sums& sums) {
  // The parts depend on the input alone, and are added in order, whatever threads made them.
  constexpr size_t kMostParts = 4;
  constexpr size_t kLeastPart = 3 * kBlock;
  thread_local Scratch<double> scratch;
  const size_t partSize = std::max(kLeastPart, roundUp(divideUp(points.rows, kMostParts), kBlock));
  const size_t parts = divideUp(points.rows, partSize);
  const size_t cells = means.rows * means.columns;
  const size_t length = means.rows + 2 * cells;
  double* partial = scratch.take(parts * length);
  parallelRanges(points.rows, partSize, [&](size_t begin, size_t end) {
    double* own = partial + begin / partSize * length;
    std::fill_n(own, length, 0.0);
    addRange(points, begin, end, posteriors, means, {own, own + means.rows, own + means.rows + cells});
  });
  for (size_t part = 0; part < parts; part++) {
    const double* own = partial + part * length;
    for (size_t k = 0; k < means.rows; k++) sums.mass[k] += own[k];
    for (size_t i = 0; i < cells; i++) sums.first[i] += own[means.rows + i];
    for (size_t i = 0; i < cells; i++) sums.second[i] += own[means.rows + cells + i];
  }
}

}  // namespace framesift
