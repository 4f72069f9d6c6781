// Dense RootSIFT, a row of the grid at a time.
#pragma once

#include "kernels.h"

namespace framesift {

/** The square roots of the cells' histograms. */
struct Lattice {
  size_t pitch, width, height;
  /** Floats from one row to the next. */
  size_t stride;
  float* roots;
};

/** It is valid until this thread makes another. The image must have room for a descriptor. */
class SiftRows {
 public:
  static constexpr size_t kRowsPerTask = 8;

  SiftRows(const Matrix& image, const SiftGrid& grid);

  /** Writes the `columns` descriptors of row `y`. Any thread may call it. */
  void describe(size_t y, float* out) const;

  const size_t rows, columns;

 private:
  const SiftGrid grid_;
  Lattice lattice_;
  float window_[kSiftDims];
};

}  // namespace framesift
