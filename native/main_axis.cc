// Places weighted points along the direction in which they spread most, by a few power steps from the last of them.
#include <cmath>
#include <vector>

#include "kernels.h"
#include "simd.h"

namespace framesift {

void alongMainAxis(const Matrix& vectors, const double* weights, const int32_t* rows, size_t count, double* out) {
  constexpr size_t kPowerSteps = 3;
  const size_t dims = vectors.columns, stride = roundUp(dims, kDoubleLanes);
  std::vector<double> mean(dims), centred(count * stride), next(stride);
  double volume = 0;
  for (size_t n = 0; n < count; n++) {
    volume += weights[rows[n]];
    for (size_t d = 0; d < dims; d++) mean[d] += weights[rows[n]] * vectors.row(rows[n])[d];
  }
  for (double& own : mean) own /= volume;
  for (size_t n = 0; n < count; n++) {
    for (size_t d = 0; d < dims; d++) centred[n * stride + d] = vectors.row(rows[n])[d] - mean[d];
  }
  const auto dot = [&](const double* a, const double* b) {
    Doubles sum = {};
    for (size_t d = 0; d < stride; d += kDoubleLanes) sum += load<Doubles>(a + d) * load<Doubles>(b + d);
    return sumOf(sum);
  };
  std::vector<double> axis(centred.end() - stride, centred.end());
  for (size_t step = 0; step <= kPowerSteps; step++, axis.swap(next)) {
    const double length = std::sqrt(dot(axis.data(), axis.data())), scale = length > 0 ? 1 / length : 1;
    next.assign(stride, 0);
    for (size_t n = 0; n < count; n++) out[n] = scale * dot(axis.data(), &centred[n * stride]);
    for (size_t n = 0; n < count && step < kPowerSteps; n++) {
      const double pull = weights[rows[n]] * out[n];
      for (size_t d = 0; d < stride; d++) next[d] += pull * centred[n * stride + d];
    }
  }
}

}  // namespace framesift
