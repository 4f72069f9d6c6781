// Separable resampling of 8-bit samples to one float channel: down the columns, then along a row.
#include <algorithm>

#include "kernels.h"
#include "parallel.h"
#include "scratch.h"
#include "simd.h"

namespace framesift {
namespace {

constexpr size_t kRowsPerTask = 64;

void blendRows(const uint8_t* rows, size_t length, const float* weights, size_t taps, float* out) {
  size_t x = 0;
  for (; x + kLanes <= length; x += kLanes) {
    Floats sum = {};
    for (size_t t = 0; t < taps; t++) sum += weights[t] * loadBytes(rows + t * length + x);
    store(out + x, sum);
  }
  for (; x < length; x++) {
    out[x] = 0;
    for (size_t t = 0; t < taps; t++) out[x] += weights[t] * rows[t * length + x];
  }
}

void mixChannels(const float* __restrict samples, const Plane& plane, const float* mix, float* __restrict out) {
  if (plane.channels == 1) {
    for (size_t x = 0; x < plane.width; x++) out[x] = mix[0] * samples[x] + mix[1];
    return;
  }
  for (size_t x = 0; x < plane.width; x++) {
    out[x] = mix[0] * samples[3 * x] + mix[1] * samples[3 * x + 1] + mix[2] * samples[3 * x + 2] + mix[3];
  }
}

void filterRow(const float* row, const Taps& across, float* out) {
  const size_t taps = across.weights.columns;
  const size_t count = across.weights.rows;
  size_t x = 0;
  for (; taps % 4 == 0 && x + 4 <= count; x += 4) {
    Quad sums[4] = {};
    for (size_t t = 0; t < taps; t += 4) {
#pragma GCC unroll 4
      for (size_t i = 0; i < 4; i++) {
        sums[i] += load<Quad>(across.weights.row(x + i) + t) * load<Quad>(row + across.starts[x + i] + t);
      }
    }
    store(out + x, sumsOf(sums[0], sums[1], sums[2], sums[3]));
  }
  for (; x < count; x++) {
    float sum = 0;
    for (size_t t = 0; t < taps; t++) sum += across.weights.row(x)[t] * row[across.starts[x] + t];
    out[x] = sum;
  }
}

}  // namespace

void resample(const Plane& plane, const float* mix, const Taps& across, const Taps& down, float* out) {
  const size_t length = plane.width * plane.channels;
  parallelRanges(down.weights.rows, kRowsPerTask, [&](size_t begin, size_t end) {
    thread_local Scratch<float> scratch;
    float* blended = scratch.take(length + plane.width);
    float* mixed = blended + length;
    for (size_t y = begin; y < end; y++) {
      blendRows(plane.bytes + down.starts[y] * length, length, down.weights.row(y), down.weights.columns, blended);
      mixChannels(blended, plane, mix, mixed);
      filterRow(mixed, across, out + y * across.weights.rows);
    }
  });
}

}  // namespace framesift
