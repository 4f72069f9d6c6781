// What `train` reports of a head. The smoothness probes (Wang et al. 2020, Eqs. 3-4) step along the gradient,
//
//   L(X + eta grad L(X))        |grad L(X) - grad L(X + eta grad L(X))|
//
// and give the range of each over many eta. The plus sign is the paper's: the steps go uphill.
// Departure: its X is the first convolution's output. The features are frozen here, so X is the head's input.
import type { Matrix, RealMatrix } from '../../kernels/types.js';
import { columnMoments } from '../maths/matrix.js';
import { indices, squaredGap } from '../maths/vector.js';
import { plus, scaled, withoutGradient } from '../tensors/algebra.js';
import { reshaped, stacked } from '../tensors/shapes.js';
import { matrixFunction, ROOT } from '../tensors/spectral.js';
import { propagate, type Tensor, variable, withTape } from '../tensors/tape.js';
import type { Summary } from './head.js';

const STEPS = 50;
/** Step lengths, as shares of the length of X, so that heads of any scale compare. The ratio is the paper's. */
const REACH = { least: 0.0015, most: 0.05 };

type Loss = (inputs: readonly Tensor[]) => Tensor;
type Range = readonly [least: number, most: number];

const rangeOf = (values: readonly number[]): Range => [Math.min(...values), Math.max(...values)];

function lengthOf(parts: readonly ArrayLike<number>[]): number {
  return Math.sqrt(parts.reduce((total, part) => total + squaredGap(part, new Float32Array(part.length)), 0));
}

function slopeAt(loss: Loss, inputs: readonly RealMatrix[]): { value: number; gradients: RealMatrix[] } {
  return withTape(() => {
    const variables = inputs.map(variable);
    const outcome = loss(variables);
    propagate(outcome);
    return {
      value: outcome.values[0],
      gradients: variables.map((own) => ({ ...withoutGradient(own), values: own.gradient })),
    };
  });
}

/** Over evenly spaced eta. */
export function probe(loss: Loss, inputs: readonly RealMatrix[], [least, most]: Range): { loss: Range; change: Range } {
  const { gradients } = slopeAt(loss, inputs);
  const steps = indices(STEPS).map((step) =>
    withTape(() => {
      const eta = least + ((most - least) * step) / (STEPS - 1);
      const there = slopeAt(
        loss,
        inputs.map((input, i) => plus(input, scaled(gradients[i], eta))),
      );
      const squares = gradients.reduce(
        (total, { values }, i) => total + squaredGap(values, there.gradients[i].values),
        0,
      );
      return { loss: there.value, change: Math.sqrt(squares) };
    }),
  );
  return { loss: rangeOf(steps.map((step) => step.loss)), change: rangeOf(steps.map((step) => step.change)) };
}

/** The sample, or else descriptors with just these moments, which a head on moments can't tell from the real ones. */
export function descriptorsFor({ mean, covariance, sample }: Summary): Tensor {
  if (sample.rows > 0) return sample;
  const spread = scaled(matrixFunction(covariance, ROOT, 0), Math.sqrt(covariance.rows));
  return plus(reshaped(stacked([spread, scaled(spread, -1)]), covariance.rows), mean);
}

export function smoothnessReport(loss: Loss, inputs: readonly RealMatrix[]): string {
  const slope = lengthOf(slopeAt(loss, inputs).gradients.map(({ values }) => values));
  if (slope === 0) return 'the loss is flat';
  const unit = lengthOf(inputs.map(({ values }) => values)) / slope;
  const ranges = probe(loss, inputs, [REACH.least * unit, REACH.most * unit]);
  const [losses, changes] = [ranges.loss, ranges.change.map((change) => change / slope)].map((range) =>
    range.map((value) => value.toFixed(3)).join(' to '),
  );
  return `uphill the loss runs from ${losses}, and the gradient changes by ${changes} of its length`;
}

/** How far a code's values are from normal (Yu and Salzmann 2018, Sec. 3.4), as means over the columns. Both are 0 if they are. */
export function normality(codes: Matrix): { skew: number; kurtosis: number } {
  const { values, rows, columns } = codes;
  const { mean, variance } = columnMoments(codes);
  const [thirds, fourths] = [new Float64Array(columns), new Float64Array(columns)];
  for (let at = 0; at < values.length; at++) {
    const d = at % columns;
    const z = (values[at] - mean[d]) / (Math.sqrt(variance[d]) || 1);
    thirds[d] += (z * z * z) / rows;
    fourths[d] += (z * z * z * z) / rows;
  }
  return {
    skew: thirds.reduce((total, third) => total + Math.abs(third), 0) / columns,
    kurtosis: fourths.reduce((total, fourth) => total + fourth - 3, 0) / columns,
  };
}
