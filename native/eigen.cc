// Symmetric eigendecomposition: Householder reflections to tridiagonal form, then implicit QL
// (Golub and Van Loan, Sec. 8.3). The eigenvectors are rows, so that every long loop runs along one.
#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <vector>

#include "kernels.h"
#include "scratch.h"
#include "simd.h"

namespace framesift {
namespace {

/** A sweep of rotations keeps this many vectors of a row in registers. */
constexpr size_t kPanelVectors = 4;
constexpr size_t kPanel = kPanelVectors * kDoubleLanes;
/** Sweeps wait until they hold this many rotations a row, so that a panel is used often while it is in cache. */
constexpr size_t kRotationsARow = 32;
constexpr size_t kMostSweeps = 60;

/** Rows are padded with zeros to whole panels. */
struct Square {
  double* values;
  size_t size, stride;
  double* row(size_t index) const { return values + index * stride; }
};

/** `count` is rounded up to whole vectors, so one of the two must be zero beyond it. */
double dot(const double* a, const double* b, size_t count) {
  Doubles sums = {};
  for (size_t i = 0; i < count; i += kDoubleLanes) sums += load<Doubles>(a + i) * load<Doubles>(b + i);
  return sumOf(sums);
}

void subtract(double* from, double factor, const double* row, size_t count) {
  for (size_t i = 0; i < count; i += kDoubleLanes) store(from + i, load<Doubles>(from + i) - factor * load<Doubles>(row + i));
}

/** Leaves in row k the v of the reflection I - v v^T that cleared it. `beside[k]` joins rows k and k + 1. */
void tridiagonalise(const Square& a, double* diagonal, double* beside, double* q) {
  for (size_t k = a.size - 1; k > 0; k--) {
    double* v = a.row(k);
    diagonal[k] = v[k];
    std::fill(v + k, v + a.stride, 0.0);
    const double squares = dot(v, v, k);
    const double length = std::copysign(std::sqrt(squares), v[k - 1]);
    const double half = squares + length * v[k - 1];
    const double scale = half > std::numeric_limits<double>::min() ? 1 / std::sqrt(half) : 0;
    beside[k - 1] = -length;
    v[k - 1] += length;
    for (size_t i = 0; i < k; i++) v[i] *= scale;
    std::fill(q, q + a.stride, 0.0);
    for (size_t i = 0; i < k; i++) q[i] = dot(a.row(i), v, k);
    subtract(q, dot(q, v, k) / 2, v, k);
    for (size_t i = 0; i < k; i++) {
      double* row = a.row(i);
      const double vi = v[i], qi = q[i];
      for (size_t j = 0; j < k; j += kDoubleLanes) {
        store(row + j, load<Doubles>(row + j) - vi * load<Doubles>(q + j) - qi * load<Doubles>(v + j));
      }
    }
  }
  diagonal[0] = a.values[0];
  beside[a.size - 1] = 0;
}

/** Replaces the reflections by their product, which grows from the top left corner. */
void multiplyReflections(const Square& a) {
  for (size_t k = 0; k < a.size; k++) {
    for (size_t i = 0; i < k; i++) subtract(a.row(i), dot(a.row(i), a.row(k), k), a.row(k), k);
    std::fill_n(a.row(k), a.stride, 0.0);
    a.row(k)[k] = 1;
  }
}

/** Rotations of neighbouring rows that are still to be applied. A sweep climbs from row `bottom` to row `top`. */
struct Pending {
  struct Sweep {
    size_t bottom, top;
  };
  struct Rotation {
    double cosine, sine;
  };
  std::vector<Sweep> sweeps;
  std::vector<Rotation> rotations;

