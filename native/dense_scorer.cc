#include "dense_scorer.h"

#include <cmath>

#include "scratch.h"

namespace framesift {
namespace {

#if defined(__SSE2__)
constexpr bool kShortsAreFaster = true;
#else
constexpr bool kShortsAreFaster = false;
#endif

/** [x, x^2] * [mean / variance, -1 / (2 variance)] */
PackedGaussians packFloats(const Gaussians& gaussians, size_t paddedSize) {
  thread_local Scratch<float> scratch;
  const size_t dims = gaussians.means.columns;
  const size_t depth = 2 * dims;
  float* panels = scratch.take(packedSize(paddedSize, depth));
  std::fill_n(panels, packedSize(paddedSize, depth), 0.0f);
  for (size_t k = gaussians.size(); k < paddedSize; k++) panels[packedIndex(k, 0, depth)] = kLogZero;
  for (size_t k = 0; k < gaussians.size(); k++) {
    float* to = panels + packedIndex(k, 0, depth);
    const float* mean = gaussians.means.row(k);
    const float* precision = gaussians.precisions.row(k);
    double atOrigin = gaussians.logPeaks[k];
    for (size_t d = 0; d < dims; d++) {
      to[(1 + d) * kTileColumns] = mean[d] * precision[d];
      to[(1 + dims + d) * kTileColumns] = -0.5f * precision[d];
      atOrigin -= 0.5 * mean[d] * mean[d] * precision[d];
    }
    to[0] = atOrigin;
  }
  return {paddedSize, panels, nullptr, nullptr, nullptr, nullptr, nullptr, 0};
}

/** The mixture's middle, and one over its spread, so that every dimension gets a like share of the 16 bits. */
void standardise(const Gaussians& gaussians, float* centre, float* scale) {
  const size_t dims = gaussians.means.columns;
  const float share = 1.0f / gaussians.size();
  eachVector(dims, [&](size_t d, auto at) {
    Floats middle = {}, spread = {};
    for (size_t k = 0; k < gaussians.size(); k++) middle += share * at(gaussians.means.row(k) + d);
    for (size_t k = 0; k < gaussians.size(); k++) {
      const Floats gap = at(gaussians.means.row(k) + d) - middle;
      spread += share * (gap * gap + 1.0f / at(gaussians.precisions.row(k) + d));
    }
    store(centre + d, middle);
    store(scale + d, spread < -kLogZero ? 1.0f / squareRoot(spread) : splat(1));
  });
}

/** Rounds the pairs that `pairs(use)` gives, a word each, to a length of kRoundedLength. Returns what a unit is worth. */
template <typename Pairs>
inline float roundPairs(Pairs pairs, int32_t* out) {
  Floats lows = {}, highs = {};
  pairs([&](size_t, Floats low, Floats high) {
    lows += low * low;
    highs += high * high;
  });
  const float length = std::sqrt(sumOf(lows + highs));
  const float gain = length > 0 ? kRoundedLength / length : 0;
  pairs([&](size_t d, Floats low, Floats high) { store(out + d, roundedPair(low * gain, high * gain)); });
  return length * (1 / kRoundedLength);
}

/** [z, z^2 / 2] * [mean / variance, -1 / variance], with both in the units of z. */
PackedGaussians packWords(const Gaussians& gaussians, size_t paddedSize) {
  thread_local Scratch<int32_t> wordScratch;
  thread_local Scratch<float> scratch;
  const size_t dims = gaussians.means.columns, paddedDims = roundUp(dims, kLanes), length = packedSize(paddedSize, dims);
  int32_t* words = wordScratch.take(length + paddedDims);
  int32_t* row = std::fill_n(words, length, 0);
  float* steps = scratch.take(2 * paddedSize + 2 * paddedDims);
  float* biases = std::fill_n(steps, paddedSize, 0.0f);
  float* centre = std::fill_n(biases, paddedSize, kLogZero);
  float* scale = centre + paddedDims;
  standardise(gaussians, centre, scale);
  // Each of 2 dims values is off by half a unit at most, and a row's values add up to at most its length times the root of their number.
  const int32_t mostLost = std::ceil(kRoundedLength * std::sqrt(2.0 * dims) + dims);
  float logSteps = 0;
  for (size_t k = 0; k < gaussians.size(); k++) {
    const float *mean = gaussians.means.row(k), *precision = gaussians.precisions.row(k);
    const auto pairs = [&](auto use) {
      eachVector(dims, [&](size_t d, auto at) {
        const Floats own = at(precision + d) / load(scale + d);
        use(d, own * (at(mean + d) - load(centre + d)), -own / load(scale + d));
      });
    };
    steps[k] = roundPairs(pairs, row);
    biases[k] = gaussians.logPeaks[k] - 0.5f * weightedGap(mean, centre, precision, dims);
    logSteps += std::log(steps[k]);
    int32_t* to = words + packedIndex(k, 0, dims);
    to[0] = mostLost;
    for (size_t d = 0; d < dims; d++) to[(1 + d) * kTileColumns] = row[d];
  }
  return {paddedSize, nullptr, words, centre, scale, steps, biases, mostLost * std::exp(logSteps / gaussians.size())};
}

/** Turns the log-densities of Gaussians to those of q-Gaussians, up to a constant. */
void lengthenTails(const Gaussians& gaussians, float* scores) {
  const float stretch = 2 * (gaussians.q - 1) / (3 - gaussians.q);
  for (size_t k = 0; k < gaussians.size(); k += kLanes) {
    const Floats peaks = loadUpTo(gaussians.logPeaks + k, gaussians.size() - k);
    const Floats fall = logOnePlus(stretch * larger(Floats{}, peaks - load(scores + k))) / (gaussians.q - 1);
    storeUpTo(scores + k, peaks - fall, gaussians.size() - k);
  }
}

/** `left` has room for whole tiles. */
template <typename Scalar>
void multiplyRows(Scalar* left, size_t rows, size_t depth, const Scalar* panels, size_t columns, Scalar* out) {
  std::fill(left + rows * depth, left + roundUp(rows, kTileRows) * depth, Scalar{});
  for (size_t k = 0; k < columns; k += kTileColumns) {
    for (size_t i = 0; i < rows; i += kTileRows) {
      multiplyTile(left + i * depth, depth, panels + packedIndex(k, 0, depth), out + i * columns + k, columns);
    }
  }
}

}  // namespace

PackedGaussians packGaussians(const Gaussians& gaussians) {
  const size_t paddedSize = roundUp(gaussians.size(), kTileColumns);
  // With long tails or few Gaussians, too many would be scored a second time.
  constexpr size_t kLeastToBound = 64;
  const bool bounds = kShortsAreFaster && gaussians.q == 1 && gaussians.size() >= kLeastToBound;
  return bounds ? packWords(gaussians, paddedSize) : packFloats(gaussians, paddedSize);
}

DenseScorer::DenseScorer(const Matrix& points, const Gaussians& gaussians, const PackedGaussians& packed, float margin,
                         Shortlist& list)
    : points_(points), gaussians_(gaussians), packed_(packed), margin_(margin), list_(list) {
  thread_local Scratch<float> scratch;
  scores_ = scratch.take(kBatch * packed.paddedSize);
}

void DenseScorer::scoreQueue() {
  thread_local Scratch<float> scratch;
  const size_t dims = points_.columns;
  float* expanded = scratch.take(kBatch * 2 * dims);
  for (size_t i = 0; i < queued_; i++) {
    const float* __restrict from = points_.row(queue_[i]);
    float* __restrict to = expanded + i * 2 * dims;
    for (size_t d = 0; d < dims; d++) {
      to[d] = from[d];
      to[dims + d] = from[d] * from[d];
    }
  }
  multiplyRows(expanded, queued_, 2 * dims, packed_.panels, packed_.paddedSize, scores_);
}

void DenseScorer::listByScores(size_t place) {
  float* scores = scores_ + place * packed_.paddedSize;
  if (gaussians_.q > 1) lengthenTails(gaussians_, scores);
  list_.takeBest(scores, packed_.paddedSize, margin_);
}

void DenseScorer::boundQueue() {
  thread_local Scratch<int32_t> scratch;
  const auto [size, panels, words, centre, scale, steps, biases, usualExcess] = packed_;
  const size_t dims = points_.columns;
  int32_t* rows = scratch.take(kBatch * dims + kLanes);
  for (size_t i = 0; i < queued_; i++) {
    const auto pairs = [&, point = points_.row(queue_[i]), centre = centre, scale = scale](auto use) {
      eachVector(dims, [&](size_t d, auto at) {
        const Floats z = (at(point + d) - load(centre + d)) * load(scale + d);
        use(d, z, 0.5f * z * z);
      });
    };
    steps_[i] = roundPairs(pairs, rows + i * dims);
  }
  // The sums are turned to bounds in place.
  multiplyRows(rows, queued_, dims, words, size, reinterpret_cast<int32_t*>(scores_));
  for (size_t i = 0; i < queued_; i++) {
    float* bounds = scores_ + i * size;
    const float step = steps_[i];
    Floats highest[2] = {splat(kLogZero), splat(kLogZero)};
    for (size_t k = 0; k < size;) {
      for (size_t v = 0; v < 2; v++, k += kLanes) {
        const Floats bound = load(biases + k) + step * load(steps + k) * toFloats(load<Ints>(bounds + k));
        store(bounds + k, bound);
        highest[v] = larger(bound, highest[v]);
      }
    }
    highest_[i] = maxOf(larger(highest[0], highest[1]));
  }
}

void DenseScorer::listByBounds(size_t place) {
  const float* bounds = scores_ + place * packed_.paddedSize;
  const auto listFor = [&](float best) {
    list_.takeAbove(bounds, packed_.paddedSize, best - margin_);
    list_.score(points_.row(queue_[place]), gaussians_);
  };
  // The best score is not known yet. If it turns out lower than was allowed for, the list is made again.
  const float allowed = highest_[place] - 2 * packed_.usualExcess * steps_[place];
  listFor(allowed);
  if (!(list_.best >= allowed) || list_.count == 0) listFor(list_.best);
}

}  // namespace framesift
