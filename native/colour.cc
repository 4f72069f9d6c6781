// From luma and colour differences (BT.601) to RGB and to CIELAB under D65, and from those to bytes.
#include <algorithm>
#include <array>

#include "kernels.h"
#include "simd.h"

namespace framesift {
namespace {

inline Floats clamped(Floats value, float most) { return smaller(larger(value, Floats{}), splat(most)); }

/** From the constant term up, by Horner's rule. */
template <size_t kTerms>
inline Floats polynomial(Floats x, const float (&terms)[kTerms]) {
  Floats sum = splat(terms[kTerms - 1]);
  for (size_t i = kTerms - 1; i-- > 0;) sum = sum * x + terms[i];
  return sum;
}

/** sRGB's curve, for a level from 0 to 255. x^2.4 is x^2 times the power 0.8 of the root of x. */
inline Floats linear(Floats level) {
  // A Chebyshev fit of t^0.8 from 0.3 to 1, to 2e-6.
  constexpr float kPower[] = {0.0319647906f, 1.37980992f, -1.00254149f, 1.23376488f, -1.04596501f, 0.510099499f, -0.107133668f};
  const Floats share = clamped(level, 255) * (1 / 255.0f);
  const Floats x = (share + 0.055f) * (1 / 1.055f);
  return share <= 0.04045f ? share * (1 / 12.92f) : x * x * polynomial(squareRoot(x), kPower);
}

/** Above its knee, the cube root: the power 4/3 of the fourth root. */
inline Floats compressed(Floats light) {
  constexpr float kKnee = 0.008856f;
  // A Chebyshev fit of t^(4/3) from 0.3 to 1, to 1e-6.
  constexpr float kPower[] = {-0.0109216237f, 0.467599037f, 1.01192796f, -0.907509202f, 0.695614615f, -0.322284321f, 0.0655740932f};
  return light > kKnee ? polynomial(squareRoot(squareRoot(light)), kPower) : 7.787f * light + 16 / 116.0f;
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
  // Each step runs over a block before the next, since a pixel alone would wait on its own roots.
  constexpr size_t kBlock = 32;
  for (size_t first = 0; first < area; first += kBlock * kLanes) {
    const size_t count = std::min(kBlock, divideUp(area - first, kLanes));
    std::array<Floats, 3> block[kBlock];
    for (size_t v = 0; v < count; v++) block[v] = levelsAt(components, first + v * kLanes);
    for (size_t v = 0; v < count; v++) {
      for (Floats& level : block[v]) level = linear(level);
    }
    for (size_t v = 0; v < count; v++) {
      const auto [r, g, b] = block[v];
      block[v] = {compressed(0.43395f * r + 0.37621f * g + 0.18984f * b), compressed(0.21267f * r + 0.71516f * g + 0.07217f * b),
                  compressed(0.01776f * r + 0.10948f * g + 0.87276f * b)};
    }
    for (size_t v = 0, i = first; v < count; v++, i += kLanes) {
      const auto [x, y, z] = block[v];
      storeUpTo(out + i, 116.0f * y - 16.0f, area - i);
      storeUpTo(out + area + i, 500.0f * (x - y), area - i);
      storeUpTo(out + 2 * area + i, 200.0f * (y - z), area - i);
    }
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
