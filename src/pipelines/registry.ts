import { UsageError } from '../errors.js';
import { suggestion } from '../methods/options.js';
import { indexPipeline } from './index/pipeline.js';
import type { Pipeline } from './pipeline.js';
import { segmentPipeline } from './segment/pipeline.js';

export const PIPELINES: readonly Pipeline[] = [indexPipeline, segmentPipeline];

export function pipelineNamed(name: string): Pipeline {
  const pipeline = PIPELINES.find((known) => known.name === name);
  if (pipeline) return pipeline;
  const names = PIPELINES.map((known) => known.name);
  throw new UsageError(`there is no pipeline "${name}"; ${suggestion(name, names)}`);
}
