import { type MotionReference, referenceOf, sameSize, withMotion } from '../methods/motion/superpixel-motion.js';
import type { Checkpoint } from './checkpoint.js';
import type { DividedScene, SceneOperator } from './scene.js';
import { isShotEnd, type ShotEnd } from './shot.js';
import { stateful } from './stateful.js';

/**
 * Fills in each superpixel's motion back to the frame before. It stays zero in a shot's first frame.
 *
 * ```
 * -p-p-E-p-|
 * -p-m-E-p-|
 * ```
 *
 * @example
 * bounded.pipe(findSuperpixels(), estimateMotion());
 */
export function estimateMotion(checkpoint?: Checkpoint): SceneOperator<DividedScene, DividedScene> {
  return stateful<DividedScene | ShotEnd, DividedScene | ShotEnd, { before: MotionReference | null }>(
    {
      name: 'motion',
      start: () => ({ before: null }),
      step(state, item, emit): void {
        const { before } = state;
        const now = isShotEnd(item) ? null : referenceOf(item.image);
        state.before = now;
        if (isShotEnd(item) || !now || !before || !sameSize(now, before)) emit(item);
        else emit({ ...item, superpixels: withMotion(item.superpixels, now, before) });
      },
    },
    checkpoint,
  );
}
