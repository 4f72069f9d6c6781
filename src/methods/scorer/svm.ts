// A two-class support vector machine (Inoue 2014, Sec. 3.3), by coordinate descent on its dual
// (Hsieh et al. 2008). It works on the Gram matrix: codes are far longer than they are many, and
// one matrix serves every concept.
import { kernels } from '../../kernels/load.js';
import type { Matrix } from '../../kernels/types.js';
import { asRow, product, stack } from '../maths/matrix.js';
import { drawIndices, type Random } from '../maths/random.js';
import { sum } from '../maths/vector.js';
import { between } from '../options.js';
import type { Parameters } from '../parameters.js';
import type { Lesson, Study } from './scorer.js';

export const svmOptions = {
  cost: between(1e-6, 1e6).default(10).describe("The SVM's C. Lower forgives more wrong labels."),
};

const TOLERANCE = 1e-3;
/** For the machines that only show how the scores of unseen shots are spread. */
const ROUGH_TOLERANCE = 3e-2;
const MOST_PASSES = 1000;

/**
 * Minimises |w|^2 / 2 + b^2 / 2 + sum cost_i max(0, 1 - y_i (w.x_i + b)), and returns the c_i of
 * w = sum c_i x_i and b = sum c_i. Each class has half of the total cost, however rare it is.
 */
export function trainSvm(
  kernel: Matrix,
  labels: Uint8Array,
  cost: number,
  random: Random,
  tolerance = TOLERANCE,
): Float64Array {
  const count = labels.length;
  const positives = sum(labels);
  const [below, above] = [count - positives, positives].map((size) => (cost * count) / (2 * size));
  const limits = Float64Array.from(labels, (label) => (label ? above : -below));
  const coefficients = new Float64Array(count);
  const outputs = new Float64Array(count);
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    const order = new Int32Array(drawIndices(count, count, random).buffer);
    if (kernels().descendDual(kernel, order, limits, coefficients, outputs) < tolerance) break;
  }
  return coefficients;
}

function pick({ values, columns: stride }: Matrix, rows: readonly number[], columns: readonly number[]): Matrix {
  const picked = new Float32Array(rows.length * columns.length);
  for (const [i, row] of rows.entries()) {
    for (let j = 0; j < columns.length; j++) picked[i * columns.length + j] = values[row * stride + columns[j]];
  }
  return { values: picked, rows: rows.length, columns: columns.length };
}

/** One machine a concept, against all the others. `store` is given a row of coefficients for each, over the lesson's shots. */
export function svmStudy(
  kernel: Matrix,
  cost: number,
  random: Random,
  store: (coefficients: Matrix, rows: readonly number[]) => Parameters,
): Study {
  function solve({ rows, labels }: Lesson, tolerance: number): { coefficients: Matrix; bias: Float32Array } {
    const among = pick(kernel, rows, rows);
    const solved = labels.map((own) =>
      trainSvm(
        among,
        Uint8Array.from(rows, (row) => own[row]),
        cost,
        random,
        tolerance,
      ),
    );
    return { coefficients: stack(solved.map((own) => Float32Array.from(own))), bias: Float32Array.from(solved, sum) };
  }
  return {
    learn(lesson): Parameters {
      const { coefficients, bias } = solve(lesson, TOLERANCE);
      return { ...store(coefficients, lesson.rows), bias: asRow(bias) };
    },
    tryOut(lesson, tested): Matrix {
      const { coefficients, bias } = solve(lesson, ROUGH_TOLERANCE);
      return product(pick(kernel, tested, lesson.rows), coefficients, bias);
    },
  };
}
