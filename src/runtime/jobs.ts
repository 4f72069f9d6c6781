import type { OperatorFunction } from 'rxjs';
import { takeTimes } from '../operators/stopwatch.js';
import { sampleCodes, sampleDescriptors } from '../pipelines/index/training.js';
import type { Plan, Result, StreamName } from '../pipelines/pipeline.js';
import { pipelineNamed } from '../pipelines/registry.js';
import { sampleCandidates } from '../pipelines/sar/training.js';
import { probed } from './probed.js';

/** All that a worker thread can do to a stream. Each takes plain data, and the stream's number and name. */
const JOBS = {
  pipeline: (plan: Plan, _place: number, name: StreamName): OperatorFunction<never, Result> =>
    probed(plan, name, pipelineNamed(plan.pipeline).operator(plan, undefined, name), takeTimes),
  sampleDescriptors,
  sampleCodes,
  sampleCandidates,
};

export type JobKind = keyof typeof JOBS;
export type OutputOf<Kind extends JobKind> =
  ReturnType<(typeof JOBS)[Kind]> extends OperatorFunction<never, infer Output> ? Output : never;

export interface Job<Kind extends JobKind = JobKind> {
  readonly kind: Kind;
  readonly plan: Parameters<(typeof JOBS)[Kind]>[0];
}

export function operatorFor({ kind, plan }: Job, place: number, name: StreamName): OperatorFunction<unknown, unknown> {
  return JOBS[kind](plan as never, place, name) as OperatorFunction<unknown, unknown>;
}

export function takenBy({ kind, plan }: Job): 'frames' | 'strips' {
  if (kind === 'pipeline') return pipelineNamed((plan as Plan).pipeline).takes;
  return kind === 'sampleCandidates' ? 'strips' : 'frames';
}
