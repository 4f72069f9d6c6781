// A camera's frame on its way to being judged. Each operator fills in its own part.
import type { Sighting } from '../methods/background/gaussian.js';
import type { Box, Run } from '../methods/detection/blobs.js';
import type { Frame } from '../methods/picture/frame.js';
import type { Point } from '../methods/tracking/geometry.js';
import type { ConceptScore } from './score-concepts.js';

export type Instant = Pick<Frame, 'index' | 'time' | 'timestamp'>;
export const instantOf = ({ index, time, timestamp }: Instant): Instant => ({ index, time, timestamp });

export interface View extends Pick<Sighting, 'blobs' | 'shift' | 'doubtful'> {
  readonly frame: Frame;
  /** The working size, and the frame's pixels in one of its own. */
  readonly width: number;
  readonly height: number;
  readonly scale: Point;
  /** Since the frame before, and always above 0. */
  readonly seconds: number;
  readonly camera: Sighting['camera'] | 'frozen';
  /** The first frame in which the camera was so. */
  readonly since: Instant;
  /** The last frame before a gap that ends here. */
  readonly gapAfter?: Instant;
  /** Nothing that was seen before goes on here. */
  readonly fresh: boolean;
}

/** Its box, area and speed are in the frame's own pixels. */
export interface TrackedObject extends Box {
  readonly id: number;
  readonly area: number;
  /** Pixels a second. */
  readonly speed: number;
  /** From 0 to 1, rising with its size and its age. */
  readonly score: number;
  /** Until it is, it may be noise: it is in the mask, but is no detection and opens no event. */
  readonly confirmed: boolean;
  /** Its pixels, at the working size. */
  readonly runs: readonly Run[];
  /** From 0 to 1: how unlike the most alike of the camera's other tracks it is. */
  readonly novelty?: number;
  /** Means over the track so far. */
  readonly concepts?: readonly ConceptScore[];
}

export interface EndedTrack {
  readonly id: number;
  readonly start?: Instant;
  readonly concepts?: readonly ConceptScore[];
}

/** Its ranges exclude their ends. When it opens, they reach as far as is known. */
export interface WatchEvent {
  /** The same when it opens and when it closes, and for no other event. */
  readonly id: string;
  readonly phase: 'open' | 'close';
  readonly rule: string;
  readonly kind: 'object' | 'dwell' | 'crossing' | 'covered' | 'moved' | 'frozen' | 'gap';
  readonly track?: number;
  readonly startFrame: number;
  readonly endFrame: number;
  readonly startTime: number;
  readonly endTime: number;
  readonly timestamp?: number;
  readonly score: number;
  /** A small JPEG. */
  readonly thumbnail: Uint8Array;
  /** The rule's signal at even steps. Empty until it closes. */
  readonly signal: Float32Array;
  /** What a model of signals takes it for. */
  readonly label?: string;
  readonly labelScore?: number;
  readonly clip?: string;
}

export interface Watched {
  /** Missing from a stream's last item, which only ends what was open. */
  readonly view?: View;
  /** Those in sight. */
  readonly tracks: readonly TrackedObject[];
  readonly ended: readonly EndedTrack[];
  readonly events: readonly WatchEvent[];
  /** Whether any object's event is open, or has just closed. */
  readonly active: boolean;
}
