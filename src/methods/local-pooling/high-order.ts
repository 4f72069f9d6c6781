// High-order local pooling (Li, Zeng, Wang, Shiu and Zhang 2017). Each bin's descriptors are fitted with a
// diagonal Gaussian (Eq. 2), which is coded over a dictionary of Gaussians and weighted (Eqs. 5-6) by
//
//   (the bin's share of its cell's descriptors)^alpha
//
// Departures, since a frame here gives a bin tens of descriptors and not the paper's hundreds: the fit is drawn
// toward the bin's own Gaussian of the codebook, and more neighbours are used than LLC's usual 5.
import type { z } from 'zod';
import { rowOf, type Sums } from '../../kernels/types.js';
import { hardAssigner } from '../assignment/hard.js';
import type { EncoderKind } from '../encoder/encoder.js';
import { mixtureOf, projectorOf, summingEncoder } from '../encoder/mixture-encoder.js';
import { cellsOf } from '../encoder/pyramid.js';
import { mixRows, rowsOf } from '../maths/matrix.js';
import { indices, normalise, sum } from '../maths/vector.js';
import type { Mixture } from '../mixture/mixture.js';
import { between, oneOf, whole } from '../options.js';
import { defineMethod, type Method } from '../slot.js';
import { atomsOption, binLearner, binOptions, binsOf, dictionaryOf } from './bins.js';
import { lassoCoder, localCoder } from './coders.js';
import { COMPARISONS, type Gaussian } from './embeddings.js';

/** Sec. IV-A. */
const VARIANCE_RIDGE = 1e-4;

const options = {
  atoms: atomsOption(128),
  ...binOptions,
  embedding: oneOf('log', 'plain', 'spd', 'tangent', 'kl-kernel', 'spd-kernel')
    .default('log')
    .describe('How Gaussians are compared: `log`, `plain`, `spd`, `tangent`, `kl-kernel` or `spd-kernel`.'),
  coder: oneOf('llc', 'lasso').default('llc').describe('`llc` on the nearest atoms, or the slower `lasso`.'),
  neighbours: whole(1, 256).default(40).describe('Atoms that `llc` mixes.'),
  penalty: between(1e-9, 10)
    .default(1e-3)
    .describe("The ridge of `llc` or the L1 weight of `lasso`, as a share of the problem's scale."),
  alpha: between(0, 1).default(0.25).describe("A bin's weight is its share of the descriptors to this power."),
  prior: between(0, 10_000)
    .default(8)
    .describe("A bin starts as if it held so many of its codebook Gaussian's descriptors."),
  least: whole(1).default(1).describe('A bin with fewer descriptors is left as zeros.'),
};
export type HighOrderOptions = z.output<z.ZodObject<typeof options>>;

/** The sums are about the codebook's means. */
export function fitBin(
  { means, variances }: Mixture,
  { mass, first, second }: Sums,
  k: number,
  prior: number,
): Gaussian {
  const dims = means.columns;
  const [mean, variance] = [new Float32Array(dims), new Float32Array(dims)];
  const count = mass[k] + prior;
  for (let d = 0, i = k * dims; d < dims; d++, i++) {
    const shift = first[i] / count;
    mean[d] = means.values[i] + shift;
    variance[d] = Math.max((second[i] + prior * variances.values[i]) / count - shift * shift, 0) + VARIANCE_RIDGE;
  }
  return { mean, variance };
}

/** From each cell's sums to the code, before it is brought to unit length. */
export function binCoder(
  bins: Mixture,
  dictionary: Mixture,
  chosen: HighOrderOptions,
): (sums: readonly Sums[]) => Float32Array {
  const { weights, means, variances } = dictionary;
  const atoms = rowsOf(means).map((mean, j) => ({ mean, variance: rowOf(variances, j) }));
  const usual = mixRows(
    { ...means, values: means.values.map((mean, i) => mean * mean + variances.values[i]) },
    weights,
  );
  const { among, to } = COMPARISONS[chosen.embedding](atoms, usual);
  const meanLength = sum(atoms.map((_, j) => rowOf(among, j)[j])) / atoms.length;
  const coder =
    chosen.coder === 'llc'
      ? localCoder(among, chosen.neighbours, chosen.penalty)
      : lassoCoder(among, chosen.penalty * meanLength);
  const size = bins.weights.length;
  return (cells) => {
    const code = new Float32Array(cells.length * size * atoms.length);
    for (const [cell, sums] of cells.entries()) {
      const kept = indices(size).filter((k) => Math.round(sums.mass[k]) >= chosen.least);
      if (kept.length === 0) continue;
      const { products, own } = to(kept.map((k) => fitBin(bins, sums, k, chosen.prior)));
      const total = sum(sums.mass);
      for (const [i, k] of kept.entries()) {
        const [at, weight] = [(cell * size + k) * atoms.length, (sums.mass[k] / total) ** chosen.alpha];
        coder(rowOf(products, i), own[i], (atom, share) => {
          code[at + atom] = weight * share;
        });
      }
    }
    return code;
  };
}

export const highOrder: Method<EncoderKind> = defineMethod({
  name: 'high-order',
  summary: 'HO-LP: a Gaussian for each cell and cluster, coded over a dictionary of Gaussians',
  options,
  suits: binsOf(128),
  create: (chosen): EncoderKind => ({
    ...binLearner(chosen.atoms),
    load(parameters) {
      const mixture = mixtureOf({ parameters });
      const codeOf = binCoder(mixture, dictionaryOf(parameters), chosen);
      return summingEncoder({
        project: projectorOf(parameters),
        mixture,
        assigner: hardAssigner,
        cells: cellsOf(chosen.pyramid),
        encode: (sums) => normalise(codeOf(sums)),
      });
    },
  }),
});
