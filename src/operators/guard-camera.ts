import type { MonoTypeOperatorFunction } from 'rxjs';
import type { Checkpoint } from './checkpoint.js';
import { closeEvent, endOf, openEvent } from './events.js';
import { stateful } from './stateful.js';
import type { Instant, WatchEvent, Watched } from './watched.js';

/** A state must last this many frames, so that a flash or a garbled frame is no event. */
const LEAST_FRAMES = 3;

interface State {
  open: WatchEvent | null;
  end: Instant | null;
}

/**
 * Adds the events of the camera itself, under the rule `camera`: covered, moved, frozen, and gaps.
 *
 * ```
 * -w-c-c-c-w-w-w-|
 * -w-c-c-O-w-w-C-|
 * ```
 */
export function guardCamera(stream: string, checkpoint?: Checkpoint): MonoTypeOperatorFunction<Watched> {
  return stateful<Watched, Watched, State>(
    {
      name: 'camera',
      start: () => ({ open: null, end: null }),
      step(state, item, emit): void {
        const { view } = item;
        const events: WatchEvent[] = [];
        const lasting = view !== undefined && view.frame.index - view.since.index + 1 >= LEAST_FRAMES;
        if (state.open && (!view || (lasting && view.camera !== state.open.kind))) {
          events.push(closeEvent(state.open, state.end as Instant));
          state.open = null;
        }
        if (view?.gapAfter) {
          const start = { ...view.gapAfter, index: view.gapAfter.index + 1 };
          const gap = openEvent(stream, { rule: 'camera', kind: 'gap', score: 1 }, start, view.frame, view.frame);
          events.push(gap, closeEvent(gap, view.frame));
        }
        if (view && lasting && !state.open && view.camera !== 'steady') {
          state.open = openEvent(
            stream,
            { rule: 'camera', kind: view.camera, score: 1 },
            view.since,
            endOf(view),
            view.frame,
          );
          events.push(state.open);
        }
        if (view && view.camera === state.open?.kind) state.end = endOf(view);
        emit({ ...item, events: [...item.events, ...events] });
      },
    },
    checkpoint,
  );
}
