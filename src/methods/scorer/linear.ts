// One linear SVM a concept, against all the others, on the channels' codes laid end to end. A score
// is the SVM's output: above 0 on the concept's side, with the margins at -1 and 1.
import { type Matrix, rowOf } from '../../kernels/types.js';
import { asRow, gram, zeros } from '../maths/matrix.js';
import { concatenate, dot } from '../maths/vector.js';
import { between } from '../options.js';
import { type Parameters, parameter } from '../parameters.js';
import { defineMethod, type Method } from '../slot.js';
import type { Scorer, ScorerKind } from './scorer.js';
import { trainSvm } from './svm.js';

function summedGram(codes: readonly Matrix[]): Matrix {
  const total = gram(codes[0]);
  for (const { values } of codes.slice(1).map(gram)) {
    for (let i = 0; i < values.length; i++) total.values[i] += values[i];
  }
  return total;
}

function weightedSum({ values, columns }: Matrix, coefficients: Float64Array): Float32Array {
  const sum = new Float64Array(columns);
  for (const [i, coefficient] of coefficients.entries()) {
    if (coefficient === 0) continue;
    for (let d = 0; d < columns; d++) sum[d] += coefficient * values[i * columns + d];
  }
  return Float32Array.from(sum);
}

export const linear: Method<ScorerKind> = defineMethod({
  name: 'linear',
  summary: 'a linear SVM for each concept',
  options: { cost: between(1e-6, 1e6).default(10).describe("The SVM's C. Lower forgives more wrong labels.") },
  create: ({ cost }): ScorerKind => ({
    train({ codes, labels }, { random, progress }): Parameters {
      progress('concepts', 0);
      const kernel = summedGram(codes);
      const weights = zeros(
        labels.length,
        codes.reduce((length, { columns }) => length + columns, 0),
      );
      const bias = new Float32Array(labels.length);
      for (const [concept, own] of labels.entries()) {
        const coefficients = trainSvm(kernel, own, cost, random);
        rowOf(weights, concept).set(concatenate(codes.map((channel) => weightedSum(channel, coefficients))));
        bias[concept] = coefficients.reduce((sum, coefficient) => sum + coefficient);
        progress('concepts', (concept + 1) / labels.length);
      }
      return { weights, bias: asRow(bias) };
    },

    load(parameters): Scorer {
      const weights = parameter(parameters, 'weights');
      const bias = parameter(parameters, 'bias').values;
      return (codes) => {
        const code = concatenate(codes);
        return bias.map((offset, concept) => offset + dot(rowOf(weights, concept), code));
      };
    },
  }),
});
