// The products of all pairs of columns, in doubles: word merging compares sums that nearly cancel.
#include <algorithm>
#include <vector>

#include "kernels.h"
#include "parallel.h"
#include "simd.h"

namespace framesift {
namespace {

constexpr size_t kWidth = kDoubleLanes;
constexpr size_t kColumnsPerTask = 8 * kWidth;

}  // namespace

void columnProducts(const double* values, size_t rows, size_t columns, double* out) {
  // Panels of kWidth columns, each in one piece and padded with zeros.
  std::vector<double> panels(roundUp(columns, kWidth) * rows);
  for (size_t i = 0; i < rows; i++) {
    for (size_t c = 0; c < columns; c++) panels[(c / kWidth * rows + i) * kWidth + c % kWidth] = values[i * columns + c];
  }
  parallelRanges(columns, kColumnsPerTask, [&](size_t begin, size_t end) {
    for (size_t s = 0; s < end; s += kWidth) {
      for (size_t r = std::max(begin, s); r < end; r += kWidth) {
        Doubles sums[kWidth] = {};
        for (size_t i = 0; i < rows; i++) {
          const Doubles right = load<Doubles>(&panels[s * rows + i * kWidth]);
#pragma GCC unroll 8
          for (size_t j = 0; j < kWidth; j++) sums[j] += panels[r * rows + i * kWidth + j] * right;
        }
        for (size_t j = 0; j < std::min(kWidth, end - r); j++) {
          for (size_t k = 0; k < std::min(kWidth, r + j - s); k++) out[(r + j) * columns + s + k] = sums[j][k];
        }
      }
    }
  });
}

}  // namespace framesift
