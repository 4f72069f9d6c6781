// Separable resampling of 8-bit samples to one float channel: down the columns, then along a row.
#include <algorithm>
#include <type_traits>

#include "kernels.h"
#include "parallel.h"
#include "scratch.h"
#include "simd.h"

namespace framesift {
namespace {

constexpr size_t kRowsPerTask = 64;
constexpr size_t kRowsAtOnce = kLanes / 4;

/** out = offset + gain * the sum of the rows by their weights. */
void blendRows(const uint8_t* rows, size_t length, const float* weights, size_t taps, float gain, float offset, float* out) {
  constexpr size_t kAtOnce = 4, kStep = kAtOnce * kLanes;
  for (size_t next = 0; length >= kStep && next < length; next += kStep) {
    // The last step overlaps the one before.
    const size_t x = std::min(next, length - kStep);
    Floats sums[kAtOnce] = {};
    for (size_t t = 0; t < taps; t++) {
#pragma GCC unroll 4
      for (size_t v = 0; v < kAtOnce; v++) sums[v] += weights[t] * loadBytes(rows + t * length + x + v * kLanes);
    }
#pragma GCC unroll 4
    for (size_t v = 0; v < kAtOnce; v++) store(out + x + v * kLanes, offset + gain * sums[v]);
  }
  for (size_t x = 0; length < kStep && x < length; x++) {
    float sum = 0;
    for (size_t t = 0; t < taps; t++) sum += weights[t] * rows[t * length + x];
    out[x] = offset + gain * sum;
  }
}

void mixColours(const float* __restrict samples, size_t width, const float* __restrict mix, float* __restrict out) {
  for (size_t x = 0; x < width; x++) {
    out[x] = mix[0] * samples[3 * x] + mix[1] * samples[3 * x + 1] + mix[2] * samples[3 * x + 2] + mix[3];
  }
}

/** The four samples from `start` of each of kRowsAtOnce rows, side by side. */
inline Floats quadsAt(const float* start, [[maybe_unused]] size_t stride) {
#if defined(__AVX512F__)
  const __m256 low = _mm256_loadu2_m128(start + stride, start), high = _mm256_loadu2_m128(start + 3 * stride, start + 2 * stride);
  return _mm512_maskz_insertf32x8(0xffff, _mm512_maskz_broadcast_f32x8(0xffff, low), high, 1);
#elif defined(__AVX2__)
  return _mm256_loadu2_m128(start + stride, start);
#else
  return load(start);
#endif
}

/** Lanes kA and kB of each four of `a`, and then those of `b`. */
template <size_t kA, size_t kB>
inline Floats pick(Floats a, Floats b) {
#if defined(__AVX512F__)
  return _mm512_maskz_shuffle_ps(0xffff, a, b, _MM_SHUFFLE(kB, kA, kB, kA));
#elif defined(__AVX2__)
  return _mm256_shuffle_ps(a, b, _MM_SHUFFLE(kB, kA, kB, kA));
#else
  return Floats{a[kA], a[kB], b[kA], b[kB]};
#endif
}

inline Floats pairSums(Floats a, Floats b) { return pick<0, 2>(a, b) + pick<1, 3>(a, b); }

/** Filters kRowsAtOnce rows of `width` samples into `outs`. */
template <typename Count>
void filterRows(const float* rows, size_t width, const Taps& across, Count taps, float* const* outs) {
  const size_t count = across.weights.rows;
  const float* weights = across.weights.values;
  const int32_t* starts = across.starts;
  size_t x = 0;
  for (; taps % 4 == 0 && x + 4 <= count; x += 4) {
    Floats sums[4] = {};
    for (size_t t = 0; t < taps; t += 4) {
#pragma GCC unroll 4
      for (size_t i = 0; i < 4; i++) {
        sums[i] += quadsAt(weights + (x + i) * taps + t, 0) * quadsAt(rows + starts[x + i] + t, width);
      }
    }
    const Floats all = pairSums(pairSums(sums[0], sums[1]), pairSums(sums[2], sums[3]));
#pragma GCC unroll 4
    for (size_t r = 0; r < kRowsAtOnce; r++) store(outs[r] + x, Quad{all[4 * r], all[4 * r + 1], all[4 * r + 2], all[4 * r + 3]});
  }
  for (; x < count; x++) {
    for (size_t r = 0; r < kRowsAtOnce; r++) {
      float sum = 0;
      for (size_t t = 0; t < taps; t++) sum += weights[x * taps + t] * rows[r * width + starts[x] + t];
      outs[r][x] = sum;
    }
  }
}

bool changesNothing(const Taps& taps, size_t width) {
  if (taps.weights.rows != width) return false;
  for (size_t x = 0; x < width; x++) {
    for (size_t t = 0; t < taps.weights.columns; t++) {
      if (taps.weights.row(x)[t] != float(taps.starts[x] + t == x)) return false;
    }
  }
  return true;
}

}  // namespace

void resample(const Plane& plane, const float* mix, const Taps& across, const Taps& down, float* out) {
  const size_t width = plane.width, length = width * plane.channels;
  const bool direct = changesNothing(across, width);
  parallelRanges(down.weights.rows, kRowsPerTask, [&](size_t begin, size_t end) {
    thread_local Scratch<float> scratch;
    float* rows = scratch.take(kRowsAtOnce * width + length);
    float* colours = rows + kRowsAtOnce * width;
    for (size_t top = begin; top < end; top += kRowsAtOnce) {
      float* outs[kRowsAtOnce];
      for (size_t r = 0; r < kRowsAtOnce; r++) {
        // Past the end, the last row is made again.
        const size_t y = std::min(top + r, end - 1);
        const uint8_t* source = plane.bytes + down.starts[y] * length;
        outs[r] = out + y * across.weights.rows;
        float* row = direct ? outs[r] : rows + r * width;
        if (plane.channels == 1) {
          blendRows(source, length, down.weights.row(y), down.weights.columns, mix[0], mix[1], row);
        } else {
          blendRows(source, length, down.weights.row(y), down.weights.columns, 1, 0, colours);
          mixColours(colours, width, mix, row);
        }
      }
      if (direct) continue;
      if (across.weights.columns == 4) {
        filterRows(rows, width, across, std::integral_constant<size_t, 4>(), outs);
      } else {
        filterRows(rows, width, across, across.weights.columns, outs);
      }
    }
  });
}

}  // namespace framesift
