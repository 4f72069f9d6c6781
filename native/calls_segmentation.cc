// The checked calls of the kernels that segment frames.
#include <algorithm>

#include "calls.h"
#include "simd.h"

namespace framesift {
namespace {

double callBlur(const Arguments& args) {
  const Matrix image = readMatrix(args.at(0, "image"));
  const Matrix weights = readMatrix(args.at(1, "weights"));
  args.at(1, "weights").check(weights.rows == 1, "must be one row");
  blur(image, weights.values, weights.columns - 1, args.at(2, "out").array<float>(image.rows * image.columns));
  return 0;
}

bool allBelow(const int32_t* indices, size_t count, size_t limit) {
  uint32_t most = 0;
  for (size_t i = 0; i < count; i++) most = std::max<uint32_t>(most, indices[i]);
  return count == 0 || most < limit;
}

SparseMatrix readSparse(const Value& value, size_t size) {
  const int32_t* starts = value["starts"].array<int32_t>(size + 1);
  value.check(starts[0] == 0 && std::is_sorted(starts, starts + size + 1), "has rows out of order");
  const size_t entries = starts[size];
  const int32_t* targets = value["targets"].array<int32_t>(entries);
  value.check(allBelow(targets, entries, size), "names a row that does not exist");
  return {starts, targets, value["values"].array<float>(entries)};
}

double callSparseStep(const Arguments& args) {
  const Matrix block = readMatrix(args.at(1, "block"));
  const auto factor = [&](const char* key) { return float(args.at(2, "factors")[key].number(-kLargest, kLargest)); };
  sparseStep(readSparse(args.at(0, "sparse"), block.rows), block, {factor("product"), factor("own"), factor("old")},
             args.at(3, "out").array<float>(block.rows * block.columns));
  return 0;
}

/** Sides are limited so that a kernel may keep a coordinate in 16 bits, and an index in 32. */
size_t readSide(const Value& value) { return value.whole(1, UINT16_MAX - 2); }

Bands readBands(const Value& value) {
  const size_t width = readSide(value["width"]), height = readSide(value["height"]);
  const size_t count = value["count"].whole(1, 1024);
  value.check(width * height <= size_t{1} << 28, "is too large");
  return {value["values"].array<float>(width * height * count), width, height, count};
}

Packed readPacked(const Value& value) {
  const size_t width = readSide(value["width"]), height = readSide(value["height"]);
  value.check(width * height <= size_t{1} << 28, "is too large");
  return {value["colours"].array<int32_t>(width * height), width, height};
}

Labels readLabels(const Value& value, size_t area) {
  const Labels labels = {value["labels"].array<int32_t>(area), value["count"].whole(1)};
  value.check(allBelow(labels.values, area, labels.count), "has a label that does not exist");
  return labels;
}

Bands readColour(const Value& value) {
  const Bands image = readBands(value);
  value.check(image.count == 3, "must have three bands");
  return image;
}

double callToLab(const Arguments& args) {
  const Bands image = readColour(args.at(0, "components"));
  toLab(image, args.at(1, "out").array<float>(3 * image.width * image.height));
  return 0;
}

double callPackColours(const Arguments& args) {
  const Bands image = readColour(args.at(0, "lab"));
  packColours(image, args.at(1, "out").array<int32_t>(image.width * image.height));
  return 0;
}

double callMatchBlocks(const Arguments& args) {
  const Matrix now = readMatrix(args.at(0, "now"));
  const Matrix before = readMatrix(args.at(1, "before"));
  args.at(1, "before").check(before.rows == now.rows && before.columns == now.columns, "and now differ in size");
  const size_t length = 2 * divideUp(now.rows, kMotionBlock) * divideUp(now.columns, kMotionBlock);
  int32_t* vectors = args.at(3, "vectors").array<int32_t>(length);
  const auto sane = [](int32_t shift) { return shift > -UINT16_MAX && shift < UINT16_MAX; };
  args.at(3, "vectors").check(std::all_of(vectors, vectors + length, sane), "are too long");
  matchBlocks(now, before, args.at(2, "reach").whole(0, 64), vectors);
  return 0;
}

double callContrast(const Arguments& args) {
  const Bands image = readBands(args.at(0, "image"));
  contrast(image, readWriting(args.at(1, "writing")), args.at(2, "out").array<float>(image.width * image.height));
  return 0;
}

double callRootSteps(const Arguments& args) {
  const Matrix image = readMatrix(args.at(0, "image"));
  rootSteps(image, args.at(1, "gain").number(0, kLargest), args.at(2, "out").array<float>(2 * image.rows * image.columns));
  return 0;
}

double callSaturate(const Arguments& args) {
  const auto [around, count] = args.at(0, "around").anyArray<float>();
  saturate(around, count, args.at(1, "floor").number(0, kLargest), args.at(2, "weight").number(0, kLargest),
           args.at(3, "values").array<float>(count));
  return 0;
}

double callLookUp(const Arguments& args) {
  const auto [indices, count] = args.at(0, "indices").anyArray<int32_t>();
  const auto [table, size] = args.at(1, "table").anyArray<int32_t>();
  int32_t most = -1;
  for (size_t i = 0; i < count; i++) most = std::max(most, indices[i]);
  args.at(0, "indices").check(most < 0 || size_t(most) < size, "name a row that does not exist");
  lookUp(indices, count, table, args.at(2, "out").array<int32_t>(count));
  return 0;
}

double callFindRunEnds(const Arguments& args) {
  const auto [labels, area] = args.at(0, "labels").anyArray<int32_t>();
  const size_t width = args.at(1, "width").whole(1);
  args.at(0, "labels").check(area % width == 0 && area <= INT32_MAX, "must be whole rows");
  return findRunEnds(labels, width, area / width, args.at(2, "out").array<int32_t>(area));
}

double callAlongMainAxis(const Arguments& args) {
  const Matrix vectors = readMatrix(args.at(0, "vectors"));
  const auto [rows, count] = args.at(2, "rows").anyArray<int32_t>();
  args.at(2, "rows").check(count > 0 && allBelow(rows, count, vectors.rows), "name a row that does not exist");
  alongMainAxis(vectors, args.at(1, "weights").array<double>(vectors.rows), rows, count, args.at(3, "out").array<double>(count));
  return 0;
}

double callCountOverlaps(const Arguments& args) {
  const Value now = args.at(0, "now"), out = args.at(4, "overlaps");
  const size_t width = readSide(now["width"]), height = readSide(now["height"]);
  const Labels fine = readLabels(now, width * height);
  const auto [overlaps, length] = out.anyArray<double>();
  out.check(length % 3 == 0, "must have three numbers a pair");
  return countOverlaps({fine.values, now["shifts"].array<int32_t>(2 * fine.count), width, height},
                       readLabels(args.at(1, "groups"), fine.count), readLabels(args.at(2, "before"), width * height),
                       args.at(3, "step").whole(1), length / 3, overlaps);
}

/** No pair may repeat or join a node to itself: merging would then never end. */
BorderList readBorders(const Value& value, size_t size) {
  const auto [from, count] = value["from"].anyArray<int32_t>();
  const int32_t* to = value["to"].array<int32_t>(count);
  value.check(count <= INT32_MAX && allBelow(from, count, size) && allBelow(to, count, size), "name a node that does not exist");
  std::vector<int32_t> latest(size, -1), next(count), seenFor(size, -1);
  for (size_t e = 0; e < count; e++) next[e] = std::exchange(latest[std::max(from[e], to[e])], e);
  for (size_t high = 0; high < size; high++) {
    seenFor[high] = high;
    for (int32_t e = latest[high]; e >= 0; e = next[e]) {
      value.check(std::exchange(seenFor[std::min(from[e], to[e])], high) != int32_t(high), "repeat a pair, or pair a node with itself");
    }
  }
  return {count, from, to, value["weights"].array<double>(count)};
}

MergeList readRoomForAll(const Value& value, size_t size) {
  return {value["regions"].array<int32_t>(2 * size), value["costs"].array<double>(size)};
}

double callMergeAlike(const Arguments& args) {
  const Value looks = args.at(0, "looks"), cues = args.at(2, "cues"), stop = args.at(3, "stop");
  const Matrix means = readMatrix(looks["means"]);
  looks.check(means.columns == kFeatures, "must have seven means each");
  const BorderList borders = readBorders(args.at(1, "borders"), means.rows);
  const auto cue = [&](const char* name) { return cues[name].number(0, kLargest); };
  return mergeAlike({looks["areas"].array<double>(means.rows), means, looks["strengths"].array<double>(borders.count)}, borders,
                    {cue("colour"), cue("texture"), cue("motion"), cue("boundary"), cue("sizePower")},
                    {stop["groups"].whole(0), stop["cost"].number(0, kLargest)}, readRoomForAll(args.at(4, "out"), means.rows));
}

double callMergeSure(const Arguments& args) {
  const auto [degrees, size] = args.at(0, "degrees").anyArray<double>();
  return mergeSure(size, degrees, args.at(1, "regions").array<int32_t>(size), readBorders(args.at(2, "borders"), size),
                   args.at(3, "budget").whole(0), readRoomForAll(args.at(4, "out"), size));
}

double callGrowRegions(const Arguments& args) {
  const Packed image = readPacked(args.at(0, "image"));
  const size_t area = image.width * image.height;
  const auto [seeds, count] = args.at(1, "seeds").anyArray<int32_t>();
  args.at(1, "seeds").check(count >= 1 && count <= UINT16_MAX, "must number from 1 to 65535");
  args.at(1, "seeds").check(allBelow(seeds, count, area), "lie outside the picture");
  growRegions(image, seeds, count, args.at(2, "pull").number(0, kLargest), args.at(3, "labels").array<int32_t>(area));
  return 0;
}

double callSumRegions(const Arguments& args) {
  const Bands image = readBands(args.at(0, "image"));
  const Labels labels = readLabels(args.at(1, "regions"), image.width * image.height);
  sumRegions(image, labels, args.at(2, "sums").array<double>(labels.count * (image.count + 1)));
  return 0;
}

double callFindBorders(const Arguments& args) {
  const Matrix strength = readMatrix(args.at(0, "strength"));
  const auto [borders, length] = args.at(2, "borders").anyArray<double>();
  return findBorders(strength, readLabels(args.at(1, "regions"), strength.rows * strength.columns), length / 4, borders);
}

double callRefineMotion(const Arguments& args) {
  const Packed now = readPacked(args.at(0, "now"));
  const Packed before = readPacked(args.at(1, "before"));
  args.at(1, "before").check(before.width == now.width && before.height == now.height, "and now differ in size");
  const Labels labels = readLabels(args.at(2, "regions"), now.width * now.height);
  refineMotion(now, before, labels, readSparse(args.at(3, "neighbours"), labels.count),
               args.at(4, "motion").array<float>(2 * labels.count));
  return 0;
}

RegionGraph readRegionGraph(const Value& value) {
  const auto [areas, count] = value["areas"].anyArray<double>();
  const auto [lengths, pairs] = value["lengths"].anyArray<float>();
  value.check(count <= size_t{1} << 28 && pairs <= size_t{1} << 29, "is too large");
  const size_t bands = value["bands"].whole(1, 1024);
  const double* sums = value["sums"].array<double>(count * bands);
  const int32_t* ends = value["ends"].array<int32_t>(2 * pairs);
  const auto isSize = [](double size) { return size > 0 && size < kLargest; };
  value.check(std::all_of(areas, areas + count, isSize), "has an area that is not above 0");
  value.check(std::all_of(lengths, lengths + pairs, isSize), "has a length that is not above 0");
  value.check(std::all_of(sums, sums + count * bands, [](double sum) { return std::abs(sum) < kLargest; }),
              "has a sum that is not finite");
  value.check(allBelow(ends, 2 * pairs, count), "names a region that does not exist");
  for (size_t i = 0; i < pairs; i++) value.check(ends[2 * i] != ends[2 * i + 1], "pairs a region with itself");
  return {count, bands, pairs, areas, sums, ends, lengths};
}

double callMergeRegions(const Arguments& args) {
  const RegionGraph graph = readRegionGraph(args.at(0, "graph"));
  const auto [costs, most] = args.at(2, "out")["costs"].anyArray<double>();
  const MergeList out = {args.at(2, "out")["regions"].array<int32_t>(2 * most), costs};
  return mergeRegions(graph, args.at(1, "lambda").number(0, HUGE_VAL), most, out);
}

/** Only the arcs of nodes that are in a group are checked, since no others are followed. */
bool isSound(const Network& network, const CutProblem& problem, int32_t node) {
  const uint32_t arcs = network.starts[network.size];
  bool sound = std::abs(problem.costs[node]) < kLargest;
  for (int32_t arc = network.starts[node]; arc < network.starts[node + 1]; arc++) {
    const int32_t head = network.targets[arc], sister = network.sisters[arc];
    if (uint32_t(head) >= network.size || uint32_t(sister) >= arcs) return false;
    sound &= (head != node) & (network.sisters[sister] == arc) & (network.targets[sister] == node);
    sound &= (sister >= network.starts[head]) & (sister < network.starts[head + 1]);
    sound &= (network.weights[arc] >= 0) & (network.weights[arc] < kLargest);
  }
  return sound;
}

double callMinCut(const Arguments& args) {
  const Value given = args.at(0, "network"), asked = args.at(1, "problem"), grouping = asked["groups"];
  const size_t size = given["size"].whole(0);
  const int32_t* starts = given["starts"].array<int32_t>(size + 1);
  given.check(starts[0] == 0 && std::is_sorted(starts, starts + size + 1), "has rows out of order");
  const size_t arcs = starts[size];
  const Network network = {size,
                           starts,
                           given["targets"].array<int32_t>(arcs),
                           given["sisters"].array<int32_t>(arcs),
                           given["weights"].array<double>(arcs),
                           given["flows"].array<double>(arcs)};
  const Labels groups = {grouping["labels"].array<int32_t>(size), grouping["count"].whole(0)};
  const CutProblem problem = {groups, asked["costs"].array<double>(size), asked["scale"].number(0, kLargest)};
  for (size_t node = 0; node < size; node++) {
    if (groups.values[node] < 0) continue;
    grouping.check(size_t(groups.values[node]) < groups.count, "has a label that does not exist");
    given.check(isSound(network, problem, node), "has an arc with no sister, or a weight or cost out of range");
  }
  minCut(network, problem, args.at(2, "out").array<uint8_t>(size));
  return 0;
}

}  // namespace

Calls segmentationCalls() {
  return {
      {"toLab", guarded<callToLab>},
      {"packColours", guarded<callPackColours>},
      {"matchBlocks", guarded<callMatchBlocks>},
      {"blur", guarded<callBlur>},
      {"sparseStep", guarded<callSparseStep>},
      {"contrast", guarded<callContrast>},
      {"rootSteps", guarded<callRootSteps>},
      {"saturate", guarded<callSaturate>},
      {"lookUp", guarded<callLookUp>},
      {"findRunEnds", guarded<callFindRunEnds>},
      {"mergeAlike", guarded<callMergeAlike>},
      {"mergeSure", guarded<callMergeSure>},
      {"alongMainAxis", guarded<callAlongMainAxis>},
      {"countOverlaps", guarded<callCountOverlaps>},
      {"growRegions", guarded<callGrowRegions>},
      {"sumRegions", guarded<callSumRegions>},
      {"findBorders", guarded<callFindBorders>},
      {"mergeRegions", guarded<callMergeRegions>},
      {"minCut", guarded<callMinCut>},
      {"refineMotion", guarded<callRefineMotion>},
  };
}

}  // namespace framesift
