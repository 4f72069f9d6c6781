import type { MonoTypeOperatorFunction } from 'rxjs';
import type { Preview } from '../kernels/types.js';
import type { Frame } from '../methods/picture/frame.js';
import { jpegOf } from '../methods/picture/jpeg.js';
import { previewOf } from '../methods/picture/preview.js';
import type { Checkpoint } from './checkpoint.js';
import { isShotEnd, type ShotEnd } from './shot.js';
import { stateful } from './stateful.js';

interface State {
  seen: number;
  /** Of the last two frames whose place in the shot, from 1, is a power of two. */
  kept: Preview[];
}

/** If the later place is past two thirds of the shot, then the earlier, which is half of it, is past one third. */
function middleOf({ seen, kept: [earlier, later] }: State): Preview | undefined {
  const laterPlace = 2 ** Math.floor(Math.log2(seen));
  return 3 * laterPlace > 2 * seen ? earlier : later;
}

/**
 * Gives each ShotEnd a JPEG of a frame from its shot's middle third, where no fade or dissolve reaches.
 *
 * ```
 * -f-f-f-E-|
 * -f-f-f-T-|
 * ```
 */
export function addThumbnails(checkpoint?: Checkpoint): MonoTypeOperatorFunction<Frame | ShotEnd> {
  return stateful<Frame | ShotEnd, Frame | ShotEnd, State>(
    {
      name: 'thumbnails',
      start: () => ({ seen: 0, kept: [] }),
      step(state, item, emit): void {
        if (!isShotEnd(item)) {
          if (Number.isInteger(Math.log2(++state.seen))) state.kept = [...state.kept.slice(-1), previewOf(item)];
          emit(item);
          return;
        }
        const chosen = middleOf(state);
        Object.assign(state, { seen: 0, kept: [] });
        emit({ shotEnd: { ...item.shotEnd, ...(chosen && { thumbnail: jpegOf(chosen) }) } });
      },
    },
    checkpoint,
  );
}
