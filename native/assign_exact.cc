// Every point against every Gaussian.
#include <cmath>
#include <numeric>

#include "parallel.h"
#include "scoring.h"

namespace framesift {
namespace {

/** Turns the log-densities of Gaussians to those of q-Gaussians, up to a constant. */
void lengthenTails(const Gaussians& gaussians, float* scores) {
  const float stretch = 2 * (gaussians.q - 1) / (3 - gaussians.q);
  for (size_t k = 0; k < gaussians.size(); k += kLanes) {
    const Floats peaks = loadUpTo(gaussians.logPeaks + k, gaussians.size() - k);
    const Floats fall = logOnePlus(stretch * larger(Floats{}, peaks - load(scores + k))) / (gaussians.q - 1);
    storeUpTo(scores + k, peaks - fall, gaussians.size() - k);
  }
}

}  // namespace

double assignExact(const Matrix& points, const Gaussians& gaussians, float cutoff, const Posteriors& out) {
  constexpr size_t kPointsPerTask = 768;
  constexpr size_t kLookahead = 24;
  const float* packed = packGaussians(gaussians);
  std::vector<double> likelihoods(divideUp(points.rows, kPointsPerTask));
  parallelRanges(points.rows, kPointsPerTask, [&](size_t begin, size_t end) {
    DenseScorer scorer(points, gaussians, packed);
    Shortlist list(gaussians.size());
    double likelihood = 0;
    const auto use = [&](size_t point, float* scores) {
      if (gaussians.q > 1) lengthenTails(gaussians, scores);
      // Rows of posteriors lie far apart, and would each miss the cache when they are written.
      prefetch(out.weights + (point + kLookahead) * out.width, 2 * kLanes);
      __builtin_prefetch(out.components + (point + kLookahead) * out.width);
      list.takeBest(scores, scorer.paddedSize, cutoff);
      likelihood += list.best + std::log(list.writePosteriors(cutoff, out, point));
    };
    for (size_t point = begin; point < end; point++) scorer.add(point, use);
    scorer.flush(use);
    likelihoods[begin / kPointsPerTask] = likelihood;
  });
  return std::accumulate(likelihoods.begin(), likelihoods.end(), 0.0);
}

}  // namespace framesift
