// Passes over every pixel of a labelled image.
#include <algorithm>
#include <stdexcept>
#include <vector>

#include "kernels.h"
#include "scratch.h"
#include "simd.h"

namespace framesift {
namespace {

/** Lists the places from `begin` to `end` whose label differs from the one `hop` further on, with no branch on each. */
size_t listChanges(const int32_t* labels, size_t begin, size_t end, ptrdiff_t hop, int32_t* out) {
  size_t count = 0, i = begin;
  for (; i + 64 <= end; i += 64) {
    uint64_t bits = 0;
    for (size_t j = 0; j < 64; j += kLanes) {
      const Ints differ = load<Ints>(labels + i + j) != load<Ints>(labels + i + j + hop);
      bits |= uint64_t{greaterBits(Floats(differ & Ints(splat(1))), Floats{})} << j;
    }
    for (; bits != 0; bits &= bits - 1) out[count++] = i + __builtin_ctzll(bits);
  }
  for (; i < end; i++) {
    out[count] = i;
    count += labels[i] != labels[i + hop];
  }
  return count;
}

/** A row of `out` for each pair of labels, in the order that they are met: the two labels, and then sums. */
class PairRows {
 public:
  PairRows(size_t labels, size_t columns, size_t room, double* out) : latest_(labels, -1), columns_(columns), room_(room), out_(out) {}

  double* sumsOf(int32_t first, int32_t second) {
    int32_t row = latest_[first];
    while (row >= 0 && links_[row].second != second) row = links_[row].next;
    if (row < 0) {
      if (count() == room_) throw std::range_error("there are more pairs than room for them");
      links_.push_back({second, latest_[first]});
      latest_[first] = row = count() - 1;
      std::fill_n(out_ + row * columns_, columns_, 0.0);
      out_[row * columns_] = first;
      out_[row * columns_ + 1] = second;
    }
    return out_ + row * columns_ + 2;
  }

  size_t count() const { return links_.size(); }

 private:
  struct Link {
    int32_t second, next;
  };
  std::vector<int32_t> latest_;
  std::vector<Link> links_;
  const size_t columns_, room_;
  double* const out_;
};

/** Adds a row's runs to kBands columns of their regions' sums. The row is `available` values from the end of its band. */
template <size_t kBands>
void sumRuns(const float* row, size_t area, size_t available, const int32_t* labels, const int32_t* ends, size_t runs,
             double* sums, size_t columns) {
  for (size_t run = 0, begin = 0; run < runs; begin = ends[run++]) {
    const size_t end = ends[run];
    Floats own[4] = {};
    size_t x = begin;
    for (; x + kLanes < end; x += kLanes) {
      for (size_t band = 0; band < kBands; band++) own[band] += load(row + band * area + x);
    }
    for (size_t band = 0; band < kBands; band++) {
      own[band] += laneNumbers() < int32_t(end - x) ? loadUpTo(row + band * area + x, available - x) : Floats{};
    }
    const Quad totals = sumsOf(foldSum(own[0]), foldSum(own[1]), foldSum(own[2]), foldSum(own[3]));
    for (size_t band = 0; band < kBands; band++) sums[labels[begin] * columns + band] += totals[band];
  }
}

}  // namespace

void lookUp(const int32_t* indices, size_t count, const int32_t* table, int32_t* out) {
  for (size_t i = 0; i < count; i++) out[i] = indices[i] < 0 ? indices[i] : table[indices[i]];
}

size_t findRunEnds(const int32_t* labels, size_t width, size_t height, int32_t* out) {
  size_t count = 0;
  for (size_t row = 0; row < width * height; row += width) {
    count += listChanges(labels, row + 1, row + width, -1, out + count);
    out[count++] = row + width;
  }
  return count;
}

void sumRegions(const Bands& image, const Labels& labels, double* sums) {
  thread_local Scratch<int32_t> endScratch;
  const size_t width = image.width, area = width * image.height, columns = image.count + 1;
  int32_t* ends = endScratch.take(width);
  for (size_t row = 0; row < area; row += width) {
    const int32_t* own = labels.values + row;
    const size_t runs = findRunEnds(own, width, 1, ends);
    for (size_t run = 0, begin = 0; run < runs; begin = ends[run++]) sums[own[begin] * columns] += ends[run] - begin;
    for (size_t band = 0; band < image.count; band += 3) {
      const auto sum = image.count - band == 1 ? sumRuns<1> : image.count - band == 2 ? sumRuns<2> : sumRuns<3>;
      sum(image.values + band * area + row, area, area - row, own, ends, runs, sums + band + 1, columns);
    }
  }
}

size_t findBorders(const Matrix& strength, const Labels& labels, size_t room, double* borders) {
  PairRows pairs(labels.count, 4, room, borders);
  const size_t width = strength.columns;
  std::vector<int32_t> places(width);
  const auto scan = [&](size_t begin, size_t end, size_t hop) {
    for (size_t n = 0, found = listChanges(labels.values, begin, end, hop, places.data()); n < found; n++) {
      const size_t a = places[n], b = a + hop;
      double* sums = pairs.sumsOf(std::max(labels.values[a], labels.values[b]), std::min(labels.values[a], labels.values[b]));
      sums[0]++;
      sums[1] += std::max(strength.values[a], strength.values[b]);
    }
  };
  for (size_t y = 0; y < strength.rows; y++) {
    scan(y * width, (y + 1) * width - 1, 1);
    if (y + 1 < strength.rows) scan(y * width, (y + 1) * width, width);
  }
  return pairs.count();
}

size_t countOverlaps(const Moved& now, const Labels& groups, const Labels& before, size_t step, size_t room, double* overlaps) {
  PairRows pairs(groups.count, 3, room, overlaps);
  const size_t count = divideUp(now.width, step);
  std::vector<int64_t> keys(count + 1, -1);
  std::vector<size_t> ends(count + 1);
  for (size_t y = 0; y < now.height; y += step) {
    for (size_t i = 0; i < count; i++) {
      const int32_t label = now.labels[y * now.width + i * step];
      const size_t fromX = std::clamp<ptrdiff_t>(i * step + now.shifts[2 * label], 0, now.width - 1);
      const size_t fromY = std::clamp<ptrdiff_t>(y + now.shifts[2 * label + 1], 0, now.height - 1);
      keys[i] = int64_t{groups.values[label]} << 32 | before.values[fromY * now.width + fromX];
    }
    size_t runs = 0;
    for (size_t i = 0; i < count; i++) {
      ends[runs] = i + 1;
      runs += keys[i] != keys[i + 1];
    }
    for (size_t run = 0, begin = 0; run < runs; begin = ends[run++]) {
      *pairs.sumsOf(keys[begin] >> 32, int32_t(keys[begin])) += (ends[run] - begin) * step * step;
    }
  }
  return pairs.count();
}

}  // namespace framesift
