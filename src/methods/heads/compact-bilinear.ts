// Rank-k factorised bilinear pooling ("Compact Bilinear Pooling via General Bilinear Projection", Eqs. 10-11):
//
//   f = P^T vec(sum_r (U_r^T x + b_r)(V_r^T y + c_r)^T) + d
//
// The paper hides the pooling. Here x and y of one position are paired, the positions are averaged, and P is
// applied once, so the second order needs only a shot's moments. Each further order has a module of its own,
// whose y is the f of the order before at each position. That takes a sample of the descriptors.
import type { z } from 'zod';
import type { RealMatrix } from '../../kernels/types.js';
import type { EncoderKind } from '../encoder/encoder.js';
import { zeros } from '../maths/matrix.js';
import type { Random } from '../maths/random.js';
import { indices } from '../maths/vector.js';
import { oneOf, whole } from '../options.js';
import { type Parameters, withPrefix } from '../parameters.js';
import { defineMethod, type Method } from '../slot.js';
import { LEFT_TRANSPOSED, minus, plus, signedRoots, sumOfAll, times, weighted } from '../tensors/algebra.js';
import { beside, stacked } from '../tensors/shapes.js';
import { LOGARITHM, matrixFunction } from '../tensors/spectral.js';
import { filled, type Tensor } from '../tensors/tape.js';
import { KNEE } from './bilinear.js';
import type { Head, Space, Summary, Weights } from './head.js';
import { headEncoder } from './head-encoder.js';
import { lengthOption, randomLayer, rankOption, sampleOption, uncentred, WIDE_PROJECTION } from './reduction.js';
import { blockOf, rangesOf, sidesOf } from './sides.js';
import { trainingOptions } from './trainer.js';

/** Beside variances near 1. The logarithm magnifies the smallest eigenvalues, which are mostly noise. */
const LOG_RIDGE = 0.1;

const options = {
  length: lengthOption.describe('Values in a code, for each order.'),
  dims: whole(1, 256).default(32).describe('The outputs of each U and V. P has their square, times `length`.'),
  rank: rankOption(2),
  orders: oneOf('second', 'second+third', 'second+third+fourth', 'third', 'fourth')
    .default('second')
    .describe('The moments in the code: `second`, `third`, `fourth`, `second+third` or `second+third+fourth`.'),
  normalise: oneOf('none', 'signed-root', 'log', 'log+signed-root')
    .default('none')
    .describe('Of the second moment, before the module: `none`, `signed-root`, `log` or `log+signed-root`.'),
  sample: sampleOption.describe("For the higher orders, the most of a shot's descriptors that are kept."),
};
type Options = z.output<z.ZodObject<typeof options>>;

const ORDERS = ['second', 'third', 'fourth'];

interface Module {
  readonly terms: readonly Record<'u' | 'uBias' | 'v' | 'vBias', Tensor>[];
  readonly p: Tensor;
  readonly pBias: Tensor;
}

function startModule(xDims: number, yDims: number, { length, dims, rank }: Options, random: Random): Parameters {
  const terms = indices(rank).map((r) => ({
    [`u${r}`]: randomLayer(xDims, dims, random),
    [`uBias${r}`]: zeros(1, dims),
    [`v${r}`]: randomLayer(yDims, dims, random),
    [`vBias${r}`]: zeros(1, dims),
  }));
  return Object.assign({ p: randomLayer(dims * dims, length, random), pBias: zeros(1, length) }, ...terms);
}

function moduleIn(weights: Weights, order: string, rank: number): Module {
  const own = (name: string): Tensor => weights[`${order}.${name}`];
  const terms = indices(rank).map((r) => ({
    u: own(`u${r}`),
    uBias: own(`uBias${r}`),
    v: own(`v${r}`),
    vBias: own(`vBias${r}`),
  }));
  return { terms, p: own('p'), pBias: own('pBias') };
}

const factorsOf = ({ terms }: Module, x: Tensor, y: Tensor): Tensor[][] =>
  terms.map(({ u, uBias, v, vBias }) => [plus(times(x, u), uBias), plus(times(y, v), vBias)]);

