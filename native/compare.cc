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

/** The sum over the planes p of 2^p times the bits that differ from the row's. `width` is even. */
inline int32_t weightedHamming(const int32_t* row, const int32_t* planes, size_t width) {
  int32_t count = 0;
  for (size_t w = 0; w < width; w += 2) {
    for (size_t p = 0; p < kQueryPlanes; p++) {
      count += __builtin_popcountll(load<uint64_t>(row + w) ^ load<uint64_t>(planes + p * width + w)) << p;
    }
  }
  return count;
}

#if defined(__AVX512F__)
/** The same for every row, where the processor counts bits in vectors. `width` is a multiple of 16. */
__attribute__((target("avx512vpopcntdq"))) void wideHamming(const Bits& rows, const int32_t* planes, float* out) {
  constexpr size_t kAhead = 512;
  for (size_t i = 0; i < rows.rows; i++) {
    const int32_t* row = rows.words + i * rows.width;
    Ints counts = {};
    for (size_t w = 0; w < rows.width; w += kLanes) {
      __builtin_prefetch(row + w + kAhead);
      for (size_t p = 0; p < kQueryPlanes; p++) {
        counts += Ints(_mm512_popcnt_epi32(__m512i(load<Ints>(row + w) ^ load<Ints>(planes + p * rows.width + w)))) << p;
      }
    }
    out[i] = sumOf(__builtin_convertvector(counts, Floats));
  }
}
#endif

void countDifferences(const Bits& rows, const int32_t* planes, float* out) {
#if defined(__AVX512F__)
  if (rows.width % kLanes == 0 && __builtin_cpu_supports("avx512vpopcntdq")) return wideHamming(rows, planes, out);
#endif
  for (size_t i = 0; i < rows.rows; i++) out[i] = weightedHamming(rows.words + i * rows.width, planes, rows.width);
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

void boundProducts(const Bits& rows, const float* __restrict scalars, const Probe& probe, float* __restrict out) {
  countDifferences(rows, probe.planes, out);
  const float even = ((1 << kQueryPlanes) - 1) * 16 * rows.width;
  for (size_t i = 0; i < rows.rows; i++, scalars += 3) {
    out[i] = probe.base + scalars[0] + scalars[1] * probe.step * (even - out[i]) + scalars[2] * probe.doubt;
  }
}

size_t firstAbove(const float* values, size_t from, size_t count, float floor) {
  constexpr size_t kBlock = 64;
  for (; from + kBlock <= count; from += kBlock) {
    int32_t above = 0;
    for (size_t i = 0; i < kBlock; i++) above += values[from + i] > floor;
    if (above) break;
  }
  while (from < count && !(values[from] > floor)) from++;
  return from;
}

}  // namespace framesift
