import fc from 'fast-check';
import { matrix, normal } from '../../support/synthetic.js';
import { imageCase, randomBands, randomMask, size } from './inputs.js';

export const watchingCases = {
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
};
