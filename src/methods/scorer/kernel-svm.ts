// SVMs under exp(-gamma d), where d is the squared Euclidean distance (Inoue 2014, Eq. 3.35) or the
// chi-squared one, and gamma is one over its mean among the training shots. The model holds the codes of
// the support vectors. Chi-squared divides by |a| + |b|, so that it also takes codes with signs.
import { kernels } from '../../kernels/load.js';
import { type Matrix, rowOf } from '../../kernels/types.js';
import {
  asRow,
  dotRows,
  gram,
  pickRows,
  rowsOf,
  sliceRows,
  squaredLengths,
  transpose,
  zeros,
} from '../maths/matrix.js';
import { dot, indices, isZero, sum } from '../maths/vector.js';
import { between } from '../options.js';
import { type Parameters, parameter } from '../parameters.js';
import { defineMethod, type Method } from '../slot.js';
import { loadLinear } from './linear.js';
import type { Scorer, ScorerKind, Study } from './scorer.js';
import { svmOptions, svmStudy } from './svm.js';

interface Distance {
  among(codes: Matrix): Matrix;
  to(codes: Matrix): (code: Float32Array) => Float32Array;
}

const euclidean: Distance = {
  among(codes): Matrix {
    const { values, rows } = gram(codes);
    const lengthOf = (i: number): number => values[i * (rows + 1)];
    return {
      values: values.map((product, i) => lengthOf(i % rows) + lengthOf(Math.floor(i / rows)) - 2 * product),
      rows,
      columns: rows,
    };
  },
  to(codes): (code: Float32Array) => Float32Array {
    const lengths = squaredLengths(codes);
    return (code) => {
      const own = dot(code, code);
      return dotRows(codes, code).map((product, i) => lengths[i] + own - 2 * product);
    };
  },
};

const chiSquared: Distance = {
  among(codes): Matrix {
    const distances = zeros(codes.rows, codes.rows);
    for (const [i, code] of rowsOf(codes).entries()) {
      const toEarlier = chiSquared.to(sliceRows(codes, 0, i));
      for (const [j, distance] of toEarlier(code).entries()) {
        distances.values[i * codes.rows + j] = distance;
        distances.values[j * codes.rows + i] = distance;
      }
    }
    return distances;
  },
  to: (codes) => (code) => {
    const distances = new Float32Array(codes.rows);
    kernels().compareRows(codes, code, true, distances);
    return distances;
  },
};

/** The codes that some machine uses, and the coefficients of those alone. */
export function supportOf(codes: Matrix, coefficients: Matrix, rows: readonly number[]): Parameters {
  const byShot = transpose(coefficients);
  const used = indices(rows.length).filter((i) => i === 0 || !isZero(rowOf(byShot, i)));
  return {
    support: pickRows(
      codes,
      used.map((i) => rows[i]),
    ),
    coefficients: transpose(pickRows(byShot, used)),
  };
}

function kernelSvm(distance: Distance, cost: number, sharpness: number): ScorerKind {
  return {
    study(codes, { random }): Study {
      const distances = distance.among(codes);
      const present = indices(codes.rows).filter((i) => !isZero(rowOf(codes, i)));
      const total = sum(present.map((i) => sum(present.map((j) => distances.values[i * codes.rows + j]))));
      const gamma = total > 0 ? (sharpness * present.length * (present.length - 1)) / total : sharpness;
      const kernel = { ...distances, values: distances.values.map((own) => Math.exp(-gamma * own)) };
      return svmStudy(kernel, cost, random, (coefficients, rows) => ({
        ...supportOf(codes, coefficients, rows),
        gamma: asRow(Float32Array.of(gamma)),
      }));
    },
    load(parameters): Scorer {
      const distancesTo = distance.to(parameter(parameters, 'support'));
      const outputsOf = loadLinear(parameters, 'coefficients');
      const [gamma] = parameter(parameters, 'gamma').values;
      return (code) => outputsOf(distancesTo(code).map((own) => Math.exp(-gamma * own)));
    },
  };
}

const options = {
  ...svmOptions,
  sharpness: between(1e-3, 1e3).default(1).describe('Gamma, times the mean distance between shots.'),
};

export const rbf: Method<ScorerKind> = defineMethod({
  name: 'rbf',
  summary: 'an SVM with a Gaussian kernel for each concept',
  options,
  create: ({ cost, sharpness }) => kernelSvm(euclidean, cost, sharpness),
});

export const chi2: Method<ScorerKind> = defineMethod({
  name: 'chi2',
  summary: 'an SVM with a chi-squared kernel for each concept, for histograms',
  options,
  suits: { encode: { method: 'histogram', power: 1 } },
  create: ({ cost, sharpness }) => kernelSvm(chiSquared, cost, sharpness),
});
