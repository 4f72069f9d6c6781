// The learned form of 3G-Net (Wang, Li, Hu, Zhu and Zuo 2019). Each block gives every descriptor x a weight,
// from x and from x' as the block before weighted it (Eqs. 12-13, without the power, as in Sec. 3.3):
//
//   z = A x' * B x' + C x        y = pair(D z * E z)        x' = sigmoid(y + a y + b) x
//
// The code is one triangle of the root of the mean of x' x'^T, by Newton-Schulz steps (Eqs. 10 and 14).
// The paper leaves out the division by N, which changes only the length of the code.
import type { z } from 'zod';
import type { EncoderKind } from '../encoder/encoder.js';
import { zeros } from '../maths/matrix.js';
import type { Random } from '../maths/random.js';
import { indices } from '../maths/vector.js';
import { flag, oneOf, whole } from '../options.js';
import { type Parameters, withPrefix } from '../parameters.js';
import { defineMethod, type Method } from '../slot.js';
import { centred, mapped, plus, scaled, secondMoment, times, weighted } from '../tensors/algebra.js';
import { stacked, triangle } from '../tensors/shapes.js';
import { newtonSchulzRoot } from '../tensors/spectral.js';
import type { Tensor } from '../tensors/tape.js';
import type { Head, Summary, Weights } from './head.js';
import { headEncoder } from './head-encoder.js';
import { dimsOption, randomLayer, reduced, sampleOption, startReduction, uncentred } from './reduction.js';
import { trainingOptions } from './trainer.js';

const HIDDEN = 64;
/** y is of the fourth degree in x. Without this, the first steps drive every weight to where the sigmoid has no slope. */
const PAIR_GAIN = 0.02;
const LAYERS = { full: 'ABCDE', product: 'DE', pair: '' };

export const centreOption = flag().default(false).describe("Takes off the shot's mean. The paper's model has none.");

const options = {
  dims: dimsOption(64),
  blocks: whole(0, 16).default(3).describe('Rounds of re-weighting. 0 is iSQRT-COV, which needs no sample.'),
  block: oneOf('full', 'product', 'pair')
    .default('full')
    .describe("`full`, or the paper's ablations: one `product` (URM-v2), or the last `pair` of layers (URM-v1)."),
  steps: whole(0, 64).default(5).describe('Newton-Schulz steps toward the root. 0 takes none.'),
  centre: centreOption,
  sample: sampleOption,
};
type Options = z.output<z.ZodObject<typeof options>>;

function startBlock(block: Options['block'], dims: number, random: Random): Parameters {
  return {
    ...Object.fromEntries([...LAYERS[block]].map((name) => [name, randomLayer(dims, dims, random)])),
    hidden: randomLayer(dims, HIDDEN, random),
    last: randomLayer(HIDDEN, 1, random),
    gain: zeros(1, 1),
    shift: zeros(1, 1),
  };
}

/** A column, with a weight for each descriptor. */
function reweigh(layer: (name: string) => Tensor, block: Options['block'], plain: Tensor, before: Tensor): Tensor {
  const productOf = (input: Tensor, first: string, second: string): Tensor =>
    weighted(times(input, layer(first)), times(input, layer(second)));
  const z = block === 'full' ? plus(productOf(before, 'A', 'B'), times(plain, layer('C'))) : before;
  // Nothing lies between the pair's layers, so they are multiplied first.
  const y = times(
    block === 'pair' ? z : productOf(z, 'D', 'E'),
    scaled(times(layer('hidden'), layer('last')), PAIR_GAIN),
  );
  return mapped(
    plus(plus(y, weighted(y, layer('gain'))), layer('shift')),
    (x) => 1 / (1 + Math.exp(-x)),
    (_, sigmoid) => sigmoid * (1 - sigmoid),
  );
}

export function generalizedGaussianHead({ dims, blocks, block, steps, centre, sample }: Options): Head {
  function momentOf(weights: Weights, shot: Summary): Tensor {
    if (blocks === 0) return reduced(centre ? shot.covariance : uncentred(shot), [weights.reduction0]);
    const plain = times(centre ? centred(shot.sample) : shot.sample, weights.reduction0);
    let reweighted = plain;
    for (let t = 0; t < blocks; t++) {
      const layer = (name: string): Tensor => weights[`block${t}.${name}`];
      reweighted = weighted(plain, reweigh(layer, block, plain, reweighted));
    }
    return secondMoment(reweighted);
  }
  return {
    sample: blocks > 0 ? sample : undefined,
    start: (space, random) =>
      Object.assign(
        startReduction(space, dims, 1, random),
        ...indices(blocks).map((t) =>
          withPrefix(`block${t}.`, startBlock(block, Math.min(dims, space.covariance.rows), random)),
        ),
      ),
    forward: (weights, shots) =>
      stacked(
        shots.map((shot) => {
          const moment = momentOf(weights, shot);
          return triangle(steps > 0 ? newtonSchulzRoot(moment, steps) : moment);
        }),
      ),
  };
}

export const generalizedGaussian: Method<EncoderKind> = defineMethod({
  name: 'generalized-gaussian',
  summary: 'the root of a second moment, with a learned weight for each descriptor',
  options: { ...options, ...trainingOptions(3, 0.01) },
  create: (chosen) => headEncoder(generalizedGaussianHead(chosen), chosen),
});
