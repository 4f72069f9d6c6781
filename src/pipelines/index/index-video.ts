import { type OperatorFunction, pipe } from 'rxjs';
import type { Model } from '../../methods/model.js';
import type { Frame } from '../../methods/picture/frame.js';
import type { Choice } from '../../methods/slot.js';
import type { Checkpoint } from '../../operators/checkpoint.js';
import { describe } from '../../operators/describe.js';
import { eachChannel } from '../../operators/each-channel.js';
import { type Embedding, embedShots } from '../../operators/embed-shots.js';
import { encodeShots } from '../../operators/encode-shots.js';
import { markShots, type ShotOptions } from '../../operators/mark-shots.js';
import { type SampleOptions, sampleFrames } from '../../operators/sample-frames.js';
import { type ConceptScores, scoreConcepts } from '../../operators/score-concepts.js';
import type { EncodedShot } from '../../operators/shot.js';
import { timed } from '../../operators/stopwatch.js';

/** The config sections of the same names. */
export interface IndexOptions {
  readonly shots?: ShotOptions;
  readonly sample?: SampleOptions;
  readonly assign?: Partial<Choice>;
}

export type IndexedShot = EncodedShot & ConceptScores & Embedding;

export function encodeVideo(
  { channels }: Pick<Model, 'channels'>,
  options: IndexOptions,
  checkpoint?: Checkpoint,
): OperatorFunction<Frame, EncodedShot> {
  return pipe(
    timed('markShots', markShots(options.shots, checkpoint)),
    sampleFrames(options.sample, checkpoint),
    eachChannel(channels, (channel) =>
      pipe(
        timed('describe', describe(channel.settings.features, { reuseArrays: true })),
        timed('encodeShots', encodeShots(channel, options.assign, checkpoint?.within(channel.name))),
      ),
    ),
  );
}

/**
 * The `index` pipeline: from one stream's frames to its shots, each with its codes, its concept
 * scores and a vector for search.
 *
 * @example
 * from(readFrames('clip.mp4')).pipe(indexVideo(await loadModel()));
 */
export function indexVideo(
  model: Model,
  options: IndexOptions = {},
  checkpoint?: Checkpoint,
): OperatorFunction<Frame, IndexedShot> {
  return pipe(
    encodeVideo(model, options, checkpoint),
    timed('scoreConcepts', scoreConcepts(model)),
    timed('embedShots', embedShots(model)),
  );
}
