// Passes over every pixel of a labelled image. src/methods/superpixels/ gives the rules.
#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>
#include <vector>

#include "kernels.h"
#include "scratch.h"
#include "simd.h"

namespace framesift {
namespace {

using FourInts = int32_t __attribute__((vector_size(16)));
using TwoLongs = int64_t __attribute__((vector_size(16)));

inline uint32_t bitsOf(FourInts flags) {
#if defined(__SSE2__)
  return _mm_movemask_ps(Quad(flags));
#else
  const FourInts bits = flags & FourInts{1, 2, 4, 8};
  return bits[0] | bits[1] | bits[2] | bits[3];
#endif
}

constexpr int32_t kBuckets = 256;
constexpr float kBucketsALevel = 2;
constexpr int16_t kTaken = -1;

/** The image has a border of taken pixels, so that no step needs a test for the edge. */
struct Pixel {
  uint8_t colour[4];
  uint16_t region;
  /** The best bucket that it waits in, kBuckets if none, or kTaken. */
  int16_t offer;
};

struct Region {
  Quad mean;
  float area, x, y;
};

struct Place {
  uint16_t x, y;
};

/** The pixels that wait at one level. */
struct Bucket {
  std::vector<Place> room;
  size_t count = 0;
};

class Growth {
 public:
  Growth(const Packed& image, size_t count, float pull) : stride_(image.width + 2), pull_(pull), regions_(count) {
    thread_local Scratch<Pixel> pixels;
    thread_local std::vector<Bucket> buckets(kBuckets + 1);
    pixels_ = pixels.take(stride_ * (image.height + 2));
    buckets_ = buckets.data();
    for (Bucket& bucket : buckets) bucket.count = 0;
    const Pixel outside = {{}, 0, kTaken};
    std::fill_n(pixels_, stride_, outside);
    std::fill_n(pixels_ + (image.height + 1) * stride_, stride_, outside);
    for (size_t y = 0; y < image.height; y++) {
      Pixel* row = pixels_ + (y + 1) * stride_;
      row[0] = row[stride_ - 1] = outside;
      for (size_t x = 0; x < image.width; x++) {
        row[x + 1] = {{}, 0, kBuckets};
        store(row[x + 1].colour, image.colours[y * image.width + x] & 0xffffff);
      }
    }
  }

  void seed(uint16_t region, uint16_t x, uint16_t y) {
    regions_[region] = {Quad{}, 0, float(x), float(y)};
    at(x, y).region = region;
    at(x, y).offer = 0;
    enqueue({x, y}, 0);
  }

  /** A bucket is emptied as one wave, last in first. Its pixels are known ahead, and so can be fetched. */
  void run() {
    constexpr size_t kLookahead = 6;
    Bucket& wave = buckets_[kBuckets];
    while (lowest_ < kBuckets) {
      if (buckets_[lowest_].count == 0) {
        lowest_++;
        continue;
      }
      const size_t waiting = std::exchange(buckets_[lowest_].count, 0);
      if (wave.room.size() < waiting) wave.room.resize(2 * waiting);
      // Those that were taken from a lower bucket are left out first, with no branch.
      const Place* from = buckets_[lowest_].room.data();
      Place* places = wave.room.data();
      size_t count = 0;
      for (size_t i = waiting; i-- > 0;) {
        places[count] = from[i];
        count += at(from[i].x, from[i].y).offer != kTaken;
      }
      for (size_t i = 0; i < count; i++) {
        const Place ahead = places[std::min(i + kLookahead, count - 1)];
        __builtin_prefetch(&at(ahead.x, ahead.y - 1));
        __builtin_prefetch(&at(ahead.x, ahead.y + 1));
        __builtin_prefetch(&regions_[at(ahead.x, ahead.y).region]);
        take(places[i]);
      }
    }
  }

  Pixel& at(size_t x, size_t y) { return pixels_[y * stride_ + x]; }

 private:
  static Quad colourOf(const Pixel& pixel) {
    const FourInts bytes = load<int32_t>(pixel.colour) & FourInts{0xff, 0xff00, 0xff0000, 0};
    return __builtin_convertvector(bytes, Quad) * Quad{1, 1 / 256.0f, 1 / 65536.0f, 0};
  }

  void take(Place place) {
    Pixel& pixel = at(place.x, place.y);
    if (pixel.offer == kTaken) return;
    pixel.offer = kTaken;
    Region& region = regions_[pixel.region];
    region.mean += (colourOf(pixel) - region.mean) * (1 / ++region.area);
    offerAround(place, pixel.region);
  }

  void enqueue(Place place, int32_t level) {
    Bucket& bucket = buckets_[level];
    if (__builtin_expect(bucket.count == bucket.room.size(), false)) bucket.room.resize(2 * bucket.count + 64);
    bucket.room[bucket.count++] = place;
    lowest_ = std::min(lowest_, level);
  }

