import { identity, type OperatorFunction, pipe } from 'rxjs';
import type { Model } from '../../methods/model.js';
import type { Frame } from '../../methods/picture/frame.js';
import type { Choice } from '../../methods/slot.js';
import type { Checkpoint } from '../../operators/checkpoint.js';
import { type DescribedFrame, describeRegions } from '../../operators/describe-regions.js';
import { findBoundaries } from '../../operators/find-boundaries.js';
import { type EdgeOptions, findEdges } from '../../operators/find-edges.js';
import { markShots, type ShotOptions } from '../../operators/mark-shots.js';
import { type SegmenterOptions, segmentFrames } from '../../operators/segment-frames.js';
import { timed } from '../../operators/stopwatch.js';
import { type ResizeOptions, toLab } from '../../operators/to-lab.js';

/** The config sections of the same names. */
export interface SegmentOptions extends SegmenterOptions {
  readonly shots?: Omit<ShotOptions, 'maxFrames'>;
  readonly resize?: ResizeOptions;
  readonly boundaries?: Partial<Choice>;
  /** With it, each frame also gets its subpixel edges. */
  readonly edges?: EdgeOptions;
  /** With it, each region also gets a vector for search. */
  readonly model?: Model;
}

/**
 * The `segment` pipeline: from one stream's frames to a label map and regions for each. A region
 * keeps its id from frame to frame, until a cut.
 *
 * @example
 * from(readFrames('clip.mp4')).pipe(segmentVideo());
 */
export function segmentVideo(
  options: SegmentOptions = {},
  checkpoint?: Checkpoint,
): OperatorFunction<Frame, DescribedFrame> {
  return pipe(
    timed('markShots', markShots({ ...options.shots, maxFrames: Number.MAX_SAFE_INTEGER }, checkpoint)),
    timed('toLab', toLab(options.resize, { reuseArrays: true })),
    options.edges ? timed('findEdges', findEdges(options.edges)) : identity,
    timed('findBoundaries', findBoundaries(options.boundaries, { reuseArrays: true })),
    timed('segmentFrames', segmentFrames(options, checkpoint)),
    timed('describeRegions', describeRegions(options.model)),
  );
}
