// Refines one motion vector a superpixel. src/methods/motion/superpixel-motion.ts gives the rule.
// Colours are compared as bytes, so every variant gives the very same answer.
#include <algorithm>
#include <cmath>
#include <vector>

#include "kernels.h"
#include "scratch.h"
#include "simd.h"

namespace framesift {
namespace {

constexpr int32_t kMostDifference = 40;
constexpr int32_t kOutside = 12;
constexpr int32_t kMostDisagreement = 4;
constexpr size_t kDescentSteps = 3;
constexpr int32_t kMostShift = 1 << 14;

Ints gather(const int32_t* from, Ints at) {
#if defined(__AVX512F__)
  return Ints(_mm512_mask_i32gather_epi32(__m512i(at), 0xffff, __m512i(at), from, 4));
#else
  Ints values;
  for (size_t i = 0; i < kLanes; i++) values[i] = from[at[i]];
  return values;
#endif
}

/** The sum of the absolute differences of the three low bytes. */
Ints byteGap(Ints a, Ints b) {
  using Bytes = uint8_t __attribute__((vector_size(kLanes * 4)));
  const Bytes p = Bytes(a), q = Bytes(b);
  const Ints gaps = Ints((p > q ? p : q) - (p > q ? q : p));
  return (gaps & 255) + ((gaps >> 8) & 255) + ((gaps >> 16) & 255);
}

/** Every other pixel, as on a chessboard, listed by superpixel. */
struct Samples {
  std::vector<int32_t> starts;
  int32_t *xs, *ys, *colours;

  Samples(const Packed& now, const Labels& labels) : starts(labels.count + 1) {
    thread_local Scratch<int32_t> scratch;
    const size_t room = (now.width + 1) / 2 * now.height + kLanes;
    xs = scratch.take(3 * room);
    ys = xs + room;
    colours = ys + room;
    std::fill_n(xs, 3 * room, 0);
    for (size_t y = 0; y < now.height; y++) {
      for (size_t x = y & 1; x < now.width; x += 2) starts[labels.values[y * now.width + x] + 1]++;
    }
    for (size_t i = 0; i < labels.count; i++) starts[i + 1] += starts[i];
    std::vector<int32_t> filled = starts;
    for (size_t y = 0; y < now.height; y++) {
      for (size_t x = y & 1; x < now.width; x += 2) {
        const int32_t at = filled[labels.values[y * now.width + x]]++;
        xs[at] = x;
        ys[at] = y;
        colours[at] = now.colours[y * now.width + x];
      }
    }
  }
};

/** The last few vectors that were added, searched with no branch. */
class Recent {
 public:
  static constexpr size_t kMost = 16;

  /** Its slot, or kMost. */
  size_t find(int32_t dx, int32_t dy) const {
    uint32_t bits = 1 << kMost;
    for (size_t i = 0; i < kMost; i += kLanes) {
      bits |= greaterBits(load<Ints>(keys_ + i) == keyOf(dx, dy) ? splat(1) : Floats{}, Floats{}) << i;
    }
    return __builtin_ctz(bits);
  }

  /** Returns its slot. */
  size_t add(int32_t dx, int32_t dy) {
    const int32_t slot = count_++ % kMost;
    // Whole vectors, which `find` can then load at once.
    for (size_t i = 0; i < kMost; i += kLanes) {
      store(keys_ + i, laneNumbers() + int32_t(i) == slot ? keyOf(dx, dy) + Ints{} : load<Ints>(keys_ + i));
    }
    return slot;
  }

 private:
  /** Never 0, which marks an empty slot. */
  static int32_t keyOf(int32_t dx, int32_t dy) { return uint32_t(dy) << 16 | (dx + 2 * kMostShift); }

  int32_t keys_[kMost] = {};
  uint32_t count_ = 0;
};

class Refinement {
 public:
  Refinement(const Samples& samples, const Packed& before, const SparseMatrix& neighbours, int32_t* vectors)
      : samples_(samples), before_(before), neighbours_(neighbours), vectors_(vectors), all_(samples.starts.size()) {}

  void improve(size_t superpixel) {
    own_ = superpixel;
    known_ = &all_[own_];
    least_ = INFINITY;
    tried_ = {};
    consider(x(), y());
    for (int32_t i = neighbours_.starts[own_]; i < neighbours_.starts[own_ + 1]; i++) {
      const int32_t* other = vectors_ + 2 * neighbours_.targets[i];
      consider(other[0], other[1]);
    }
    for (size_t step = 0; step < kDescentSteps; step++) {
      if (!(consider(x() - 1, y()) || consider(x() + 1, y()) || consider(x(), y() - 1) || consider(x(), y() + 1))) break;
    }
  }

