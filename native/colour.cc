// From luma and colour differences (BT.601) to RGB and to CIELAB under D65, and from those to bytes.
#include <algorithm>
#include <array>

#include "kernels.h"
#include "simd.h"

namespace framesift {
namespace {

inline Floats clamped(Floats value, float most) { return smaller(larger(value, Floats{}), splat(most)); }

/** For x from 0.008 to about 1: a guess from the float's bits, then two of Halley's steps. */
inline Floats cubeRoot(Floats x) {
  constexpr int32_t kThirdOfBias = 709921077;
  Floats root = Floats(__builtin_convertvector(__builtin_convertvector(Ints(x), Floats) * (1 / 3.0f), Ints) + kThirdOfBias);
  for (int step = 0; step < 2; step++) {
    const Floats cube = root * root * root;
    root *= (cube + 2.0f * x) / (2.0f * cube + x);
  }
  return root;
}

/** sRGB's curve, for a level from 0 to 255. x^2.4 is x^2 times the fifth root of x^2, by Halley again. */
inline Floats linear(Floats level) {
  constexpr int32_t kFourFifthsOfBias = 851919872;
  const Floats share = clamped(level, 255) * (1 / 255.0f);
  const Floats x = (share + 0.055f) * (1 / 1.055f);
  const Floats square = x * x;
  Floats root = Floats(__builtin_convertvector(__builtin_convertvector(Ints(square), Floats) * 0.2f, Ints) + kFourFifthsOfBias);
  for (int step = 0; step < 2; step++) {
    const Floats fifth = (root * root) * (root * root) * root;
    root *= (2.0f * fifth + 3.0f * square) / (3.0f * fifth + 2.0f * square);
  }
  return share <= 0.04045f ? share * (1 / 12.92f) : square * root;
}

inline Floats compressed(Floats light) {
  constexpr float kKnee = 0.008856f;
  return light > kKnee ? cubeRoot(larger(light, splat(kKnee))) : 7.787f * light + 16 / 116.0f;
}

/** Red, green and blue of the pixels from `i` on. */
inline std::array<Floats, 3> levelsAt(const Bands& components, size_t i) {
  const size_t area = components.width * components.height;
  const auto band = [&](size_t index) { return loadUpTo(components.values + index * area + i, area - i); };
  return {band(0) + 1.402f * band(2), band(0) - 0.344136f * band(1) - 0.714136f * band(2), band(0) + 1.772f * band(1)};
}

}  // namespace

void toLab(const Bands& components, float* out) {
  const size_t area = components.width * components.height;
  for (size_t i = 0; i < area; i += kLanes) {
    const auto [red, green, blue] = levelsAt(components, i);
    const Floats r = linear(red), g = linear(green), b = linear(blue);
    const Floats x = compressed(0.43395f * r + 0.37621f * g + 0.18984f * b);
    const Floats y = compressed(0.21267f * r + 0.71516f * g + 0.07217f * b);
    const Floats z = compressed(0.01776f * r + 0.10948f * g + 0.87276f * b);
    storeUpTo(out + i, 116.0f * y - 16.0f, area - i);
    storeUpTo(out + area + i, 500.0f * (x - y), area - i);
    storeUpTo(out + 2 * area + i, 200.0f * (y - z), area - i);
  }
}

void toRgb(const Bands& components, uint8_t* out) {
  const size_t area = components.width * components.height;
  for (size_t i = 0; i < area; i += kLanes) {
    const auto [red, green, blue] = levelsAt(components, i);
    const auto byte = [](Floats level) { return __builtin_convertvector(clamped(level, 255) + 0.5f, Ints); };
    const Ints words = byte(red) | byte(green) << 8 | byte(blue) << 16;
    std::memcpy(out + 4 * i, &words, 4 * std::min(kLanes, area - i));
  }
}

void packColours(const Bands& lab, int32_t* out) {
  const size_t area = lab.width * lab.height;
  for (size_t i = 0; i < area; i += kLanes) {
    const auto byte = [&](size_t band, float zero) {
      return __builtin_convertvector(clamped(2.0f * loadUpTo(lab.values + band * area + i, area - i) + zero, 255), Ints);
    };
    const Ints words = byte(0, 0) | byte(1, 128) << 8 | byte(2, 128) << 16;
    if (area - i >= kLanes) {
      store(out + i, words);
    } else {
      for (size_t lane = 0; lane < area - i; lane++) out[i + lane] = words[lane];
    }
  }
}

}  // namespace framesift
