import type { AffinityOptions } from '../affinity/links.js';
import type { Boundaries } from '../boundaries/boundaries.js';
import type { Bands } from '../picture/bands.js';
import type { Choice } from '../slot.js';

/** Two regions that join at a coarser level than the one that was emitted. */
export interface Joining {
  readonly region: number;
  readonly into: number;
  /** It never falls from one to the next. */
  readonly cost: number;
}

/** A frame's regions. */
export interface Segmentation {
  /** For each working pixel, an index into `ids`. */
  readonly labels: Int32Array;
  readonly ids: Float64Array;
  readonly hierarchy?: readonly Joining[];
  /** How much each region stands out from the rest of the frame, from the methods that know. */
  readonly scores?: Float32Array;
}

/** Gives one segmentation for each frame, in order, though it may hold some back. `State` is plain data. */
export interface Segmenter<State = unknown> {
  /** Ids count up from `firstId`. */
  start(firstId: number): State;
  /** `image` is in CIELAB. It keeps no reference to its arguments, whose arrays may be reused. */
  step(state: State, image: Bands, boundaries: Boundaries): Segmentation[];
  /** Gives all that it holds and forgets the past, as at a cut. */
  flush(state: State): Segmentation[];
}

/** The other config sections that a segmenter may use. */
export interface SegmenterSettings {
  readonly superpixels: { readonly spacing: number };
  readonly affinity: AffinityOptions;
  readonly partition: Partial<Choice>;
}

export type SegmenterKind = (settings: SegmenterSettings) => Segmenter;
