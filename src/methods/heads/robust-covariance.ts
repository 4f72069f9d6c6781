// The exact estimator that 3G-Net imitates (Wang, Li, Hu, Zhu and Zuo 2019, Eqs. 1-9; Pascal et al. 2013):
// the likeliest generalized Gaussian of mean 0. With y = x^T Sigma^-1 x and S = sum y^beta, it repeats
//
//   w = N d y^(beta - 1) / S        Sigma = mean of w x x^T, scaled to trace d
//
// and solves for the shape beta. The code is delta Sigma, delta = (beta S / (d N))^(1 / beta), regularised by
// Theorem 1. Its Eq. 6 lacks a 2: an eigenvalue v becomes the root s of lambda s^2 + (1 - lambda) s = v.
// Departure: delta Sigma is first scaled to the covariance that it implies. Alone it falls by many orders of
// magnitude with beta, and shots of different shapes would not compare.
import type { EncoderKind } from '../encoder/encoder.js';
import { digamma, logGamma, trigamma } from '../maths/gamma.js';
import { squaredGap } from '../maths/vector.js';
import { between, whole } from '../options.js';
import { defineMethod, type Method } from '../slot.js';
import {
  centred,
  LEFT_TRANSPOSED,
  power,
  rowSums,
  scaled,
  secondMoment,
  TINY,
  times,
  weighted,
} from '../tensors/algebra.js';
import { stacked, triangle } from '../tensors/shapes.js';
import { diagonalOf, INVERSE, matrixFunction, type Spectral } from '../tensors/spectral.js';
import { scratch, type Tensor } from '../tensors/tape.js';
import { RIDGE } from './covariance.js';
import { centreOption } from './generalized-gaussian.js';
import type { Head } from './head.js';
import { headEncoder } from './head-encoder.js';
import { sampleOption } from './reduction.js';

/** The fixed point is known to converge only up to the Gaussian's 1. */
const SHAPES = { least: 0.1, most: 1 };
const NEWTON_STEPS = 12;
const SHAPE_TOLERANCE = 1e-4;
/** The root mean square change in a row of Sigma at which it has settled. */
const TOLERANCE = 1e-3;

/** The likelihood's slope in beta, times -beta / N, and the slope of that. */
function shapeEquation(logs: Float64Array, dims: number, beta: number): { value: number; slope: number } {
  let [total, first, second] = [0, 0, 0];
  for (const log of logs) {
    const raised = Math.exp(beta * log);
    total += raised;
    first += raised * log;
    second += raised * log * log;
  }
  const [half, mean] = [dims / (2 * beta), first / total];
  const bracket = digamma(half) + Math.log((2 * beta * total) / (dims * logs.length));
  const bracketSlope = (1 - half * trigamma(half)) / beta + mean;
  return {
    value: (dims / 2) * mean - half * bracket - 1,
    slope: (dims / 2) * (second / total - mean * mean) + half * (bracket / beta - bracketSlope),
  };
}

/** Eq. 4. A step that would leave the bracket halves it instead. */
function likeliestShape(logs: Float64Array, dims: number, start: number): number {
  let { least, most } = SHAPES;
  let beta = start;
  for (let step = 0; step < NEWTON_STEPS && most - least > SHAPE_TOLERANCE; step++) {
    const { value, slope } = shapeEquation(logs, dims, beta);
    if (value < 0) least = beta;
    else most = beta;
    const next = beta - value / slope;
    if (Math.abs(next - beta) < SHAPE_TOLERANCE) break;
    beta = next > least && next < most ? next : (least + most) / 2;
  }
  return beta;
}

export interface Estimate {
  /** delta Sigma. */
  readonly scatter: Tensor;
  readonly shape: number;
  /** Columns: each descriptor's y and w in the last round. */
  readonly distances: Tensor;
  readonly weights: Tensor;
}

/** `shape` fixes beta. */
export function estimateScatter(points: Tensor, rounds: number, ridge: number, shape?: number): Estimate {
  const { rows: count, columns: dims } = points;
  const withTrace = (matrix: Tensor): Tensor => scaled(weighted(matrix, power(rowSums(diagonalOf(matrix)), -1)), dims);
  let sigma = withTrace(secondMoment(points));
  let beta = shape ?? SHAPES.most;
  for (let round = 1; ; round++) {
    const distances = rowSums(weighted(times(points, matrixFunction(sigma, INVERSE, ridge)), points));
    const logs = new Float64Array(distances.values).map((y) => Math.log(Math.max(y, TINY)));
    beta = shape ?? likeliestShape(logs, dims, beta);
    const total = logs.reduce((sum, log) => sum + Math.exp(beta * log), 0);
    const weights = scratch(points, count, 1);
    weights.values.set(logs.map((log) => (count * dims * Math.exp((beta - 1) * log)) / total));
    const next = withTrace(times(weighted(points, weights), points, LEFT_TRANSPOSED));
    if (round >= rounds || squaredGap(next.values, sigma.values) < dims * TOLERANCE ** 2) {
      const delta = ((beta * total) / (dims * count)) ** (1 / beta);
      return { scatter: scaled(next, delta), shape: beta, distances, weights };
    }
    sigma = next;
  }
}

/** Theorem 1. At lambda = 1 it is the square root. */
export function regulariser(lambda: number): Spectral {
  const offset = (1 - lambda) / (2 * lambda);
  const rootOf = (value: number): number => Math.sqrt(offset * offset + value / lambda);
  return { of: (value) => rootOf(value) - offset, quotient: (a, b) => 1 / (lambda * (rootOf(a) + rootOf(b))) };
}

/** From delta Sigma to the distribution's covariance. */
function covarianceFactor(dims: number, beta: number): number {
  return Math.exp(Math.LN2 / beta + logGamma((dims + 2) / (2 * beta)) - logGamma(dims / (2 * beta))) / dims;
}

interface Options {
  readonly lambda: number;
  readonly rounds: number;
  readonly centre: boolean;
  readonly sample: number;
}

const robustCovarianceHead = ({ lambda, rounds, centre, sample }: Options): Head => ({
  sample,
  start: () => ({}),
  forward: (_weights, shots) =>
    stacked(
      shots.map((shot) => {
        const points = centre ? centred(shot.sample) : shot.sample;
        const { scatter, shape } = estimateScatter(points, rounds, RIDGE);
        return triangle(
          matrixFunction(scaled(scatter, covarianceFactor(points.columns, shape)), regulariser(lambda), RIDGE),
        );
      }),
    ),
});

export const robustCovariance: Method<EncoderKind> = defineMethod({
  name: 'robust-covariance',
  summary: 'the root of the likeliest generalized Gaussian, in which outliers count for less; it needs no labels',
  options: {
    lambda: between(0.01, 1).default(1).describe('The pull toward the identity. At 1 it is the matrix square root.'),
    rounds: whole(1, 1000).default(6).describe('The most rounds of re-weighting.'),
    centre: centreOption,
    sample: sampleOption,
  },
  create: (options) => headEncoder(robustCovarianceHead(options)),
});
