// Block matching: one level for src/methods/motion/block-matching.ts, and a full search for shots/thumbnail.ts.
#include <algorithm>
#include <cmath>

#include "kernels.h"
#include "simd.h"

namespace framesift {
namespace {

constexpr double kStepCost = 0.08;
constexpr int kMostSteps = 6;

double wholeBlockCost(const float* now, const float* before, size_t stride) {
  Floats sums = {};
  for (size_t y = 0; y < kMotionBlock; y += 2) {
    eachVector(kMotionBlock, [&](size_t x, auto at) { sums += absolute(at(now + y * stride + x) - at(before + y * stride + x)); });
  }
  return double{sumOf(sums)} / (kMotionBlock * kMotionBlock / 2);
}

/** The mean difference over every other row of the part of the block that stays in the picture. */
double blockCost(const Matrix& now, const Matrix& before, int left, int top, int dx, int dy) {
  const int rows = now.rows, columns = now.columns;
  const int x0 = std::max(left, -dx), x1 = std::min({left + kMotionBlock, columns, columns - dx});
  const int y0 = std::max(top, -dy), y1 = std::min({top + kMotionBlock, rows, rows - dy});
  if (x1 - x0 == kMotionBlock && y1 - y0 == kMotionBlock) {
    return wholeBlockCost(now.row(top) + left, before.row(top + dy) + left + dx, columns);
  }
  const int whole = std::min(kMotionBlock, columns - left) * std::min(kMotionBlock, rows - top);
  if (x1 <= x0 || y1 <= y0 || 4 * (x1 - x0) * (y1 - y0) < whole) return INFINITY;
  Floats sums = {};
  for (int y = y0; y < y1; y += 2) {
    for (int x = x0; x < x1; x += kLanes) {
      sums += absolute(loadUpTo(now.row(y) + x, x1 - x) - loadUpTo(before.row(y + dy) + x + dx, x1 - x));
    }
  }
  return double{sumOf(sums)} / ((x1 - x0) * ((y1 - y0 + 1) / 2));
}

}  // namespace

void matchBlocks(const Matrix& now, const Matrix& before, int reach, int32_t* vectors) {
  const int across = divideUp(now.columns, kMotionBlock), down = divideUp(now.rows, kMotionBlock);
  for (int block = 0; block < across * down; block++) {
    const int column = block % across, row = block / across;
    int32_t* own = vectors + 2 * block;
    const int guessX = own[0], guessY = own[1];
    double least = INFINITY;
    const auto consider = [&](int dx, int dy) {
      const double penalty = kStepCost * std::min(std::abs(dx - guessX) + std::abs(dy - guessY), kMostSteps);
      if (!(penalty < least) || (least < INFINITY && dx == own[0] && dy == own[1])) return;
      const double cost = blockCost(now, before, column * kMotionBlock, row * kMotionBlock, dx, dy) + penalty;
      if (!(cost < least)) return;
      least = cost;
      own[0] = dx;
      own[1] = dy;
    };
    consider(guessX, guessY);
    if (column > 0) consider(own[-2], own[-1]);
    if (row > 0) consider(own[-2 * across], own[1 - 2 * across]);
    if (column + 1 < across) consider(own[2], own[3]);
    if (row + 1 < down) consider(own[2 * across], own[2 * across + 1]);
    const int x = own[0], y = own[1];
    for (int dy = y - reach; dy <= y + reach; dy++) {
      for (int dx = x - reach; dx <= x + reach; dx++) consider(dx, dy);
    }
  }
}

double matchedGap(const Bands& image, const float* other, size_t reach) {
  const size_t width = image.width, height = image.height, side = kMotionBlock;
  const auto gap = [&](size_t from, size_t to) {
    Quad sums[2] = {};
    for (size_t band = 0; band < image.count; band++) {
      for (size_t y = 0, row = band * width * height; y < side; y++, row += width) {
        for (size_t half = 0; half < 2; half++) {
          const Quad own = load<Quad>(image.values + from + row + 4 * half) - load<Quad>(other + to + row + 4 * half);
          sums[half] += own > -own ? own : -own;
        }
      }
    }
    const Quad sum = sums[0] + sums[1];
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
  };
  double total = 0;
  for (size_t top = 0; top + side <= height; top += side) {
    for (size_t left = 0; left + side <= width; left += side) {
      float least = INFINITY;
      for (size_t y = top - std::min(top, reach); y <= std::min(top + reach, height - side); y++) {
        for (size_t x = left - std::min(left, reach); x <= std::min(left + reach, width - side); x++) {
          least = std::min(least, gap(y * width + x, top * width + left));
        }
      }
      total += least;
    }
  }
  return total;
}

}  // namespace framesift
