// The checked calls of the kernels that segment frames and radar scenes pixel by pixel.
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

double callToPower(const Arguments& args) {
  const auto [values, count] = args.at(0, "values").anyArray<float>();
  toPower(values, count, args.at(1, "squares").flag(), args.at(2, "most").number(0, kLargest), args.at(3, "floor").number(0, INFINITY));
  return 0;
}

double callAddCells(const Arguments& args) {
  const auto [row, width] = args.at(0, "row").anyArray<float>();
  const size_t side = args.at(1, "side").whole(1), cells = divideUp(width, side);
  addCells(row, width, side, args.at(2, "sums").array<float>(cells), args.at(3, "counts").array<float>(cells));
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

double callToRgb(const Arguments& args) {
  const Bands image = readColour(args.at(0, "components"));
  toRgb(image, args.at(1, "out").array<uint8_t>(4 * image.width * image.height));
  return 0;
}

double callCodeJpeg(const Arguments& args) {
  const Value picture = args.at(0, "picture"), value = args.at(1, "tables");
  const size_t width = readSide(picture["width"]), height = readSide(picture["height"]);
  const JpegTables tables = {value["order"].array<uint8_t>(64), value["steps"].array<uint8_t>(64), value["codes"].array<int32_t>(512)};
  value["order"].check(*std::max_element(tables.order, tables.order + 64) < 64, "names a coefficient that does not exist");
  value["steps"].check(*std::min_element(tables.steps, tables.steps + 64) > 0, "is out of range");
  return codeJpeg({picture["data"].array<uint8_t>(4 * width * height), width, height}, tables,
                  args.at(2, "out").array<uint8_t>(mostJpegBytes(width, height)));
}

double callMatchedGap(const Arguments& args) {
  const Bands image = readBands(args.at(0, "image"));
  return matchedGap(image, args.at(1, "other").array<float>(image.width * image.height * image.count), args.at(2, "reach").whole(0));
}

}  // namespace

Calls segmentationCalls() {
  return {
      {"toLab", guarded<callToLab>},
      {"packColours", guarded<callPackColours>},
      {"matchBlocks", guarded<callMatchBlocks>},
      {"blur", guarded<callBlur>},
      {"contrast", guarded<callContrast>},
      {"rootSteps", guarded<callRootSteps>},
      {"saturate", guarded<callSaturate>},
      {"toPower", guarded<callToPower>},
      {"addCells", guarded<callAddCells>},
      {"lookUp", guarded<callLookUp>},
      {"findRunEnds", guarded<callFindRunEnds>},
      {"countOverlaps", guarded<callCountOverlaps>},
      {"growRegions", guarded<callGrowRegions>},
      {"sumRegions", guarded<callSumRegions>},
      {"findBorders", guarded<callFindBorders>},
      {"refineMotion", guarded<callRefineMotion>},
      {"toRgb", guarded<callToRgb>},
      {"codeJpeg", guarded<callCodeJpeg>},
      {"matchedGap", guarded<callMatchedGap>},
  };
}

}  // namespace framesift
