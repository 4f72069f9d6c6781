#include "scoring.h"

#include <array>

namespace framesift {
namespace {

constexpr size_t kBisections = 4;
/** The widest store past the end of a list. */
constexpr size_t kSlack = 16;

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

inline Floats repeated(Quad four) {
#if defined(__AVX512F__)
  return _mm512_maskz_broadcast_f32x4(0xffff, four);
#elif defined(__AVX2__)
  return _mm256_set_m128(four, four);
#else
  return four;
#endif
}

inline Quad scoreFour(const float* point, const Gaussians& gaussians, const std::array<size_t, 4>& four) {
  const size_t dims = gaussians.means.columns;
  Floats sums[4] = {};
  eachVector(dims, [&](size_t d, auto at) {
    const Floats x = at(point + d);
    const float *means = gaussians.means.values + d, *precisions = gaussians.precisions.values + d;
#pragma GCC unroll 4
    for (size_t j = 0; j < 4; j++) {
      const Floats gap = x - at(means + four[j] * dims);
      sums[j] += gap * gap * at(precisions + four[j] * dims);
    }
  });
  const float* peaks = gaussians.logPeaks;
  const Quad gaps = sumsOf(foldSum(sums[0]), foldSum(sums[1]), foldSum(sums[2]), foldSum(sums[3]));
  return Quad{peaks[four[0]], peaks[four[1]], peaks[four[2]], peaks[four[3]]} - 0.5f * gaps;
}

using Octet = uint16_t __attribute__((vector_size(16)));

/** For each byte, the places of its set bits. */
constexpr auto kSetBits = [] {
  std::array<std::array<uint16_t, 8>, 256> table = {};
  for (size_t byte = 0; byte < table.size(); byte++) {
    for (size_t bit = 0, found = 0; bit < 8; bit++) {
      if (byte >> bit & 1) table[byte][found++] = bit;
    }
  }
  return table;
}();

}  // namespace

Shortlist::Shortlist(size_t size)
    : components(size + kSlack), scores(size + kSlack), spareComponents_(size + kSlack), spareScores_(size + kSlack) {}

void Shortlist::takeAbove(const float* all, size_t paddedSize, float least) {
  // The floor keeps the padding out when every real score is NaN or minus infinity.
  const Floats threshold = splat(least > kLogZero ? least : kLogZero);
  uint16_t* const first = components.data();
  uint16_t* to = first;
  Octet base = {};
  for (size_t k = 0; k < paddedSize; k += kScoresAtOnce) {
    uint32_t bits = 0;
    for (size_t i = 0; i < kScoresAtOnce; i += kLanes) bits |= greaterBits(load(all + k + i), threshold) << i;
    for (size_t i = 0; i < kScoresAtOnce; i += 8, base += 8) {
      const uint8_t byte = bits >> i;
      store(to, load<Octet>(kSetBits[byte].data()) + base);
      to += __builtin_popcount(byte);
    }
  }
  count = to - first;
}

void Shortlist::takeBest(const float* all, size_t paddedSize, float margin) {
  best = largest(all, paddedSize);
  takeAbove(all, paddedSize, best - margin);
  for (size_t i = 0; i < count; i++) scores[i] = all[components[i]];
  store(&scores[count], splat(kLogZero));
}

void Shortlist::keepCandidates(float margin) {
  if (count > kCandidates && countAbove(scores.data(), count, best - margin) > kCandidates) {
    float step = margin / 2;
    margin = 0;
    for (size_t round = 0; round < kBisections; round++, step /= 2) {
      margin += countAbove(scores.data(), count, best - (margin + step)) > kCandidates ? 0 : step;
    }
    margin = std::max(margin, step);
  }
  dropBelow(best - margin);
  if (count > kCandidates) keepBest(kCandidates);
}

void Shortlist::score(const float* point, const Gaussians& gaussians) {
  const Ints lanes = laneNumbers();
  Floats peaks = splat(kLogZero);
  for (size_t first = 0; first < count; first += kLanes) {
    // They are stored as a whole vector, since a load can't take its bytes from several stores that are under way.
    Floats own = {};
    for (size_t i = first; i < std::min(count, first + kLanes); i += 4) {
      const auto component = [&](size_t j) { return components[std::min(i + j, count - 1)]; };
      const Quad four = scoreFour(point, gaussians, {component(0), component(1), component(2), component(3)});
      own = lanes >= int32_t(i - first) ? repeated(four) : own;
    }
    own = lanes < int32_t(count - first) ? own : splat(kLogZero);
    store(&scores[first], own);
    peaks = larger(own, peaks);
  }
  best = maxOf(peaks);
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
#if defined(__AVX512F__)
  if (count <= kLanes && out.width >= kLanes) {
    const Floats own = count > 0 ? load(scores.data()) : splat(kLogZero);
    const uint32_t bits = greaterBits(own, threshold);
    const Floats density = _mm512_maskz_mov_ps(bits, exponential(own - best));
    const float sum = sumOf(density);
    const __m512i kept = _mm512_maskz_compress_epi32(bits, _mm512_maskz_cvtepu16_epi32(bits, load<__m256i>(components.data())));
    store(out.components + point * out.width, _mm512_maskz_cvtepi32_epi16(0xffff, kept));
    store(out.weights + point * out.width, Floats(_mm512_maskz_compress_ps(bits, density)) * (mass / sum));
    out.counts[point] = __builtin_popcount(bits);
    return sum;
  }
#endif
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

}  // namespace framesift
