import type { OperatorFunction } from 'rxjs';
import type { Segmentation } from '../methods/segmenter/segmenter.js';
import type { Checkpoint } from './checkpoint.js';
import { firstIdAt } from './first-id.js';
import type { Scene, SegmentedFrame } from './scene.js';
import { isShotEnd, type ShotEnd } from './shot.js';
import { stateful } from './stateful.js';

export interface Labeller<In, State> {
  readonly name: string;
  start(firstId: number): State;
  step(state: State, scene: In): Segmentation[];
  flush(state: State): Segmentation[];
}

interface Waiting<State> {
  own: State | null;
  readonly frames: Omit<SegmentedFrame, keyof Segmentation>[];
}

/** Pairs each scene with its segmentation, which may come some scenes later. A ShotEnd flushes, and goes no further. */
export function labelScenes<In extends Scene, State>(
  labeller: Labeller<In, State>,
  checkpoint?: Checkpoint,
): OperatorFunction<In | ShotEnd, SegmentedFrame> {
  type Emit = (frame: SegmentedFrame) => void;
  function release({ frames }: Waiting<State>, decided: readonly Segmentation[], emit: Emit): void {
    for (const [i, frame] of frames.splice(0, decided.length).entries()) emit({ ...frame, ...decided[i] });
  }
  const flush = (state: Waiting<State>, emit: Emit): void =>
    release(state, state.own ? labeller.flush(state.own) : [], emit);
  return stateful<In | ShotEnd, SegmentedFrame, Waiting<State>>(
    {
      name: labeller.name,
      start: () => ({ own: null, frames: [] }),
      step(state, item, emit): void {
        if (isShotEnd(item)) {
          flush(state, emit);
          return;
        }
        const { frame, image, edges } = item;
        state.own ??= labeller.start(firstIdAt(frame.index));
        state.frames.push({ frame, width: image.width, height: image.height, ...(edges && { edges }) });
        release(state, labeller.step(state.own, item), emit);
      },
      flush,
    },
    checkpoint,
  );
}
