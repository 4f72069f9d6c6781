// Geodesic distances by raster scans (Criminisi, Sharp and Blake 2008), and dynamic time warping.
#include <algorithm>
#include <cmath>

#include "kernels.h"
#include "parallel.h"
#include "scratch.h"
#include "simd.h"

namespace framesift {
namespace {

constexpr float kBarred = 1e9f;
constexpr float kFar = 1e6f;

inline Quad least(Quad a, Quad b) { return a < b ? a : b; }

/** Forward for a `kWay` of 1, and backward for -1. A step's cost is stored with the later of its two pixels. */
template <ptrdiff_t kWay>
void scan(const Bands& costs, float* fields) {
  const ptrdiff_t width = costs.width, area = width * costs.height;
  const ptrdiff_t steps[4] = {1, width + 1, width, width - 1};
  const float* const values = costs.values;
  const auto through = [&](ptrdiff_t at, size_t step) {
    const ptrdiff_t other = at - kWay * steps[step];
    return load<Quad>(fields + kFields * other) + values[step * area + (kWay > 0 ? at : other)];
  };
  ptrdiff_t done = 0, at = kWay > 0 ? 0 : area - 1;
  Quad best = {};
  for (; done < std::min(area, width + 1); done++, at += kWay) {
    best = load<Quad>(fields + kFields * at);
    for (size_t step = 0; step < 4; step++) best = done >= steps[step] ? least(best, through(at, step)) : best;
    store(fields + kFields * at, best);
  }
  // Each pixel waits for the one before, which therefore stays in a register and comes last.
  for (; done < area; done++, at += kWay) {
    const Quad rest = least(least(load<Quad>(fields + kFields * at), through(at, 1)), least(through(at, 2), through(at, 3)));
    best = least(rest, best + values[kWay > 0 ? at : at + 1]);
    store(fields + kFields * at, best);
  }
}

}  // namespace

void stepCosts(const Matrix& image, float gamma, float* out) {
  const size_t width = image.columns, area = width * image.rows;
  const size_t steps[4] = {1, width + 1, width, width - 1};
  for (size_t step = 0; step < 4; step++, out += area) {
    const size_t first = std::min(area, steps[step]);
    std::fill_n(out, first, kBarred);
    for (size_t i = first; i < area; i += kLanes) {
      const Floats rise = gamma * (loadUpTo(image.values + i, area - i) - loadUpTo(image.values + i - first, area - i));
      storeUpTo(out + i, squareRoot(rise * rise + float(1 + step % 2)), area - i);
    }
    for (size_t i = step == 3 ? width - 1 : 0; step != 2 && i < area; i += width) out[i] = kBarred;
  }
}

void geodesicScan(const Bands& costs, size_t passes, float* fields) {
  for (size_t pass = 0; pass < passes; pass++) {
    scan<1>(costs, fields);
    scan<-1>(costs, fields);
  }
}

void signedDistances(const float* odds, const Bands& costs, float mu, float nu, float* out) {
  thread_local Scratch<float> scratch;
  const size_t area = costs.width * costs.height;
  float* fields = scratch.take(kFields * roundUp(area, kLanes));
  eachVector(area, [&](size_t i, auto at) {
    // The logistic curve, to within 0.02.
    const Floats z = larger(splat(-4), smaller(at(odds + i) / mu, splat(4)));
    float lows[kLanes];
    store(lows, nu * (0.5f + z * (0.25f - absolute(z) * (1 / 32.0f))));
    for (size_t j = 0; j < kLanes; j++) store(fields + kFields * (i + j), Quad{0, nu, 0, 0} + lows[j] * Quad{1, -1, 0, 0});
  });
  geodesicScan(costs, 1, fields);
  for (size_t i = 0; i < area; i++) out[i] = fields[kFields * i] - fields[kFields * i + 1];
}

void seedFields(const float* sides, size_t count, const float* radii, float* fields) {
  const Quad limits = load<Quad>(radii), signs = {1, 1, -1, -1};
  for (size_t i = 0; i < count; i++) store(fields + kFields * i, sides[i] * signs > limits ? Quad{} : kFar - Quad{});
}

void proposeMask(const float* inside, const float* outside, const float* sides, size_t count, float lead,
                 uint8_t* __restrict out) {
  // With no branch and no alias, the compiler makes vectors of this.
  for (size_t i = 0; i < count; i++) {
    const float near = inside[kFields * i], far = outside[kFields * i];
    const bool lost = (near >= kFar) & (far >= kFar);
    out[i] = (lost & (sides[i] > 0)) | (!lost & (far - near + lead > 0));
  }
}

double maskEnergy(const uint8_t* mask, const Matrix& odds, const float* guide, float lambda, float eta) {
  thread_local Scratch<float> scratch;
  const size_t width = odds.columns, area = width * odds.rows;
  const float rate = 1 / eta;
  Floats evidence = {}, pairs = {};
  size_t i = 0;
  for (; i + kLanes <= area; i += kLanes) evidence += loadBytes(mask + i) * load(odds.values + i);
  for (; i < area; i++) evidence[0] += mask[i] * odds.values[i];
  const size_t steps[4] = {1, width + 1, width, width - 1};
  // The cut pairs are listed first, so that their exponentials are taken a vector at a time.
  float* gaps = scratch.take(area + kLanes);
  for (size_t step = 0; step < 4; step++) {
    const size_t back = steps[step];
    // No step leads from one side of the picture to the other.
    size_t count = 0, nextEdge = step == 2 ? area : step == 3 ? width - 1 : 0;
    const auto cut = [&](size_t at) {
      while (nextEdge < at) nextEdge += width;
      gaps[count] = guide[at] - guide[at - back];
      count += at != nextEdge;
    };
    for (i = back; i + 64 <= area; i += 64) {
      uint64_t bits = 0;
      for (size_t j = 0; j < 64; j += 8) {
        // The product gathers the low bits of eight bytes in its top one.
        const uint64_t differ = (load<uint64_t>(mask + i + j) ^ load<uint64_t>(mask + i + j - back)) & 0x0101010101010101;
        bits |= differ * 0x0102040810204080 >> 56 << j;
      }
      for (; bits != 0; bits &= bits - 1) cut(i + __builtin_ctzll(bits));
    }
    for (; i < area; i++) {
      if (mask[i] != mask[i - back]) cut(i);
    }
    store(gaps + count, splat(INFINITY));
    for (i = 0; i < count; i += kLanes) {
      const Floats gap = absolute(load(gaps + i));
      pairs += gap < INFINITY ? exponential(-rate * gap) : Floats{};
    }
  }
  return double{lambda} * sumOf(pairs) - sumOf(evidence);
}

void countPositive(const Matrix& image, uint8_t* out) {
  const size_t across = divideUp(image.columns, kTile);
  std::fill_n(out, across * divideUp(image.rows, kTile), 0);
  for (size_t y = 0; y < image.rows; y++) {
    uint8_t* counts = out + y / kTile * across;
    eachVector(image.columns, [&](size_t x, auto at) {
      uint32_t bits = greaterBits(at(image.row(y) + x), Floats{});
      for (size_t tile = x / kTile; bits != 0; bits >>= kTile) counts[tile++] += __builtin_popcount(bits & ((1 << kTile) - 1));
    });
  }
}

void warpDistances(const float* query, const Matrix& references, float* out) {
  thread_local Scratch<float> scratch;
  const size_t length = references.rows;
  float* totals = scratch.take(length * kLanes);
  for (size_t first = 0; first < references.columns; first += kLanes) {
    const size_t room = references.columns - first;
    std::fill_n(totals, length * kLanes, INFINITY);
    for (size_t i = 0; i < length; i++) {
      Floats diagonal = splat(i == 0 ? 0 : INFINITY), left = splat(INFINITY);
      for (size_t j = 0; j < length; j++) {
        const Floats above = load(totals + j * kLanes);
        const Floats gap = loadUpTo(references.row(j) + first, room) - query[i];
        left = gap * gap + smaller(smaller(diagonal, above), left);
        store(totals + j * kLanes, left);
        diagonal = above;
      }
    }
    storeUpTo(out + first, squareRoot(load(totals + (length - 1) * kLanes)), room);
  }
}

}  // namespace framesift
