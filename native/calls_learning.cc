// The checked calls of the kernels for dense algebra and learning.
#include <algorithm>

#include "calls.h"

namespace framesift {
namespace {

double callColumnProducts(const Arguments& args) {
  const size_t columns = args.at(1, "columns").whole(1, 1 << 15);
  const auto [values, length] = args.at(0, "values").anyArray<double>();
  args.at(0, "values").check(length % columns == 0, "does not fill its rows");
  columnProducts(values, length / columns, columns, args.at(2, "out").array<double>(columns * columns));
  return 0;
}

double callEigen(const Arguments& args) {
  const auto [values, size] = args.at(1, "values").anyArray<double>();
  args.at(1, "values").check(size <= 1 << 15, "is too long");
  const double* matrix = args.at(0, "matrix").array<double>(size * size);
  const auto finite = [](double value) { return std::isfinite(value); };
  args.at(0, "matrix").check(std::all_of(matrix, matrix + size * size, finite), "is not finite");
  eigen(matrix, size, values, args.at(2, "vectors").array<double>(size * size));
  return 0;
}

double callMultiplyInto(const Arguments& args) {
  const Matrix left = readMatrix(args.at(0, "left"));
  const Matrix right = readMatrix(args.at(1, "right"));
  const Value value = args.at(2, "transposed");
  const Transposed transposed = {value["left"].flag(), value["right"].flag()};
  const size_t depth = transposed.left ? left.rows : left.columns;
  args.at(1, "right").check(depth == (transposed.right ? right.columns : right.rows), "and left differ in their depth");
  const size_t length = (transposed.left ? left.columns : left.rows) * (transposed.right ? right.rows : right.columns);
  multiplyInto(left, right, transposed, readWriting(args.at(3, "writing")), args.at(4, "out").array<float>(length));
  return 0;
}

double callCombine(const Arguments& args) {
  const Matrix whole = readMatrix(args.at(0, "whole"));
  const Matrix other = readMatrix(args.at(1, "other"));
  const bool fits = (other.rows == 1 || other.rows == whole.rows) && (other.columns == 1 || other.columns == whole.columns);
  args.at(1, "other").check(fits, "can't be repeated to fill the whole");
  combine(whole, other, args.at(2, "multiplies").flag(), readWriting(args.at(3, "writing")),
          args.at(4, "out").array<float>(whole.rows * whole.columns));
  return 0;
}

double callDecay(const Arguments& args) {
  const auto [values, count] = args.at(0, "values").anyArray<float>();
  decay(values, count, args.at(1, "rate").number(0, kLargest), args.at(2, "out").array<float>(count));
  return 0;
}

double callCosines(const Arguments& args) {
  const auto [turns, count] = args.at(0, "turns").anyArray<float>();
  cosines(turns, count, args.at(1, "out").array<float>(count));
  return 0;
}

double callSteinDivergences(const Arguments& args) {
  const Matrix points = readMatrix(args.at(0, "points"));
  const Matrix others = readMatrix(args.at(1, "others"));
  const size_t size = args.at(2, "size").whole(1, kLargestStein);
  args.at(2, "size").check(points.columns == triangleOf(size) + size && others.rows == points.columns, "does not fit the matrices");
  steinDivergences(points, others, size, args.at(3, "out").array<float>(points.rows * others.columns));
  return 0;
}

double callDescendDual(const Arguments& args) {
  const Matrix kernel = readMatrix(args.at(0, "kernel"));
  const size_t count = kernel.rows;
  args.at(0, "kernel").check(kernel.columns == count, "must be square");
  const int32_t* order = args.at(1, "order").array<int32_t>(count);
  const auto exists = [&](int32_t row) { return size_t(row) < count; };
  args.at(1, "order").check(std::all_of(order, order + count, exists), "names a row that does not exist");
  return descendDual(kernel, order, args.at(2, "limits").array<double>(count),
                     args.at(3, "coefficients").array<double>(count), args.at(4, "outputs").array<double>(count));
}

}  // namespace

Calls learningCalls() {
  return {
      {"columnProducts", guarded<callColumnProducts>},
      {"eigen", guarded<callEigen>},
      {"multiplyInto", guarded<callMultiplyInto>},
      {"combine", guarded<callCombine>},
      {"decay", guarded<callDecay>},
      {"cosines", guarded<callCosines>},
      {"steinDivergences", guarded<callSteinDivergences>},
      {"descendDual", guarded<callDescendDual>},
  };
}

}  // namespace framesift
