// One harness for every kernel and variant: the twin's answer, on odd sizes, inside guarded buffers,
// and bit for bit the same on any number of threads.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { loadVariant, usableVariants } from '../../src/kernels/load.js';
import { plainKernels } from '../../src/kernels/plain/index.js';
import { CANDIDATES, MOST_REPEATS, roundedWords, siftCount } from '../../src/kernels/types.js';
import { growTree } from '../../src/methods/assignment/tree.js';
import { asMatrix } from '../../src/methods/descriptors.js';
import { gridGraph } from '../../src/methods/graph/grid.js';
import { networkOf } from '../../src/methods/graph/min-cut.js';
import { stack, transpose } from '../../src/methods/maths/matrix.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { indices } from '../../src/methods/maths/vector.js';
import { graphOfCells } from '../../src/methods/merging/region-graph.js';
import { gaussiansOf } from '../../src/methods/mixture/mixture.js';
import { tapsFor } from '../../src/methods/picture/taps.js';
import { largestGap, matrix, normal, randomMixture, wanderingGrid } from '../support/synthetic.js';

const GUARD = 33;
const SENTINEL = 123;
const { variants, problem } = usableVariants();
const size = (max, min = 1) => fc.integer({ min, max });
const dimensions = fc.oneof(size(70), fc.constantFrom(64, 80));

function guardedArrays() {
  const buffers = [];
  return {
    make(Kind, length) {
      buffers.push(new Kind(length + 2 * GUARD).fill(SENTINEL));
      return buffers
        .at(-1)
        .subarray(GUARD, GUARD + length)
        .fill(0);
    },
    intact: () =>
      buffers.every((all) => [...all.subarray(0, GUARD), ...all.subarray(-GUARD)].every((value) => value === SENTINEL)),
  };
}

const posteriorsIn = (make, count, width) => ({
  width,
  counts: make(Uint8Array, count),
  components: make(Uint16Array, count * width),
  weights: make(Float32Array, count * width),
});

function densely({ width, counts, components, weights }, gaussians) {
  const dense = new Float32Array(counts.length * gaussians);
  for (const [i, count] of counts.entries()) {
    for (let j = i * width; j < i * width + count; j++) dense[i * gaussians + components[j]] += weights[j];
  }
  return dense;
}

const mixtureCase = { across: size(9), down: size(40), dims: dimensions, gaussians: size(90), width: size(40) };

function mixtureInputs({ across, down, dims, gaussians, width }, random, make) {
  const points = asMatrix(wanderingGrid(across, down, dims, random));
  return [points, gaussiansOf(randomMixture(gaussians, dims, random)), posteriorsIn(make, points.rows, width)];
}

const randomProjection = (outputs, dims, random) => ({
  basis: matrix(outputs, dims, random),
  bias: matrix(1, outputs, random).values,
});
const randomMask = (length, random) => Uint8Array.from({ length }, () => random() < 0.6);

/** Of a grid, with random weights. */
function randomBorders({ width, height }, random) {
  const pairs = indices(width * height).flatMap((at) => [
    ...(at % width ? [[at, at - 1]] : []),
    ...(at >= width ? [[at - width, at]] : []),
  ]);
  const [from, to] = [0, 1].map((end) => Int32Array.from(pairs, (pair) => pair[end]));
  return { from, to, weights: Float64Array.from(pairs, () => 1 + random()) };
}

const REGIONS = 9;
const imageCase = { width: size(70), height: size(80) };
const randomBands = (shape, random) => ({
  ...shape,
  values: matrix(shape.count, shape.width * shape.height, random).values,
});
const randomPacked = (shape, random) => ({
  ...shape,
  colours: Int32Array.from({ length: shape.width * shape.height }, () =>
    [0, 8, 16].reduce((word, shift) => word | ((100 + 25 * random()) << shift), 0),
  ),
});

function patches({ width, height }, random) {
  const table = Array.from({ length: 400 }, () => REGIONS * random());
  return {
    count: REGIONS,
    labels: Int32Array.from(
      { length: width * height },
      (_, i) => table[Math.floor(i / width / 5) * 20 + Math.floor((i % width) / 5)],
    ),
  };
}

