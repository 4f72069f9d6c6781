// Training reads its inputs for bounded samples: of descriptors, and later of shots' codes.
import type { LabelledInput } from '../../io/labelled.js';
import type { Input } from '../../io/media/inputs.js';
import { kernels } from '../../kernels/load.js';
import type { Matrix } from '../../kernels/types.js';
import { sliceRows, zeros } from '../../methods/maths/matrix.js';
import { drawIndices, seededRandom } from '../../methods/maths/random.js';
import type { Learning } from '../../methods/parameters.js';
import type { IndexConfig } from '../../pipelines/index/config.js';
import type { Job } from '../jobs.js';
import type { Monitor } from '../monitor.js';
import type { PoolOptions } from '../pool.js';
import { readInputs } from '../read-inputs.js';

export interface Training extends PoolOptions {
  readonly config: IndexConfig;
  readonly monitor: Monitor;
}

export function learningFor({ config, monitor, threads }: Training): Learning {
  kernels().setThreads(threads);
  return { random: seededRandom(config.train.seed), progress: monitor.progress, note: monitor.note };
}

/** One channel's rows, and the input that each came from. */
export interface Sample {
  readonly matrix: Matrix;
  readonly owners: Int32Array;
}

/** Up to `most` inputs, taken from each label in turn so that a rare one keeps all that it has. */
export function balancedChoice(inputs: readonly LabelledInput[], most: number, seed: number): LabelledInput[] {
  const taken = new Map<string, number>();
  const ranked = [...drawIndices(inputs.length, inputs.length, seededRandom(seed))].map((place) => {
    const { labels } = inputs[place];
    const rank = Math.min(...labels.map((label) => taken.get(label) ?? 0), inputs.length);
    for (const label of labels) taken.set(label, (taken.get(label) ?? 0) + 1);
    return { place, rank };
  });
  const chosen = ranked.sort((a, b) => a.rank - b.rank).slice(0, most);
  return chosen.sort((a, b) => a.place - b.place).map(({ place }) => inputs[place]);
}

/** The rows are in the inputs' order, which does not depend on the threads. */
export async function drawSample(
  inputs: readonly Input[],
  job: Job<'sampleDescriptors' | 'sampleCodes'>,
  widths: readonly number[],
  stage: string,
  training: Training,
): Promise<Sample[]> {
  const { quota } = job.plan;
  // Memory that is never written costs nothing.
  const matrices = widths.map((width) => zeros(inputs.length * quota, width));
  const counts = widths.map(() => new Uint32Array(inputs.length));
  await readInputs(inputs, job, {
    ...training,
    stage,
    onProblem: (source, reason) => training.monitor.problem(source, reason),
    onOutputs([samples = []], place): void {
      for (const [channel, { values, rows }] of samples.entries()) {
        matrices[channel].values.set(values, place * quota * widths[channel]);
        counts[channel][place] = rows;
      }
    },
  });
  training.monitor.signal.throwIfAborted();
  return matrices.map((matrix, channel) => {
    const owners: number[] = [];
    for (const [place, rows] of counts[channel].entries()) {
      matrix.values.copyWithin(
        owners.length * matrix.columns,
        place * quota * matrix.columns,
        (place * quota + rows) * matrix.columns,
      );
      for (let row = 0; row < rows; row++) owners.push(place);
    }
    return { matrix: sliceRows(matrix, 0, owners.length), owners: Int32Array.from(owners) };
  });
}
