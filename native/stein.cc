// Stein divergences, with a pair of matrices in each lane. A determinant is the product of the pivots
// of an elimination, and each pivot of (A + B) / 2 is at least the geometric mean of those of A and B.
#include "kernels.h"
#include "parallel.h"
#include "simd.h"

namespace framesift {
namespace {

constexpr size_t kPointsPerTask = 64;
constexpr float kLargestRatio = 1e30f;

/** `lower` is a triangle, row by row, and then one over the geometric mean of each pair of pivots. */
Floats logRatio(Floats* lower, size_t size) {
  const Floats* scales = lower + triangleOf(size);
  Floats inverses[kLargestStein], ratio = splat(1);
  for (size_t i = 0; i < size; i++) {
    Floats* row = lower + triangleOf(i);
    for (size_t j = 1; j < i; j++) {
      Floats entry = row[j];
      for (size_t k = 0; k < j; k++) entry -= row[k] * lower[triangleOf(j) + k];
      row[j] = entry;
    }
    Floats pivot = row[i];
    for (size_t j = 0; j < i; j++) {
      pivot -= row[j] * row[j] * inverses[j];
      row[j] *= inverses[j];
    }
    inverses[i] = 1.0f / pivot;
    ratio = smaller(ratio * pivot * scales[i], splat(kLargestRatio));
  }
  return logOnePlus(larger(ratio - 1.0f, Floats{}));
}

}  // namespace

void steinDivergences(const Matrix& points, const Matrix& others, size_t size, float* out) {
  const size_t entries = triangleOf(size);
  parallelRanges(points.rows, kPointsPerTask, [&](size_t begin, size_t end) {
    Floats lower[triangleOf(kLargestStein) + kLargestStein];
    for (size_t i = begin; i < end; i++) {
      for (size_t j = 0; j < others.columns; j += kLanes) {
        const size_t room = others.columns - j;
        for (size_t at = 0; at < entries + size; at++) {
          const Floats other = loadUpTo(others.row(at) + j, room);
          lower[at] = at < entries ? 0.5f * (points.row(i)[at] + other) : points.row(i)[at] * other;
        }
        storeUpTo(out + i * others.columns + j, logRatio(lower, size), room);
      }
    }
  });
}

}  // namespace framesift
