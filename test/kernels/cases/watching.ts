import fc from 'fast-check';
import { bellOf } from '../../../src/methods/picture/taps.js';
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
  proposeMasks: {
    shape: { rows: size(30), columns: fc.oneof(size(3), size(70)), specks: size(3), holes: size(4), blur: size(1, 0) },
    tolerance: 1e-4,
    run(kernels, { rows, columns, specks, holes, blur }, random, make) {
      const odds = matrix(rows + 3, columns + 2, (y, x) => 5 * Math.sin(x / 5 + y / 4) + 3 * normal(random));
      const field = { odds, guide: matrix(odds.rows, odds.columns, () => 9 * random()) };
      const radii = (count) => matrix(1, count, (_, i) => i + random()).values;
      const model = { gamma: 0.3, nu: 12, mu: 2, lambda: 2, eta: 5, bell: bellOf(blur) };
      const out = {
        masks: make(Uint8Array, specks * holes * rows * columns),
        energies: make(Float64Array, specks * holes),
      };
      const window = { x0: 1, y0: 2, x1: 1 + columns, y1: 2 + rows };
      kernels.proposeMasks(field, window, { ...model, specks: radii(specks), holes: radii(holes) }, out);
      return [...out.masks, ...out.energies.map((energy) => energy / (rows * columns))];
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
  sampleChanges: {
    shape: { area: size(90), count: size(40) },
    tolerance: 1e-9,
    run(kernels, { area, count }, random, make) {
      const [now, usual, holds] = [random, random, () => Number(random() < 0.3)].map(
        (draw) => matrix(1, area, draw).values,
      );
      const places = Int32Array.from({ length: count }, () => area * random());
      const out = make(Float64Array, count);
      kernels.sampleChanges(now, usual, { places, holds, most: 0.75 }, out);
      return out.map((change) => (Number.isNaN(change) ? 9 : change));
    },
  },
  addMask: {
    shape: imageCase,
    tolerance: 0.5,
    run(kernels, { width, height }, random, make) {
      const mask = make(Uint8Array, (width + 1) * (height + 2));
      mask.set(randomMask(mask.length, random));
      kernels.addMask(
        randomMask(width * height, random),
        { x0: 1, y0: 2, x1: width + 1, y1: height + 2 },
        mask,
        width + 1,
      );
      return mask;
    },
  },
};
