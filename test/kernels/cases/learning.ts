import fc from 'fast-check';
import { stack, transpose } from '../../../src/methods/maths/matrix.js';
import { indices } from '../../../src/methods/maths/vector.js';
import { matrix } from '../../support/synthetic.js';
import { dimensions, size } from './inputs.js';

export const learningCases = {
  columnProducts: {
    shape: { rows: size(20), columns: size(150) },
    tolerance: 1e-12,
    run(kernels, { rows, columns }, random, make) {
      const out = make(Float64Array, columns * columns);
      kernels.columnProducts(Float64Array.from({ length: rows * columns }, random), columns, out);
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
};
