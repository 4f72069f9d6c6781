// A head as an encoder: project, summarise, and put the summary through the head. Training takes two
// steps. The first learns the projection, and gives an encoder whose codes are the summaries themselves.
// The second learns the head from those, so that an epoch reads no input.
import { UsageError } from '../../errors.js';
import { type Matrix, rowOf } from '../../kernels/types.js';
import { asMatrix } from '../descriptors.js';
import type { Encoder, EncoderKind, Tuned } from '../encoder/encoder.js';
import { checkPositions, descriptorsIn, pcaOf, pcaParameters } from '../encoder/projection.js';
import { asRow, columnMoments, pickRows, rowsOf, stack } from '../maths/matrix.js';
import { applyPca, covariance } from '../maths/pca.js';
import { isZero, normalise, sum } from '../maths/vector.js';
import { type Learning, type Parameters, parameter, underPrefix, withPrefix } from '../parameters.js';
import type { Lesson } from '../scorer/scorer.js';
import { withTape } from '../tensors/tape.js';
import { freshArrays, reusedArrays } from '../workspace.js';
import type { Head, Space, Weights } from './head.js';
import { normality } from './probes.js';
import { trainProjection } from './projection.js';
import { summariser, summaryIn } from './summary.js';
import { type TrainingOptions, trainHead } from './trainer.js';

const WEIGHTS = 'head.weights.';
/** Of few shots, the mean is mostly those shots themselves, so it is drawn toward zero as if by so many more. */
const PRIOR_SHOTS = 4;

const spaceOf = (parameters: Parameters): Space => ({
  covariance: parameter(parameters, 'head.covariance'),
  split: parameter(parameters, 'head.split').values[0],
});

/** From a summary's row to the head's output. */
function outputsBy(head: Head, weights: Parameters, space: Space): (summary: Float32Array) => Float32Array {
  const constants = withTape(() =>
    Object.entries(head.constants?.(weights, space) ?? {}).map(([name, own]) => [
      name,
      { ...own, values: own.values.slice() },
    ]),
  );
  const all: Weights = { ...weights, ...Object.fromEntries(constants) };
  return (row) =>
    withTape(() => new Float32Array(head.forward(all, [summaryIn(row, space.covariance.rows)], space).values));
}

function codeOf(output: Float32Array, centre: Float32Array): Float32Array {
  for (let i = 0; i < output.length; i++) output[i] -= centre[i];
  return normalise(output);
}

function tune(
  head: Head,
  options: TrainingOptions | undefined,
  parameters: Parameters,
  summaries: Matrix,
  { rows, labels }: Lesson,
  learning: Learning,
): Tuned {
  const space = spaceOf(parameters);
  const has = rowsOf(summaries).map((row) => !isZero(row));
  const own = rows.filter((row) => has[row]);
  if (own.length === 0) {
    throw new UsageError(
      "this encoder needs shots of two or more descriptors; for a network's pooled embedding, use encode.method=as-is",
    );
  }
  let weights = head.start(space, learning.random);
  const labelled = own.filter((row) => labels.some((concept) => concept[row]));
  if (options && labelled.length > 1) {
    const shots = labelled.map((row) => summaryIn(rowOf(summaries, row), space.covariance.rows));
    const marks = labelled.map((row) => Float32Array.from(labels, (concept) => concept[row]));
    const targets = stack(marks.map((row) => row.map((mark) => mark / sum(row))));
    weights = trainHead(head, weights, space, { shots, targets }, options, learning);
  }
  const outputOf = outputsBy(head, weights, space);
  const none = new Float32Array(outputOf(rowOf(summaries, own[0])).length);
  const codes = stack(
    rowsOf(summaries).map((row, i) => {
      learning.progress('codes', i / summaries.rows);
      return has[i] ? outputOf(row) : none;
    }),
  );
  const seen = pickRows(codes, own);
  const share = head.biased ? 0 : own.length / (own.length + PRIOR_SHOTS);
  const centre = Float32Array.from(columnMoments(seen).mean, (mean) => mean * share);
  for (const [i, row] of rowsOf(codes).entries()) if (has[i]) codeOf(row, centre);
  if (learning.note && labelled.length > 1) {
    const { skew, kurtosis } = normality(seen);
    learning.note(
      `the head's ${codes.columns} values have a mean skew of ${skew.toFixed(2)} and excess kurtosis of ${kurtosis.toFixed(2)}`,
    );
  }
  return { parameters: { ...parameters, ...withPrefix(WEIGHTS, weights), 'head.centre': asRow(centre) }, codes };
}

/** Without `options`, the head keeps its starting weights. */
export function headEncoder(head: Head, options?: TrainingOptions): EncoderKind {
  const training = options?.epochs ? options : undefined;
  return {
    fixed: true,
    supervised: training !== undefined,
    check(count, dims, { project }): void {
      checkPositions({ ...project, dims: Math.min(dims, project.dims) });
      if (count === 0) throw new UsageError('the inputs gave no descriptors to learn from; are they too small?');
    },
    train(sample, { project }, _learning, origins): Parameters {
      const { pca, split } = trainProjection(sample, project, origins);
      const projected = asMatrix(applyPca(pca, descriptorsIn(sample, origins), freshArrays));
      const rows = covariance(projected, new Float32Array(projected.columns));
      return {
        ...pcaParameters(pca),
        'head.covariance': stack(rows.map((row) => new Float32Array(row))),
        'head.split': asRow(Float32Array.of(split)),
      };
    },
    tune: (...given) => tune(head, training, ...given),
    load(parameters): Encoder {
      const centre = parameters['head.centre']?.values;
      // Training keeps the covariance in any case, for the probes.
      const kept = {
        sample: head.sample ?? 0,
        covariance: !(centre && head.firstOrder),
        leastCount: head.firstOrder ? 1 : 2,
      };
      const summaries: Encoder = summariser(pcaOf({ parameters }), kept, centre ? reusedArrays : freshArrays);
      if (!centre) return summaries;
      const outputOf = outputsBy(head, underPrefix(WEIGHTS, parameters), spaceOf(parameters));
      return {
        ...summaries,
        length: centre.length,
        finish(state): Float32Array {
          const summary = summaries.finish(state);
          return summary[0] === 0 ? new Float32Array(centre.length) : codeOf(outputOf(summary), centre);
        },
      };
    },
  };
}
