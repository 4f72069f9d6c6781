// Grows superpixels. src/methods/superpixels/grow.ts gives the rule.
#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "kernels.h"
#include "scratch.h"
#include "simd.h"

namespace framesift {
namespace {

using FourInts = int32_t __attribute__((vector_size(16)));
using TwoLongs = int64_t __attribute__((vector_size(16)));
using FourWords = uint32_t __attribute__((vector_size(16)));

inline uint32_t bitsOf(FourInts flags) {
#if defined(__SSE2__)
  return _mm_movemask_ps(Quad(flags));
#else
  const FourInts bits = flags & FourInts{1, 2, 4, 8};
  return bits[0] | bits[1] | bits[2] | bits[3];
#endif
}

/** Stores the lanes whose bit is set, side by side, and anything after them. */
inline void storeChosen(int32_t* to, FourInts values, uint32_t bits) {
#if defined(__AVX2__)
  static constexpr auto kChosen = [] {
    std::array<std::array<int32_t, 4>, 16> table = {};
    for (size_t set = 0; set < table.size(); set++) {
      for (size_t lane = 0, found = 0; lane < 4; lane++) {
        if (set >> lane & 1) table[set][found++] = lane;
      }
    }
    return table;
  }();
  store(to, _mm_permutevar_ps(__m128(values), load<__m128i>(kChosen[bits].data())));
#else
  for (size_t lane = 0; lane < 4; to += bits >> lane++ & 1) *to = values[lane];
#endif
}

constexpr int32_t kBuckets = 256;
constexpr float kBucketsALevel = 2;
constexpr size_t kLookahead = 6;

/** A pixel's claim has the best bucket that it waits in, or kBuckets, in its high half, and that offer's region in its low. */
constexpr int32_t kUnclaimed = kBuckets << 16;
constexpr int32_t kTaken = INT32_MIN;
constexpr int32_t kLowHalf = 0xffff;

struct Pixel {
  int32_t colour, claim;
};

inline Quad colourOf(const Pixel& pixel) {
  const FourInts bytes = pixel.colour & FourInts{0xff, 0xff00, 0xff0000, 0};
  return __builtin_convertvector(bytes, Quad) * Quad{1, 1 / 256.0f, 1 / 65536.0f, 0};
}

struct Region {
  Quad mean;
  float area, x, y;
};

/** The pixels that wait at one level, each as y in the high half of a word and x in the low. */
struct Bucket {
  std::vector<int32_t> room;
  size_t count = 0;
};

/** The image gets a border of taken pixels, so that no step needs a test for the edge. */
class Growth {
 public:
  Growth(const Packed& image, size_t count, float pull) : stride_(image.width + 2), pull_(pull), regions_(count) {
    thread_local Scratch<Pixel> scratch;
    thread_local std::vector<Bucket> buckets(kBuckets);
    pixels_ = scratch.take(stride_ * (image.height + 2));
    const Pixel outside = {0, kTaken};
    Pixel* to = std::fill_n(pixels_, stride_ + 1, outside);
    for (size_t y = 0; y < image.height; y++) {
      for (size_t x = 0; x < image.width; x++) to[x] = {image.colours[y * image.width + x], kUnclaimed};
      to = std::fill_n(to + image.width, 2, outside);
    }
    std::fill_n(to, stride_ - 1, outside);
    buckets_ = buckets.data();
    for (Bucket& bucket : buckets) bucket.count = 0;
  }

  void seed(int32_t region, uint32_t x, uint32_t y) {
    regions_[region] = {Quad{}, 0, float(x), float(y)};
    pixels_[y * stride_ + x].claim = region;
    enqueue(y << 16 | x, 0);
  }

  void run() {
    while (lowest_ < kBuckets) {
      if (buckets_[lowest_].count > 0) {
        takeWave(buckets_[lowest_]);
      } else {
        lowest_++;
      }
    }
  }

  int32_t regionAt(size_t x, size_t y) const { return pixels_[y * stride_ + x].claim & kLowHalf; }

 private:
  Pixel* pixelAt(uint32_t place) const { return pixels_ + (place >> 16) * stride_ + (place & kLowHalf); }

  void enqueue(int32_t place, int32_t level) {
    Bucket& bucket = buckets_[level];
    if (__builtin_expect(bucket.count == bucket.room.size(), false)) bucket.room.resize(2 * bucket.count + 64);
    bucket.room[bucket.count++] = place;
    lowest_ = std::min(lowest_, level);
  }

