import { identity, type OperatorFunction, pipe } from 'rxjs';
import type { z } from 'zod';
import { backgroundOptions } from '../../methods/background/gaussian.js';
import { cleanerSlot } from '../../methods/cleaning/slot.js';
import type { Model } from '../../methods/model.js';
import { parseOptions, section } from '../../methods/options.js';
import type { Frame } from '../../methods/picture/frame.js';
import { choiceSchema, choose } from '../../methods/slot.js';
import { layoutOf, layoutOptions } from '../../methods/tracking/rules.js';
import { trackOptions } from '../../methods/tracking/tracker.js';
import { applyRules } from '../../operators/apply-rules.js';
import type { Checkpoint } from '../../operators/checkpoint.js';
import { classifyEvents } from '../../operators/classify-signals.js';
import { describeTracks } from '../../operators/describe-tracks.js';
import { findMotion } from '../../operators/find-motion.js';
import { guardCamera } from '../../operators/guard-camera.js';
import { timed } from '../../operators/stopwatch.js';
import { trackObjects } from '../../operators/track-objects.js';
import type { Watched } from '../../operators/watched.js';

export const sightOptions = {
  background: backgroundOptions.prefault({}),
  clean: choiceSchema(cleanerSlot),
  tracks: trackOptions.prefault({}),
};
const sections = section({ ...sightOptions, ...layoutOptions });

/** The config sections of the same names, and: */
export type WatchOptions = Partial<z.input<typeof sections>> & {
  /** Tells this stream's event ids from others'. */
  readonly stream?: string;
  /** Gives each track the model's concepts, besides its novelty. */
  readonly concepts?: boolean;
  /** A model of signals, which labels the events. */
  readonly signals?: Model;
};

/**
 * The `watch` pipeline: from a fixed camera's frames to its tracks and events.
 *
 * @example
 * from(readFrames('yard.mp4')).pipe(watchVideo(await loadModel(), { rules: { large: { minArea: 2000 } } }));
 */
export function watchVideo(
  model: Model,
  { stream = '', concepts = false, signals, ...given }: WatchOptions = {},
  checkpoint?: Checkpoint,
): OperatorFunction<Frame, Watched> {
  const { background, clean, tracks, ...places } = parseOptions(sections, given);
  const layout = layoutOf(places, (concepts && model.concepts?.names) || []);
  return pipe(
    timed('findMotion', findMotion(background, choose(cleanerSlot, clean), layout, checkpoint)),
    timed('trackObjects', trackObjects(tracks, checkpoint)),
    timed('describeTracks', describeTracks(model, concepts, checkpoint)),
    timed('applyRules', applyRules(layout, stream, checkpoint)),
    guardCamera(stream, checkpoint),
    signals ? timed('classifyEvents', classifyEvents(signals)) : identity,
  );
}
