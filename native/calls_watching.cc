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
      {"proposeMask", guarded<callProposeMask>},
      {"maskEnergy", guarded<callMaskEnergy>},
      {"countPositive", guarded<callCountPositive>},
      {"warpDistances", guarded<callWarpDistances>},
  };
}

}  // namespace framesift
