// The checked calls of the kernels that watch a fixed camera.
#include "calls.h"

namespace framesift {
namespace {

Bands readBandsOf(const Value& value, size_t count) {
  const size_t width = value["width"].whole(1);
  const size_t height = value["height"].whole(1);
  value["count"].whole(count, count);
  return {value["values"].array<float>(width * height * count), width, height, count};
}

Runs readRuns(const Value& value) {
  const auto [numbers, length] = value.anyArray<int32_t>();
  value.check(length % 3 == 0, "must have three numbers a run");
  return {reinterpret_cast<const Run*>(numbers), length / 3};
}

double callShiftImage(const Arguments& args) {
  constexpr double kFurthest = 1e6;
  const Matrix image = readMatrix(args.at(0, "image"));
  shiftImage(image, args.at(1, "dx").number(-kFurthest, kFurthest), args.at(2, "dy").number(-kFurthest, kFurthest),
             args.at(3, "out").array<float>(image.rows * image.columns));
  return 0;
}

double callCompareBackground(const Arguments& args) {
  const Bands frame = readBandsOf(args.at(0, "frame"), 3);
  const size_t area = frame.width * frame.height;
  const Value value = args.at(2, "comparison");
  const auto number = [&](const char* name) { return float(value[name].number(0, kLargest)); };
  const Comparison comparison = {number("threshold"), number("lumaFloor"), number("colourFloor"), number("slack"),
                                 number("darkestShadow")};
  compareBackground(frame, args.at(1, "model").array<float>(kBackgroundBands * area), comparison,
                    args.at(3, "out").array<float>(area));
  return 0;
}

double callLearnBackground(const Arguments& args) {
  const Bands frame = readBandsOf(args.at(0, "frame"), 3);
  const size_t area = frame.width * frame.height;
  learnBackground(frame, args.at(1, "holds").array<float>(area), args.at(2, "rate").number(0, 1),
                  args.at(3, "model").array<float>(kBackgroundBands * area));
  return 0;
}

double callStepCosts(const Arguments& args) {
  const Matrix image = readMatrix(args.at(0, "image"));
  stepCosts(image, args.at(1, "gamma").number(0, kLargest), args.at(2, "out").array<float>(4 * image.rows * image.columns));
  return 0;
}

double callGeodesicScan(const Arguments& args) {
  const Bands costs = readBandsOf(args.at(0, "costs"), 4);
  geodesicScan(costs, args.at(1, "passes").whole(1), args.at(2, "fields").array<float>(kFields * costs.width * costs.height));
  return 0;
}

double callSignedDistances(const Arguments& args) {
  const Bands costs = readBandsOf(args.at(1, "costs"), 4);
  const size_t area = costs.width * costs.height;
  signedDistances(args.at(0, "odds").array<float>(area), costs, args.at(2, "mu").number(1e-6, kLargest),
                  args.at(3, "nu").number(0, kLargest), args.at(4, "out").array<float>(area));
  return 0;
}

double callSeedFields(const Arguments& args) {
  const auto [sides, count] = args.at(0, "signed").anyArray<float>();
  seedFields(sides, count, args.at(1, "radii").array<float>(kFields), args.at(2, "fields").array<float>(kFields * count));
  return 0;
}

double callProposeMask(const Arguments& args) {
  const auto [sides, count] = args.at(2, "signed").anyArray<float>();
  const auto field = [&, count = count](const Value& value) {
    return value["fields"].array<float>(kFields * count) + value["field"].whole(0, kFields - 1);
  };
  proposeMask(field(args.at(0, "inside")), field(args.at(1, "outside")), sides, count,
              args.at(3, "lead").number(-kLargest, kLargest), args.at(4, "out").array<uint8_t>(count));
  return 0;
}

double callMaskEnergy(const Arguments& args) {
  const Matrix odds = readMatrix(args.at(1, "odds"));
  const size_t area = odds.rows * odds.columns;
  return maskEnergy(args.at(0, "mask").array<uint8_t>(area), odds, args.at(2, "guide").array<float>(area),
                    args.at(3, "lambda").number(0, kLargest), args.at(4, "eta").number(1e-6, kLargest));
}

double callCountPositive(const Arguments& args) {
  const Matrix image = readMatrix(args.at(0, "image"));
  const auto tiles = [](size_t length) { return (length + kTile - 1) / kTile; };
  countPositive(image, args.at(1, "out").array<uint8_t>(tiles(image.rows) * tiles(image.columns)));
  return 0;
}

double callFindRuns(const Arguments& args) {
  const auto [mask, area] = args.at(0, "mask").anyArray<uint8_t>();
  const size_t width = args.at(1, "width").whole(1), height = area / width;
  args.at(0, "mask").check(area % width == 0, "must be whole rows");
  return findRuns(mask, width, height, reinterpret_cast<Run*>(args.at(2, "out").array<int32_t>(3 * height * ((width + 1) / 2))));
}

double callPaintRuns(const Arguments& args) {
  const Matrix out = readMatrix(args.at(3, "out"));
  paintRuns(readRuns(args.at(0, "runs")), args.at(1, "fringe").whole(0), args.at(2, "value").number(-kLargest, kLargest),
            out.columns, out.rows, const_cast<float*>(out.values));
  return 0;
}

double callMeasureBlob(const Arguments& args) {
  const Value value = args.at(0, "runs");
  const Runs runs = readRuns(value);
  const Bands frame = readBandsOf(args.at(2, "frame"), 3);
  const size_t area = frame.width * frame.height;
  for (const Run& run : runs) {
    const bool inside = size_t(run.y) < frame.height && run.x0 >= 0 && run.x0 < run.x1 && size_t(run.x1) <= frame.width;
    value.check(inside, "reaches outside the picture");
  }
  measureBlob(runs, args.at(1, "mask").array<uint8_t>(area), frame, args.at(3, "model").array<float>(kBackgroundBands * area),
              args.at(4, "out").array<double>(kBlobTraits));
  return 0;
}

double callWarpDistances(const Arguments& args) {
  const Matrix references = readMatrix(args.at(1, "references"));
  args.at(1, "references").check(references.rows > 0, "must have a row");
  warpDistances(args.at(0, "query").array<float>(references.rows), references,
                args.at(2, "out").array<float>(references.columns));
  return 0;
}

}  // namespace

Calls watchingCalls() {
  return {
      {"shiftImage", guarded<callShiftImage>},
      {"compareBackground", guarded<callCompareBackground>},
      {"learnBackground", guarded<callLearnBackground>},
      {"stepCosts", guarded<callStepCosts>},
      {"geodesicScan", guarded<callGeodesicScan>},
      {"signedDistances", guarded<callSignedDistances>},
      {"seedFields", guarded<callSeedFields>},
      {"proposeMask", guarded<callProposeMask>},
      {"maskEnergy", guarded<callMaskEnergy>},
      {"countPositive", guarded<callCountPositive>},
      {"findRuns", guarded<callFindRuns>},
      {"paintRuns", guarded<callPaintRuns>},
      {"measureBlob", guarded<callMeasureBlob>},
      {"warpDistances", guarded<callWarpDistances>},
  };
}

}  // namespace framesift
