// One vector against many: for kernel machines, and for search.
#include "kernels.h"
#include "parallel.h"
#include "simd.h"

namespace framesift {
namespace {

constexpr size_t kValuesPerTask = 1 << 18;

template <typename Term>
float sumTerms(const float* a, const float* b, size_t length, Term term) {
  constexpr size_t kAtOnce = 4;
  Floats sums[kAtOnce] = {};
  size_t d = 0;
  for (; d + kAtOnce * kLanes <= length; d += kAtOnce * kLanes) {
    for (size_t v = 0; v < kAtOnce; v++) sums[v] += term(load(a + d + v * kLanes), load(b + d + v * kLanes));
  }
  for (; d < length; d += kLanes) sums[0] += term(loadUpTo(a + d, length - d), loadUpTo(b + d, length - d));
  return sumOf((sums[0] + sums[1]) + (sums[2] + sums[3]));
}

/** The bits that differ. `width` is even. */
inline int32_t hamming(const int32_t* a, const int32_t* b, size_t width) {
  int32_t count = 0;
#pragma GCC unroll 8
  for (size_t w = 0; w < width; w += 2) count += __builtin_popcountll(load<uint64_t>(a + w) ^ load<uint64_t>(b + w));
  return count;
}

}  // namespace

void compareRows(const Matrix& rows, const float* vector, bool chiSquared, float* out) {
  const auto product = [](Floats a, Floats b) { return a * b; };
  const auto relativeGap = [](Floats a, Floats b) { return (a - b) * (a - b) / (absolute(a) + absolute(b) + 1e-30f); };
  parallelRanges(rows.rows, divideUp(kValuesPerTask, rows.columns), [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; i++) {
      out[i] = chiSquared ? sumTerms(rows.row(i), vector, rows.columns, relativeGap)
                          : sumTerms(rows.row(i), vector, rows.columns, product);
    }
  });
}

void compareBits(const Bits& rows, const Bits& planes, int32_t* out) {
  for (size_t i = 0; i < rows.rows; i++) {
    int32_t sum = 0;
    for (size_t p = 0; p < planes.rows; p++) {
      sum += hamming(rows.words + i * rows.width, planes.words + p * rows.width, rows.width) << p;
    }
    out[i] = sum;
  }
}

}  // namespace framesift
