import { UsageError } from '../errors.js';
import { suggestion } from '../methods/options.js';
import { indexPipeline } from './index/pipeline.js';
import type { AnyPipeline } from './pipeline.js';
import { radarPipeline } from './sar/pipeline.js';
import { segmentPipeline } from './segment/pipeline.js';
import { watchPipeline } from './watch/pipeline.js';

export const PIPELINES: readonly AnyPipeline[] = [indexPipeline, segmentPipeline, radarPipeline, watchPipeline];

export function pipelineNamed(name: string): AnyPipeline {
  const pipeline = PIPELINES.find((known) => known.name === name);
  if (pipeline) return pipeline;
  const names = PIPELINES.map((known) => known.name);
  throw new UsageError(`there is no pipeline "${name}"; ${suggestion(name, names)}`);
}
