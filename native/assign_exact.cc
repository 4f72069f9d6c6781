// Every point against every Gaussian.
#include <cmath>
#include <numeric>

#include "dense_scorer.h"
#include "parallel.h"

namespace framesift {

double assignExact(const Matrix& points, const Gaussians& gaussians, float cutoff, const Posteriors& out) {
  constexpr size_t kPointsPerTask = 768;
  constexpr size_t kLookahead = 24;
  const PackedGaussians packed = packGaussians(gaussians);
  std::vector<double> likelihoods(divideUp(points.rows, kPointsPerTask));
  parallelRanges(points.rows, kPointsPerTask, [&](size_t begin, size_t end) {
    Shortlist list(gaussians.size());
    DenseScorer scorer(points, gaussians, packed, cutoff, list);
    double likelihood = 0;
    const auto use = [&](size_t point) {
      // Rows of posteriors lie far apart, and would each miss the cache when they are written.
      prefetch(out.weights + (point + kLookahead) * out.width, 2 * kLanes);
      __builtin_prefetch(out.components + (point + kLookahead) * out.width);
      likelihood += list.best + std::log(list.writePosteriors(cutoff, out, point));
    };
    for (size_t point = begin; point < end; point++) scorer.add(point, use);
    scorer.flush(use);
    likelihoods[begin / kPointsPerTask] = likelihood;
  });
  return std::accumulate(likelihoods.begin(), likelihoods.end(), 0.0);
}

}  // namespace framesift
