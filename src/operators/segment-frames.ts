import type { OperatorFunction } from 'rxjs';
import { affinityOptions } from '../methods/affinity/links.js';
import { parseOptions } from '../methods/options.js';
import { segmenterSlot } from '../methods/segmenter/slot.js';
import { type Choice, choose } from '../methods/slot.js';
import type { Checkpoint } from './checkpoint.js';
import { type SuperpixelOptions, superpixelOptions } from './find-superpixels.js';
import { labelScenes } from './label-scenes.js';
import type { LinkOptions } from './link-frames.js';
import type { BoundedScene, SegmentedFrame } from './scene.js';
import type { ShotEnd } from './shot.js';

/** The config sections of the same names. */
export interface SegmenterOptions {
  readonly segmenter?: Partial<Choice>;
  readonly superpixels?: SuperpixelOptions;
  readonly affinity?: LinkOptions;
  readonly partition?: Partial<Choice>;
}

/**
 * Segments by the chosen segmenter. The default is `findSuperpixels`, `estimateMotion`, `linkFrames`
 * and `clusterFrames` in one step, which also passes over frames that only repeat the last.
 *
 * ```
 * -b-b-b-b-E----|
 * -----r-r-(rr)-|
 * ```
 *
 * @example
 * frames.pipe(toLab(), findBoundaries(), segmentFrames({ segmenter: { method: 'global-contours' } }));
 */
export function segmentFrames(
  { segmenter: choice, superpixels = {}, affinity = {}, partition = {} }: SegmenterOptions = {},
  checkpoint?: Checkpoint,
): OperatorFunction<BoundedScene | ShotEnd, SegmentedFrame> {
  const { start, step, flush } = choose(
    segmenterSlot,
    choice,
  )({
    superpixels: parseOptions(superpixelOptions, superpixels, 'superpixels'),
    affinity: parseOptions(affinityOptions, affinity, 'affinity'),
    partition,
  });
  return labelScenes<BoundedScene, unknown>(
    { name: 'segment', start, step: (state, { image, boundaries }) => step(state, image, boundaries), flush },
    checkpoint,
  );
}