function randomSparse(rows, random) {
  const starts = new Int32Array(rows + 1);
  for (let row = 0; row < rows; row++) starts[row + 1] = starts[row] + 6 * random();
  const length = starts[rows];
  return {
    starts,
    targets: Int32Array.from({ length }, () => rows * random()),
    values: Float32Array.from({ length }, random),
  };
}

const CASES = {
  resample: {
    shape: {
      from: size(70),
      to: size(50),
      rows: size(90),
      toRows: size(150),
      channels: fc.constantFrom(1, 3),
      sigma: size(2, 0),
      multiple: fc.constantFrom(1, 4),
    },
    tolerance: 1e-3,
    run(kernels, { from, to, rows, toRows, channels, sigma, multiple }, random, make) {
      const bytes = Uint8Array.from({ length: from * rows * channels }, () => 256 * random());
      const mix = Float32Array.from({ length: channels + 1 }, random);
      const out = make(Float32Array, to * toRows);
      kernels.resample(
        { bytes, width: from, height: rows, channels },
        mix,
        tapsFor(from, to, sigma, multiple),
        tapsFor(rows, toRows, sigma, 1),
        out,
      );
      return out;
    },
  },
  denseSift: {
    shape: { columns: size(75), rows: size(60), step: size(7), bin: size(8), noiseFloor: fc.constantFrom(0, 0.5) },
    // In squares, since a root magnifies the rounding of a bin that is nearly empty.
    tolerance: 2e-5,
    run(kernels, { columns, rows, ...grid }, random, make) {
      const out = make(Float32Array, 128 * siftCount(columns, grid) * siftCount(rows, grid));
      kernels.denseSift(
        matrix(rows, columns, () => Math.floor(256 * random())),
        grid,
        out,
      );
      return out.map((value) => value * value);
    },
  },
  multiply: {
    shape: { rows: size(420, 0), columns: size(140), depth: size(130) },
    tolerance: 1e-4,
    run(kernels, { rows, columns, depth }, random, make) {
      const [left, right] = [rows, columns].map((count) => matrix(count, depth, () => random() - 0.5));
      const out = make(Float32Array, rows * columns);
      kernels.multiply(left, right, Float32Array.from({ length: columns }, random), out);
      return out;
    },
  },
  assignExact: {
    shape: { ...mixtureCase, down: size(120), q: fc.constantFrom(1, 1, 1.0001, 1.05) },
    tolerance: 5e-4,
    run(kernels, shape, random, make) {
      const [points, gaussians, out] = mixtureInputs(shape, random, make);
      const likelihood = kernels.assignExact(points, { ...gaussians, q: shape.q }, 10, out);
      return [...densely(out, shape.gaussians), likelihood / points.values.length];
    },
  },
  assignNeighbours: {
    shape: { ...mixtureCase, timeRadius: fc.constantFrom(0, 0.3, 9), spaceRadius: fc.constantFrom(0, 0.4, 9) },
    tolerance: 5e-4,
    run(kernels, { timeRadius, spaceRadius, ...shape }, random, make) {
      const [points, gaussians, out] = mixtureInputs(shape, random, make);
      const cache = {
        anchors: make(Float32Array, points.values.length),
        counts: make(Uint8Array, points.rows),
        candidates: make(Uint16Array, points.rows * CANDIDATES),
      };
      return [0, 1, 0].flatMap((parity) => {
        points.values.set(points.values.map((value) => value + 0.25 * normal(random)));
        const search = {
          gridWidth: shape.across + (shape.down % 2),
          parity,
          cutoff: 10,
          margin: 12,
          timeRadius,
          spaceRadius,
          repeats: Uint8Array.from({ length: points.rows }, () => 3 * random()),
        };
        const evaluated = kernels.assignNeighbours(points, gaussians, search, cache, out);
        return [...densely(out, shape.gaussians), ...cache.anchors, evaluated];
      });
    },
  },
  assignPath: {
    shape: { ...mixtureCase, delta: fc.constantFrom(0, 0.09, 1), keepStale: fc.boolean(), euclidean: fc.boolean() },
    tolerance: 5e-4,
    run(kernels, { delta, keepStale, euclidean, ...shape }, random, make) {
      const [points, gaussians, out] = mixtureInputs(shape, random, make);
      const evaluated = kernels.assignPath(
        points,
        gaussians,
        { gridWidth: shape.across + (shape.down % 2), cutoff: 10, delta, keepStale, euclidean },
        out,
      );
      return [...densely(out, shape.gaussians), evaluated];
    },
  },
  assignTree: {
    shape: { ...mixtureCase, threshold: fc.constantFrom(0, 0.001, 1) },
    tolerance: 5e-4,
    run(kernels, { threshold, ...shape }, random, make) {
      const [points, gaussians, out] = mixtureInputs(shape, random, make);
      const { nodes, ...tree } = growTree(gaussians, [3, 2]);
      const evaluated = kernels.assignTree(points, nodes, { ...tree, threshold, cutoff: 10 }, out);
      return [...densely(out, shape.gaussians), evaluated];
    },
  },
  compareRows: {
    shape: { rows: size(200), columns: fc.oneof(size(150), size(3000, 2900)), chiSquared: fc.boolean() },
    tolerance: 2e-3,
    run(kernels, { rows, columns, chiSquared }, random, make) {
      const out = make(Float32Array, rows);
      const draw = () => (random() < 0.3 ? 0 : random() - 0.4);
      kernels.compareRows(matrix(rows, columns, draw), matrix(1, columns, draw).values, chiSquared, out);
      return out;
    },
  },
  boundProducts: {
    shape: { rows: size(50), pairs: fc.constantFrom(1, 3, 8, 16) },
    tolerance: 1e-4,
    run(kernels, { rows, pairs }, random, make) {
      const words = (count) => Int32Array.from({ length: count * 2 * pairs }, () => 2 ** 32 * random());
      const scalars = Float32Array.from({ length: 3 * rows }, random);
      const out = make(Float32Array, rows);
      const probe = { planes: words(3), base: 0.3, step: 0.01, doubt: 2 };
      kernels.boundProducts({ words: words(rows), rows, width: 2 * pairs }, scalars, probe, out);
      return out;
    },
  },
  firstAbove: {
    shape: { length: size(500) },
    tolerance: 0.5,
    run(kernels, { length }, random) {
      const values = Float32Array.from({ length }, random);
      return [0.5, 0.99, 2].map((floor) => kernels.firstAbove(values, length >> 2, floor));
    },
  },
  columnProducts: {
    shape: { rows: size(20), columns: size(150) },
    tolerance: 1e-12,
    run(kernels, { rows, columns }, random, make) {
      const out = make(Float64Array, columns * columns);
      kernels.columnProducts(Float64Array.from({ length: rows * columns }, random), columns, out);
      return out;
    },
  },
  shiftImage: {
    shape: imageCase,
    tolerance: 1e-5,
    run(kernels, { width, height }, random, make) {
      const out = make(Float32Array, width * height);
      kernels.shiftImage(matrix(height, width, random), 20 * normal(random), 5 * normal(random), out);
      return out;
    },
  },
  'compareBackground and learnBackground': {
    shape: imageCase,
    tolerance: 2e-3,
    run(kernels, shape, random, make) {
      const area = shape.width * shape.height;
      const model = make(Float32Array, 6 * area);
      model.set(matrix(6, area, (band) => [200, 0, 0, 5, 5, 0][band] + [70, 4, 4, 20, 9, 1][band] * random()).values);
      const frame = {
        ...shape,
        count: 3,
        values: model.slice(0, 3 * area).map((value) => value * (0.4 + 0.7 * random())),
      };
      const out = make(Float32Array, area);
      kernels.compareBackground(
        frame,
        model,
        { threshold: 4, lumaFloor: 9, colourFloor: 4, slack: 0.1, darkestShadow: 0.5 },
        out,
      );
      kernels.learnBackground(
        frame,
        out.map(() => (random() < 0.5 ? 0 : 0.25)),
        0.1,
        model,
      );
      return [...out, ...model];
    },
  },
  'stepCosts and geodesicScan': {
    shape: { ...imageCase, width: fc.oneof(size(3), size(70)), passes: size(2) },
    tolerance: 1e-4,
    run(kernels, { passes, ...shape }, random, make) {
      const [values, fields] = [0, 1].map(() => make(Float32Array, 4 * shape.width * shape.height));
      fields.set(fields.map(() => (random() < 0.1 ? 0 : 30)));
      kernels.stepCosts(matrix(shape.height, shape.width, random), 2, values);
      kernels.geodesicScan({ ...shape, count: 4, values }, passes, fields);
      return [...values, ...fields];
    },
  },
  proposeMask: {
    shape: { count: size(200) },
    tolerance: 0.5,
    run(kernels, { count }, random, make) {
      const fields = matrix(count, 4, () => (random() < 0.5 ? 1e6 : Math.floor(9 * random()))).values;
      const out = make(Uint8Array, count);
      kernels.proposeMask(
        { fields, field: 1 },
        { fields, field: 2 },
        matrix(1, count, () => random() - 0.5).values,
        1,
        out,
      );
      return out;
    },
  },
  maskEnergy: {
    shape: { rows: size(30), columns: size(40) },
    tolerance: 1e-3,
    run(kernels, { rows, columns }, random) {
      const mask = Uint8Array.from({ length: rows * columns }, () => random() < 0.1);
      return [kernels.maskEnergy(mask, matrix(rows, columns, random), matrix(rows, columns, random).values, 2, 0.5)];
    },
  },
  countPositive: {
    shape: { rows: size(30), columns: size(40) },
    tolerance: 0.5,
    run(kernels, { rows, columns }, random, make) {
      const out = make(Uint8Array, Math.ceil(rows / 8) * Math.ceil(columns / 8));
      kernels.countPositive(
        matrix(rows, columns, () => random() - 0.5),
        out,
      );
      return out;
    },
  },
  warpDistances: {
    shape: { rows: size(20), columns: size(40) },
    tolerance: 1e-5,
    run(kernels, { rows, columns }, random, make) {
      const out = make(Float32Array, columns);
      kernels.warpDistances(matrix(1, rows, random).values, matrix(rows, columns, random), out);
      return out;
    },
  },
  blur: {
    shape: { rows: size(80), columns: size(150), reach: size(20, 0) },
    tolerance: 1e-5,
    run(kernels, { rows, columns, reach }, random, make) {
      const out = make(Float32Array, rows * columns);
      kernels.blur(
        matrix(rows, columns, random),
        matrix(1, reach + 1, () => random() / (reach + 1)),
        out,
      );
      return out;
    },
  },
  toLab: {
    shape: imageCase,
    tolerance: 2e-3,
    run(kernels, shape, random, make) {
      const image = {
        ...shape,
        count: 3,
        values: matrix(3, shape.width * shape.height, (band) => (band ? 80 * normal(random) : 255 * random())).values,
      };
      const out = make(Float32Array, image.values.length);
      kernels.toLab(image, out);
      return out;
    },
  },
  packColours: {
    shape: imageCase,
    tolerance: 0.5,
    run(kernels, shape, random, make) {
      const out = make(Int32Array, shape.width * shape.height);
      kernels.packColours({ ...shape, count: 3, values: matrix(3, out.length, () => 60 * normal(random)).values }, out);
      return out;
    },
  },
  matchBlocks: {
    shape: { ...imageCase, reach: size(3, 0) },
    tolerance: 0.5,
    run(kernels, { width, height, reach }, random, make) {
      const vectors = make(Int32Array, 2 * Math.ceil(width / 8) * Math.ceil(height / 8));
      vectors.set(vectors.map(() => 4 * normal(random)));
      kernels.matchBlocks(matrix(height, width, random), matrix(height, width, random), reach, vectors);
      return vectors;
    },
  },
  contrast: {
    shape: { ...imageCase, count: size(5) },
    tolerance: 1e-5,
    run(kernels, shape, random, make) {
      const out = make(Float32Array, shape.width * shape.height);
      kernels.contrast(randomBands(shape, random), { scale: 0.5, adds: shape.width % 2 === 0 }, out.fill(1));
      return out;
    },
  },
  growRegions: {
    shape: { width: size(24), height: size(24), count: size(12) },
    tolerance: 0.5,
    run(kernels, { count, ...shape }, random, make) {
      const labels = make(Int32Array, shape.width * shape.height);
      // The pull is no round number, so that no gap lies on the very edge of a bucket.
      kernels.growRegions(
        randomPacked(shape, random),
        Int32Array.from({ length: count }, () => labels.length * random()),
        1.2345,
        labels,
      );
      return labels;
    },
  },
  sumRegions: {
    shape: { ...imageCase, count: size(5) },
    tolerance: 1e-3,
    run(kernels, shape, random, make) {
      const sums = make(Float64Array, REGIONS * (shape.count + 1)).fill(1);
      kernels.sumRegions(randomBands(shape, random), patches(shape, random), sums);
      return sums;
    },
  },
  findBorders: {
    shape: imageCase,
    tolerance: 1e-9,
    run(kernels, shape, random, make) {
      const borders = make(Float64Array, 2 * REGIONS * REGIONS);
      return [
        kernels.findBorders(matrix(shape.height, shape.width, random), patches(shape, random), borders),
        ...borders,
      ];
    },
  },
  refineMotion: {
    shape: imageCase,
    tolerance: 1e-6,
    run(kernels, shape, random, make) {
      const motion = make(Float32Array, 2 * REGIONS);
      motion.set(motion.map(() => Math.round(3 * normal(random))));
      kernels.refineMotion(
        randomPacked(shape, random),
        randomPacked(shape, random),
        patches(shape, random),
        randomSparse(REGIONS, random),
        motion,
      );
      return motion;
    },
  },
  mergeRegions: {
    shape: { columns: size(30), rows: size(30), bands: size(3), most: size(900, 0) },
    tolerance: 1e-300,
    run(kernels, { columns, rows, bands, most }, random, make) {
      const areas = new Float32Array(columns * rows).map(() => Math.floor(5 * random()));
      const { graph } = graphOfCells({
        columns,
        bands,
        side: 2,
        areas,
        values: matrix(areas.length, bands, random).values,
      });
      const out = { regions: make(Int32Array, 2 * most), costs: make(Float64Array, most) };
      return [kernels.mergeRegions(graph, 10 * random(), out), ...out.regions, ...out.costs];
    },
  },
  minCut: {
    shape: { width: size(90), height: size(90), count: size(5), neighbours: fc.constantFrom(4, 8) },
    tolerance: 0.5,
    run(kernels, { width, height, count, neighbours }, random, make) {
      const graph = gridGraph(width, height, neighbours);
      const { length } = graph.weights;
      const network = { ...networkOf(graph), weights: graph.weights.map(random), flows: make(Float64Array, length) };
      const { labels } = patches({ width, height }, random);
      const groups = { labels: labels.map((label) => (label % (count + 1)) - Number(count > 1)), count: count + 1 };
      return [0.2, 3, 1].flatMap((scale) => {
        const out = make(Uint8Array, graph.size);
        kernels.minCut(network, { groups, costs: graph.degrees.map(() => normal(random)), scale }, out);
        return [...out];
      });
    },
  },
  sparseStep: {
    shape: { rows: fc.oneof(size(30), size(2200, 2000)), columns: size(35) },
    tolerance: 1e-5,
    run(kernels, { rows, columns }, random, make) {
      const out = make(Float32Array, rows * columns).fill(0.5);
      kernels.sparseStep(
        randomSparse(rows, random),
        matrix(rows, columns, random),
        { product: 0.7, own: -2, old: 3 },
        out,
      );
      return out;
    },
  },
  eigen: {
    shape: { rows: size(70, 0) },
    tolerance: 1e-9,
    run(kernels, { rows }, random, make) {
      const [values, vectors] = [make(Float64Array, rows), make(Float64Array, rows * rows)];
      kernels.eigen(
        vectors.map(() => random() - 0.5),
        values,
        vectors,
      );
      return [...values, ...vectors];
    },
  },
  multiplyInto: {
    shape: {
      rows: fc.oneof(size(9), size(420)),
      columns: fc.oneof(dimensions, size(140)),
      depth: size(270),
      left: fc.boolean(),
      right: fc.boolean(),
      adds: fc.boolean(),
    },
    tolerance: 1e-4,
    run(kernels, { rows, columns, depth, adds, ...transposed }, random, make) {
      const factor = (count, wide) => matrix(...(wide ? [depth, count] : [count, depth]), () => random() - 0.5);
      const out = make(Float32Array, rows * columns).fill(2);
      const [left, right] = [factor(rows, transposed.left), factor(columns, !transposed.right)];
      kernels.multiplyInto(left, right, transposed, { scale: 0.5, adds }, out);
      const square = make(Float32Array, rows * rows).fill(2);
      kernels.multiplyInto(left, left, { ...transposed, right: !transposed.left }, { scale: 0.5, adds }, square);
      return [...out, ...square];
    },
  },
  'combine and decay and cosines': {
    shape: { rows: size(9), columns: size(70), form: size(15, 0) },
    tolerance: 1e-5,
    run(kernels, { rows, columns, form }, random, make) {
      const whole = matrix(rows, columns, () => 8 * random() - 3);
      const other = matrix(form & 1 ? 1 : rows, form & 2 ? 1 : columns, random);
      const outs = [0, 1, 2].map(() => make(Float32Array, rows * columns).fill(2));
      kernels.combine(whole, other, Boolean(form & 4), { scale: -0.5, adds: Boolean(form & 8) }, outs[0]);
      kernels.decay(whole.values, 3, outs[1]);
      kernels.cosines(whole.values, outs[2]);
      return outs.flatMap((out) => [...out]);
    },
  },
  steinDivergences: {
    shape: { rows: size(70), columns: size(20), side: size(16) },
    tolerance: 1e-4,
    run(kernels, { rows, columns, side }, random, make) {
      const entry = (i, j) => (i === j ? side * (1 + random()) : random() - 0.5);
      const packed = () => [
        ...indices(side).flatMap((i) => indices(i + 1).map((j) => entry(i, j))),
        ...indices(side).map(() => side ** -0.5),
      ];
      const [points, others] = [rows, columns].map((count) =>
        stack(indices(count).map(() => Float32Array.from(packed()))),
      );
      const out = make(Float32Array, rows * columns);
      kernels.steinDivergences(points, transpose(others), side, out);
      return out;
    },
  },
  descendDual: {
    shape: { count: size(70) },
    tolerance: 1e-9,
    run(kernels, { count }, random, make) {
      const [coefficients, outputs] = [make(Float64Array, count), make(Float64Array, count)];
      const order = Int32Array.from(outputs, () => count * random());
      const limits = outputs.map(() => random() - 0.5);
      return [
        kernels.descendDual(matrix(count, count, random), order, limits, coefficients, outputs),
        ...coefficients,
        ...outputs,
      ];
    },
  },
  project: {
    shape: { rows: fc.oneof(size(30, 0), size(900, 700)), dims: dimensions, outputs: size(70) },
    tolerance: 1e-4,
    run(kernels, { rows, dims, outputs }, random, make) {
      const out = make(Float32Array, rows * outputs);
      kernels.project(matrix(rows, dims, random), randomProjection(outputs, dims, random), out);
      return out.map((value) => value / dims);
    },
  },
  holdStill: {
    shape: { rows: fc.oneof(size(30), size(800, 770)), dims: dimensions, outputs: size(20) },
    tolerance: 1e-4,
    run(kernels, { rows, dims, outputs }, random, make) {
      const [points, projection] = [matrix(rows, dims, random), randomProjection(outputs, dims, random)];
      const held = {
        words: make(Int32Array, rows * roundedWords(dims)),
        steps: make(Float32Array, rows),
        repeats: make(Uint8Array, rows),
      };
      return indices(4).flatMap((frame) => {
        for (let row = 0; row < rows; row++) if (random() < 0.3) points.values[row * dims] += frame % 2 ? 0.25 : 0.01;
        if (frame === 2) held.repeats[0] = MOST_REPEATS;
        const out = { values: make(Float32Array, rows * outputs), repeats: make(Uint8Array, rows) };
        const given = frame < 3 ? points : matrix(0, dims, random);
        return [
          kernels.holdStill(given, projection, held, 0.01, out),
          ...out.repeats,
          ...held.repeats,
          ...out.values.map((value) => value / dims),
        ];
      });
    },
  },
  'signedDistances and seedFields': {
    shape: imageCase,
    tolerance: 1e-4,
    run(kernels, shape, random, make) {
      const area = shape.width * shape.height;
      const [values, signed, fields] = [4, 1, 4].map((bands) => make(Float32Array, bands * area));
      kernels.stepCosts(matrix(shape.height, shape.width, random), 2, values);
      kernels.signedDistances(
        matrix(1, area, () => 20 * random() - 10).values,
        { ...shape, count: 4, values },
        2,
        12,
        signed,
      );
      kernels.seedFields(
        signed.map(() => Math.round(8 * random() - 4)),
        Float32Array.of(1, 2, 0, 3),
        fields,
      );
      return [...signed, ...fields];
    },
  },
  'findRuns and paintRuns and measureBlob': {
    shape: { ...imageCase, fringe: size(2, 0) },
    tolerance: 1e-3,
    run(kernels, { fringe, ...shape }, random, make) {
      const { width, height } = shape;
      const mask = randomMask(width * height, random);
      const room = make(Int32Array, 3 * height * Math.ceil(width / 2));
      const runs = room.subarray(0, 3 * kernels.findRuns(mask, width, room));
      const [values, traits] = [make(Float32Array, mask.length), make(Float64Array, 7)];
      kernels.paintRuns(
        runs.slice(-12).map((value) => value + fringe),
        fringe,
        0.5,
        { values, rows: height, columns: width },
      );
      const [frame, model] = [3, 6].map((count) => randomBands({ ...shape, count }, random));
      kernels.measureBlob(runs, mask, frame, model.values, traits);
      return [...runs, ...values, ...traits];
    },
  },
  'rootSteps and saturate': {
    shape: imageCase,
    tolerance: 1e-5,
    run(kernels, { width, height }, random, make) {
      const steps = make(Float32Array, 2 * width * height);
      kernels.rootSteps(matrix(height, width, random), 2, steps);
      const before = steps.slice();
      kernels.saturate(before.toReversed(), 2, 0.5, steps);
      return [...before, ...steps];
    },
  },
  'lookUp and findRunEnds': {
    shape: { width: size(200), height: size(9) },
    tolerance: 0.5,
    run(kernels, { width, height }, random, make) {
      const [labels, ends] = [0, 1].map(() => make(Int32Array, width * height));
      kernels.lookUp(
        labels.map(() => Math.floor(5 * random()) - 1),
        Int32Array.of(7, 7, 7, 2),
        labels,
      );
      return [...labels, ...ends.subarray(0, kernels.findRunEnds(labels, width, ends))];
    },
  },
  'mergeAlike and mergeSure': {
    shape: { width: size(20), height: size(20), groups: size(30, 0), sizePower: fc.constantFrom(0.22, 0.25) },
    tolerance: 1e-5,
    run(kernels, { groups, sizePower, ...shape }, random, make) {
      const count = shape.width * shape.height;
      const borders = randomBorders(shape, random);
      const areas = Float64Array.from({ length: count }, () => 1 + 9 * random());
      const looks = { areas, means: matrix(count, 7, random), strengths: borders.weights.map(random) };
      const cues = { colour: 1, texture: 0.5, motion: 2, boundary: 0.7, sizePower };
      const [alike, sure] = [0, 1].map(() => ({
        regions: make(Int32Array, 2 * count),
        costs: make(Float64Array, count),
      }));
      const made = [
        kernels.mergeAlike(looks, borders, cues, { groups, cost: 2 }, alike),
        kernels.mergeSure(
          areas,
          Int32Array.from(areas, () => 2 * random()),
          borders,
          groups,
          sure,
        ),
      ];
      return [...made, ...[alike, sure].flatMap(({ regions, costs }) => [...regions, ...costs])];
    },
  },
  alongMainAxis: {
    shape: { count: size(60), dims: size(20) },
    tolerance: 1e-6,
    run(kernels, { count, dims }, random, make) {
      const out = make(Float64Array, count);
      const weights = Float64Array.from({ length: 2 * count }, () => 1 + random());
      kernels.alongMainAxis(
        matrix(2 * count, dims, random),
        weights,
        Int32Array.from(out, (_, n) => 2 * n + 1),
        out,
      );
      return out;
    },
  },
  countOverlaps: {
    shape: { ...imageCase, step: size(2) },
    tolerance: 0.5,
    run(kernels, { step, ...shape }, random, make) {
      const labelled = (length, count) => ({ count, labels: Int32Array.from({ length }, () => count * random() ** 3) });
      const [fine, before] = [REGIONS, 5].map((count) => labelled(shape.width * shape.height, count));
      const shifts = Int32Array.from({ length: 2 * REGIONS }, () => 20 * random() - 10);
      const out = make(Float64Array, 3 * 4 * 5);
      return [kernels.countOverlaps({ ...fine, ...shape, shifts }, labelled(REGIONS, 4), before, step, out), ...out];
    },
  },
  accumulate: {
    shape: { count: fc.oneof(size(50, 0), size(9500, 8000)), dims: dimensions, gaussians: size(40), width: size(5) },
    tolerance: 1e-5,
    run(kernels, { count, dims, gaussians, width }, random, make) {
      const posteriors = posteriorsIn(make, count, width);
      posteriors.counts.set(posteriors.counts.map(() => (width + 1) * random()));
      posteriors.components.set(posteriors.components.map(() => gaussians * random()));
      posteriors.weights.set(posteriors.weights.map(random));
      const [mass, first, second] = [1, dims, dims].map((length) => make(Float64Array, gaussians * length).fill(1));
      kernels.accumulate(matrix(count, dims, random), posteriors, matrix(gaussians, dims, random), {
        mass,
        first,
        second,
      });
      return [...mass, ...first, ...second].map((sum) => sum / (count + 1));
    },
  },
};

