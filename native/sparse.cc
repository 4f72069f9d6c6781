// One step of a three-term recurrence on a block of vectors: the eigensolver's inner loop.
#include "kernels.h"
#include "parallel.h"
#include "simd.h"

namespace framesift {

void sparseStep(const SparseMatrix& sparse, const Matrix& block, const Recurrence& factors, float* out) {
  constexpr size_t kRowsPerTask = 2048;
  const size_t width = block.columns;
  parallelRanges(block.rows, kRowsPerTask, [&](size_t begin, size_t end) {
    for (size_t row = begin; row < end; row++) {
      for (size_t c = 0; c < width; c += kLanes) {
        const auto term = [&](int32_t i) {
          return sparse.values[i] * loadUpTo(block.row(sparse.targets[i]) + c, width - c);
        };
        Floats even = {}, odd = {};
        int32_t i = sparse.starts[row];
        for (; i + 1 < sparse.starts[row + 1]; i += 2) {
          even += term(i);
          odd += term(i + 1);
        }
        if (i < sparse.starts[row + 1]) even += term(i);
        float* to = out + row * width + c;
        const Floats own = factors.own * loadUpTo(block.row(row) + c, width - c);
        storeUpTo(to, factors.product * (even + odd) + own + factors.old * loadUpTo(to, width - c), width - c);
      }
    }
  });
}

}  // namespace framesift
