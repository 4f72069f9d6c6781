import type { Input } from '../io/media/inputs.js';
import type { Plan } from '../pipelines/pipeline.js';
import type { Monitor } from './monitor.js';
import type { PoolOptions } from './pool.js';
import { readInputs, type Totals } from './read-inputs.js';
import type { Recorder } from './recorder.js';

export interface Run extends PoolOptions {
  readonly plan: Plan;
  readonly recorder: Recorder;
  readonly monitor: Monitor;
}

export function runFiles(inputs: readonly Input[], run: Run): Promise<Totals> {
  return readInputs(
    inputs,
    { kind: 'pipeline', plan: run.plan },
    {
      ...run,
      stage: run.plan.pipeline,
      onOutput: (result, place) => run.recorder.record(inputs[place], result),
      onProblem: (source, reason, place) => run.recorder.problem(inputs[place], source, reason),
    },
  );
}
