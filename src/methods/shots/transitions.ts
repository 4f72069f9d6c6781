// Finds where one shot gives way to the next.
//
//   cut       The picture changes by more than motion explains, by much more than it does in the
//             frames around, and stays changed. A flash or a change of light is therefore no cut.
//   fade      The contrast sinks to nearly nothing. The new shot starts where it comes back.
//   dissolve  The picture has become another, and the frames between are blends of the two.
import { correlation, movedGap, nearestBlend, plainGap, scaleOf, type Thumbnail } from './thumbnail.js';

export type Transition = 'cut' | 'fade' | 'dissolve';

/** Frames that must follow one before it is judged: the length of the longest flash. */
export const LOOKAHEAD = 2;

/** A cut's step is this many times the second largest among the steps around it. */
const CUT_RATIO = 2.2;
const STEPS_BEFORE = 6;
/** A change of this many thresholds is a cut even among others like it, as in a slide show. */
const CERTAIN_CUT = 3;
const SAME_PICTURE = 0.9;
/** Contrast, in grey levels and as a share of the shot's recent best, below which a frame is blank. */
const BLANK_CONTRAST = 2;
const BLANK_SHARE = 0.15;
/** A fade ends at this many times the blank contrast, so that flicker about it is one fade. */
const RETURN_FACTOR = 1.5;
const CLEAR_SHARE = 0.8;
const PEAK_DECAY = 0.99;
const DISSOLVE_SPANS = [4, 8, 16, 32, 48];
/** How far a dissolve's ends are apart, and its middle from a blend, as shares of scale and of that gap. */
const DISSOLVE_CHANGE = 0.35;
const DISSOLVE_MISFIT = 0.3;
const DISSOLVE_LIKENESS = 0.7;
const DISSOLVE_UNEXPLAINED = 0.6;
const STILL_FADING = 0.93;
const HISTORY = Math.max(...DISSOLVE_SPANS) + 1 + LOOKAHEAD;

interface Seen extends Thumbnail {
  /** The gap from the frame before, with motion taken out. */
  readonly step: number;
}

export interface TransitionState {
  /** The latest frames, oldest first. */
  readonly recent: Seen[];
  /** The shot's best contrast, slowly forgotten. */
  peak: number;
  phase: 'opening' | 'picture' | 'faded';
  /** Frames that a dissolve may reach back over. Below zero while the last transition dies away. */
  steady: number;
}

export function startTransitions(): TransitionState {
  return { recent: [], peak: 0, phase: 'opening', steady: 0 };
}

export function observe({ recent }: TransitionState, thumbnail: Thumbnail, threshold: number): void {
  const last = recent.at(-1) ?? thumbnail;
  const plain = plainGap(last, thumbnail);
  // The motion search is the costly part, and a step this small decides nothing.
  const small = plain < (threshold * scaleOf(last, thumbnail)) / CUT_RATIO;
  recent.push({ ...thumbnail, step: small ? plain : movedGap(last, thumbnail) });
  if (recent.length > HISTORY) recent.shift();
}

function differ(a: Thumbnail, b: Thumbnail, threshold: number): boolean {
  const flat = Math.max(a.contrast, b.contrast) < BLANK_CONTRAST;
  return (flat || correlation(a, b) < SAME_PICTURE) && movedGap(a, b) > threshold * scaleOf(a, b);
}

function standsOut(recent: readonly Seen[], at: number, threshold: number): boolean {
  const [before, frame] = [recent[at - 1], recent[at]];
  const around = [...recent.slice(Math.max(1, at - STEPS_BEFORE), at), ...recent.slice(at + 1)];
  const [, usual = 0] = around.map(({ step }) => step).sort((a, b) => b - a);
  const alike = Math.max(before.contrast, frame.contrast) < 2 * Math.min(before.contrast, frame.contrast);
  const dim = Math.min(before.contrast, frame.contrast) < 4 * BLANK_CONTRAST;
  return (
    frame.step > CUT_RATIO * usual || (alike && !dim && frame.step > CERTAIN_CUT * threshold * scaleOf(before, frame))
  );
}

