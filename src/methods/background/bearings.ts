// Whether a frame shows the background's scene, and how far it is shifted.
import type { Matrix } from '../../kernels/types.js';
import { type Alignment, align, findLandmarks, type Landmarks } from './shake.js';

/** Below this a shift is not worth the blur of undoing it. */
const LEAST_SHIFT = 0.25;
const LANDMARK_FRAMES = 32;
/** The scene is lost when less than this share of its edges is found. Chance finds about 0.4. */
const LEAST_FOUND = 0.58;
const SURELY_FOUND = 0.8;
/** A younger background still shares its noise with the frames. */
const YOUNG_FRAMES = 8;
/** The contrast, against the background's, below which a lost scene is covered rather than another. */
const COVERED = 0.2;

export type Shift = Pick<Alignment, 'dx' | 'dy'>;
export const NO_SHIFT: Shift = { dx: 0, dy: 0 };

export interface Bearings {
  landmarks: Landmarks;
  frames: number;
  /** Whether the landmarks have been seen again, and so are not noise. */
  verified: boolean;
  lost: boolean;
}

export interface Reference {
  readonly luma: Matrix;
  /** The frames that it is the mean of. */
  readonly learned: number;
  /** The standard deviation of a frame's noise. */
  noise(): number;
}

export function startBearings(): Bearings {
  return { landmarks: { places: new Int32Array(0), arms: new Int32Array(0) }, frames: 0, verified: false, lost: false };
}

export function locate(
  bearings: Bearings,
  frame: Matrix,
  { luma, learned, noise }: Reference,
  reach: number,
): Shift | 'covered' | 'moved' {
  if (!bearings.lost && (bearings.frames % LANDMARK_FRAMES === 0 || learned <= YOUNG_FRAMES + 1))
    bearings.landmarks = findLandmarks(luma, reach, noise() / Math.sqrt(Math.min(4, learned)));
  bearings.frames++;
  const { length } = bearings.landmarks.places;
  const { found, contrast, ...shift } = align(frame, luma, bearings.landmarks, reach);
  bearings.verified = length > 0 && (bearings.verified || (found > SURELY_FOUND && bearings.frames > YOUNG_FRAMES));
  bearings.lost = bearings.verified && (found < LEAST_FOUND || contrast < COVERED / 4);
  if (bearings.lost)
    return contrast < COVERED && findLandmarks(frame, reach, noise()).places.length < length / 3 ? 'covered' : 'moved';
  return (bearings.verified || found >= SURELY_FOUND) && Math.hypot(shift.dx, shift.dy) >= LEAST_SHIFT
    ? shift
    : NO_SHIFT;
}
