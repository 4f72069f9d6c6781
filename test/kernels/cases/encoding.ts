import fc from 'fast-check';
import { CANDIDATES, MOST_REPEATS, roundedWords, siftCount } from '../../../src/kernels/types.js';
import { growTree } from '../../../src/methods/assignment/tree.js';
import { indices } from '../../../src/methods/maths/vector.js';
import { tapsFor } from '../../../src/methods/picture/taps.js';
import { matrix, normal } from '../../support/synthetic.js';
import { densely, dimensions, mixtureCase, mixtureInputs, posteriorsIn, randomProjection, size } from './inputs.js';

export const encodingCases = {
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
  // What rounding to 16 bits would get wrong: far from the origin, in uneven units, with some Gaussians far narrower.
  'assignExact, ill-conditioned': {
    shape: {
      dims: size(70),
      count: size(200, 64),
      spread: fc.constantFrom(1, 30),
      narrow: fc.constantFrom(1, 1e3, 1e5),
    },
    tolerance: 2e-3,
    run(kernels, { dims, count, spread, narrow }, random, make) {
      const units = indices(dims).map(() => 10 ** (4 * random() - 2));
      const places = indices(4).map(() => units.map((unit) => unit * (50 + spread * normal(random))));
      const widthOf = (k) => (k % 4 === 0 ? narrow ** -0.5 : 1) / Math.sqrt(dims);
      const near = (k, d) => places[k % 4][d] + units[d] * widthOf(k) * normal(random);
      const gaussians = {
        means: matrix(count, dims, near),
        precisions: matrix(count, dims, (k, d) => (1 + random()) / (units[d] * widthOf(k)) ** 2 / Math.sqrt(dims)),
        logPeaks: matrix(1, count, random).values,
        q: 1,
      };
      const out = posteriorsIn(make, 60, count);
      kernels.assignExact(matrix(60, dims, near), gaussians, 8, out);
      return densely(out, count);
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
  holdSift: {
    shape: { columns: size(75), rows: size(60), step: size(7, 2), bin: size(8), outputs: size(20) },
    tolerance: 1e-4,
    run(kernels, { columns, rows, outputs, ...spacing }, random, make) {
      const grid = { ...spacing, noiseFloor: 0.5 };
      const count = siftCount(columns, grid) * siftCount(rows, grid);
      const projection = randomProjection(outputs, 128, random);
      const held = {
        words: make(Int32Array, count * 64),
        steps: make(Float32Array, count),
        repeats: make(Uint8Array, count),
      };
      const [first, second] = [0, 1].map(() => matrix(rows, columns, () => Math.floor(256 * random())));
      return [first, first, second].flatMap((image) => {
        const out = { values: make(Float32Array, count * outputs), repeats: make(Uint8Array, count) };
        const released = kernels.holdSift({ image, grid }, projection, held, 1e-4, out);
        return [released, ...out.repeats, ...held.repeats, ...out.values.map((value) => value / 128)];
      });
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
