// The thesis's NTN-VQ and NTN-GMM (Algorithms 1 and 2). src/methods/assignment/ntn-path.ts gives the rule.
#include <atomic>
#include <cmath>

#include "parallel.h"
#include "scoring.h"

namespace framesift {
namespace {

/** Visits every cell of [begin, end), each time moving to the most similar neighbour not yet seen. */
class Path {
 public:
  Path(const Matrix& points, size_t width, size_t begin, size_t end)
      : points_(points), width_(width), begin_(begin), end_(end), firstUnseen_(begin), seen_(end - begin),
        ones_(points.columns, 1.0f), cell(begin) {
    seen_[0] = true;
  }

  bool advance() {
    size_t nearest = end_;
    float least = INFINITY;
    const auto consider = [&](bool exists, size_t other) {
      if (!exists || seen_[other - begin_]) return;
      const float gap = gapTo(other);
      if (gap < least) {
        least = gap;
        nearest = other;
      }
    };
    consider(cell % width_ > 0, cell - 1);
    consider(cell % width_ + 1 < width_ && cell + 1 < end_, cell + 1);
    consider(cell >= begin_ + width_, cell - width_);
    consider(cell + width_ < end_, cell + width_);
    if (nearest == end_) {
      while (firstUnseen_ < end_ && seen_[firstUnseen_ - begin_]) firstUnseen_++;
      if (firstUnseen_ == end_) return false;
      nearest = firstUnseen_;
      least = gapTo(nearest);
    }
    cell = nearest;
    stride = std::sqrt(least);
    seen_[cell - begin_] = true;
    return true;
  }

 private:
  float gapTo(size_t other) const {
    return weightedGap(points_.row(cell), points_.row(other), ones_.data(), points_.columns);
  }

  const Matrix points_;
  const size_t width_, begin_, end_;
  size_t firstUnseen_;
  std::vector<uint8_t> seen_;
  const std::vector<float> ones_;

 public:
  size_t cell;
  /** The distance from the last descriptor to this one. */
  float stride = 0;
};

/** delta * S_k of Eq. 6.14. */
std::vector<float> slopesOf(const Gaussians& gaussians, float delta) {
  std::vector<float> slopes(gaussians.size());
  for (size_t k = 0; k < slopes.size(); k++) {
    const float* precisions = gaussians.precisions.row(k);
    slopes[k] = delta * std::sqrt(*std::max_element(precisions, precisions + gaussians.precisions.columns));
  }
  return slopes;
}

size_t walk(Path path, const Matrix& points, const Gaussians& gaussians, const std::vector<float>& slopes,
            const PathSearch& search, const Posteriors& out) {
  const size_t size = gaussians.size();
  const size_t paddedSize = roundUp(size, kScoresAtOnce);
  std::vector<float> bounds(paddedSize, kLogZero), growth(paddedSize), latest(paddedSize, kLogZero);
  std::fill_n(bounds.begin(), size, INFINITY);
  Shortlist list(size);
  size_t top = 0;
  size_t evaluated = 0;
  const auto distanceOf = [&](size_t k, float score) {
    return std::sqrt(std::max(0.0f, 2 * (gaussians.logPeaks[k] - score)));
  };
  do {
    const float* point = points.row(path.cell);
    const float gap = weightedGap(point, gaussians.means.row(top), gaussians.precisions.row(top), points.columns);
    const float toBeat = search.euclidean ? -std::sqrt(gap) : gaussians.logPeaks[top] - 0.5f * gap;  // Eq. 6.23
    const Floats threshold = splat(std::max(kLogZero, toBeat));
    bounds[top] = kLogZero;
    list.components[0] = top;
    size_t listed = 1;
    for (size_t k = 0; k < paddedSize; k += kLanes) {
      const Floats bound = load(&bounds[k]) + load(&growth[k]) * path.stride;  // Eq. 6.21
      store(&bounds[k], bound);
      for (uint32_t bits = greaterBits(bound, threshold); bits != 0; bits &= bits - 1) {
        const size_t component = k + __builtin_ctz(bits);
        list.components[listed] = component;
        listed += component != top;
      }
    }
    list.count = listed;
    list.score(point, gaussians);
    evaluated += listed;
    top = list.components[list.placeOfBest()];
    for (size_t i = 0; i < listed; i++) {
      const size_t k = list.components[i];
      const float distance = distanceOf(k, list.scores[i]);
      latest[k] = list.scores[i];
      bounds[k] = search.euclidean ? -distance : list.scores[i];
      growth[k] = search.euclidean ? slopes[k] : slopes[k] * distance;  // Eqs. 6.9 and 6.14
    }
    if (search.keepStale) list.takeBest(latest.data(), paddedSize, search.cutoff);
    list.writePosteriors(search.cutoff, out, path.cell);
  } while (path.advance());
  return evaluated;
}

}  // namespace

size_t assignPath(const Matrix& points, const Gaussians& gaussians, const PathSearch& search, const Posteriors& out) {
  const std::vector<float> slopes = slopesOf(gaussians, search.delta);
  std::atomic<size_t> evaluated{0};
  parallelRanges(points.rows, kBandRows * search.gridWidth, [&](size_t begin, size_t end) {
    evaluated += walk(Path(points, search.gridWidth, begin, end), points, gaussians, slopes, search, out);
  });
  return evaluated;
}

}  // namespace framesift
