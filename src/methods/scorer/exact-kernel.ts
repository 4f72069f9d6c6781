// SVMs on the kVLAD inner product k (Harandi, Salzmann and Porikli 2016, Sec. 2.2), or on a Gaussian kernel
// of the distance that it induces, exp(-gamma (2 - 2 k)). The model holds the codes of the support vectors.
import type { Matrix } from '../../kernels/types.js';
import type { Likeness } from '../encoder/encoder.js';
import { rowsOf } from '../maths/matrix.js';
import { between } from '../options.js';
import { parameter, underPrefix, withPrefix } from '../parameters.js';
import { defineMethod, type Method } from '../slot.js';
import { exactLikeness, kernelVlad } from '../vlad/kernel-vlad.js';
import { supportOf } from './kernel-svm.js';
import { loadLinear } from './linear.js';
import type { Scorer, ScorerKind, Study } from './scorer.js';
import { svmOptions, svmStudy } from './svm.js';

const ENCODING = 'encoding.';

const readied = new WeakMap<Matrix, ReturnType<Likeness>>();

function outerKernel(cosines: Matrix, gamma: number): Matrix {
  return gamma > 0
    ? { ...cosines, values: cosines.values.map((cosine) => Math.exp(2 * gamma * (cosine - 1))) }
    : cosines;
}

export const exactKernel: Method<ScorerKind> = defineMethod({
  name: 'kernel-vlad',
  summary: 'an SVM on the exact kernel VLAD product for each concept',
  options: {
    ...svmOptions,
    gamma: between(0, 100).default(0).describe('Above 0, of a Gaussian kernel on the distance between shots.'),
  },
  suits: { encode: { method: kernelVlad.name } },
  create: ({ cost, gamma }): ScorerKind => ({
    encoder: kernelVlad.name,
    study(codes, { random }, encoding = {}): Study {
      const shots = rowsOf(codes);
      return svmStudy(
        outerKernel(exactLikeness(encoding)(shots)(shots), gamma),
        cost,
        random,
        (coefficients, rows) => ({
          ...supportOf(codes, coefficients, rows),
          ...withPrefix(ENCODING, encoding),
        }),
      );
    },
    load(parameters): Scorer {
      const support = parameter(parameters, 'support');
      const outputsOf = loadLinear(parameters, 'coefficients');
      // Each stream loads the scorer, and readying the support takes seconds.
      const compare = readied.get(support) ?? exactLikeness(underPrefix(ENCODING, parameters))(rowsOf(support));
      readied.set(support, compare);
      return (code) => outputsOf(outerKernel(compare([code]), gamma).values);
    },
  }),
});
