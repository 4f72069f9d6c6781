// Geodesic distances by raster scans (Criminisi, Sharp and Blake 2008). src/methods/cleaning/geos.ts gives the rule.
#include <algorithm>
#include <cmath>

#include "kernels.h"
#include "scratch.h"
#include "simd.h"

namespace framesift {
namespace {

/** Distance maps that are scanned at once, interleaved. */
constexpr size_t kFields = 4;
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

/** Four bands: the cost of the step from each pixel to the west, north-west, north and north-east. */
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

void geodesicScan(const Bands& costs, float* fields) {
  scan<1>(costs, fields);
  scan<-1>(costs, fields);
}

/** The distance from where logistic(odds / mu) is low, less that from where it is high. */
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
  geodesicScan(costs, fields);
  for (size_t i = 0; i < area; i++) out[i] = fields[kFields * i] - fields[kFields * i + 1];
}

/** Two fields are 0 where `sides` is above their limit, and two where it is below minus theirs. */
void seedFields(const float* sides, size_t count, Quad limits, float* fields) {
  const Quad signs = {1, 1, -1, -1};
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

/** Less the odds under the mask, lambda exp(-|difference in the guide| / eta) for each pair of neighbours that it cuts. */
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

Matrix cropped(const Matrix& image, const Box& window, float* out) {
  const size_t width = window.x1 - window.x0;
  for (size_t y = window.y0; y < window.y1; y++) std::copy_n(image.row(y) + window.x0, width, out + (y - window.y0) * width);
  return {out, window.y1 - window.y0, width};
}

Matrix blurred(const Matrix& image, const Numbers& bell, float* out) {
  if (bell.count == 1) return image;
  blur(image, bell.values, bell.count - 1, out);
  return {out, image.rows, image.columns};
}

}  // namespace

void proposeMasks(const Field& whole, const Box& window, const GeodesicFilters& filters, const Proposals& out) {
  thread_local Scratch<float> imageScratch, costScratch, fieldScratch;
  const Numbers &specks = filters.specks, &holes = filters.holes;
  const size_t area = window.area();
  float* images = imageScratch.take(5 * area);
  const Matrix odds = cropped(whole.odds, window, images), guide = cropped(whole.guide, window, images + area);
  float* steps = costScratch.take(4 * area);
  stepCosts(blurred(guide, filters.bell, images + 2 * area), filters.gamma, steps);
  const Bands costs = {steps, odds.columns, odds.rows, 4};
  float* sides = images + 4 * area;
  signedDistances(blurred(odds, filters.bell, images + 3 * area).values, costs, filters.mu, filters.nu, sides);

  // One scan gives the distances from the sure foreground for two radii, and from the sure background for two.
  const size_t scans = divideUp(std::max(specks.count, holes.count), 2);
  float* fields = fieldScratch.take(scans * kFields * area);
  const auto fieldsFor = [&](size_t radius) { return fields + radius / 2 * kFields * area; };
  const auto at = [](const Numbers& radii, size_t i) { return radii.values[std::min(i, radii.count - 1)]; };
  for (size_t i = 0; i < 2 * scans; i += 2) {
    seedFields(sides, area, Quad{at(specks, i), at(specks, i + 1), at(holes, i), at(holes, i + 1)}, fieldsFor(i));
    geodesicScan(costs, fieldsFor(i));
  }
  for (size_t i = 0; i < specks.count * holes.count; i++) {
    const size_t d = i / holes.count, e = i % holes.count;
    uint8_t* mask = out.masks + i * area;
    proposeMask(fieldsFor(d) + d % 2, fieldsFor(e) + 2 + e % 2, sides, area, specks.values[d] - holes.values[e], mask);
    const bool asBefore = i > 0 && std::equal(mask, mask + area, mask - area);
    out.energies[i] = asBefore ? out.energies[i - 1] : maskEnergy(mask, odds, guide.values, filters.lambda, filters.eta);
  }
}

}  // namespace framesift
