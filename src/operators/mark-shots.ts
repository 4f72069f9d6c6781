import type { OperatorFunction } from 'rxjs';
import type { z } from 'zod';
import { between, flag, parseOptions, section, whole } from '../methods/options.js';
import { checkPicture, type Frame } from '../methods/picture/frame.js';
import { thumbnailOf } from '../methods/shots/thumbnail.js';
import { judge, LOOKAHEAD, observe, startTransitions, type TransitionState } from '../methods/shots/transitions.js';
import type { Checkpoint } from './checkpoint.js';
import type { Shot, ShotEnd } from './shot.js';
import { stateful } from './stateful.js';

export const shotOptions = section({
  maxFrames: whole(1).default(300).describe('A shot ends at this length, so that an endless camera gives results.'),
  minFrames: whole(1).default(5).describe('A transition this soon after the last one is ignored.'),
  threshold: between(0.01, 10).default(0.15).describe('The least change that is a cut. Lower finds more.'),
  detect: flag().default(true).describe('With `false`, only `maxFrames` ends a shot.'),
});
export type ShotOptions = z.input<typeof shotOptions>;

type Emit = (item: Frame | ShotEnd) => void;

interface State {
  readonly transitions: TransitionState;
  /** Frames that wait for the next ones before they are judged. */
  readonly held: Frame[];
  open: (Omit<Shot, 'endTime' | 'endedBy'> & { frames: number }) | null;
  sinceTransition: number;
  lastTime: number | null;
  /** Between the last two frames. The last frame of a stream is taken to last as long. */
  interval: number;
}

function close(state: State, endTime: number, endedBy: Shot['endedBy'], emit: Emit): void {
  if (!state.open) return;
  const { frames: _frames, ...shot } = state.open;
  state.open = null;
  emit({ shotEnd: { ...shot, endTime: Math.max(endTime, shot.startTime), endedBy } });
}

function pass(state: State, frame: Frame, emit: Emit): void {
  const { index, time, timestamp } = frame;
  const start = { startFrame: index, startTime: time, frames: 0, ...(timestamp === undefined ? {} : { timestamp }) };
  const open = state.open ?? start;
  state.open = { ...open, endFrame: index + 1, frames: open.frames + 1 };
  state.sinceTransition++;
  state.interval = Math.max(0, time - (state.lastTime ?? time));
  state.lastTime = time;
  emit(frame);
}

/**
 * Passes frames on, with a ShotEnd after the last frame of each shot. Frames leave two frames late,
 * since a flash can't be told from a cut any sooner.
 *
 * ```
 * --a--a--b--b--b--|
 * --------a--a--Eb-(bbE|)
 * ```
 *
 * @example
 * frames.pipe(markShots({ maxFrames: 100 }), filter(isShotEnd));
 */
export function markShots(
  options: ShotOptions = {},
  checkpoint?: Checkpoint,
): OperatorFunction<Frame, Frame | ShotEnd> {
  const { maxFrames, minFrames, threshold, detect } = parseOptions(shotOptions, options, 'shots');

  function release(state: State, emit: Emit): void {
    const [frame] = state.held.splice(0, 1);
    const transition = detect ? judge(state.transitions, state.held.length, threshold) : undefined;
    if (transition && state.sinceTransition >= minFrames) {
      state.sinceTransition = 0;
      close(state, frame.time, transition, emit);
    } else if (state.open?.frames === maxFrames) {
      close(state, frame.time, 'length', emit);
    }
    pass(state, frame, emit);
  }

  return stateful<Frame, Frame | ShotEnd, State>(
    {
      name: 'shots',
      start: () => ({
        transitions: startTransitions(),
        held: [],
        open: null,
        sinceTransition: 0,
        lastTime: null,
        interval: 0,
      }),
      step(state, frame, emit): void {
        checkPicture(frame);
        if (detect) observe(state.transitions, thumbnailOf(frame), threshold);
        state.held.push(frame);
        if (!detect || state.held.length > LOOKAHEAD) release(state, emit);
      },
      flush(state, emit): void {
        while (state.held.length > 0) release(state, emit);
        close(state, (state.lastTime ?? 0) + state.interval, 'end', emit);
      },
    },
    checkpoint,
  );
}
