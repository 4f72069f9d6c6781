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

Numbers readNumbers(const Value& value) {
  const auto [values, count] = value.anyArray<float>();
  value.check(count > 0, "is empty");
  return {values, count};
}

Box readWindow(const Value& value, size_t width, size_t height) {
  const size_t x0 = value["x0"].whole(0), y0 = value["y0"].whole(0);
  return {x0, y0, value["x1"].whole(x0 + 1, width), value["y1"].whole(y0 + 1, height)};
}

double callProposeMasks(const Arguments& args) {
  const Value field = args.at(0, "field"), value = args.at(2, "filters"), out = args.at(3, "out");
  const Matrix odds = readMatrix(field["odds"]);
  const Matrix guide = {field["guide"]["values"].array<float>(odds.rows * odds.columns), odds.rows, odds.columns};
  const Box window = readWindow(args.at(1, "window"), odds.columns, odds.rows);
  const auto number = [&](const char* name, double least) { return float(value[name].number(least, kLargest)); };
  const GeodesicFilters filters = {number("gamma", 0), number("nu", 0), number("mu", 1e-6), number("lambda", 0), number("eta", 1e-6),
                                   readNumbers(value["bell"]), readNumbers(value["specks"]), readNumbers(value["holes"])};
  const size_t count = filters.specks.count * filters.holes.count;
  double* energies = out["energies"].array<double>(count);
  proposeMasks({odds, guide}, window, filters, {out["masks"].array<uint8_t>(count * window.area()), energies});
  return 0;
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

double callSampleChanges(const Arguments& args) {
  const auto [now, area] = args.at(0, "now").anyArray<float>();
  const Value value = args.at(2, "samples");
  const auto [places, count] = value["places"].anyArray<int32_t>();
  value["places"].check(allBelow(places, count, area), "reaches outside the picture");
  const PixelSample samples = {places, count, value["holds"].array<float>(area), float(value["most"].number(0, INFINITY))};
  sampleChanges(now, args.at(1, "usual").array<float>(area), samples, args.at(3, "out").array<double>(count));
  return 0;
}

double callAddMask(const Arguments& args) {
  const auto [mask, area] = args.at(2, "mask").anyArray<uint8_t>();
  const size_t width = args.at(3, "width").whole(1);
  args.at(2, "mask").check(area % width == 0, "must be whole rows");
  const Box window = readWindow(args.at(1, "window"), width, area / width);
  addMask(args.at(0, "part").array<uint8_t>(window.area()), window, mask, width);
  return 0;
}

}  // namespace

Calls watchingCalls() {
  return {
      {"shiftImage", guarded<callShiftImage>},
      {"compareBackground", guarded<callCompareBackground>},
      {"learnBackground", guarded<callLearnBackground>},
      {"proposeMasks", guarded<callProposeMasks>},
      {"countPositive", guarded<callCountPositive>},
      {"findRuns", guarded<callFindRuns>},
      {"paintRuns", guarded<callPaintRuns>},
      {"measureBlob", guarded<callMeasureBlob>},
      {"warpDistances", guarded<callWarpDistances>},
      {"sampleChanges", guarded<callSampleChanges>},
      {"addMask", guarded<callAddMask>},
  };
}

}  // namespace framesift
