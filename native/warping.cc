// Dynamic time warping, against a vector of references at once.
#include <algorithm>
#include <cmath>

#include "kernels.h"
#include "scratch.h"
#include "simd.h"

namespace framesift {

void warpDistances(const float* query, const Matrix& references, float* out) {
  thread_local Scratch<float> scratch;
  const size_t length = references.rows;
  float* totals = scratch.take(length * kLanes);
  for (size_t first = 0; first < references.columns; first += kLanes) {
    const size_t room = references.columns - first;
    std::fill_n(totals, length * kLanes, INFINITY);
    for (size_t i = 0; i < length; i++) {
      Floats diagonal = splat(i == 0 ? 0 : INFINITY), left = splat(INFINITY);
      for (size_t j = 0; j < length; j++) {
        const Floats above = load(totals + j * kLanes);
        const Floats gap = loadUpTo(references.row(j) + first, room) - query[i];
        left = gap * gap + smaller(smaller(diagonal, above), left);
        store(totals + j * kLanes, left);
        diagonal = above;
      }
    }
    storeUpTo(out + first, squareRoot(load(totals + (length - 1) * kLanes)), room);
  }
}

}  // namespace framesift
