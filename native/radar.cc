// Passes over every sample of a radar row. NaN is no data.
#include <algorithm>

#include "kernels.h"
#include "simd.h"

namespace framesift {

void toPower(float* values, size_t count, bool squares, float most, float floor) {
  eachVector(count, [&](size_t x, auto at) {
    const Floats value = larger(Floats{}, at(values + x));
    storeUpTo(values + x, smaller(splat(most), squares ? value * value : value) + floor, count - x);
  });
}

void addCells(const float* row, size_t width, size_t side, float* sums, float* counts) {
  for (size_t x = 0; x < width; sums++, counts++) {
    float sum = 0;
    int32_t count = 0;
    for (const size_t end = std::min(width, x + side); x < end; x++) {
      sum += std::max(0.0f, row[x]);
      count += row[x] >= 0;
    }
    *sums += sum;
    *counts += count;
  }
}

}  // namespace framesift
