#include "scoring.h"

#include "scratch.h"

namespace framesift {
namespace {

constexpr size_t kBisections = 4;

/** `scores` is padded to whole vectors. NaN is passed over. */
float largest(const float* scores, size_t count) {
  Floats peaks = splat(kLogZero);
  Floats others = peaks;
  size_t k = 0;
  for (; k + kLanes < count; k += 2 * kLanes) {
    peaks = larger(load(scores + k), peaks);
    others = larger(load(scores + k + kLanes), others);
  }
  if (k < count) peaks = larger(load(scores + k), peaks);
  return maxOf(larger(peaks, others));
}

size_t countAbove(const float* scores, size_t count, float threshold) {
  Floats above = {};
  for (size_t k = 0; k < count; k += kLanes) above += load(scores + k) > threshold ? splat(1) : Floats{};
  return sumOf(above);
}

}  // namespace

Shortlist::Shortlist(size_t size)
    : components(size + kLanes), scores(size + kLanes), spareComponents_(size + kLanes), spareScores_(size + kLanes) {}

void Shortlist::takeBest(const float* all, size_t paddedSize, float margin) {
  best = largest(all, paddedSize);
  takeAbove(all, paddedSize, best - margin);
}

void Shortlist::takeCandidates(const float* all, size_t paddedSize, float margin) {
  best = largest(all, paddedSize);
  if (countAbove(all, paddedSize, best - margin) > kCandidates) {
    float step = margin / 2;
    margin = 0;
    for (size_t round = 0; round < kBisections; round++, step /= 2) {
      margin += countAbove(all, paddedSize, best - (margin + step)) > kCandidates ? 0 : step;
    }
    margin = std::max(margin, step);
  }
  takeAbove(all, paddedSize, best - margin);
  if (count > kCandidates) keepBest(kCandidates);
}

void Shortlist::takeAbove(const float* all, size_t paddedSize, float least) {
  // The floor keeps the padding out when every real score is NaN or minus infinity.
  const Floats threshold = splat(std::max(least, kLogZero));
  size_t found = 0;
#if defined(__AVX512F__)
  Ints indices = laneNumbers();
  for (size_t k = 0; k < paddedSize; k += kLanes, indices += int32_t{kLanes}) {
    const uint32_t bits = greaterBits(load(all + k), threshold);
    const __m512i chosen = _mm512_mask_compress_epi32(__m512i(indices), bits, __m512i(indices));
    store(&components[found], _mm512_maskz_cvtepi32_epi16(0xffff, chosen));
    store(&scores[found], _mm512_mask_compress_ps(threshold, bits, load(all + k)));
    found += __builtin_popcount(bits);
  }
#else
  // Sixty-four components a word: the loop over set bits is the branch that can't be predicted.
  for (size_t base = 0; base < paddedSize; base += 64) {
    uint64_t bits = 0;
    for (size_t k = base; k < std::min(base + 64, paddedSize); k += kLanes) {
      bits |= uint64_t{greaterBits(load(all + k), threshold)} << (k - base);
    }
    for (; bits != 0; bits &= bits - 1) {
      const size_t k = base + __builtin_ctzll(bits);
      components[found] = k;
      scores[found++] = all[k];
    }
  }
#endif
  count = found;
  store(&scores[count], splat(kLogZero));
}

void Shortlist::score(const float* point, const Gaussians& gaussians) {
  const size_t dims = gaussians.means.columns;
  std::fill_n(&components[count], 3, components[0]);
  for (size_t i = 0; i < count; i += 4) {
    const uint16_t* four = &components[i];
    const size_t rows[4] = {four[0] * dims, four[1] * dims, four[2] * dims, four[3] * dims};
    Floats sums[4] = {};
    eachVector(dims, [&](size_t d, auto at) {
      const Floats x = at(point + d);
      const float *means = gaussians.means.values + d, *precisions = gaussians.precisions.values + d;
#pragma GCC unroll 4
      for (size_t j = 0; j < 4; j++) {
        const Floats gap = x - at(means + rows[j]);
        sums[j] += gap * gap * at(precisions + rows[j]);
      }
    });
    const float* peaks = gaussians.logPeaks;
    const Quad gaps = sumsOf(foldSum(sums[0]), foldSum(sums[1]), foldSum(sums[2]), foldSum(sums[3]));
    store(&scores[i], Quad{peaks[four[0]], peaks[four[1]], peaks[four[2]], peaks[four[3]]} - 0.5f * gaps);
  }
  store(&scores[count], splat(kLogZero));
  best = largest(scores.data(), count);
}

void Shortlist::dropBelow(float threshold) {
  size_t kept = 0;
  for (size_t i = 0; i < count; i++) {
    const float score = scores[i];
    components[kept] = components[i];
    scores[kept] = score;
    kept += score > threshold;
  }
  count = kept;
  store(&scores[count], splat(kLogZero));
}

void Shortlist::keepBest(size_t most) {
  // A score's rank is the number of better ones: no branch depends on the data.
  for (size_t i = 0; i < count; i++) {
    const Floats own = splat(scores[i]);
    size_t rank = 0;
    for (size_t j = 0; j < count; j += kLanes) {
      const Floats others = load(&scores[j]);
      const uint32_t earlier = i <= j ? 0 : (1u << std::min(i - j, kLanes)) - 1;
      rank += __builtin_popcount(greaterBits(others, own) | (~greaterBits(own, others) & earlier));
    }
    spareScores_[rank] = scores[i];
    spareComponents_[rank] = components[i];
  }
  scores.swap(spareScores_);
  components.swap(spareComponents_);
  count = std::min(count, most);
  store(&scores[count], splat(kLogZero));
}

float Shortlist::writePosteriors(float cutoff, const Posteriors& out, size_t point, float mass) {
  const Floats threshold = splat(std::max(best - cutoff, kLogZero));
  if (count > out.width) dropBelow(threshold[0]);
  if (count > out.width) keepBest(out.width);
  Floats total = {};
  size_t above = 0;
  for (size_t i = 0; i < count; i += kLanes) {
    const Floats own = load(&scores[i]);
    const Floats density = own > threshold ? exponential(own - best) : Floats{};
    store(&spareScores_[i], density);
    total += density;
    above += __builtin_popcount(greaterBits(own, threshold));
  }
  const float sum = sumOf(total);
  const float scale = mass / sum;
  uint16_t* toComponents = out.components + point * out.width;
  float* toWeights = out.weights + point * out.width;
  out.counts[point] = above;
  if (above == count && out.width % kLanes == 0) {
    for (size_t i = 0; i < count; i += kLanes) {
      std::memcpy(toComponents + i, &components[i], kLanes * sizeof(uint16_t));
      store(toWeights + i, load(&spareScores_[i]) * scale);
    }
    return sum;
  }
  size_t kept = 0;
  for (size_t i = 0; i < count; i++) {
    const float density = spareScores_[i];
    toComponents[kept] = components[i];
    toWeights[kept] = density * scale;
    kept += density > 0;
  }
  return sum;
}

const float* packGaussians(const Gaussians& gaussians) {
  thread_local Scratch<float> scratch;
  const size_t dims = gaussians.means.columns;
  const size_t depth = 2 * dims;
  float* packed = scratch.take(packedSize(gaussians.size(), depth));
  std::fill_n(packed, packedSize(gaussians.size(), depth), 0.0f);
  for (size_t k = 0; k < roundUp(gaussians.size(), kTileColumns); k++) {
    float* to = packed + packedIndex(k, 0, depth);
    if (k >= gaussians.size()) {
      to[0] = kLogZero;
      continue;
    }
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
  return packed;
}

DenseScorer::DenseScorer(const Matrix& points, const Gaussians& gaussians, const float* packed)
    : paddedSize(roundUp(gaussians.size(), kTileColumns)), points_(points), packed_(packed) {
  thread_local Scratch<float> expanded, scores;
  expanded_ = expanded.take(kBatch * 2 * points.columns);
  scores_ = scores.take(kBatch * paddedSize);
}

void DenseScorer::scoreQueue() {
  const size_t dims = points_.columns;
  const size_t depth = 2 * dims;
  for (size_t i = 0; i < queued_; i++) {
    const float* __restrict from = points_.row(queue_[i]);
    float* __restrict to = expanded_ + i * depth;
    for (size_t d = 0; d < dims; d++) {
      to[d] = from[d];
      to[dims + d] = from[d] * from[d];
    }
  }
  std::fill(expanded_ + queued_ * depth, expanded_ + roundUp(queued_, kTileRows) * depth, 0.0f);
  for (size_t k = 0; k < paddedSize; k += kTileColumns) {
    const float* panel = packed_ + packedIndex(k, 0, depth);
    for (size_t i = 0; i < queued_; i += kTileRows) {
      multiplyTile(expanded_ + i * depth, depth, panel, scores_ + i * paddedSize + k, paddedSize);
    }
  }
}

}  // namespace framesift