it.runIf(process.env.CI)('has every variant that this CPU can run', () => {
  expect(problem).toBeUndefined();
});

it('has a case for every kernel', () => {
  expect([...Object.keys(CASES).flatMap((name) => name.split(' and ')), 'prepare', 'setThreads'].sort()).toEqual(
    Object.keys(plainKernels).sort(),
  );
});

describe.skipIf(variants.length === 1)('the native variants', () => {
  it.each(Object.keys(CASES))('%s agrees with its twin', (name) => {
    const { shape, tolerance, run } = CASES[name];
    const check = fc.property(fc.record(shape), fc.nat(), (sizes, seed) => {
      const outcome = (kernels, threads) => {
        const { make, intact } = guardedArrays();
        kernels.setThreads(threads);
        const values = run(kernels, sizes, seededRandom(seed), make);
        expect(intact()).toBe(true);
        return values;
      };
      const wanted = outcome(plainKernels, 1);
      for (const variant of variants.slice(1)) {
        const alone = outcome(loadVariant(variant), 1);
        expect(largestGap(alone, wanted), variant).toBeLessThan(tolerance);
        expect(largestGap(outcome(loadVariant(variant), 3), alone), variant).toBe(0);
      }
    });
    fc.assert(check, { numRuns: 25, endOnFailure: true });
  });
});
