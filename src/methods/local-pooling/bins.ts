// What the local pooling encoders share (Li, Zeng, Wang, Shiu and Zhang 2017, Sec. III-A). A bin is a cell of
// the pyramid and a Gaussian of the channel's codebook. A second mixture, trained apart, is the dictionary.
import type { z } from 'zod';
import { UsageError } from '../../errors.js';
import type { Matrix } from '../../kernels/types.js';
import { leastSampleFor, trainGmm } from '../codebook/gmm.js';
import { codebookSlot } from '../codebook/slot.js';
import type { EncoderKind } from '../encoder/encoder.js';
import { checkCodebook, mixtureOf, mixtureParameters } from '../encoder/mixture-encoder.js';
import { pcaParameters, projectSample } from '../encoder/projection.js';
import { pyramidOptions } from '../encoder/pyramid.js';
import { columnMoments } from '../maths/matrix.js';
import { sum } from '../maths/vector.js';
import type { Mixture } from '../mixture/mixture.js';
import { whole } from '../options.js';
import { type Parameters, underPrefix, withPrefix } from '../parameters.js';
import { choose } from '../slot.js';

const DICTIONARY = 'dictionary.';
const REFINING = { iterations: 10, varianceFloor: 0.01 };

export const atomsOption = (byDefault: number): z.ZodDefault<z.ZodNumber> =>
  whole(1, 4096).default(byDefault).describe('Gaussians in the dictionary.');

export const binOptions = {
  pyramid: pyramidOptions.pyramid
    .unwrap()
    .default('1x1+3x1')
    .describe("Grids over the frame, as rows x columns. The paper's is `1x1+3x1+2x2`."),
};

export const binsOf = (size: number): { codebook: Record<string, number> } => ({
  codebook: { size, iterations: REFINING.iterations },
});

export const dictionaryOf = (parameters: Parameters): Mixture =>
  mixtureOf({ parameters: underPrefix(DICTIONARY, parameters) });

/** The embedding of a Gaussian depends on the unit, so the components are scaled to a mean variance of 1. */
export function binLearner(atoms: number): Omit<EncoderKind, 'load'> {
  return {
    fixed: true,
    check(count, dims, settings): void {
      checkCodebook(count, dims, settings);
      if (count >= leastSampleFor(atoms)) return;
      const remedy = 'use more or larger inputs, a smaller encode.atoms or a larger train.descriptors';
      throw new UsageError(
        `the dictionary needs ${leastSampleFor(atoms)} descriptors and would get ${count}; ${remedy}`,
      );
    },
    train(sample, { project, codebook }, learning, origins): Parameters {
      const { pca, points: unscaled } = projectSample(sample, project, origins);
      const scale = Math.sqrt(unscaled.columns / (sum(columnMoments(unscaled).variance) || 1));
      const scaled = (matrix: Matrix): Matrix => ({ ...matrix, values: matrix.values.map((value) => value * scale) });
      const points = scaled(unscaled);
      return {
        ...Object.fromEntries(Object.entries(pcaParameters(pca)).map(([name, own]) => [name, scaled(own)])),
        ...mixtureParameters(choose(codebookSlot, codebook).train(points, learning, origins)),
        ...withPrefix(DICTIONARY, mixtureParameters(trainGmm(points, atoms, REFINING, learning))),
      };
    },
  };
}