  void applyTo(const Square& a) {
    for (size_t column = 0; column < a.size; column += kPanel) {
      const Rotation* rotation = rotations.data();
      for (const auto [bottom, top] : sweeps) {
        Doubles carried[kPanelVectors];
        for (size_t v = 0; v < kPanelVectors; v++) carried[v] = load<Doubles>(a.row(bottom) + column + v * kDoubleLanes);
        for (size_t i = bottom; i > top; i--) {
          const auto [cosine, sine] = *rotation++;
          for (size_t v = 0; v < kPanelVectors; v++) {
            const Doubles above = load<Doubles>(a.row(i - 1) + column + v * kDoubleLanes);
            store(a.row(i) + column + v * kDoubleLanes, sine * above + cosine * carried[v]);
            carried[v] = cosine * above - sine * carried[v];
          }
        }
        for (size_t v = 0; v < kPanelVectors; v++) store(a.row(top) + column + v * kDoubleLanes, carried[v]);
      }
    }
    sweeps.clear();
    rotations.clear();
  }
};

/** One QL step on rows `top` to `bottom`, with Wilkinson's shift. */
void sweep(double* d, double* e, size_t top, size_t bottom, Pending& pending) {
  const double slope = (d[top + 1] - d[top]) / (2 * e[top]);
  double g = d[bottom] - d[top] + e[top] / (slope + std::copysign(std::sqrt(slope * slope + 1), slope));
  double sine = 1, cosine = 1, moved = 0;
  for (size_t i = bottom; i > top; i--) {
    const double f = sine * e[i - 1], b = cosine * e[i - 1];
    e[i] = std::sqrt(f * f + g * g);
    sine = e[i] > 0 ? f / e[i] : 0;
    cosine = e[i] > 0 ? g / e[i] : 1;
    g = d[i] - moved;
    const double r = (d[i - 1] - g) * sine + 2 * cosine * b;
    moved = sine * r;
    d[i] = g + moved;
    g = cosine * r - b;
    pending.rotations.push_back({cosine, sine});
  }
  d[top] -= moved;
  e[top] = g;
  e[bottom] = 0;
  pending.sweeps.push_back({bottom, top});
}

/** The matrix was scaled to a largest entry of 1, so that what is negligible is a constant. */
void diagonalise(const Square& vectors, double* diagonal, double* beside) {
  constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
  thread_local Pending pending;
  const auto negligible = [&](size_t i) {
    return std::abs(beside[i]) <= kEpsilon * (0.5 + std::abs(diagonal[i]) + std::abs(diagonal[i + 1]));
  };
  for (size_t top = 0; top < vectors.size; top++) {
    for (size_t count = 0; count < kMostSweeps; count++) {
      size_t bottom = top;
      while (bottom + 1 < vectors.size && !negligible(bottom)) bottom++;
      if (bottom == top) break;
      sweep(diagonal, beside, top, bottom, pending);
    }
    if (pending.rotations.size() > kRotationsARow * vectors.size) pending.applyTo(vectors);
  }
  pending.applyTo(vectors);
}

}  // namespace

void eigen(const double* matrix, size_t size, double* values, double* vectors) {
  if (size == 0) return;
  thread_local Scratch<double> scratch;
  // The odd vector keeps a panel's rows out of each other's cache sets.
  const size_t stride = roundUp(size, kPanel) + kDoubleLanes;
  const Square a = {scratch.take((size + 3) * stride), size, stride};
  double *diagonal = a.row(size), *beside = a.row(size + 1);
  double largest = std::numeric_limits<double>::min();
  for (size_t i = 0; i < size; i++) {
    for (size_t j = 0; j <= i; j++) largest = std::max(largest, std::abs(matrix[i * size + j]));
  }
  std::fill_n(a.values, size * stride, 0.0);
  for (size_t i = 0; i < size; i++) {
    for (size_t j = 0; j <= i; j++) a.row(i)[j] = a.row(j)[i] = matrix[i * size + j] / largest;
  }
  tridiagonalise(a, diagonal, beside, a.row(size + 2));
  multiplyReflections(a);
  diagonalise(a, diagonal, beside);

  std::vector<size_t> order(size);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](size_t i, size_t j) { return diagonal[i] > diagonal[j]; });
  for (size_t rank = 0; rank < size; rank++) {
    const double* row = a.row(order[rank]);
    const double peak = *std::max_element(row, row + size, [](double x, double y) { return std::abs(x) < std::abs(y); });
    values[rank] = diagonal[order[rank]] * largest;
    for (size_t j = 0; j < size; j++) vectors[rank * size + j] = peak < 0 ? -row[j] : row[j];
  }
}

}  // namespace framesift
