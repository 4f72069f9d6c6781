// One pass of coordinate descent on the dual of a support vector machine.
#include <algorithm>
#include <cmath>

#include "kernels.h"

namespace framesift {

double descendDual(const Matrix& kernel, const int32_t* order, const double* limits, double* coefficients,
                   double* outputs) {
  double largestChange = 0;
  for (size_t turn = 0; turn < kernel.rows; turn++) {
    const size_t i = order[turn];
    const double sign = limits[i] > 0 ? 1 : -1;
    const float* row = kernel.row(i);
    const double curvature = double(row[i]) + 1;
    const double unbounded = sign * coefficients[i] + (1 - sign * outputs[i]) / curvature;
    const double change = sign * std::min(std::max(unbounded, 0.0), sign * limits[i]) - coefficients[i];
    if (change == 0) continue;
    coefficients[i] += change;
    for (size_t j = 0; j < kernel.rows; j++) outputs[j] += change * (double(row[j]) + 1);
    largestChange = std::max(largestChange, std::abs(change) * curvature);
  }
  return largestChange;
}

}  // namespace framesift
