// Projection in 16 bits, and the holding back of descriptors that stand still. src/methods/encoder/held.ts gives the rule.
#include <algorithm>
#include <atomic>
#include <cmath>

#include "dense_sift.h"
#include "parallel.h"
#include "scratch.h"
#include "tile.h"

namespace framesift {
namespace {

constexpr size_t kBatch = 4 * kTileRows;
constexpr size_t kRowsPerTask = 32 * kBatch;
constexpr size_t kLookahead = 4, kHeldAhead = 12;

/** Calls use(word, low, high) with the two vectors of a row that share each vector of words. */
template <typename Use>
inline void eachPair(const float* row, size_t dims, Use use) {
  const size_t words = roundedWords(dims);
  if (dims == 2 * words) {
    for (size_t i = 0; i < words; i += kLanes) use(i, load(row + i), load(row + words + i));
    return;
  }
  const auto at = [&](size_t i) { return i < dims ? loadUpTo(row + i, dims - i) : Floats{}; };
  for (size_t i = 0; i < words; i += kLanes) use(i, at(i), at(words + i));
}

/** Returns what one step of the rounded values is worth. */
inline float roundRow(const float* row, size_t dims, int32_t* out) {
  Floats lows = {}, highs = {};
  eachPair(row, dims, [&](size_t, Floats low, Floats high) {
    lows += low * low;
    highs += high * high;
  });
  const float length = std::sqrt(sumOf(lows + highs));
  const float scale = length > 0 ? kRoundedLength / length : 0;
  eachPair(row, dims, [&](size_t i, Floats low, Floats high) { store(out + i, roundedPair(low * scale, high * scale)); });
  return length * (1 / kRoundedLength);
}

inline float squaredGap(const float* row, size_t dims, const int32_t* rounded, float step) {
  Floats lows = {}, highs = {};
  eachPair(row, dims, [&](size_t i, Floats low, Floats high) {
    low -= step * toFloats(lowHalves(load<Ints>(rounded + i)));
    high -= step * toFloats(load<Ints>(rounded + i) >> 16);
    lows += low * low;
    highs += high * high;
  });
  return sumOf(lows + highs);
}

struct RoundedBasis {
  size_t words, size;
  const int32_t* packed;
  const float *steps, *bias;
};

RoundedBasis roundBasis(const Projection& projection) {
  thread_local Scratch<int32_t> packedScratch;
  thread_local Scratch<float> stepScratch;
  const Matrix& basis = projection.basis;
  const size_t words = roundedWords(basis.columns), length = packedSize(basis.rows, words);
  int32_t* packed = packedScratch.take(length + words);
  int32_t* row = std::fill_n(packed, length, 0);
  float* steps = stepScratch.take(basis.rows);
  for (size_t column = 0; column < basis.rows; column++) {
    steps[column] = roundRow(basis.row(column), basis.columns, row);
    for (size_t i = 0; i < words; i++) packed[packedIndex(column, i + 1, words)] = row[i];
  }
  return {words, basis.rows, packed, steps, projection.bias};
}

/** Projects rounded rows, a batch at a time, each to its own row of `out`. */
class Projector {
 public:
  Projector(const RoundedBasis& basis, float* out) : basis_(basis), out_(out) {
    thread_local Scratch<int32_t> scratch;
    rows_ = scratch.take(kBatch * (basis.words + roundUp(basis.size, kTileColumns)));
  }

  /** Where the next row is to be written, before `add`. */
  int32_t* next() const { return rows_ + queued_ * basis_.words; }

  void add(size_t row, float step) {
    prefetch(out_ + row * basis_.size, basis_.size);
    places_[queued_] = row;
    steps_[queued_++] = step;
    if (queued_ == kBatch) flush();
  }

