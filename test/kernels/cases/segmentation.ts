import fc from 'fast-check';
import { mostJpegBytes } from '../../../src/kernels/types.js';
import { JPEG_TABLES } from '../../../src/methods/picture/jpeg.js';
import { matrix, normal } from '../../support/synthetic.js';
import { imageCase, patches, REGIONS, randomBands, randomPacked, randomSparse, size } from './inputs.js';

export const segmentationCases = {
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
  'toPower and addCells': {
    shape: { width: size(70), side: size(5), squares: fc.boolean() },
    tolerance: 1e-5,
    run(kernels, { width, side, squares }, random, make) {
      const row = make(Float32Array, width);
      row.set(row.map(() => (random() < 0.2 ? NaN : 3 * random() - 1)));
      const [sums, counts] = [0, 1].map(() => make(Float32Array, Math.ceil(width / side)).fill(1));
      kernels.addCells(row, side, sums, counts);
      kernels.toPower(row, squares, 1.5, 0.25);
      return [...sums, ...counts, ...row.map((value) => (Number.isNaN(value) ? -1 : value))];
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
  toRgb: {
    shape: imageCase,
    // A level that lies halfway may be rounded either way.
    tolerance: 1.5,
    run(kernels, shape, random, make) {
      const out = make(Uint8Array, 4 * shape.width * shape.height);
      kernels.toRgb(
        randomBands({ ...shape, count: 3 }, () => 400 * random() - 130),
        out,
      );
      return out;
    },
  },
  codeJpeg: {
    shape: { ...imageCase, contrast: fc.constantFrom(9, 256), step: fc.constantFrom(1, 20) },
    tolerance: 0.5,
    run(kernels, { contrast, step, ...shape }, random, make) {
      const data = Uint8Array.from({ length: 4 * shape.width * shape.height }, () => contrast * random());
      const out = make(Uint8Array, mostJpegBytes(shape));
      const tables = { ...JPEG_TABLES, steps: new Uint8Array(64).fill(step) };
      return [kernels.codeJpeg({ ...shape, data }, tables, out), ...out];
    },
  },
  matchedGap: {
    shape: { width: size(40), height: size(30), count: size(3), reach: size(4, 0) },
    tolerance: 1e-3,
    run(kernels, { reach, ...shape }, random) {
      return [kernels.matchedGap(randomBands(shape, random), randomBands(shape, random).values, reach) / 1000];
    },
  },
};
