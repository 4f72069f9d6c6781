import type { MonoTypeOperatorFunction } from 'rxjs';
import type { z } from 'zod';
import { parseOptions, section, whole } from '../methods/options.js';
import type { Frame } from '../methods/picture/frame.js';
import type { Checkpoint } from './checkpoint.js';
import { isShotEnd, type ShotEnd } from './shot.js';
import { stateful } from './stateful.js';

export const sampleOptions = section({
  every: whole(1).default(1).describe('Describe one frame in so many. Cuts are still found on every frame.'),
});
export type SampleOptions = z.input<typeof sampleOptions>;

/**
 * Keeps one frame in `every`. The count restarts with each shot, so no shot is left without a frame.
 *
 * ```
 * -a-b-c-E-d-e-f-|   every: 2
 * -a---c-E-d---f-|
 * ```
 *
 * @example
 * frames.pipe(markShots(), sampleFrames({ every: 5 }));
 */
export function sampleFrames<Item extends Frame | ShotEnd>(
  options: SampleOptions = {},
  checkpoint?: Checkpoint,
): MonoTypeOperatorFunction<Item> {
  return sampling(options, checkpoint, false);
}

/** Like `sampleFrames`, but the other frames pass too, with `skipped` set, for sound and motion. */
export function markSamples<Item extends Frame | ShotEnd>(
  options: SampleOptions = {},
  checkpoint?: Checkpoint,
): MonoTypeOperatorFunction<Item> {
  return sampling(options, checkpoint, true);
}

function sampling<Item extends Frame | ShotEnd>(
  options: SampleOptions,
  checkpoint: Checkpoint | undefined,
  passesAll: boolean,
): MonoTypeOperatorFunction<Item> {
  const { every } = parseOptions(sampleOptions, options, 'sample');
  return stateful<Item, Item, { seen: number }>(
    {
      name: 'sample',
      start: () => ({ seen: 0 }),
      step(state, item, emit): void {
        const kept = isShotEnd(item) || state.seen % every === 0;
        state.seen = isShotEnd(item) ? 0 : state.seen + 1;
        if (kept) emit(item);
        else if (passesAll) emit({ ...item, skipped: true });
      },
    },
    checkpoint,
  );
}
