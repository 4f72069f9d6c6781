// What the assignment kernels share: a point's log-density under a few Gaussians,
// and the way from those scores to posteriors.
#pragma once

#include <algorithm>
#include <vector>

#include "kernels.h"
#include "simd.h"

namespace framesift {

/** The scores of all components are padded to a multiple of this. */
constexpr size_t kScoresAtOnce = std::max<size_t>(kLanes, 8);

/** Some components with their scores. It has room for every component, and a vector more. */
class Shortlist {
 public:
  explicit Shortlist(size_t size);

  /** Takes the components whose value is above `least`, without their scores. `all` is padded with kLogZero. */
  void takeAbove(const float* all, size_t paddedSize, float least);

  /** Takes the components whose score is within `margin` of the best. */
  void takeBest(const float* all, size_t paddedSize, float margin);

  /** Keeps those within `margin` of the best. It is narrowed by bisection, if need be, until kCandidates or fewer are. */
  void keepCandidates(float margin);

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
  void dropBelow(float threshold);
  /** Keeps the `most` best, best first. Of equal scores the earlier one wins. */
  void keepBest(size_t most);

  std::vector<uint16_t> spareComponents_;
  std::vector<float> spareScores_;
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
