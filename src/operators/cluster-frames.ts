import type { OperatorFunction } from 'rxjs';
import type { z } from 'zod';
import { parseOptions, section } from '../methods/options.js';
import { partitionSlot } from '../methods/partition/slot.js';
import { type Choice, choose } from '../methods/slot.js';
import { type StreamState, startStream, streaming, streamOptions } from '../methods/streaming/stream.js';
import type { Checkpoint } from './checkpoint.js';
import { labelScenes } from './label-scenes.js';
import type { LinkedScene, SegmentedFrame } from './scene.js';
import type { ShotEnd } from './shot.js';

export type ClusterOptions = z.input<z.ZodObject<typeof streamOptions>>;

/**
 * Joins each frame to the carried graph, partitions it and reduces it. `options` are those of the
 * `graph-reduction` segmenter, and `partition` is a config's section of that name.
 *
 * ```
 * -l-l-l-l-E----|   delay: 2
 * -----r-r-(rr)-|
 * ```
 *
 * @example
 * linked.pipe(clusterFrames({ nodes: 1000 }, { method: 'tree' }));
 */
export function clusterFrames(
  options: ClusterOptions = {},
  partition: Partial<Choice> = {},
  checkpoint?: Checkpoint,
): OperatorFunction<LinkedScene | ShotEnd, SegmentedFrame> {
  const { step, flush } = streaming(
    parseOptions(section(streamOptions), options, 'segmenter'),
    choose(partitionSlot, partition),
  );
  return labelScenes<LinkedScene, StreamState>(
    {
      name: 'cluster',
      start: startStream,
      step: (state, { links }) => [...(links.back ? [] : flush(state)), ...step(state, links)],
      flush,
    },
    checkpoint,
  );
}
