// The kernels. Each has a twin of the same name in src/kernels/plain/, and src/kernels/contract.ts
// describes them. They trust those arguments: calls_*.cc check them.
#pragma once

#include <cstddef>
#include <cstdint>

namespace framesift {

struct Matrix {
  const float* values;
  size_t rows, columns;
  const float* row(size_t index) const { return values + index * columns; }
};

struct Plane {
  const uint8_t* bytes;
  size_t width, height, channels;
};

struct Taps {
  const int32_t* starts;
  Matrix weights;
};

struct SiftGrid {
  size_t step, bin;
  float noiseFloor;
};

struct SiftImage {
  Matrix image;
  SiftGrid grid;
};

struct Projection {
  Matrix basis;
  const float* bias;
};

constexpr size_t roundedWords(size_t dims) { return (dims + 31) / 32 * 16; }
constexpr uint8_t kMostRepeats = 12;

struct Held {
  size_t count;
  int32_t* words;
  float* steps;
  uint8_t* repeats;
};

struct Released {
  float* values;
  uint8_t* repeats;
};

struct Gaussians {
  Matrix means, precisions;
  const float* logPeaks;
  float q;
  size_t size() const { return means.rows; }
};

struct Posteriors {
  size_t width;
  uint8_t* counts;
  uint16_t* components;
  float* weights;
};

constexpr size_t kCandidates = 16;

struct NeighbourCache {
  float* anchors;
  uint8_t* counts;
  uint16_t* candidates;
};

struct NeighbourSearch {
  size_t gridWidth, parity;
  float cutoff, margin, timeRadius, spaceRadius;
  const uint8_t* repeats;
};

struct PathSearch {
  size_t gridWidth;
  float cutoff, delta;
  bool keepStale, euclidean;
};

struct Tree {
  size_t leaves;
  const int32_t *starts, *children;
  float threshold, cutoff;
};

constexpr size_t kTile = 8;
constexpr size_t kQueryPlanes = 3;

struct Probe {
  const int32_t* planes;
  float base, step, doubt;
};

struct Bits {
  const int32_t* words;
  size_t rows, width;
};

struct Sums {
  double *mass, *first, *second;
};

struct Transposed {
  bool left, right;
};

struct Writing {
  float scale;
  bool adds;
};

constexpr size_t kLargestStein = 16;
constexpr size_t triangleOf(size_t size) { return size * (size + 1) / 2; }

struct SparseMatrix {
  const int32_t *starts, *targets;
  const float* values;
};

struct Bands {
  const float* values;
  size_t width, height, count;
};

struct Labels {
  const int32_t* values;
  size_t count;
};

struct Packed {
  const int32_t* colours;
  size_t width, height;
};

struct Moved {
  const int32_t *labels, *shifts;
  size_t width, height;
};

struct Recurrence {
  float product, own, old;
};

struct RegionGraph {
  size_t count, bands, pairs;
  const double* areas;
  const double* sums;
  const int32_t* ends;
  const float* lengths;
};

struct MergeList {
  int32_t* regions;
  double* costs;
};

struct BorderList {
  size_t count;
  const int32_t *from, *to;
  const double* weights;
};

/** Three of colour, two of texture and two of motion. */
constexpr size_t kFeatures = 7;

struct Looks {
  const double* areas;
  Matrix means;
  const double* strengths;
};

struct Cues {
  double colour, texture, motion, boundary, sizePower;
};

struct Stop {
  size_t groups;
  double cost;
};

struct Graph {
  size_t size;
  const int32_t *starts, *targets;
  const double *weights, *degrees;
};

struct Network {
  size_t size;
  const int32_t *starts, *targets, *sisters;
  const double* weights;
  double* flows;
};

struct CutProblem {
  Labels groups;
  const double* costs;
  double scale;
};

/** Luma, two colour differences, the variance of luma and of colour, and how far a pixel is toward being replaced. */
constexpr size_t kBackgroundBands = 6;

struct Comparison {
  float threshold, lumaFloor, colourFloor, slack, darkestShadow;
};

struct Run {
  int32_t y, x0, x1;
};

struct Runs {
  const Run* first;
  size_t count;
  const Run* begin() const { return first; }
  const Run* end() const { return first + count; }
};

struct Box {
  size_t x0, y0, x1, y1;
  size_t area() const { return (x1 - x0) * (y1 - y0); }
};

struct Field {
  Matrix odds, guide;
};

struct Numbers {
  const float* values;
  size_t count;
};

struct GeodesicFilters {
  float gamma, nu, mu, lambda, eta;
  Numbers bell, specks, holes;
};

struct Proposals {
  uint8_t* masks;
  double* energies;
};

struct Preview {
  const uint8_t* data;
  size_t width, height;
};

struct JpegTables {
  const uint8_t *order, *steps;
  const int32_t* codes;
};

constexpr size_t mostJpegBytes(size_t width, size_t height) { return 3 * 448 * ((width + 7) / 8) * ((height + 7) / 8); }

struct PixelSample {
  const int32_t* places;
  size_t count;
  const float* holds;
  float most;
};

constexpr size_t kBlobTraits = 7;
constexpr int kMotionBlock = 8;
constexpr size_t kSiftDims = 128;
constexpr size_t kSiftCells = 4;

/** How many descriptors fit along a side of `pixels`. */
constexpr size_t siftCount(size_t pixels, const SiftGrid& grid) {
  const size_t span = (kSiftCells - 1) * grid.bin + 1;
  return pixels < span ? 0 : (pixels - span) / grid.step + 1;
}

void resample(const Plane& plane, const float* mix, const Taps& across, const Taps& down, float* out);
void denseSift(const Matrix& image, const SiftGrid& grid, float* out);
void multiply(const Matrix& left, const Matrix& right, const float* bias, float* out);
void project(const Matrix& points, const Projection& projection, float* out);
size_t holdStill(const Matrix& points, const Projection& projection, const Held& held, float limit, const Released& out);
size_t holdSift(const SiftImage& points, const Projection& projection, const Held& held, float limit, const Released& out);
double assignExact(const Matrix& points, const Gaussians& gaussians, float cutoff, const Posteriors& out);
size_t assignNeighbours(const Matrix& points, const Gaussians& gaussians, const NeighbourSearch& search,
                        const NeighbourCache& cache, const Posteriors& out);
size_t assignPath(const Matrix& points, const Gaussians& gaussians, const PathSearch& search, const Posteriors& out);
size_t assignTree(const Matrix& points, const Gaussians& nodes, const Tree& tree, const Posteriors& out);
void compareRows(const Matrix& rows, const float* vector, bool chiSquared, float* out);
void boundProducts(const Bits& rows, const float* scalars, const Probe& probe, float* out);
size_t firstAbove(const float* values, size_t from, size_t count, float floor);
void columnProducts(const double* values, size_t rows, size_t columns, double* out);
void eigen(const double* matrix, size_t size, double* values, double* vectors);
void multiplyInto(const Matrix& left, const Matrix& right, const Transposed& transposed, const Writing& writing,
                  float* out);
void combine(const Matrix& whole, const Matrix& other, bool multiplies, const Writing& writing, float* out);
void decay(const float* values, size_t count, float rate, float* out);
void cosines(const float* turns, size_t count, float* out);
void steinDivergences(const Matrix& points, const Matrix& others, size_t size, float* out);
double descendDual(const Matrix& kernel, const int32_t* order, const double* limits, double* coefficients,
                   double* outputs);
void accumulate(const Matrix& points, const Posteriors& posteriors, const Matrix& means, const Sums& sums);
void blur(const Matrix& image, const float* weights, size_t reach, float* out);
void toLab(const Bands& components, float* out);
void toRgb(const Bands& components, uint8_t* out);
size_t codeJpeg(const Preview& picture, const JpegTables& tables, uint8_t* out);
void packColours(const Bands& lab, int32_t* out);
void matchBlocks(const Matrix& now, const Matrix& before, int reach, int32_t* vectors);
double matchedGap(const Bands& image, const float* other, size_t reach);
void contrast(const Bands& image, const Writing& writing, float* out);
void rootSteps(const Matrix& image, float gain, float* out);
void saturate(const float* around, size_t count, float floor, float weight, float* values);
void lookUp(const int32_t* indices, size_t count, const int32_t* table, int32_t* out);
size_t findRunEnds(const int32_t* labels, size_t width, size_t height, int32_t* out);
void growRegions(const Packed& image, const int32_t* seeds, size_t count, float pull, int32_t* labels);
void sumRegions(const Bands& image, const Labels& labels, double* sums);
size_t findBorders(const Matrix& strength, const Labels& labels, size_t room, double* borders);
void refineMotion(const Packed& now, const Packed& before, const Labels& labels, const SparseMatrix& neighbours,
                  float* motion);
void toPower(float* values, size_t count, bool squares, float most, float floor);
void addCells(const float* row, size_t width, size_t side, float* sums, float* counts);
size_t mergeRegions(const RegionGraph& graph, double lambda, size_t most, const MergeList& out);
size_t mergeAlike(const Looks& looks, const BorderList& borders, const Cues& cues, const Stop& stop, const MergeList& out);
size_t mergeSure(size_t size, const double* degrees, const int32_t* regions, const BorderList& borders, size_t budget,
                 const MergeList& out);
void minCut(const Network& network, const CutProblem& problem, uint8_t* out);
void moveNodes(const Graph& graph, int32_t* labels, size_t count, size_t passes);
void shiftImage(const Matrix& image, float dx, float dy, float* out);
void compareBackground(const Bands& frame, const float* model, const Comparison& comparison, float* out);
void sampleChanges(const float* now, const float* usual, const PixelSample& samples, double* out);
void learnBackground(const Bands& frame, const float* holds, float rate, float* model);
void proposeMasks(const Field& field, const Box& window, const GeodesicFilters& filters, const Proposals& out);
void countPositive(const Matrix& image, uint8_t* out);
void addMask(const uint8_t* part, const Box& window, uint8_t* mask, size_t width);
size_t findRuns(const uint8_t* mask, size_t width, size_t height, Run* out);
void paintRuns(const Runs& runs, ptrdiff_t fringe, float value, size_t width, size_t height, float* out);
void measureBlob(const Runs& runs, const uint8_t* mask, const Bands& frame, const float* model, double* out);
void warpDistances(const float* query, const Matrix& references, float* out);
void alongMainAxis(const Matrix& vectors, const double* weights, const int32_t* rows, size_t count, double* out);
size_t countOverlaps(const Moved& now, const Labels& groups, const Labels& before, size_t step, size_t room, double* overlaps);
void sparseStep(const SparseMatrix& sparse, const Matrix& block, const Recurrence& factors, float* out);

}  // namespace framesift
