// Grows superpixels. src/methods/superpixels/grow.ts gives the rule.
#include <algorithm>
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

}  // namespace

void growRegions(const Packed& image, const int32_t* seeds, size_t count, float pull, int32_t* labels) {
  Growth growth(image, count, pull);
  for (size_t i = 0; i < count; i++) growth.seed(i, seeds[i] % image.width + 1, seeds[i] / image.width + 1);
  growth.run();
  for (size_t y = 0; y < image.height; y++) {
    for (size_t x = 0; x < image.width; x++) *labels++ = growth.at(x + 1, y + 1).region;
  }
}

}  // namespace framesift
