// VLAD after one explicit map whose dot products are near the kernel (Harandi, Salzmann and Porikli 2016):
//
//   Nystrom  z(x) = Lambda^(-1/2) U^T k(x, landmarks)        Eq. 7
//   Fourier  z(x) = sqrt(2 / r) cos(omega^T x + b)           Eq. 9, for the Gaussian kernel only
import { kernels } from '../../kernels/load.js';
import type { Matrix } from '../../kernels/types.js';
import { asMatrix, type Descriptors } from '../descriptors.js';
import type { EncoderKind } from '../encoder/encoder.js';
import { checkCodebook, mixtureOf, mixtureParameters } from '../encoder/mixture-encoder.js';
import { pyramidOptions } from '../encoder/pyramid.js';
import { tableOf } from '../manifolds/distances.js';
import { asRow, productInto, sliceRows, zeros } from '../maths/matrix.js';
import { normal, type Random } from '../maths/random.js';
import { whole } from '../options.js';
import { type Parameters, parameter, underPrefix, withPrefix } from '../parameters.js';
import { defineMethod, type Method } from '../slot.js';
import { freshArrays, reusedArrays, type Workspace } from '../workspace.js';
import { basisOf } from './basis.js';
import {
  type KernelOptions,
  type KernelSpace,
  kernelOptions,
  kernelSpaceOf,
  sharpnessOption,
  trainKernelSpace,
} from './kernel-space.js';
import { type Normalising, normalisingOptions, vladEncoder, WORDS } from './vlad.js';

/** Others take a channel's `mixture` to lie in the space of its principal components. */
const MAPPED = 'mapped.';

type Space = Pick<KernelSpace, 'kernel' | 'sigma'>;

export interface FeatureMap {
  /** `points` are in random order. */
  train(points: Matrix, space: Space, random: Random): Parameters;
  load(parameters: Parameters, space: Space): (points: Matrix, workspace: Workspace) => Matrix;
}

export const nystromMap = (rank: number, count: number): FeatureMap => ({
  train(points, { kernel }): Parameters {
    const some = sliceRows(points, 0, count);
    const lifted = kernel.lift(some);
    return {
      landmarks: { ...some, values: some.values.slice() },
      basis: basisOf(tableOf(kernel, lifted, lifted), Math.min(rank, some.rows)),
    };
  },
  load(parameters, { kernel }) {
    const basis = parameter(parameters, 'basis');
    const compare = kernel.against(kernel.lift(parameter(parameters, 'landmarks')));
    return (points, workspace) => {
      const { rows } = points;
      const likeness = { values: workspace('likeness', Float32Array, rows * basis.rows), rows, columns: basis.rows };
      const values = workspace('mapped', Float32Array, rows * basis.columns);
      compare(kernel.lift(points), likeness.values);
      productInto(values, likeness, basis);
      return { values, rows, columns: basis.columns };
    };
  },
});

/** Angles are in turns. The constant factor is left out, since the code has unit length. */
export const fourierMap = (rank: number): FeatureMap => ({
  train(points, { sigma }, random): Parameters {
    const waves = zeros(rank, points.columns);
    waves.values.set(waves.values.map(() => (normal(random) * Math.sqrt(2 * sigma)) / (2 * Math.PI)));
    return { waves, phases: asRow(Float32Array.from({ length: rank }, random)) };
  },
  load(parameters) {
    const [waves, phases] = ['waves', 'phases'].map((name) => parameter(parameters, name));
    return (points, workspace) => {
      const values = workspace('mapped', Float32Array, points.rows * waves.rows);
      kernels().multiply(points, waves, phases.values, values);
      kernels().cosines(values, values);
      return { values, rows: points.rows, columns: waves.rows };
    };
  },
});

function mappedVlad(map: FeatureMap, options: KernelOptions & Normalising & { readonly pyramid: string }): EncoderKind {
  return {
    fixed: true,
    check: checkCodebook,
    train(sample, settings, learning, origins): Parameters {
      const { parameters, points, trainWords } = trainKernelSpace(sample, settings, options, learning, origins);
      const space = kernelSpaceOf(parameters);
      const own = map.train(points, space, learning.random);
      const words = trainWords(map.load(own, space)(points, freshArrays));
      return { ...parameters, ...withPrefix(MAPPED, { ...own, ...mixtureParameters(words) }) };
    },
    load(parameters) {
      const space = kernelSpaceOf(parameters);
      const own = underPrefix(MAPPED, parameters);
      const apply = map.load(own, space);
      function project(descriptors: Descriptors): Descriptors {
        const { values, columns } = apply(asMatrix(space.project(descriptors)), reusedArrays);
        return { ...descriptors, values, dims: columns };
      }
      return vladEncoder(project, mixtureOf({ parameters: own }), options);
    },
  };
}

const shared = {
  rank: whole(1, 4096).default(256).describe("Values in the map, and so in each word's block."),
  ...normalisingOptions,
  ...pyramidOptions,
};

export const nystromVlad: Method<EncoderKind> = defineMethod({
  name: 'nystrom-vlad',
  summary: 'kernel VLAD in the span of a few training descriptors',
  options: {
    ...kernelOptions,
    landmarks: whole(1, 4096).default(256).describe('Those descriptors. The rank is no more than this.'),
    ...shared,
  },
  suits: WORDS,
  create: (options) => mappedVlad(nystromMap(options.rank, options.landmarks), options),
});

export const fourierVlad: Method<EncoderKind> = defineMethod({
  name: 'fourier-vlad',
  summary: 'kernel VLAD by random Fourier features of the Gaussian kernel',
  options: { sharpness: sharpnessOption, ...shared },
  suits: WORDS,
  create: (options) => mappedVlad(fourierMap(options.rank), { ...options, kernel: 'rbf' }),
});