const projected = ({ p, pBias }: Module, rows: Tensor): Tensor => plus(times(rows, p), pBias);

/** The mean over the positions of the sum in Eq. 10. */
function pooled(module: Module, x: Tensor, y: Tensor): Tensor {
  return sumOfAll(factorsOf(module, x, y).map(([a, b]) => times(a, b, LEFT_TRANSPOSED, 1 / x.rows)));
}

/** Multiplied by this, a row of `size` values is spread over a square: column (i, j) holds value `source(i, j)`. */
function spreader(like: RealMatrix, size: number, source: (i: number, j: number) => number): RealMatrix {
  const out = filled(like, size, size * size, 0);
  for (let at = 0; at < size * size; at++) out.values[source(Math.floor(at / size), at % size) * size * size + at] = 1;
  return out;
}

/** Eq. 10 at each position. */
function atEachPosition(module: Module, x: Tensor, y: Tensor): Tensor {
  const size = module.terms[0].u.columns;
  const [down, across] = [spreader(x, size, (i) => i), spreader(x, size, (_, j) => j)];
  return projected(
    module,
    sumOfAll(factorsOf(module, x, y).map(([a, b]) => weighted(times(a, down), times(b, across)))),
  );
}

function normalisedCovariance(shot: Summary, normalise: Options['normalise']): Tensor {
  if (normalise === 'none') return shot.covariance;
  const moment = normalise.includes('log') ? matrixFunction(uncentred(shot), LOGARITHM, LOG_RIDGE) : uncentred(shot);
  return minus(
    normalise.includes('root') ? signedRoots(moment, KNEE) : moment,
    times(shot.mean, shot.mean, LEFT_TRANSPOSED),
  );
}

/** What `pooled` gives, from the moments: the covariance's part, and that of the means. */
function pooledMoments(module: Module, shot: Summary, normalise: Options['normalise'], space: Space): Tensor {
  const cross = blockOf(normalisedCovariance(shot, normalise), ...rangesOf(space));
  const [x, y] = sidesOf(shot.mean, space);
  return sumOfAll([
    pooled(module, x, y),
    ...module.terms.map(({ u, v }) => times(u, times(cross, v), LEFT_TRANSPOSED)),
  ]);
}

export function compactBilinearHead(chosen: Options): Head {
  const kept = chosen.orders.split('+');
  const nested = ORDERS.slice(0, ORDERS.indexOf(kept[kept.length - 1]) + 1);
  return {
    biased: true,
    sample: nested.length > 1 ? chosen.sample : undefined,
    start(space, random): Parameters {
      const [x, y] = rangesOf(space).map(([begin, end]) => end - begin);
      const modules = nested.map((order, i) =>
        withPrefix(`${order}.`, startModule(x, i ? chosen.length : y, chosen, random)),
      );
      return Object.assign({}, ...modules);
    },
    forward(weights, shots, space): Tensor {
      const modules = nested.map((order) => moduleIn(weights, order, chosen.rank));
      const sums = shots.map((shot) => {
        const own = [pooledMoments(modules[0], shot, chosen.normalise, space)];
        let [x, y] = modules.length > 1 ? sidesOf(shot.sample, space) : [];
        for (let t = 1; t < modules.length; t++) {
          y = atEachPosition(modules[t - 1], x, y);
          own.push(pooled(modules[t], x, y));
        }
        return own;
      });
      const places = kept.map((order) => nested.indexOf(order));
      return beside(places.map((t) => projected(modules[t], stacked(sums.map((own) => own[t])))));
    },
  };
}

export const compactBilinear: Method<EncoderKind> = defineMethod({
  name: 'compact-bilinear',
  summary: 'a short learned projection of the products of one feature with itself, or of a `pair`',
  options: { ...options, ...trainingOptions(8, 0.005) },
  suits: WIDE_PROJECTION,
  create: (chosen) => headEncoder(compactBilinearHead(chosen), chosen),
});