  /** All four neighbours are priced at once. On average little more than one takes the offer. */
  void offerAround(Place place, uint16_t id) {
    constexpr int kAcross[4] = {-1, 1, 0, 0}, kDown[4] = {0, 0, -1, 1};
    const Region& region = regions_[id];
    Pixel* const centre = &at(place.x, place.y);
    const ptrdiff_t hops[4] = {-1, 1, -ptrdiff_t(stride_), ptrdiff_t(stride_)};
    const auto pair = [&](size_t a, size_t b) { return FourInts(TwoLongs{load<int64_t>(centre + hops[a]), load<int64_t>(centre + hops[b])}); };
    const FourInts across = pair(0, 1), down = pair(2, 3);
    const FourInts colours = {across[0], across[2], down[0], down[2]}, states = {across[1], across[3], down[1], down[3]};
    const auto gap = [&](int band) { return __builtin_convertvector(colours >> 8 * band & 0xff, Quad) - region.mean[band]; };
    const Quad dx = place.x - region.x + Quad{-1, 1, 0, 0};
    const Quad dy = place.y - region.y + Quad{0, 0, -1, 1};
    Quad gaps = (gap(0) * gap(0) + gap(2) * gap(2)) + gap(1) * gap(1) + pull_ * (dx * dx + dy * dy);
    for (size_t i = 0; i < 4; i++) gaps[i] = kBucketsALevel * std::sqrt(gaps[i]);
    const FourInts levels = __builtin_convertvector(gaps < kBuckets - 1.0f ? gaps : kBuckets - 1.0f, FourInts);
    const FourInts offers = states >> 16;
    const FourInts again = ((states & 0xffff) == int32_t{id}) & (offers < kBuckets);
    int32_t chosen[4];
    store(chosen, levels);
    for (uint32_t bits = bitsOf((levels < offers) & ~again); bits != 0; bits &= bits - 1) {
      const int i = __builtin_ctz(bits);
      store(&centre[hops[i]].region, int32_t{id} | chosen[i] << 16);
      enqueue({uint16_t(place.x + kAcross[i]), uint16_t(place.y + kDown[i])}, chosen[i]);
    }
  }

  const size_t stride_;
  const float pull_;
  std::vector<Region> regions_;
  Pixel* pixels_;
  /** One more holds the wave. */
  Bucket* buckets_;
  int32_t lowest_ = 0;
};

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

}  // namespace

void growRegions(const Packed& image, const int32_t* seeds, size_t count, float pull, int32_t* labels) {
  Growth growth(image, count, pull);
  for (size_t i = 0; i < count; i++) growth.seed(i, seeds[i] % image.width + 1, seeds[i] / image.width + 1);
  growth.run();
  for (size_t y = 0; y < image.height; y++) {
    for (size_t x = 0; x < image.width; x++) *labels++ = growth.at(x + 1, y + 1).region;
  }
}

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
    for (size_t band = 0; band < image.count; band++) {
      const float* values = image.values + band * area + row;
      for (size_t run = 0, begin = 0; run < runs; begin = ends[run++]) {
        const size_t end = ends[run];
        Floats sum = {};
        size_t x = begin;
        for (; x + kLanes < end; x += kLanes) sum += load(values + x);
        sum += laneNumbers() < int32_t(end - x) ? loadUpTo(values + x, area - row - x) : Floats{};
        sums[own[begin] * columns + band + 1] += sumOf(sum);
      }
    }
  }
}

size_t findBorders(const Matrix& strength, const Labels& labels, size_t room, double* borders) {
  std::vector<int32_t> latest(labels.count, -1), next, lows;
  const auto meet = [&](size_t a, size_t b) {
    const auto [low, high] = std::minmax(labels.values[a], labels.values[b]);
    int32_t edge = latest[high];
    while (edge >= 0 && lows[edge] != low) edge = next[edge];
    if (edge < 0) {
      if (next.size() == room) throw std::range_error("there are more borders than room for them");
      edge = next.size();
      next.push_back(latest[high]);
      lows.push_back(low);
      latest[high] = edge;
      std::copy_n(std::initializer_list<double>{double(high), double(low), 0, 0}.begin(), 4, borders + 4 * edge);
    }
    borders[4 * edge + 2]++;
    borders[4 * edge + 3] += std::max(strength.values[a], strength.values[b]);
  };
  const size_t width = strength.columns;
  std::vector<int32_t> places(width);
  const auto scan = [&](size_t begin, size_t end, size_t hop) {
    const size_t found = listChanges(labels.values, begin, end, hop, places.data());
    for (size_t n = 0; n < found; n++) meet(places[n], places[n] + hop);
  };
  for (size_t y = 0; y < strength.rows; y++) {
    scan(y * width, (y + 1) * width - 1, 1);
    if (y + 1 < strength.rows) scan(y * width, (y + 1) * width, width);
  }
  return next.size();
}

}  // namespace framesift
