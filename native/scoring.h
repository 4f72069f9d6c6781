// What the assignment kernels share: a point's log-density under all Gaussians or under a few,
// and the way from those scores to posteriors.
#pragma once

#include <algorithm>
#include <vector>

#include "kernels.h"
#include "simd.h"
#include "tile.h"

namespace framesift {

/** Some components with their scores. It has room for every component, and a vector more. */
class Shortlist {
 public:
  explicit Shortlist(size_t size);

  /** Takes the components whose score is within `margin` of the best. `all` is padded with kLogZero. */
  void takeBest(const float* all, size_t paddedSize, float margin);

  /** The same, but the margin is narrowed by bisection, if need be, until kCandidates or fewer are in it. */
  void takeCandidates(const float* all, size_t paddedSize, float margin);

  /** Scores `components[0..count)`, which the caller has set. */
  void score(const float* point, const Gaussians& gaussians);

  /** Where the first of the best scores is, or 0 if the list is empty. */
  size_t placeOfBest() const {
    for (size_t i = 0; i < count; i += kLanes) {
      const uint32_t bits = ~greaterBits(splat(best), load(&scores[i])) & ((1u << kLanes) - 1);
      if (bits != 0) return i + __builtin_ctz(bits);
    }
    return 0;
  }

  /** Writes posteriors that sum to `mass`, of the components within `cutoff` of the best. Returns the sum of e^(score - best). */
  float writePosteriors(float cutoff, const Posteriors& out, size_t point, float mass = 1);

  std::vector<uint16_t> components;
  std::vector<float> scores;
  size_t count = 0;
  float best = kLogZero;

 private:
  void takeAbove(const float* all, size_t paddedSize, float threshold);
  void dropBelow(float threshold);
  /** Keeps the `most` best, best first. Of equal scores the earlier one wins. */
  void keepBest(size_t most);

  std::vector<uint16_t> spareComponents_;
  std::vector<float> spareScores_;
};

/** The mixture as the right-hand side of [x, x^2] * [mean / variance, -1 / (2 variance)]. */
const float* packGaussians(const Gaussians& gaussians);

/** Scores points against every Gaussian, a batch at a time. */
class DenseScorer {
 public:
  DenseScorer(const Matrix& points, const Gaussians& gaussians, const float* packed);

  /** Queues a point. `use(point, scores)` is called for it here, later, or in flush. */
  template <typename Use>
  void add(size_t point, Use use) {
    prefetch(points_.row(point), points_.columns);
    queue_[queued_++] = point;
    if (queued_ == kBatch) flush(use);
  }

  template <typename Use>
  void flush(Use use) {
    scoreQueue();
    for (size_t i = 0; i < queued_; i++) use(queue_[i], scores_ + i * paddedSize);
    queued_ = 0;
  }

  const size_t paddedSize;

 private:
  static constexpr size_t kBatch = 4 * kTileRows;
  void scoreQueue();

  const Matrix points_;
  const float* const packed_;
  float *expanded_, *scores_;
  size_t queue_[kBatch];
  size_t queued_ = 0;
};

/** sum(weights * (a - b)^2) */
inline float weightedGap(const float* a, const float* b, const float* weights, size_t dims) {
  Floats sum = {};
  eachVector(dims, [&](size_t d, auto at) {
    const Floats gap = at(a + d) - at(b + d);
    sum += gap * gap * at(weights + d);
  });
  return sumOf(sum);
}

/** Grid rows in one task of a neighbour search. Neighbours are sought within a task's rows only. */
constexpr size_t kBandRows = 16;

}  // namespace framesift
