// The most multiply-adds a second that one core does, at the width that it is compiled for: peak
#include <algorithm>
#include <cstdio>
#include <ctime>

#include "../../native/simd.h"

using framesift::Floats;
using framesift::kLanes;

int main() {
  // Enough independent sums to fill both pipes, and few enough to stay in registers.
  constexpr int kSums = kLanes == 16 ? 24 : 12, kSteps = 20'000'000, kRuns = 5;
  volatile float seed = 0.5f;
  const Floats factor = framesift::splat(seed), offset = framesift::splat(seed);
  double best = 0;
  for (int run = 0; run < kRuns; run++) {
    Floats sums[kSums];
    for (int i = 0; i < kSums; i++) sums[i] = framesift::splat(seed + i);
    const std::clock_t began = std::clock();
    for (int step = 0; step < kSteps; step++) {
#pragma GCC unroll 24
      for (int i = 0; i < kSums; i++) sums[i] = sums[i] * factor + offset;
    }
    best = std::max(best, double(kSteps) * kSums * kLanes * CLOCKS_PER_SEC / (std::clock() - began));
    for (int i = 1; i < kSums; i++) sums[0] += sums[i];
    seed = framesift::sumOf(sums[0]) / (2 * kSums * kLanes);
  }
  std::printf("%g\n", best);
}