  void writeExact(float* out) {
    const double at = mismatch(x(), y());
    out[0] = x() + fraction(mismatch(x() - 1, y()), at, mismatch(x() + 1, y()));
    out[1] = y() + fraction(mismatch(x(), y() - 1), at, mismatch(x(), y() + 1));
  }

 private:
  int32_t x() const { return vectors_[2 * own_]; }
  int32_t y() const { return vectors_[2 * own_ + 1]; }

  static double fraction(double before, double at, double after) {
    return std::clamp((before - after) / (2 * std::max(std::max(before, after) - at, 0.0) + 0.2), -0.5, 0.5);
  }

  bool consider(int32_t dx, int32_t dy) {
    if (std::abs(dx) > kMostShift || std::abs(dy) > kMostShift) return false;
    if (tried_.find(dx, dy) < Recent::kMost) return false;
    tried_.add(dx, dy);
    double penalty = 0;
    for (int32_t i = neighbours_.starts[own_]; i < neighbours_.starts[own_ + 1]; i++) {
      const int32_t* other = vectors_ + 2 * neighbours_.targets[i];
      penalty += double{neighbours_.values[i]} * std::min(std::abs(dx - other[0]) + std::abs(dy - other[1]), kMostDisagreement);
    }
    if (!(penalty < least_)) return false;
    const double cost = penalty + mismatch(dx, dy);
    if (cost >= least_) return false;
    least_ = cost;
    tried_ = {};
    tried_.add(dx, dy);
    vectors_[2 * own_] = dx;
    vectors_[2 * own_ + 1] = dy;
    return true;
  }

  double mismatch(int32_t dx, int32_t dy) {
    const int32_t begin = samples_.starts[own_], end = samples_.starts[own_ + 1];
    const double samples = std::max(end - begin, 1);
    if (const size_t slot = known_->vectors.find(dx, dy); slot < Recent::kMost) return known_->sums[slot] / samples;
    const int32_t width = before_.width, height = before_.height;
    Ints place = laneNumbers() + begin, sums = {};
    for (int32_t s = begin; s < end; s += kLanes, place += int32_t{kLanes}) {
      const Ints xs = load<Ints>(samples_.xs + s) + dx;
      const Ints ys = load<Ints>(samples_.ys + s) + dy;
      const Ints outside = (xs | ys | (width - 1 - xs) | (height - 1 - ys)) >> 31;
      const Ints gaps = byteGap(load<Ints>(samples_.colours + s), gather(before_.colours, (ys * width + xs) & ~outside));
      const Ints costs = (kOutside & outside) | ((gaps < kMostDifference ? gaps : kMostDifference) & ~outside);
      sums += costs & ((place - end) >> 31);
    }
    int32_t sum = 0;
    for (size_t i = 0; i < kLanes; i++) sum += sums[i];
    return (known_->sums[known_->vectors.add(dx, dy)] = sum) / samples;
  }

  /** Neighbours mostly offer the same few vectors, and the second pass those of the first. */
  struct Known {
    Recent vectors;
    float sums[Recent::kMost];
  };

  const Samples& samples_;
  const Packed before_;
  const SparseMatrix neighbours_;
  int32_t* const vectors_;
  std::vector<Known> all_;
  Known* known_ = nullptr;
  /** Since the superpixel's vector last changed. None of them could win at a second try. */
  Recent tried_;
  size_t own_ = 0;
  double least_ = 0;
};

}  // namespace

void refineMotion(const Packed& now, const Packed& before, const Labels& labels, const SparseMatrix& neighbours,
                  float* motion) {
  std::vector<int32_t> vectors(2 * labels.count);
  for (size_t i = 0; i < vectors.size(); i++) vectors[i] = std::abs(motion[i]) < kMostShift ? motion[i] : 0;
  const Samples samples(now, labels);
  Refinement refinement(samples, before, neighbours, vectors.data());
  for (size_t i = 0; i < labels.count; i++) refinement.improve(i);
  for (size_t i = labels.count; i-- > 0;) {
    refinement.improve(i);
    refinement.writeExact(motion + 2 * i);
  }
}

}  // namespace framesift
