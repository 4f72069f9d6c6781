// The checked calls of the kernels that describe and encode frames.
#include <algorithm>

#include "calls.h"

namespace framesift {
namespace {

Taps readTaps(const Value& value, size_t sourceLength) {
  const Matrix weights = readMatrix(value["weights"]);
  const int32_t* starts = value["starts"].array<int32_t>(weights.rows);
  const auto inside = [&](int32_t start) { return start >= 0 && start + weights.columns <= sourceLength; };
  value.check(std::all_of(starts, starts + weights.rows, inside), "reaches outside the picture");
  return {starts, weights};
}

Projection readProjection(const Value& value, const Matrix& points) {
  const Matrix basis = readMatrix(value["basis"]);
  value.check(basis.columns == points.columns, "and points differ in their dimensions");
  return {basis, value["bias"].array<float>(basis.rows)};
}

Gaussians readGaussians(const Value& value, const Matrix& points) {
  const Matrix means = readMatrix(value["means"]);
  const Matrix precisions = readMatrix(value["precisions"]);
  value.check(means.rows >= 1 && means.rows <= UINT16_MAX, "must number from 1 to 65535");
  value.check(precisions.rows == means.rows && precisions.columns == means.columns, "has arrays of two shapes");
  value.check(means.columns == points.columns, "and points differ in their dimensions");
  return {means, precisions, value["logPeaks"].array<float>(means.rows), float(value["q"].number(1, 2))};
}

Posteriors readPosteriors(const Value& value, size_t count) {
  const size_t width = value["width"].whole(1, UINT8_MAX);
  return {width, value["counts"].array<uint8_t>(count), value["components"].array<uint16_t>(count * width),
          value["weights"].array<float>(count * width)};
}

NeighbourCache readCache(const Value& value, const Matrix& points, size_t size) {
  uint8_t* counts = value["counts"].array<uint8_t>(points.rows);
  uint16_t* candidates = value["candidates"].array<uint16_t>(points.rows * kCandidates);
  uint8_t mostCounted = 0;
  uint16_t mostNamed = 0;
  for (size_t i = 0; i < points.rows; i++) mostCounted = std::max(mostCounted, counts[i]);
  for (size_t i = 0; i < points.rows * kCandidates; i++) mostNamed = std::max(mostNamed, candidates[i]);
  value.check(mostCounted <= kCandidates, "counts more candidates than it holds");
  value.check(mostNamed < size, "names a component that does not exist");
  return {value["anchors"].array<float>(points.rows * points.columns), counts, candidates};
}

/** Every node but the root has one parent, with a higher number: a walk then ends, and lists no node twice. */
Tree readTree(const Value& value, size_t nodes) {
  const size_t leaves = value["leaves"].whole(1, nodes - 1);
  const int32_t* starts = value["starts"].array<int32_t>(nodes - leaves + 1);
  const int32_t* children = value["children"].array<int32_t>(nodes - 1);
  const bool ordered = starts[0] == 0 && std::is_sorted(starts, starts + nodes - leaves + 1);
  value.check(ordered && size_t(starts[nodes - leaves]) == nodes - 1, "has starts that are out of order");
  std::vector<bool> taken(nodes);
  for (size_t node = leaves; node < nodes; node++) {
    for (int32_t i = starts[node - leaves]; i < starts[node - leaves + 1]; i++) {
      value.check(size_t(children[i]) < node && !taken[children[i]], "is not a tree");
      taken[children[i]] = true;
    }
  }
  return {leaves, starts, children, float(value["threshold"].number(0, 1)), float(value["cutoff"].number(1e-3, kLargest))};
}

Bits readBits(const Value& value, size_t mostRows) {
  const size_t rows = value["rows"].whole(0, mostRows);
  const size_t width = value["width"].whole(2, 1 << 16);
  value.check(width % 2 == 0, "must have an even width");
  return {value["words"].array<int32_t>(rows * width), rows, width};
}

float readCutoff(const Value& value) { return value.number(1e-3, kLargest); }

double callResample(const Arguments& args) {
  const Value source = args.at(0, "plane");
  const size_t width = source["width"].whole(1);
  const size_t height = source["height"].whole(1);
  const size_t channels = source["channels"].whole(1, 3);
  source.check(channels != 2, "must have 1 or 3 channels");
  const Plane plane = {source["bytes"].array<uint8_t>(width * height * channels), width, height, channels};
  const Taps across = readTaps(args.at(2, "across"), width);
  const Taps down = readTaps(args.at(3, "down"), height);
  float* out = args.at(4, "out").array<float>(across.weights.rows * down.weights.rows);
  resample(plane, args.at(1, "mix").array<float>(channels + 1), across, down, out);
  return 0;
}

SiftGrid readGrid(const Value& value) {
  return {value["step"].whole(1, 1024), value["bin"].whole(1, 1024), float(value["noiseFloor"].number(0, kLargest))};
}

double callDenseSift(const Arguments& args) {
  const Matrix image = readMatrix(args.at(0, "image"));
  const SiftGrid grid = readGrid(args.at(1, "grid"));
  const size_t count = siftCount(image.rows, grid) * siftCount(image.columns, grid);
  denseSift(image, grid, args.at(2, "out").array<float>(count * kSiftDims));
  return 0;
}

double callMultiply(const Arguments& args) {
  const Matrix left = readMatrix(args.at(0, "left"));
  const Matrix right = readMatrix(args.at(1, "right"));
  args.at(1, "right").check(left.columns == right.columns, "and left differ in their columns");
  multiply(left, right, args.at(2, "bias").array<float>(right.rows),
           args.at(3, "out").array<float>(left.rows * right.rows));
  return 0;
}

double callProject(const Arguments& args) {
  const Matrix points = readMatrix(args.at(0, "points"));
  const Projection projection = readProjection(args.at(1, "projection"), points);
  project(points, projection, args.at(2, "out").array<float>(points.rows * projection.basis.rows));
  return 0;
}

/** Reads all but the first argument, for points of this shape. */
template <typename Kernel, typename Points>
double callHolding(Kernel kernel, const Points& points, const Matrix& shape, bool mayBeNone, const Arguments& args) {
  const Projection projection = readProjection(args.at(1, "projection"), shape);
  const Value value = args.at(2, "held"), out = args.at(4, "out");
  const auto [repeats, count] = value["repeats"].anyArray<uint8_t>();
  value.check(shape.rows == count || (mayBeNone && shape.rows == 0), "and points differ in their rows");
  const Held held = {count, value["words"].array<int32_t>(count * roundedWords(shape.columns)),
                     value["steps"].array<float>(count), repeats};
  return kernel(points, projection, held, args.at(3, "limit").number(0, kLargest),
                {out["values"].array<float>(count * projection.basis.rows), out["repeats"].array<uint8_t>(count)});
}

double callHoldStill(const Arguments& args) {
  const Matrix points = readMatrix(args.at(0, "points"));
  return callHolding(holdStill, points, points, true, args);
}

double callHoldSift(const Arguments& args) {
  const Value value = args.at(0, "points");
  const SiftImage points = {readMatrix(value["image"]), readGrid(value["grid"])};
  const size_t count = siftCount(points.image.rows, points.grid) * siftCount(points.image.columns, points.grid);
  return callHolding(holdSift, points, {nullptr, count, kSiftDims}, false, args);
}

double callAssignExact(const Arguments& args) {
  const Matrix points = readMatrix(args.at(0, "points"));
  return assignExact(points, readGaussians(args.at(1, "gaussians"), points), readCutoff(args.at(2, "cutoff")),
                     readPosteriors(args.at(3, "out"), points.rows));
}

double callAssignNeighbours(const Arguments& args) {
  const Matrix points = readMatrix(args.at(0, "points"));
  const Gaussians gaussians = readGaussians(args.at(1, "gaussians"), points);
  const Value value = args.at(2, "search");
  NeighbourSearch search;
  search.gridWidth = value["gridWidth"].whole(1);
  search.parity = value["parity"].whole(0, 1);
  search.cutoff = readCutoff(value["cutoff"]);
  search.margin = value["margin"].number(0, kLargest);
  search.timeRadius = value["timeRadius"].number(0, kLargest);
  search.spaceRadius = value["spaceRadius"].number(0, kLargest);
  search.repeats = value["repeats"].array<uint8_t>(points.rows);
  return assignNeighbours(points, gaussians, search, readCache(args.at(3, "cache"), points, gaussians.size()),
                          readPosteriors(args.at(4, "out"), points.rows));
}

double callAssignPath(const Arguments& args) {
  const Matrix points = readMatrix(args.at(0, "points"));
  const Value value = args.at(2, "search");
  const PathSearch search = {value["gridWidth"].whole(1), readCutoff(value["cutoff"]),
                             float(value["delta"].number(0, 1)), value["keepStale"].flag(), value["euclidean"].flag()};
  return assignPath(points, readGaussians(args.at(1, "gaussians"), points), search,
                    readPosteriors(args.at(3, "out"), points.rows));
}

double callAssignTree(const Arguments& args) {
  const Matrix points = readMatrix(args.at(0, "points"));
  const Gaussians nodes = readGaussians(args.at(1, "nodes"), points);
  return assignTree(points, nodes, readTree(args.at(2, "tree"), nodes.size()),
                    readPosteriors(args.at(3, "out"), points.rows));
}

double callCompareRows(const Arguments& args) {
  const Matrix rows = readMatrix(args.at(0, "rows"));
  compareRows(rows, args.at(1, "vector").array<float>(rows.columns), args.at(2, "chiSquared").flag(),
              args.at(3, "out").array<float>(rows.rows));
  return 0;
}

double callBoundProducts(const Arguments& args) {
  const Bits rows = readBits(args.at(0, "rows"), 1 << 28);
  const Value value = args.at(2, "probe");
  const auto number = [&](const char* name) { return float(value[name].number(-kLargest, kLargest)); };
  const Probe probe = {value["planes"].array<int32_t>(kQueryPlanes * rows.width), number("base"), number("step"),
                       number("doubt")};
  boundProducts(rows, args.at(1, "scalars").array<float>(3 * rows.rows), probe, args.at(3, "out").array<float>(rows.rows));
  return 0;
}

double callFirstAbove(const Arguments& args) {
  const auto [values, length] = args.at(0, "values").anyArray<float>();
  return firstAbove(values, args.at(1, "from").whole(0, length), length, args.at(2, "floor").number(-kLargest, kLargest));
}

double callAccumulate(const Arguments& args) {
  const Matrix points = readMatrix(args.at(0, "points"));
  const Matrix means = readMatrix(args.at(2, "means"));
  args.at(2, "means").check(means.columns == points.columns, "and points differ in their dimensions");
  const Value value = args.at(3, "sums");
  const size_t cells = means.rows * means.columns;
  const Sums sums = {value["mass"].array<double>(means.rows), value["first"].array<double>(cells),
                     value["second"].array<double>(cells)};
  accumulate(points, readPosteriors(args.at(1, "posteriors"), points.rows), means, sums);
  return 0;
}

}  // namespace

Calls encodingCalls() {
  return {
      {"resample", guarded<callResample>},
      {"denseSift", guarded<callDenseSift>},
      {"multiply", guarded<callMultiply>},
      {"project", guarded<callProject>},
      {"holdStill", guarded<callHoldStill>},
      {"holdSift", guarded<callHoldSift>},
      {"assignExact", guarded<callAssignExact>},
      {"assignNeighbours", guarded<callAssignNeighbours>},
      {"assignPath", guarded<callAssignPath>},
      {"assignTree", guarded<callAssignTree>},
      {"compareRows", guarded<callCompareRows>},
      {"boundProducts", guarded<callBoundProducts>},
      {"firstAbove", guarded<callFirstAbove>},
      {"accumulate", guarded<callAccumulate>},
  };
}

}  // namespace framesift
