// Vector types and the few operations on them that the compiler has no operator for.
// Every kernel is written over these, and the build flags alone decide their width.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

#if defined(__SSE2__)
#include <immintrin.h>
#endif

namespace framesift {

#if defined(__AVX512F__)
constexpr size_t kLanes = 16;
#elif defined(__AVX2__)
constexpr size_t kLanes = 8;
#else
constexpr size_t kLanes = 4;
#endif

using Floats = float __attribute__((vector_size(kLanes * 4)));
using Ints = int32_t __attribute__((vector_size(kLanes * 4)));
using Words = uint32_t __attribute__((vector_size(kLanes * 4)));
using Quad = float __attribute__((vector_size(16)));
using Doubles = double __attribute__((vector_size(kLanes * 4)));
constexpr size_t kDoubleLanes = kLanes / 2;

/** Stands for the logarithm of zero. It is finite, so that differences of it are not NaN. */
constexpr float kLogZero = -1e30f;

constexpr size_t divideUp(size_t value, size_t unit) { return (value + unit - 1) / unit; }
constexpr size_t roundUp(size_t value, size_t unit) { return divideUp(value, unit) * unit; }

template <typename Vector = Floats, typename Scalar>
inline Vector load(const Scalar* from) {
  Vector vector;
  std::memcpy(&vector, from, sizeof vector);
  return vector;
}

template <typename Vector, typename Scalar>
inline void store(Scalar* to, Vector vector) {
  std::memcpy(to, &vector, sizeof vector);
}

/** Loads up to `available` values, and zeros in the other lanes. */
inline Floats loadUpTo(const float* from, size_t available) {
  if (__builtin_expect(available >= kLanes, true)) return load(from);
#if defined(__AVX512F__)
  return _mm512_maskz_loadu_ps((1u << available) - 1, from);
#else
  Floats vector = {};
  for (size_t i = 0; i < kLanes; i++) vector[i] = i < available ? from[i] : 0.0f;
  return vector;
#endif
}

/** Calls use(i, at) for every kLanes of `count` values. `at` loads that many, or as many as are left. */
template <typename Use>
inline void eachVector(size_t count, Use use) {
  size_t i = 0;
  for (; i + kLanes <= count; i += kLanes) use(i, [](const float* from) { return load(from); });
  if (i < count) use(i, [left = count - i](const float* from) { return loadUpTo(from, left); });
}

/** Stores up to `room` values. */
inline void storeUpTo(float* to, Floats vector, size_t room) {
  if (__builtin_expect(room >= kLanes, true)) return store(to, vector);
#if defined(__AVX512F__)
  _mm512_mask_storeu_ps(to, (1u << room) - 1, vector);
#else
  for (size_t i = 0; i < room; i++) to[i] = vector[i];
#endif
}

inline Floats loadBytes(const uint8_t* from) {
#if defined(__AVX512F__)
  return __builtin_convertvector(Ints(_mm512_maskz_cvtepu8_epi32(0xffff, load<__m128i>(from))), Floats);
#elif defined(__AVX2__)
  return __builtin_convertvector(Ints(_mm256_cvtepu8_epi32(_mm_cvtsi64_si128(load<int64_t>(from)))), Floats);
#else
  return __builtin_convertvector((Ints{from[0], from[1], from[2], from[3]}), Floats);
#endif
}

/** Asks for `count` values to be brought into cache. The address need not be valid. */
template <typename Scalar>
inline void prefetch(const Scalar* from, size_t count) {
  for (size_t i = 0; i < count; i += 64 / sizeof(Scalar)) __builtin_prefetch(from + i);
  // GCC takes a function that only prefetches for one that does nothing, and drops the calls to it.
  asm volatile("");
}

inline Floats splat(float value) { return value - Floats{}; }
inline Floats larger(Floats a, Floats b) { return a > b ? a : b; }
inline Floats smaller(Floats a, Floats b) { return a < b ? a : b; }
inline Floats absolute(Floats a) { return Floats(Ints(a) & INT32_MAX); }

inline Ints laneNumbers() {
  Ints numbers;
  for (size_t i = 0; i < kLanes; i++) numbers[i] = i;
  return numbers;
}

inline Floats toFloats(Ints a) { return __builtin_convertvector(a, Floats); }
/** The low 16 bits of each word, with their sign. */
inline Ints lowHalves(Ints a) { return Ints(Words(a) << 16) >> 16; }

inline Floats squareRoot(Floats a) {
#if defined(__AVX512F__)
  return _mm512_maskz_sqrt_ps(0xffff, a);
#elif defined(__AVX2__)
  return _mm256_sqrt_ps(a);
#elif defined(__SSE2__)
  return _mm_sqrt_ps(a);
#else
  for (size_t i = 0; i < kLanes; i++) a[i] = __builtin_sqrtf(a[i]);
  return a;
#endif
}

/** Bit i is set where a[i] > b[i]. */
inline uint32_t greaterBits(Floats a, Floats b) {
#if defined(__AVX512F__)
  return _mm512_cmp_ps_mask(a, b, _CMP_GT_OQ);
#elif defined(__AVX2__)
  return _mm256_movemask_ps(Floats(a > b));
#elif defined(__SSE2__)
  return _mm_movemask_ps(Floats(a > b));
#else
  const Ints bits = (a > b) & Ints{1, 2, 4, 8};
  return bits[0] | bits[1] | bits[2] | bits[3];
#endif
}

/** Combines a vector's halves until four lanes are left. */
template <typename Combine>
inline Quad fold(Floats a, Combine combine) {
#if defined(__AVX512F__)
  using Half = float __attribute__((vector_size(32)));
  const Half half = combine(Half{a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7]},
                            Half{a[8], a[9], a[10], a[11], a[12], a[13], a[14], a[15]});
  return combine(Quad{half[0], half[1], half[2], half[3]}, Quad{half[4], half[5], half[6], half[7]});
#elif defined(__AVX2__)
  return combine(Quad{a[0], a[1], a[2], a[3]}, Quad{a[4], a[5], a[6], a[7]});
#else
  static_cast<void>(combine);
  return a;
#endif
}

