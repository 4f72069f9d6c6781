// The kernel of a channel, and the points that it compares: principal components under the Gaussian kernel,
// or whole covariances and subspaces under their own.
import type { z } from 'zod';
import { UsageError } from '../../errors.js';
import type { Matrix } from '../../kernels/types.js';
import type { Origins } from '../codebook/codebook.js';
import { codebookSlot } from '../codebook/slot.js';
import type { EncoderSettings } from '../encoder/encoder.js';
import { projectorOf, type Summing } from '../encoder/mixture-encoder.js';
import { pcaParameters, projectSample } from '../encoder/projection.js';
import {
  euclidean,
  kernelOver,
  type Pairwise,
  projection,
  stein,
  steinSigma,
  tableOf,
} from '../manifolds/distances.js';
import { asRow, pickRows, sliceRows } from '../maths/matrix.js';
import { drawIndices } from '../maths/random.js';
import { sum } from '../maths/vector.js';
import type { Mixture } from '../mixture/mixture.js';
import { between, oneOf } from '../options.js';
import { type Learning, type Parameters, parameter } from '../parameters.js';
import { choose } from '../slot.js';

/** Kernel values cost far more than a mixture's, so training looks at no more descriptors than this. */
const MOST_POINTS = 65_536;
const POINTS_FOR_SIGMA = 256;
/** A model stores a distance by its place here. */
const KINDS = ['vector', 'covariance', 'subspace'] as const;

export const sharpnessOption = between(1e-3, 1e3)
  .default(1)
  .describe('Sigma, times the mean squared distance between descriptors.');

export const kernelOptions = {
  kernel: oneOf('natural', 'rbf')
    .default('natural')
    .describe('`natural` is Stein on covariances, projection on subspaces, and otherwise `rbf`.'),
  sharpness: sharpnessOption,
};
export type KernelOptions = z.output<z.ZodObject<typeof kernelOptions>>;

function distanceOf(kind: number, size: number, rank: number): Pairwise {
  return { vector: euclidean, covariance: stein(size), subspace: projection(size, rank) }[KINDS[kind]];
}

export interface KernelSpace {
  readonly project: Summing['project'];
  readonly kernel: Pairwise;
  readonly sigma: number;
}

export function kernelSpaceOf(parameters: Parameters): KernelSpace {
  const [kind, size, rank, sigma, dims] = parameter(parameters, 'kernel').values;
  const unchanged: Summing['project'] = (descriptors) => {
    if (descriptors.dims === dims) return descriptors;
    throw new UsageError(`the kernel takes descriptors of ${dims} values, and these have ${descriptors.dims}`);
  };
  return {
    project: KINDS[kind] === 'vector' ? projectorOf(parameters) : unchanged,
    kernel: kernelOver(distanceOf(kind, size, rank), sigma),
    sigma,
  };
}

export interface KernelSample {
  readonly parameters: Parameters;
  /** Some of the training sample, projected and in random order. */
  readonly points: Matrix;
  /** The channel's codebook, over something that has a row for each of the points. */
  trainWords(rows: Matrix): Mixture;
}

export function trainKernelSpace(
  sample: Matrix,
  { project, codebook }: EncoderSettings,
  { kernel, sharpness }: KernelOptions,
  learning: Learning,
  origins?: Origins,
): KernelSample {
  const manifold = kernel === 'natural' ? origins?.form?.manifold : undefined;
  const projected = manifold ? undefined : projectSample(sample, project, origins);
  const trainer = choose(codebookSlot, codebook);
  const drawn = drawIndices(sample.rows, Math.max(MOST_POINTS, trainer.leastSample), learning.random);
  const points = pickRows(projected?.points ?? sample, drawn);
  const { kind = 'vector', size = 0, rank = 0 } = manifold ?? {};
  const distance = distanceOf(KINDS.indexOf(kind), size, rank);
  const some = distance.lift(sliceRows(points, 0, POINTS_FOR_SIGMA));
  const meanGap = sum(tableOf(distance, some, some).values) / some.rows ** 2;
  const wanted = meanGap > 0 ? sharpness / meanGap : sharpness;
  const sigma = kind === 'covariance' ? steinSigma(wanted, size) : wanted;
  return {
    parameters: {
      ...(projected && pcaParameters(projected.pca)),
      kernel: asRow(Float32Array.of(KINDS.indexOf(kind), size, rank, sigma, points.columns)),
    },
    points,
    trainWords: (rows) =>
      trainer.train(
        rows,
        learning,
        origins && { classes: origins.classes, inputs: Int32Array.from(drawn, (i) => origins.inputs[i]) },
      ),
  };
}