/** Whether every frame just before `at` differs from every frame from it on. */
function lasts(recent: readonly Seen[], at: number, threshold: number): boolean {
  const before = recent.slice(Math.max(0, at - 1 - LOOKAHEAD), at);
  return before.every((a) => recent.slice(at).every((b) => differ(a, b, threshold)));
}

function isDissolve(recent: readonly Seen[], at: number, span: number, threshold: number): boolean {
  const [first, last] = [recent[at - span], recent[at]];
  const gap = plainGap(first, last);
  if (gap < DISSOLVE_CHANGE * scaleOf(first, last)) return false;
  // Between very different contrasts, or while the contrast sinks, it is a fade, which has its own rule.
  if (Math.max(first.contrast, last.contrast) > 2.5 * Math.min(first.contrast, last.contrast)) return false;
  if (recent[recent.length - 1].contrast < STILL_FADING * last.contrast) return false;
  if (correlation(first, last) > DISSOLVE_LIKENESS) return false;
  const quarters = [4, 3, 2, 1, 0].map((quarter) => recent[at - (quarter * span) / 4]);
  const blends = quarters.slice(1, -1).map((middle) => nearestBlend(first, middle, last));
  // A pan over smooth shapes looks like a blend too, but there motion explains each quarter.
  const unexplained = (): number => quarters.slice(1).reduce((sum, next, i) => sum + movedGap(quarters[i], next), 0);
  return (
    blends.every((blend) => blend.gap < DISSOLVE_MISFIT * gap) &&
    blends.some(({ share }) => share > 0.25 && share < 0.75) &&
    unexplained() > DISSOLVE_UNEXPLAINED * gap &&
    differ(first, last, threshold)
  );
}

function followFade(state: TransitionState, at: number): boolean {
  const { contrast } = state.recent[at];
  const before = state.recent.slice(Math.max(0, at - LOOKAHEAD), at);
  const after = state.recent.slice(at + 1);
  // A flash neither sets the peak, nor is it a fade when it washes the picture out.
  state.peak = Math.max(Math.min(contrast, ...after.map((later) => later.contrast)), state.peak * PEAK_DECAY);
  const flash = [before, after].every((side) => side.some((frame) => frame.contrast > CLEAR_SHARE * state.peak));
  const blank = Math.max(BLANK_CONTRAST, BLANK_SHARE * state.peak);
  if (state.phase === 'opening') {
    if (contrast > 4 * BLANK_CONTRAST) state.phase = 'picture';
  } else if (contrast < blank && !flash) {
    state.phase = 'faded';
  } else if (state.phase === 'faded' && contrast > RETURN_FACTOR * blank) {
    return true;
  }
  return false;
}

function findTransition(state: TransitionState, at: number, threshold: number): [Transition, number] | undefined {
  const { recent } = state;
  const frame = recent[at];
  if (at > 0 && frame.step > threshold * scaleOf(recent[at - 1], frame) && standsOut(recent, at, threshold)) {
    if (lasts(recent, at, threshold)) return ['cut', 0];
  }
  if (followFade(state, at)) return ['fade', HISTORY / 2];
  const span = DISSOLVE_SPANS.find((frames) => frames < state.steady && isDissolve(recent, at, frames, threshold));
  return span === undefined ? undefined : ['dissolve', span];
}

/**
 * The transition, if any, that makes a frame the first of a shot. Call it once for each frame, in
 * order; `ahead` is how many frames have been observed since.
 */
export function judge(state: TransitionState, ahead: number, threshold: number): Transition | undefined {
  const at = state.recent.length - 1 - ahead;
  state.steady = Math.min(state.steady + 1, at + 1);
  const found = findTransition(state, at, threshold);
  if (!found) return undefined;
  const [transition, tail] = found;
  state.steady = 1 - tail;
  // What looked like a dissolve may yet turn out to be the start of a fade.
  if (transition !== 'dissolve') state.peak = 0;
  state.phase = 'opening';
  followFade(state, at);
  return transition;
}
