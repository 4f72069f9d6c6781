// The background model. src/methods/background/gaussian.ts gives the rule.
#include <algorithm>
#include <cmath>

#include "kernels.h"
#include "simd.h"

namespace framesift {
namespace {

constexpr float kSure = 10;
constexpr float kWhite = 255;

inline Floats clamp(Floats value, float limit) { return larger(splat(-limit), smaller(value, splat(limit))); }
inline Floats visible(Floats level) { return larger(Floats{}, smaller(level, splat(kWhite))); }
inline Floats square(Floats value) { return value * value; }

/** The pixels [begin, end). Differences reach `across` and `down` values each way. */
void compareRange(const Bands& frame, const float* model, const Comparison& comparison, size_t begin, size_t end,
                  ptrdiff_t across, ptrdiff_t down, float* out) {
  const size_t area = frame.width * frame.height;
  for (size_t i = begin; i < end; i += kLanes) {
    const auto now = [&](size_t band, ptrdiff_t by = 0) { return loadUpTo(frame.values + band * area + i + by, end - i); };
    const auto usual = [&](size_t band, ptrdiff_t by = 0) { return loadUpTo(model + band * area + i + by, end - i); };
    const Floats luma = visible(usual(0)), seen = visible(now(0));
    const Floats slopeX = usual(0, across) - usual(0, -across), slopeY = usual(0, down) - usual(0, -down);
    const Floats texture = square(slopeX) + square(slopeY);
    const Floats noise = usual(3) + comparison.lumaFloor;
    const Floats colourNoise = usual(4) + comparison.colourFloor;
    const Floats lumaGap = square(seen - luma) / (noise + comparison.slack * texture);
    const Floats colourGap = (square(now(1) - usual(1)) + square(now(2) - usual(2))) / colourNoise;
    const Floats change = smaller(0.5f * (lumaGap + colourGap) - comparison.threshold, splat(kSure));

    const Floats ratio = (seen + 1.0f) / (luma + 1.0f);
    const Floats tint = (square(now(1) - ratio * usual(1)) + square(now(2) - ratio * usual(2))) / colourNoise;
    const Floats mismatch = square(now(0, across) - now(0, -across) - ratio * slopeX) +
                            square(now(0, down) - now(0, -down) - ratio * slopeY);
    const Floats byDepth = clamp(20.0f * (0.72f - ratio), 3);
    const Floats byTexture = clamp((mismatch - square(ratio) * texture) / (4.0f * noise), 8);
    const Floats shadow = smaller(change, byDepth + byTexture + larger(Floats{}, 0.5f * tint - 2.0f));
    storeUpTo(out + i, (ratio < 1.0f) & (ratio > comparison.darkestShadow) ? shadow : change, end - i);
  }
}

}  // namespace

void shiftImage(const Matrix& image, float dx, float dy, float* out) {
  const ptrdiff_t width = image.columns, height = image.rows;
  const ptrdiff_t left = std::floor(dx), top = std::floor(dy);
  const float right = dx - left, lower = dy - top;
  const ptrdiff_t begin = std::clamp<ptrdiff_t>(-left, 0, width);
  const ptrdiff_t end = std::clamp<ptrdiff_t>(width - 1 - left, begin, width);
  for (ptrdiff_t y = 0; y < height; y++, out += width) {
    const float* __restrict above = image.row(std::clamp<ptrdiff_t>(y + top, 0, height - 1));
    const float* __restrict below = image.row(std::clamp<ptrdiff_t>(y + top + 1, 0, height - 1));
    const auto column = [&](ptrdiff_t x) { return above[x] + lower * (below[x] - above[x]); };
    std::fill(out, out + begin, column(0));
    for (ptrdiff_t x = begin; x < end; x++) out[x] = (1 - right) * column(x + left) + right * column(x + left + 1);
    std::fill(out + end, out + width, column(width - 1));
  }
}

void compareBackground(const Bands& frame, const float* model, const Comparison& comparison, float* out) {
  const size_t area = frame.width * frame.height;
  const size_t margin = std::min(area / 2, frame.width);
  compareRange(frame, model, comparison, 0, margin, 0, 0, out);
  compareRange(frame, model, comparison, margin, area - margin, margin == frame.width, margin == frame.width ? margin : 0, out);
  compareRange(frame, model, comparison, area - margin, area, 0, 0, out);
}

void sampleChanges(const float* now, const float* usual, const PixelSample& samples, double* out) {
  for (size_t i = 0; i < samples.count; i++) {
    const size_t at = samples.places[i];
    const double change = double{now[at]} - usual[at];
    out[i] = (samples.holds[at] == 0) & (now[at] < samples.most) ? change : NAN;
  }
}

void learnBackground(const Bands& frame, const float* holds, float rate, float* model) {
  const size_t area = frame.width * frame.height;
  for (size_t i = 0; i < area; i += kLanes) {
    const auto usual = [&](size_t band) { return loadUpTo(model + band * area + i, area - i); };
    const auto put = [&](size_t band, Floats value) { storeUpTo(model + band * area + i, value, area - i); };
    const Floats hold = loadUpTo(holds + i, area - i);
    const Floats age = hold > 0.0f ? usual(5) + hold : Floats{};
    const Floats learning = hold > 0.0f ? Floats{} : splat(rate);
    Floats gaps[3];
    for (size_t band = 0; band < 3; band++) {
      gaps[band] = loadUpTo(frame.values + band * area + i, area - i) - usual(band);
      if (band == 0) gaps[0] = (usual(0) > kWhite) & (usual(0) + gaps[0] > kWhite - 5) ? Floats{} : gaps[0];
      put(band, usual(band) + (age >= 1.0f ? splat(1) : learning) * gaps[band]);
    }
    const Floats squares[2] = {square(gaps[0]), 0.5f * (square(gaps[1]) + square(gaps[2]))};
    for (size_t band = 3; band < 5; band++) {
      const Floats bounded = smaller(squares[band - 3], 12.0f * usual(band) + 25.0f);
      put(band, usual(band) + learning * (bounded + 1e-3f - usual(band)));
    }
    put(5, age >= 1.0f ? Floats{} : age);
  }
}

}  // namespace framesift
