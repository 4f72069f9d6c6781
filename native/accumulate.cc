// Sufficient statistics. Posteriors are sorted by component a block at a time, so that a component's
// sums stay in registers while its points pass.
#include <algorithm>
#include <stdexcept>
#include <utility>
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
/** The memory for entries grows by so many, and not with every busier frame. */
constexpr size_t kEntriesAtOnce = 1 << 16;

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

/** The points [begin, end), and where their entries go. */
struct Block {
  size_t begin, end, firstEntry;
};

/** Blocks of kBlock points that have posteriors, and one more that marks the end of the entries. */
std::vector<Block> blocksOf(const Posteriors& posteriors, size_t count) {
  std::vector<Block> blocks = {{0, 0, 0}};
  size_t entries = 0;
  for (size_t point = 0; point < count;) {
    uint8_t most = 0;
    for (size_t taken = 0; point < count && taken < kBlock; point++) {
      taken += posteriors.counts[point] > 0;
      entries += posteriors.counts[point];
      most = std::max(most, posteriors.counts[point]);
    }
    if (most > posteriors.width) throw std::range_error("a posterior count is above the width");
    blocks.back().end = point;
    blocks.push_back({point, point, entries});
  }
  return blocks;
}

/** A counting sort of a block's posteriors. Component k's end at `ends[k]`. */
void sortBlock(const Posteriors& posteriors, const Block& block, size_t size, uint32_t* ends, Entry* entries) {
  struct Posterior {
    Entry entry;
    uint32_t component;
  };
  constexpr size_t kAtOnce = 4;
  thread_local Scratch<Posterior> scratch;
  // As one list, they are counted and placed with no branch on each point's count.
  Posterior* const list = scratch.take(kBlock * posteriors.width + kAtOnce);
  const size_t width = posteriors.width;
  const uint16_t* components = posteriors.components;
  const float* weights = posteriors.weights;
  size_t listed = 0;
  for (size_t point = block.begin; point < block.end; point++) {
    const size_t ahead = std::min(point + kLookahead, block.end - 1);
    prefetch(components + ahead * width, posteriors.counts[ahead]);
    prefetch(weights + ahead * width, posteriors.counts[ahead]);
    const size_t first = point * width, count = posteriors.counts[point];
    const auto copy = [&](size_t i) {
      list[listed + i] = {{uint32_t(point), weights[first + i]}, components[first + i]};
    };
    size_t i = 0;
    for (; i < count && i + kAtOnce <= width; i += kAtOnce) {
      for (size_t j = 0; j < kAtOnce; j++) copy(i + j);
    }
    for (; i < count; i++) copy(i);
    listed += count;
  }
  std::fill_n(ends, size, 0);
  for (size_t i = 0; i < listed; i++) {
    if (list[i].component >= size) throw std::range_error("a posterior names a component that does not exist");
    ends[list[i].component]++;
  }
  for (uint32_t k = 0, total = 0; k < size; k++) total += std::exchange(ends[k], total);
  for (size_t i = 0; i < listed; i++) entries[ends[list[i].component]++] = list[i].entry;
}

void addBlocks(const Matrix& points, const Posteriors& posteriors, const Block* blocks, size_t count, const Matrix& means,
               const Sums& sums) {
  thread_local Scratch<uint32_t> endScratch;
  thread_local Scratch<Entry> entryScratch;
  const size_t size = means.rows;
  uint32_t* ends = endScratch.take(count * size);
  Entry* entries = entryScratch.take(roundUp(blocks[count].firstEntry - blocks[0].firstEntry + 1, kEntriesAtOnce));
  const auto entriesOf = [&](size_t i) { return entries + (blocks[i].firstEntry - blocks[0].firstEntry); };
  parallelFor(count, [&](size_t i) {
    prefetch(entriesOf(i), blocks[i + 1].firstEntry - blocks[i].firstEntry);
    sortBlock(posteriors, blocks[i], size, ends + i * size, entriesOf(i));
  });
  // One thread adds all of a component's blocks, in order, so the sums do not depend on the threads.
  parallelRanges(size, divideUp(size, threads()), [&](size_t first, size_t last) {
    for (size_t i = 0; i < count; i++) {
      // The points are about to be read out of order, which no hardware foresees.
      for (size_t point = blocks[i].begin; point < blocks[i].end; point++) {
        if (posteriors.counts[point] > 0) prefetch(points.row(point), points.columns);
      }
      const Entry* own = entriesOf(i);
      for (size_t k = first; k < last; k++) {
        const size_t start = k > 0 ? ends[i * size + k - 1] : 0, end = ends[i * size + k];
        if (start == end) continue;
        addComponent(points, own + start, own + end, means.row(k),
                     {sums.mass + k, sums.first + k * means.columns, sums.second + k * means.columns});
      }
    }
  });
}

}  // namespace

void accumulate(const Matrix& points, const Posteriors& posteriors, const Matrix& means, const Sums& sums) {
  const std::vector<Block> blocks = blocksOf(posteriors, points.rows);
  // A lone thread keeps one block's entries in its cache. Several would rather wait for each other less often.
  const size_t count = blocks.size() - 1, atOnce = threads() > 1 ? count : 1;
  for (size_t i = 0; i < count; i += atOnce) addBlocks(points, posteriors, &blocks[i], atOnce, means, sums);
}

}  // namespace framesift