  /**
   * Empties a bucket, last in first. The offers that are taken up are listed, and join their buckets only afterwards.
   * No branch then depends on a pixel's price, so that the processor can work on several pixels at once.
   */
  void takeWave(Bucket& bucket) {
    const size_t waiting = std::exchange(bucket.count, 0);
    // Each pixel makes up to four offers, of a place and a level.
    if (wave_.size() < 9 * waiting) wave_.resize(2 * 9 * waiting);
    int32_t *places = wave_.data(), *offered = places + waiting, *levels = offered + 4 * waiting;
    size_t count = 0, offers = 0;
    for (size_t i = waiting; i-- > 0;) {
      places[count] = bucket.room[i];
      count += pixelAt(bucket.room[i])->claim >= 0;
    }
    for (size_t i = 0; i < count; i++) {
      const Pixel* ahead = pixelAt(places[std::min(i + kLookahead, count - 1)]);
      __builtin_prefetch(ahead - stride_);
      __builtin_prefetch(ahead + stride_);
      __builtin_prefetch(&regions_[ahead->claim & kLowHalf]);
      offers += take(places[i], offered + offers, levels + offers);
    }
    for (size_t i = 0; i < offers; i++) enqueue(offered[i], levels[i]);
  }

  /** Adds a pixel to its region, and prices its four neighbours. Lists those that take the offer, and returns how many do. */
  size_t take(uint32_t place, int32_t* offered, int32_t* offeredLevels) {
    Pixel* const own = pixelAt(place);
    Pixel *const above = own - stride_, *const below = own + stride_;
    const int32_t id = own->claim & kLowHalf;
    if (own->claim < 0) return 0;  // Two seeds lay on one pixel.
    own->claim = kTaken | id;
    Region& region = regions_[id];
    const Quad mean = region.mean += (colourOf(*own) - region.mean) * (1 / ++region.area);

    const FourInts across = FourInts(TwoLongs{load<int64_t>(own - 1), load<int64_t>(own + 1)});
    const FourInts down = FourInts(TwoLongs{load<int64_t>(above), load<int64_t>(below)});
    const FourInts colours = {across[0], across[2], down[0], down[2]}, old = {across[1], across[3], down[1], down[3]};
    const auto gap = [&](int band) { return __builtin_convertvector(colours >> 8 * band & 0xff, Quad) - mean[band]; };
    const FourInts places = FourInts(place + FourWords{-1u, 1, -65536u, 65536});
    const Quad dx = __builtin_convertvector(places & kLowHalf, Quad) - region.x;
    const Quad dy = __builtin_convertvector(FourInts(FourWords(places) >> 16), Quad) - region.y;
    Quad gaps = (gap(0) * gap(0) + gap(2) * gap(2)) + gap(1) * gap(1) + pull_ * (dx * dx + dy * dy);
    for (size_t i = 0; i < 4; i++) gaps[i] = kBucketsALevel * std::sqrt(gaps[i]);
    const FourInts levels = __builtin_convertvector(gaps < kBuckets - 1.0f ? gaps : kBuckets - 1.0f, FourInts);

    const FourInts again = ((old & kLowHalf) == id) & (old < kUnclaimed);
    const FourInts better = (levels < old >> 16) & ~again;
    const FourInts claimed = better ? levels << 16 | id : old;
    // Whole pixels, since a load can take its bytes from one store that is still under way, but not from two.
    const TwoLongs sides = TwoLongs(FourInts{colours[0], claimed[0], colours[1], claimed[1]});
    const TwoLongs ends = TwoLongs(FourInts{colours[2], claimed[2], colours[3], claimed[3]});
    store(own - 1, sides[0]);
    store(own + 1, sides[1]);
    store(above, ends[0]);
    store(below, ends[1]);
    const uint32_t bits = bitsOf(better);
    storeChosen(offered, places, bits);
    storeChosen(offeredLevels, levels, bits);
    return __builtin_popcount(bits);
  }

  const size_t stride_;
  const float pull_;
  std::vector<Region> regions_;
  Pixel* pixels_;
  Bucket* buckets_;
  std::vector<int32_t> wave_;
  int32_t lowest_ = 0;
};

}  // namespace

void growRegions(const Packed& image, const int32_t* seeds, size_t count, float pull, int32_t* labels) {
  Growth growth(image, count, pull);
  for (size_t i = 0; i < count; i++) growth.seed(i, seeds[i] % image.width + 1, seeds[i] / image.width + 1);
  growth.run();
  for (size_t y = 0; y < image.height; y++) {
    for (size_t x = 0; x < image.width; x++) *labels++ = growth.regionAt(x + 1, y + 1);
  }
}

}  // namespace framesift
