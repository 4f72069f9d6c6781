// Scores points against every Gaussian, as one matrix product: log w N(x) is linear in [x, x^2].
//
// Where 16-bit products are twice as fast as those of floats, the product is taken in 16 bits, with the most that rounding
// can have lost added. That bounds each score from above, and only the Gaussians whose bound is near the best score are
// then scored in floats. So none within the margin is missed, and no result has the rounding in it.
#pragma once

#include "scoring.h"
#include "tile.h"

namespace framesift {

/** The mixture as the right-hand side of the product. It is valid until this thread packs another. */
struct PackedGaussians {
  size_t paddedSize;
  /** Of the product in floats. Null if it is in 16 bits. */
  const float* panels;
  /** Of the product in 16 bits, which takes z = (x - centre) * scale. A unit of Gaussian k's sum is worth steps[k]. */
  const int32_t* words;
  const float *centre, *scale, *steps, *biases;
  /** About how far a bound lies above its score, in a point's steps. */
  float usualExcess;
};

PackedGaussians packGaussians(const Gaussians& gaussians);

class DenseScorer {
 public:
  DenseScorer(const Matrix& points, const Gaussians& gaussians, const PackedGaussians& packed, float margin, Shortlist& list);

  /**
   * Queues a point. `use(point)` is called for it here, later, or in flush. The list then holds every Gaussian within the
   * margin of its best, and perhaps some more.
   */
  template <typename Use>
  void add(size_t point, Use use) {
    prefetch(points_.row(point), points_.columns);
    queue_[queued_++] = point;
    if (queued_ == kBatch) flush(use);
  }

  template <typename Use>
  void flush(Use use) {
    packed_.panels ? scoreQueue() : boundQueue();
    for (size_t i = 0; i < queued_; i++) {
      packed_.panels ? listByScores(i) : listByBounds(i);
      use(queue_[i]);
    }
    queued_ = 0;
  }

 private:
  static constexpr size_t kBatch = 8 * kTileRows;
  void scoreQueue();
  void listByScores(size_t place);
  void boundQueue();
  void listByBounds(size_t place);

  const Matrix points_;
  const Gaussians gaussians_;
  const PackedGaussians packed_;
  const float margin_;
  Shortlist& list_;
  /** A row for each point of the queue. */
  float* scores_;
  size_t queue_[kBatch];
  float steps_[kBatch], highest_[kBatch];
  size_t queued_ = 0;
};

}  // namespace framesift
