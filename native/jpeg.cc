// The blocks of a baseline JPEG (ITU T.81), in whole numbers. src/methods/picture/jpeg.ts has its tables and headers.
#include <algorithm>
#include <cmath>

#include "kernels.h"

namespace framesift {
namespace {

using Row = int32_t __attribute__((vector_size(32)));

/** Of red, green and blue, and an offset, in 65,536ths. */
constexpr int32_t kMixes[3][4] = {
    {19595, 38470, 7471, -128 * 65536}, {-11059, -21709, 32768, 0}, {32768, -27439, -5329, 0}};
/** Cosines have 12 bits after the point, and 7 are dropped between the two passes. */
constexpr int kWaveBits = 12, kDroppedBits = 7, kUnitBits = 2 * kWaveBits - kDroppedBits;
constexpr int kEndOfBlock = 0, kSixteenZeros = 0xf0;

struct Waves {
  Waves() {
    for (int x = 0; x < 8; x++) {
      for (int f = 0; f < 8; f++) at[x][f] = std::lround((f == 0 ? M_SQRT1_2 : std::cos((2 * x + 1) * f * M_PI / 16)) * (1 << (kWaveBits - 1)));
    }
  }
  /** At each place, every frequency. */
  Row at[8];
};

/** The picture's edges repeat. */
void transform(const Preview& picture, size_t left, size_t top, const int32_t* mix, Row* out) {
  static const Waves waves;
  std::fill_n(out, 8, Row{});
  for (size_t y = 0; y < 8; y++) {
    const uint8_t* pixels = picture.data + 4 * picture.width * std::min(top + y, picture.height - 1);
    Row across = {};
    for (size_t x = 0; x < 8; x++) {
      const uint8_t* pixel = pixels + 4 * std::min(left + x, picture.width - 1);
      across += ((mix[0] * pixel[0] + mix[1] * pixel[1] + mix[2] * pixel[2] + mix[3] + 32768) >> 16) * waves.at[x];
    }
    for (size_t f = 0; f < 8; f++) out[f] += waves.at[y][f] * (across >> kDroppedBits);
  }
}

struct BitWriter {
  void put(uint32_t code, int length) {
    waiting = waiting << length | (code & ((1u << length) - 1));
    for (count += length; count >= 8; count -= 8) {
      *to++ = waiting >> (count - 8);
      if (to[-1] == 0xff) *to++ = 0;
    }
  }

  void putSymbol(const int32_t* codes, int symbol) { put(codes[symbol] >> 4, (codes[symbol] & 15) + 1); }

  void putValue(const int32_t* codes, int zeros, int32_t value) {
    const int size = value == 0 ? 0 : 32 - __builtin_clz(std::abs(value));
    putSymbol(codes, 16 * zeros + size);
    put(value < 0 ? value - 1 : value, size);
  }

  uint8_t* to;
  uint32_t waiting = 0;
  int count = 0;
};

void putBlock(BitWriter& writer, const Row* block, const JpegTables& tables, int32_t& lastMean) {
  const auto steps = [&](size_t k) {
    const int32_t value = block[tables.order[k] / 8][tables.order[k] % 8], step = tables.steps[k];
    const int32_t rounded = (std::abs(value) + (step << (kUnitBits - 1))) >> kUnitBits;
    return rounded < step ? 0 : (value < 0 ? -rounded : rounded) / step;
  };
  writer.putValue(tables.codes, 0, steps(0) - lastMean);
  lastMean = steps(0);
  const int32_t* codes = tables.codes + 256;
  int zeros = 0;
  for (size_t k = 1; k < 64; k++) {
    const int32_t value = steps(k);
    if (value == 0) {
      zeros++;
      continue;
    }
    for (; zeros > 15; zeros -= 16) writer.putSymbol(codes, kSixteenZeros);
    writer.putValue(codes, zeros, value);
    zeros = 0;
  }
  if (zeros > 0) writer.putSymbol(codes, kEndOfBlock);
}

}  // namespace

size_t codeJpeg(const Preview& picture, const JpegTables& tables, uint8_t* out) {
  BitWriter writer = {out};
  int32_t means[3] = {};
  for (size_t top = 0; top < picture.height; top += 8) {
    for (size_t left = 0; left < picture.width; left += 8) {
      for (size_t component = 0; component < 3; component++) {
        Row block[8];
        transform(picture, left, top, kMixes[component], block);
        putBlock(writer, block, tables, means[component]);
      }
    }
  }
  // The last byte is filled with ones.
  writer.put(127, 7);
  return writer.to - out;
}

}  // namespace framesift
