// The checked calls of the kernels that work on graphs.
#include <algorithm>

#include "calls.h"

namespace framesift {
namespace {

double callSparseStep(const Arguments& args) {
  const Matrix block = readMatrix(args.at(1, "block"));
  const auto factor = [&](const char* key) { return float(args.at(2, "factors")[key].number(-kLargest, kLargest)); };
  sparseStep(readSparse(args.at(0, "sparse"), block.rows), block, {factor("product"), factor("own"), factor("old")},
             args.at(3, "out").array<float>(block.rows * block.columns));
  return 0;
}

double callAlongMainAxis(const Arguments& args) {
  const Matrix vectors = readMatrix(args.at(0, "vectors"));
  const auto [rows, count] = args.at(2, "rows").anyArray<int32_t>();
  args.at(2, "rows").check(count > 0 && allBelow(rows, count, vectors.rows), "name a row that does not exist");
  alongMainAxis(vectors, args.at(1, "weights").array<double>(vectors.rows), rows, count, args.at(3, "out").array<double>(count));
  return 0;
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

double callMoveNodes(const Arguments& args) {
  const Value graph = args.at(0, "graph"), regions = args.at(1, "regions");
  const size_t size = graph["size"].whole(0), count = regions["count"].whole(0);
  const auto [starts, targets] = readRows(graph, size);
  int32_t* labels = regions["labels"].array<int32_t>(size);
  regions.check(allBelow(labels, size, count), "name a region that does not exist");
  moveNodes({size, starts, targets, graph["weights"].array<double>(starts[size]), graph["degrees"].array<double>(size)}, labels,
            count, args.at(2, "passes").whole(0));
  return 0;
}

}  // namespace

Calls graphCalls() {
  return {
      {"sparseStep", guarded<callSparseStep>},
      {"alongMainAxis", guarded<callAlongMainAxis>},
      {"mergeAlike", guarded<callMergeAlike>},
      {"mergeSure", guarded<callMergeSure>},
      {"mergeRegions", guarded<callMergeRegions>},
      {"minCut", guarded<callMinCut>},
      {"moveNodes", guarded<callMoveNodes>},
  };
}

}  // namespace framesift
