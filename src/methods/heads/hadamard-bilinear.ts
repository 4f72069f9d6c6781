// The baselines of compact bilinear pooling, which keep only products of like columns (its Eq. 38):
//
//   f = mean over the positions of sum_r (U_r^T x) * (V_r^T y)
//
// At rank 1 that is Eq. 4. The weights start as random signs, so with no training it is the random Maclaurin
// map (Eq. 28). A threshold at each position makes it factorised bilinear coding (Eq. 37).
import type { z } from 'zod';
import type { Matrix } from '../../kernels/types.js';
import type { EncoderKind } from '../encoder/encoder.js';
import { randomSigns } from '../maths/hadamard.js';
import { indices } from '../maths/vector.js';
import { between } from '../options.js';
import type { Parameters } from '../parameters.js';
import { defineMethod, type Method } from '../slot.js';
import { columnMeans, columnSums, mapped, sumOfAll, times, weighted } from '../tensors/algebra.js';
import { stacked } from '../tensors/shapes.js';
import type { Tensor } from '../tensors/tape.js';
import type { Head, Summary } from './head.js';
import { headEncoder } from './head-encoder.js';
import { lengthOption, rankOption, sampleOption, uncentred, WIDE_PROJECTION } from './reduction.js';
import { blockOf, rangesOf, sidesOf } from './sides.js';
import { trainingOptions } from './trainer.js';

const options = {
  length: lengthOption,
  rank: rankOption(1),
  threshold: between(0, 100).default(0).describe("Shrinks each position's values toward 0 by this. They are near 1."),
  sample: sampleOption.describe("With a threshold, the most of a shot's descriptors that are kept."),
};
type Options = z.output<z.ZodObject<typeof options>>;

export const hadamardBilinearHead = ({ length, rank, threshold, sample }: Options): Head => ({
  sample: threshold > 0 ? sample : undefined,
  start(space, random): Parameters {
    const [x, y] = rangesOf(space).map(([begin, end]) => end - begin);
    const signs = (rows: number): Matrix => ({
      values: Float32Array.from(randomSigns(rows * length, random), (sign) => sign / Math.sqrt(rows)),
      rows,
      columns: length,
    });
    return Object.assign({}, ...indices(rank).map((r) => ({ [`u${r}`]: signs(x), [`v${r}`]: signs(y) })));
  },
  forward(weights, shots, space): Tensor {
    const overTerms = (term: (u: Tensor, v: Tensor) => Tensor): Tensor =>
      sumOfAll(indices(rank).map((r) => term(weights[`u${r}`], weights[`v${r}`])));
    function fromMoments(shot: Summary): Tensor {
      const cross = blockOf(uncentred(shot), ...rangesOf(space));
      return overTerms((u, v) => columnSums(weighted(times(cross, v), u)));
    }
    function shrunk(shot: Summary): Tensor {
      const [x, y] = sidesOf(shot.sample, space);
      return columnMeans(
        mapped(
          overTerms((u, v) => weighted(times(x, u), times(y, v))),
          (value) => Math.sign(value) * Math.max(Math.abs(value) - threshold, 0),
          (value) => Number(Math.abs(value) > threshold),
        ),
      );
    }
    return stacked(shots.map(threshold > 0 ? shrunk : fromMoments));
  },
});

export const hadamardBilinear: Method<EncoderKind> = defineMethod({
  name: 'hadamard-bilinear',
  summary: 'products of pairs of projections: the baseline for `compact-bilinear`; with `epochs` 0, random Maclaurin',
  options: { ...options, ...trainingOptions(5, 0.01) },
  suits: WIDE_PROJECTION,
  create: (chosen) => headEncoder(hadamardBilinearHead(chosen), chosen),
});
