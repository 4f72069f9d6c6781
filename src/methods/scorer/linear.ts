// One linear SVM a concept. Its output is above 0 on the concept's side, with the margins at -1 and 1.
import { type Matrix, rowOf } from '../../kernels/types.js';
import { dotRows, gram, rowsOf, stack } from '../maths/matrix.js';
import { type Parameters, parameter } from '../parameters.js';
import { defineMethod, type Method } from '../slot.js';
import type { Scorer, ScorerKind } from './scorer.js';
import { svmOptions, svmStudy } from './svm.js';

/** The sum of the codes at `rows`, each times its coefficient if there are any. */
export function sumOfCodes(codes: Matrix, rows: readonly number[], coefficients?: ArrayLike<number>): Float64Array {
  const total = new Float64Array(codes.columns);
  for (const [i, row] of rows.entries()) {
    const [code, coefficient] = [rowOf(codes, row), coefficients?.[i] ?? 1];
    for (let d = 0; coefficient !== 0 && d < total.length; d++) total[d] += coefficient * code[d];
  }
  return total;
}

/** A kernel machine is linear too: in a shot's kernel values against its support, with `coefficients` for weights. */
export function loadLinear(parameters: Parameters, name = 'weights'): Scorer {
  const weights = parameter(parameters, name);
  const bias = parameter(parameters, 'bias').values;
  return (code) => dotRows(weights, code).map((output, concept) => output + bias[concept]);
}

export const linear: Method<ScorerKind> = defineMethod({
  name: 'linear',
  summary: 'a linear SVM for each concept',
  options: svmOptions,
  create: ({ cost }): ScorerKind => ({
    study: (codes, { random }) =>
      svmStudy(gram(codes), cost, random, (coefficients, rows) => ({
        weights: stack(rowsOf(coefficients).map((own) => Float32Array.from(sumOfCodes(codes, rows, own)))),
      })),
    load: loadLinear,
  }),
});
