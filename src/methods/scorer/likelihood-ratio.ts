// The log-likelihood ratio (Inoue 2014, Eq. 3.12) of a shot's descriptors, between a mixture for the shots
// that show a concept and one for those that don't, as a mean over the descriptors.
//
// Departure: both mixtures are the background, adapted by MAP, and a descriptor keeps the posteriors that
// it has under the background. The ratio is then linear in a shot's sums, so no second pass is needed.
import type { Matrix } from '../../kernels/types.js';
import { mixtureOf } from '../encoder/mixture-encoder.js';
import { asRow, pickRows, rowsOf, stack } from '../maths/matrix.js';
import { between } from '../options.js';
import type { Parameters } from '../parameters.js';
import { defineMethod, type Method } from '../slot.js';
import { loadLinear, sumOfCodes } from './linear.js';
import type { Lesson, ScorerKind, Study } from './scorer.js';

/** In units of the background's variance. */
const LEAST_VARIANCE = 0.05;

/**
 * The log-likelihood under the mixture that fits some shots, as factors for a `statistics` code and, last,
 * a constant. `total` is the sum of their codes, and `count` includes the background's shots.
 */
function logLikelihood(total: Float64Array, count: number, weights: Float32Array): Float32Array {
  const dims = (total.length / weights.length - 1) / 2;
  const factors = new Float32Array(total.length + 1);
  let constant = 0;
  for (const [k, weight] of weights.entries()) {
    const at = k * (1 + 2 * dims);
    const root = Math.sqrt(weight);
    const share = weight + (root * total[at]) / count;
    let forEach = Math.log(share);
    for (let first = at + 1; first <= at + dims; first++) {
      const mean = (root * total[first]) / count / share;
      const variance = Math.max(LEAST_VARIANCE, 1 + (root * total[first + dims]) / count / share - mean * mean);
      factors[first] = (root * mean) / variance;
      factors[first + dims] = -root / (2 * variance);
      forEach -= (Math.log(variance) + (1 + mean * mean) / variance) / 2;
    }
    factors[at] = root * forEach;
    constant += weight * forEach;
  }
  factors[total.length] = constant;
  return factors;
}

export const likelihoodRatio: Method<ScorerKind> = defineMethod({
  name: 'likelihood-ratio',
  summary: 'a mixture for each concept, against one for all else',
  options: { tau: between(1e-3, 1e6).default(1).describe("How many shots' worth of weight the background has.") },
  suits: { encode: { method: 'statistics' } },
  create: ({ tau }): ScorerKind => ({
    encoder: 'statistics',
    study(codes, _learning, encoding = {}): Study {
      const { weights } = mixtureOf({ parameters: encoding });
      function learn({ rows, labels }: Lesson): Parameters {
        const all = sumOfCodes(codes, rows);
        const ratios = labels.map((own) => {
          const shown = rows.filter((row) => own[row]);
          const total = sumOfCodes(codes, shown);
          const against = logLikelihood(
            all.map((value, d) => value - total[d]),
            rows.length - shown.length + tau,
            weights,
          );
          return logLikelihood(total, shown.length + tau, weights).map((factor, d) => factor - against[d]);
        });
        return {
          weights: stack(ratios.map((ratio) => ratio.subarray(0, -1))),
          bias: asRow(Float32Array.from(ratios, (ratio) => ratio[codes.columns])),
        };
      }
      return {
        learn,
        tryOut: (lesson, tested): Matrix => stack(rowsOf(pickRows(codes, tested)).map(loadLinear(learn(lesson)))),
      };
    },
    load: loadLinear,
  }),
});
