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

struct Entry {
  uint16_t x, y;
  int32_t next;
};

class Growth {
 public:
  Growth(const Packed& image, size_t count, float pull) : stride_(image.width + 2), pull_(pull), regions_(count) {
    thread_local Scratch<Pixel> pixels;
    thread_local Scratch<Entry> entries;
    const size_t area = image.width * image.height;
    pixels_ = pixels.take(stride_ * (image.height + 2));
    entries_ = entries.take(4 * area + count + 1);
    std::fill_n(heads_, kBuckets, -1);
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
    enqueue(true, x, y, region, 0);
  }

  /** A bucket is emptied as one wave. Its pixels do not wait on each other, so the CPU overlaps their work. */
  void run() {
    while (lowest_ < kBuckets) {
      const int32_t wave = std::exchange(heads_[lowest_], -1);
      lowest_ += wave < 0;
      for (int32_t next = wave; next >= 0; next = entries_[next].next) take(entries_[next]);
    }
  }

  Pixel& at(size_t x, size_t y) { return pixels_[y * stride_ + x]; }

 private:
  static Quad colourOf(const Pixel& pixel) {
    const FourInts bytes = load<int32_t>(pixel.colour) & FourInts{0xff, 0xff00, 0xff0000, 0};
    return __builtin_convertvector(bytes, Quad) * Quad{1, 1 / 256.0f, 1 / 65536.0f, 0};
  }

  void take(Entry entry) {
    Pixel& pixel = at(entry.x, entry.y);
    if (pixel.offer == kTaken) return;
    pixel.offer = kTaken;
    Region& region = regions_[pixel.region];
    region.mean += (colourOf(pixel) - region.mean) * (1 / ++region.area);
    offerAround(entry.x, entry.y, pixel.region);
  }

  /** Without a branch: whether an offer is taken up can't be predicted. */
  void enqueue(bool wanted, uint16_t x, uint16_t y, uint16_t region, int32_t bucket) {
    Pixel& pixel = at(x, y);
    const int32_t mask = -int32_t{wanted};
    pixel.offer ^= (pixel.offer ^ bucket) & mask;
    pixel.region ^= (pixel.region ^ region) & mask;
    entries_[used_] = {x, y, heads_[bucket]};
    heads_[bucket] ^= (heads_[bucket] ^ used_) & mask;
    used_ += wanted;
    lowest_ = std::min(lowest_, bucket | (~mask & kBuckets));
  }

  void offerAround(uint16_t x, uint16_t y, uint16_t id) {
    constexpr int kAcross[4] = {-1, 1, 0, 0}, kDown[4] = {0, 0, -1, 1};
    const Region& region = regions_[id];
    Quad squares[4];
    for (size_t i = 0; i < 4; i++) {
      const Quad gaps = colourOf(at(x + kAcross[i], y + kDown[i])) - region.mean;
      squares[i] = gaps * gaps;
    }
    const Quad dx = x - region.x + Quad{-1, 1, 0, 0};
    const Quad dy = y - region.y + Quad{0, 0, -1, 1};
    Quad gaps = sumsOf(squares[0], squares[1], squares[2], squares[3]) + pull_ * (dx * dx + dy * dy);
    for (size_t i = 0; i < 4; i++) gaps[i] = kBucketsALevel * std::sqrt(gaps[i]);
    const FourInts buckets = __builtin_convertvector(gaps < kBuckets - 1.0f ? gaps : kBuckets - 1.0f, FourInts);
#pragma GCC unroll 4
    for (size_t i = 0; i < 4; i++) {
      const Pixel& pixel = at(x + kAcross[i], y + kDown[i]);
      const bool again = (pixel.region == id) & (pixel.offer < kBuckets);
      enqueue((buckets[i] < pixel.offer) & !again, x + kAcross[i], y + kDown[i], id, buckets[i]);
    }
  }

  const size_t stride_;
  const float pull_;
  std::vector<Region> regions_;
  Pixel* pixels_;
  Entry* entries_;
  int32_t heads_[kBuckets];
  int32_t used_ = 0, lowest_ = 0;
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

void sumRegions(const Bands& image, const Labels& labels, double* sums) {
  const size_t area = image.width * image.height;
  const size_t columns = image.count + 1;
  for (size_t begin = 0, end; begin < area; begin = end) {
    for (end = begin + 1; end < area && labels.values[end] == labels.values[begin];) end++;
    double* own = sums + labels.values[begin] * columns;
    own[0] += end - begin;
    for (size_t band = 0; band < image.count; band++) {
      float sum = 0;
      for (size_t i = begin; i < end; i++) sum += image.values[band * area + i];
      own[band + 1] += sum;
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
  std::vector<uint32_t> places(width);
  // Listing a row's changes first leaves no branch on each pixel to mispredict.
  const auto scan = [&](size_t begin, size_t end, size_t hop) {
    size_t found = 0;
    for (size_t i = begin; i < end; i++) {
      places[found] = i;
      found += labels.values[i] != labels.values[i + hop];
    }
    for (size_t n = 0; n < found; n++) meet(places[n], places[n] + hop);
  };
  for (size_t y = 0; y < strength.rows; y++) {
    scan(y * width, (y + 1) * width - 1, 1);
    if (y + 1 < strength.rows) scan(y * width, (y + 1) * width, width);
  }
  return next.size();
}

}  // namespace framesift