inline Quad foldSum(Floats a) {
  return fold(a, [](auto low, auto high) { return low + high; });
}

inline float sumOf(Floats a) {
  const Quad quad = foldSum(a);
  return (quad[0] + quad[2]) + (quad[1] + quad[3]);
}

inline double sumOf(Doubles a) {
#if defined(__AVX512F__)
  using Half = double __attribute__((vector_size(32)));
  const Half half = Half{a[0], a[1], a[2], a[3]} + Half{a[4], a[5], a[6], a[7]};
  return (half[0] + half[2]) + (half[1] + half[3]);
#elif defined(__AVX2__)
  return (a[0] + a[2]) + (a[1] + a[3]);
#else
  return a[0] + a[1];
#endif
}

inline float maxOf(Floats a) {
  const auto max = [](auto low, auto high) { return low > high ? low : high; };
  const Quad quad = fold(a, max);
  return max(max(quad[0], quad[2]), max(quad[1], quad[3]));
}

/** The sums of four quads at once, which costs little more than the sum of one. */
inline Quad sumsOf(Quad a, Quad b, Quad c, Quad d) {
  const Quad ab = Quad{a[0], b[0], a[1], b[1]} + Quad{a[2], b[2], a[3], b[3]};
  const Quad cd = Quad{c[0], d[0], c[1], d[1]} + Quad{c[2], d[2], c[3], d[3]};
  return Quad{ab[0], ab[1], cd[0], cd[1]} + Quad{ab[2], ab[3], cd[2], cd[3]};
}

/** e^x for x <= 0, to about 1e-6: 2^n times a Taylor series in x - n ln 2. */
inline Floats exponential(Floats x) {
  constexpr float kLn2 = 0.69314718f;
  constexpr float kSmallestArgument = -80.0f;  // Keeps the result a normal float.
  x = larger(x, splat(kSmallestArgument));
  const Ints n = __builtin_convertvector(x * (1 / kLn2) - 0.5f, Ints);
  const Floats r = x - __builtin_convertvector(n, Floats) * kLn2;
  const Floats tail = 1 / 24.0f + r * (1 / 120.0f + r * (1 / 720.0f));
  const Floats series = 1.0f + r * (1.0f + r * (0.5f + r * (1 / 6.0f + r * tail)));
  return series * Floats((n + 127) << 23);
}

/** log(1 + x) for x >= 0, to about 1e-6 of its value: n ln 2 and the series of 2 atanh((m - 1) / (m + 1)). */
inline Floats logOnePlus(Floats x) {
  constexpr float kLn2 = 0.69314718f;
  constexpr int32_t kRootOfHalf = 0x3f3504f3;
  const Ints n = (Ints(x + 1.0f) - kRootOfHalf) >> 23;
  // A small x would lose its digits in 1 + x.
  const Floats rest = n == 0 ? x : Floats(Ints(x + 1.0f) - (n << 23)) - 1.0f;
  const Floats z = rest / (rest + 2.0f);
  const Floats square = z * z;
  const Floats series = 1.0f + square * (1 / 3.0f + square * (1 / 5.0f + square * (1 / 7.0f)));
  return __builtin_convertvector(n, Floats) * kLn2 + 2.0f * z * series;
}

}  // namespace framesift
