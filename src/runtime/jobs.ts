import type { OperatorFunction } from 'rxjs';
import { sampleCodes, sampleDescriptors } from '../pipelines/index/training.js';
import type { Plan, Result } from '../pipelines/pipeline.js';
import { pipelineNamed } from '../pipelines/registry.js';
import { sampleCandidates } from '../pipelines/sar/training.js';

/** All that a worker thread can do to a stream. Each takes plain data, and the stream's number. */
const JOBS = {
  pipeline: (plan: Plan): OperatorFunction<never, Result> => pipelineNamed(plan.pipeline).operator(plan),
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

export function operatorFor({ kind, plan }: Job, stream: number): OperatorFunction<unknown, unknown> {
  return JOBS[kind](plan as never, stream) as OperatorFunction<unknown, unknown>;
}

export function takenBy({ kind, plan }: Job): 'frames' | 'strips' {
  if (kind === 'pipeline') return pipelineNamed((plan as Plan).pipeline).takes;
  return kind === 'sampleCandidates' ? 'strips' : 'frames';
}
