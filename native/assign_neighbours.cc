// Neighbour search in space and time. src/methods/assignment/ntn.ts gives the rule.
#include <atomic>

#include "dense_scorer.h"
#include "parallel.h"

namespace framesift {
namespace {

/** Cells ahead whose memory is fetched. */
constexpr size_t kLookahead = 6;

/** Searches the grid cells [begin, end), from the start of a row. */
class Band {
 public:
  Band(const Matrix& points, const Gaussians& gaussians, const PackedGaussians& packed, const NeighbourSearch& search,
       const NeighbourCache& cache, const Posteriors& out)
      : points_(points),
        gaussians_(gaussians),
        search_(search),
        cache_(cache),
        out_(out),
        list_(gaussians.size() + 5 * kCandidates),
        scorer_(points, gaussians, packed, search.margin, list_),
        takenFor_(gaussians.size(), SIZE_MAX) {}

  /** Returns how many Gaussians it evaluated. */
  size_t run(size_t begin, size_t end) {
    const auto anchor = [this](size_t cell) { setAnchor(cell); };
    const size_t width = search_.gridWidth;
    std::vector<size_t> cells, deferred;
    for (size_t cell = begin; cell < end; cell++) {
      out_.counts[cell] = 0;
      if (search_.repeats[cell] > 0) cells.push_back(cell);
    }
    for (size_t i = 0; i < cells.size(); i++) {
      const size_t cell = cells[i];
      fetch(cells[std::min(i + kLookahead, cells.size() - 1)]);
      if (isNear(cell, cell, search_.timeRadius)) {
        scoreOwnCandidates(cell);
      } else if ((cell / width + cell % width) % 2 == search_.parity) {
        scorer_.add(cell, anchor);
      } else {
        deferred.push_back(cell);
      }
    }
    scorer_.flush(anchor);
    // A deferred cell's neighbours are all of the other colour, so their anchors are now final.
    for (const size_t cell : deferred) {
      if (!borrowCandidates(cell, begin, end)) scorer_.add(cell, anchor);
    }
    scorer_.flush(anchor);
    return evaluated_;
  }

 private:
  const uint16_t* candidatesOf(size_t cell) const { return cache_.candidates + cell * kCandidates; }

  void fetch(size_t cell) const {
    prefetch(points_.row(cell), points_.columns);
    prefetch(cache_.anchors + cell * points_.columns, points_.columns);
    __builtin_prefetch(candidatesOf(cell));
    __builtin_prefetch(out_.weights + cell * out_.width);
    __builtin_prefetch(out_.components + cell * out_.width);
  }

  /** Whether `cell` is within `radius` of the anchor of `other`, in sigmas of that anchor's best Gaussian. */
  bool isNear(size_t cell, size_t other, float radius) const {
    if (cache_.counts[other] == 0) return false;
    const size_t dims = points_.columns;
    const float* precisions = gaussians_.precisions.row(candidatesOf(other)[0]);
    return weightedGap(points_.row(cell), cache_.anchors + other * dims, precisions, dims) < radius * radius * dims;
  }

  void scoreOwnCandidates(size_t cell) {
    std::copy_n(candidatesOf(cell), kCandidates, list_.components.data());
    list_.count = cache_.counts[cell];
    scoreList(cell);
  }

  bool borrowCandidates(size_t cell, size_t begin, size_t end) {
    const size_t width = search_.gridWidth;
    size_t neighbours[4];
    size_t count = 0;
    if (cell % width > 0) neighbours[count++] = cell - 1;
    if (cell % width + 1 < width && cell + 1 < end) neighbours[count++] = cell + 1;
    if (cell >= begin + width) neighbours[count++] = cell - width;
    if (cell + width < end) neighbours[count++] = cell + width;
    const auto near = [&](size_t other) { return isNear(cell, other, search_.spaceRadius); };
    if (std::none_of(neighbours, neighbours + count, near)) return false;

    size_t listed = 0;
    for (size_t n = 0; n < count; n++) {
      const uint16_t* candidates = candidatesOf(neighbours[n]);
      for (size_t i = 0, last = cache_.counts[neighbours[n]]; i < last; i++) {
        list_.components[listed] = candidates[i];
        listed += takenFor_[candidates[i]] != cell;
        takenFor_[candidates[i]] = cell;
      }
    }
    list_.count = listed;
    scoreList(cell);
    return true;
  }

  void scoreList(size_t cell) {
    evaluated_ += list_.count;
    list_.score(points_.row(cell), gaussians_);
    list_.writePosteriors(search_.cutoff, out_, cell, search_.repeats[cell]);
  }

  void setAnchor(size_t cell) {
    evaluated_ += gaussians_.size();
    list_.keepCandidates(search_.margin);
    uint16_t* candidates = cache_.candidates + cell * kCandidates;
    cache_.counts[cell] = list_.count;
    for (size_t i = 0; i < kCandidates; i++) candidates[i] = i < list_.count ? list_.components[i] : 0;
    std::swap(candidates[0], candidates[list_.placeOfBest()]);
    std::copy_n(points_.row(cell), points_.columns, cache_.anchors + cell * points_.columns);
    list_.writePosteriors(search_.cutoff, out_, cell, search_.repeats[cell]);
  }

  const Matrix points_;
  const Gaussians gaussians_;
  const NeighbourSearch search_;
  const NeighbourCache cache_;
  const Posteriors out_;
  Shortlist list_;
  DenseScorer scorer_;
  /** The last cell that each component was listed for. */
  std::vector<size_t> takenFor_;
  size_t evaluated_ = 0;
};

}  // namespace

size_t assignNeighbours(const Matrix& points, const Gaussians& gaussians, const NeighbourSearch& search,
                        const NeighbourCache& cache, const Posteriors& out) {
  const PackedGaussians packed = packGaussians(gaussians);
  std::atomic<size_t> evaluated{0};
  parallelRanges(points.rows, kBandRows * search.gridWidth, [&](size_t begin, size_t end) {
    evaluated += Band(points, gaussians, packed, search, cache, out).run(begin, end);
  });
  return evaluated;
}

}  // namespace framesift