  void flush() {
    const auto [words, size, packed, steps, bias] = basis_;
    const size_t stride = roundUp(size, kTileColumns);
    int32_t* sums = rows_ + kBatch * words;
    std::fill(next(), rows_ + roundUp(queued_, kTileRows) * words, 0);
    for (size_t column = 0; column < size; column += kTileColumns) {
      for (size_t i = 0; i < queued_; i += kTileRows) {
        multiplyTile(rows_ + i * words, words, packed + packedIndex(column, 0, words), sums + i * stride + column, stride);
      }
    }
    for (size_t i = 0; i < queued_; i++) {
      float* to = out_ + places_[i] * size;
      const float step = steps_[i];
      for (size_t d = 0; d < size; d += kLanes) {
        const Floats products = toFloats(load<Ints>(sums + i * stride + d)) * loadUpTo(steps + d, size - d);
        storeUpTo(to + d, products * step + loadUpTo(bias + d, size - d), size - d);
      }
    }
    queued_ = 0;
  }

 private:
  const RoundedBasis basis_;
  float* const out_;
  int32_t* rows_;
  size_t places_[kBatch];
  float steps_[kBatch];
  size_t queued_ = 0;
};

/** Takes `count` rows of `held` from `first`, whose points are `points`, or null to release them. Returns how many were. */
size_t holdRows(const float* points, size_t dims, size_t first, size_t count, const Held& held, float limit,
                Projector& projector, uint8_t* released) {
  const size_t words = roundedWords(dims);
  size_t total = 0;
  for (size_t row = first; row < first + count; row++) {
    const float* point = points ? points + (row - first) * dims : nullptr;
    int32_t* rounded = held.words + row * words;
    const uint8_t repeats = held.repeats[row];
    prefetch(rounded + kHeldAhead * words, words);
    if (point) prefetch(point + kLookahead * dims, dims);
    const bool mayStay = point && repeats > 0 && repeats < kMostRepeats;
    if (mayStay && squaredGap(point, dims, rounded, held.steps[row]) < limit) {
      held.repeats[row]++;
      released[row] = 0;
      continue;
    }
    released[row] = repeats;
    if (repeats > 0) {
      int32_t* to = projector.next();
      for (size_t i = 0; i < words; i += kLanes) store(to + i, load<Ints>(rounded + i));
      projector.add(row, held.steps[row]);
      total++;
    }
    held.repeats[row] = point != nullptr;
    if (point) held.steps[row] = roundRow(point, dims, rounded);
  }
  return total;
}

}  // namespace

void project(const Matrix& points, const Projection& projection, float* out) {
  const RoundedBasis basis = roundBasis(projection);
  parallelRanges(points.rows, kRowsPerTask, [&](size_t begin, size_t end) {
    Projector projector(basis, out);
    for (size_t row = begin; row < end; row++) {
      prefetch(points.row(row + kLookahead), points.columns);
      projector.add(row, roundRow(points.row(row), points.columns, projector.next()));
    }
    projector.flush();
  });
}

size_t holdStill(const Matrix& points, const Projection& projection, const Held& held, float limit, const Released& out) {
  const RoundedBasis basis = roundBasis(projection);
  std::atomic<size_t> released{0};
  parallelRanges(held.count, kRowsPerTask, [&](size_t begin, size_t end) {
    Projector projector(basis, out.values);
    const float* own = points.rows > 0 ? points.row(begin) : nullptr;
    released += holdRows(own, points.columns, begin, end - begin, held, limit, projector, out.repeats);
    projector.flush();
  });
  return released;
}

size_t holdSift(const SiftImage& points, const Projection& projection, const Held& held, float limit, const Released& out) {
  if (held.count == 0) return 0;
  const RoundedBasis basis = roundBasis(projection);
  const SiftRows sift(points.image, points.grid);
  std::atomic<size_t> released{0};
  parallelRanges(sift.rows, SiftRows::kRowsPerTask / 2, [&](size_t begin, size_t end) {
    thread_local Scratch<float> scratch;
    float* row = scratch.take(sift.columns * kSiftDims);
    Projector projector(basis, out.values);
    for (size_t y = begin; y < end; y++) {
      sift.describe(y, row);
      released += holdRows(row, kSiftDims, y * sift.columns, sift.columns, held, limit, projector, out.repeats);
    }
    projector.flush();
  });
  return released;
}

}  // namespace framesift
