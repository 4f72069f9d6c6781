// Sets of pixels as runs. src/methods/background/phantoms.ts says what a blob's measures are for.
#include <algorithm>
#include <cmath>

#include "kernels.h"
#include "simd.h"

namespace framesift {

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

void addMask(const uint8_t* __restrict part, const Box& window, uint8_t* __restrict mask, size_t width) {
  for (size_t y = window.y0; y < window.y1; y++) {
    for (size_t x = window.x0; x < window.x1; x++) mask[y * width + x] |= *part++;
  }
}

size_t findRuns(const uint8_t* mask, size_t width, size_t height, Run* out) {
  size_t count = 0;
  for (size_t y = 0; y < height; y++, mask += width) {
    for (size_t x = 0; x < width;) {
      const auto* start = static_cast<const uint8_t*>(std::memchr(mask + x, 1, width - x));
      if (!start) break;
      x = std::find(start, mask + width, 0) - mask;
      out[count++] = {int32_t(y), int32_t(start - mask), int32_t(x)};
    }
  }
  return count;
}

void paintRuns(const Runs& runs, ptrdiff_t fringe, float value, size_t width, size_t height, float* out) {
  for (const Run& run : runs) {
    const ptrdiff_t x0 = std::max<ptrdiff_t>(0, run.x0 - fringe), x1 = std::min<ptrdiff_t>(width, run.x1 + fringe);
    const ptrdiff_t end = std::min<ptrdiff_t>(height, run.y + fringe + 1);
    for (ptrdiff_t y = std::max<ptrdiff_t>(0, run.y - fringe); x0 < x1 && y < end; y++) {
      std::fill(out + y * width + x0, out + y * width + x1, value);
    }
  }
}

void measureBlob(const Runs& runs, const uint8_t* mask, const Bands& frame, const float* model, double* out) {
  // From the outline to the two pixels that are compared.
  constexpr ptrdiff_t kReach = 2;
  constexpr double kDimmest = 0.65;
  const ptrdiff_t width = frame.width, height = frame.height, area = width * height;
  const float* now = frame.values;
  double inFrame = 0, inBackground = 0, steps = 0, count = 0, change = 0, dim = 0, both = 0, present = 1, usual = 1;
  const auto cross = [&](ptrdiff_t inner, ptrdiff_t outer) {
    for (ptrdiff_t band = 0; band < 3 * area; band += area) {
      const double seen = now[band + inner] - now[band + outer], known = model[band + inner] - model[band + outer];
      inFrame += std::abs(seen);
      inBackground += std::abs(known);
      steps += (seen - known) * ((now[band + inner] > model[band + inner]) - (now[band + inner] < model[band + inner]));
    }
    count++;
  };
  for (const Run& run : runs) {
    const ptrdiff_t first = run.y * width + run.x0, last = run.y * width + run.x1 - 1;
    if (run.x0 >= kReach) cross(std::min(first + kReach, last), first - kReach);
    if (run.x1 + kReach <= width) cross(std::max(last - kReach, first), last + kReach);
    for (ptrdiff_t at = first; at <= last; at++) {
      for (ptrdiff_t own = at; own < 3 * area; own += area) change += std::abs(now[own] - model[own]);
      dim += (now[at] < model[at]) & (now[at] > kDimmest * model[at]);
      if (at + 2 <= last) {
        const double seen = now[at + 2] - now[at], known = model[at + 2] - model[at];
        both += seen * known;
        present += seen * seen;
        usual += known * known;
      }
      if (run.y < kReach || run.y >= height - kReach) continue;
      if (!mask[at - width]) cross(at + kReach * width, at - kReach * width);
      if (!mask[at + width]) cross(at - kReach * width, at + kReach * width);
    }
  }
  const double traits[kBlobTraits] = {inFrame, inBackground, steps, count, change, dim, both / std::sqrt(present * usual)};
  std::copy_n(traits, kBlobTraits, out);
}

}  // namespace framesift
