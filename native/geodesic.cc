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
  const auto through = [&](ptrdiff_t at, size_t step) {
    const ptrdiff_t other = at - kWay * steps[step];
    return load<Quad>(fields + kFields * other) + costs.values[step * area + std::max(at, other)];
  };
  for (ptrdiff_t done = 0, at = kWay > 0 ? 0 : area - 1; done < area; done++, at += kWay) {
    Quad best = load<Quad>(fields + kFields * at);
    if (__builtin_expect(done > width, true)) {
      best = least(least(least(best, through(at, 1)), least(through(at, 2), through(at, 3))), through(at, 0));
    } else {
      for (size_t step = 0; step < 4; step++) best = done >= steps[step] ? least(best, through(at, step)) : best;
    }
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

void proposeMask(const float* inside, const float* outside, const float* sides, size_t count, float lead, uint8_t* out) {
  for (size_t i = 0; i < count; i++) {
    const float near = inside[kFields * i], far = outside[kFields * i];
    out[i] = std::min(near, far) >= kFar ? sides[i] > 0 : far - near + lead > 0;
  }
}

double maskEnergy(const uint8_t* mask, const Matrix& odds, const float* guide, float lambda, float eta) {
  const size_t width = odds.columns, area = width * odds.rows;
  Floats evidence = {};
  for (size_t i = 0; i < area; i += kLanes) {
    float chosen[kLanes] = {};
    for (size_t j = 0; j < std::min(kLanes, area - i); j++) chosen[j] = mask[i + j];
    evidence += load(chosen) * loadUpTo(odds.values + i, area - i);
  }
  double pairs = 0;
  const size_t steps[4] = {1, width + 1, width, width - 1};
  for (size_t step = 0; step < 4; step++) {
    const size_t back = steps[step], edge = step == 2 ? width : step == 3 ? width - 1 : 0;
    for (size_t i = back; i < area; i++) {
      while (i + 8 < area && load<uint64_t>(mask + i) == load<uint64_t>(mask + i - back)) i += 8;
      if (mask[i] != mask[i - back] && i % width != edge) pairs += std::exp(-std::abs(guide[i] - guide[i - back]) / eta);
    }
  }
  return lambda * pairs - sumOf(evidence);
}

void countPositive(const Matrix& image, uint8_t* out) {
  const size_t across = divideUp(image.columns, kTile);
  std::fill_n(out, across * divideUp(image.rows, kTile), 0);
  for (size_t y = 0; y < image.rows; y++) {
    uint8_t* __restrict counts = out + y / kTile * across;
    const float* __restrict row = image.row(y);
    const size_t whole = image.columns / kTile;
    for (size_t tile = 0; tile < whole; tile++) {
      int32_t count = 0;
      for (size_t x = 0; x < kTile; x++) count += row[tile * kTile + x] > 0;
      counts[tile] += count;
    }
    for (size_t x = whole * kTile; x < image.columns; x++) counts[whole] += row[x] > 0;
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
