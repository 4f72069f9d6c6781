import type { OperatorFunction } from 'rxjs';
import type { Frame } from '../methods/picture/frame.js';
import { sampleCodes, sampleDescriptors } from '../pipelines/index/training.js';
import type { Plan, Result } from '../pipelines/pipeline.js';
import { pipelineNamed } from '../pipelines/registry.js';

/** All that a worker thread can do to a stream. Each takes plain data, and the stream's number. */
const JOBS = {
  pipeline: (plan: Plan): OperatorFunction<Frame, Result> => pipelineNamed(plan.pipeline).operator(plan),
  sampleDescriptors,
  sampleCodes,
};

export type JobKind = keyof typeof JOBS;
export type OutputOf<Kind extends JobKind> =
  ReturnType<(typeof JOBS)[Kind]> extends OperatorFunction<Frame, infer Output> ? Output : never;

export interface Job<Kind extends JobKind = JobKind> {
  readonly kind: Kind;
  readonly plan: Parameters<(typeof JOBS)[Kind]>[0];
}

export function operatorFor({ kind, plan }: Job, stream: number): OperatorFunction<Frame, unknown> {
  return JOBS[kind](plan as never, stream);
}
