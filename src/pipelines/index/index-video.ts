import { identity, type OperatorFunction, pipe } from 'rxjs';
import { assignmentSlot } from '../../methods/assignment/slot.js';
import type { Model } from '../../methods/model.js';
import type { Frame } from '../../methods/picture/frame.js';
import { type Choice, withDefaults } from '../../methods/slot.js';
import { addThumbnails } from '../../operators/add-thumbnails.js';
import type { Checkpoint } from '../../operators/checkpoint.js';
import { describe } from '../../operators/describe.js';
import { eachChannel } from '../../operators/each-channel.js';
import { type Embedding, embedShots } from '../../operators/embed-shots.js';
import { encodeShots } from '../../operators/encode-shots.js';
import { markShots, type ShotOptions } from '../../operators/mark-shots.js';
import { markSamples, type SampleOptions } from '../../operators/sample-frames.js';
import { type ConceptScores, scoreConcepts } from '../../operators/score-concepts.js';
import type { EncodedShot } from '../../operators/shot.js';
import { timed } from '../../operators/stopwatch.js';

/** The config sections of the same names. */
export interface IndexOptions {
  readonly shots?: ShotOptions;
  readonly sample?: SampleOptions;
  readonly assign?: Partial<Choice>;
  /** Gives each shot a `thumbnail`. */
  readonly thumbnails?: boolean;
}

export type IndexedShot = EncodedShot & ConceptScores & Embedding;

export function encodeVideo(
  { channels, assign }: Pick<Model, 'channels' | 'assign'>,
  options: IndexOptions,
  checkpoint?: Checkpoint,
): OperatorFunction<Frame, EncodedShot> {
  const assignment = withDefaults(assignmentSlot, options.assign ?? assign);
  return pipe(
    timed('markShots', markShots(options.shots, checkpoint)),
    options.thumbnails ? timed('addThumbnails', addThumbnails(checkpoint)) : identity,
    markSamples(options.sample, checkpoint),
    eachChannel(channels, (channel) =>
      pipe(
        timed('describe', describe(channel.settings.features, { reuseArrays: true }, checkpoint?.within(channel.name))),
        timed('encodeShots', encodeShots(channel, assignment, checkpoint?.within(channel.name))),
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
