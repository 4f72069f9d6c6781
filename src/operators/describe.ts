import type { OperatorFunction } from 'rxjs';
import type { Descriptors } from '../methods/descriptors.js';
import { featureSlot } from '../methods/features/slot.js';
import { checkPicture, type Frame } from '../methods/picture/frame.js';
import { type Choice, choose } from '../methods/slot.js';
import { workspaceFor } from '../methods/workspace.js';
import type { Checkpoint } from './checkpoint.js';
import { isShotEnd, type ShotEnd } from './shot.js';
import { stateful } from './stateful.js';

export interface DescribeOptions {
  /**
   * Writes every frame's result to the same arrays, which is much faster. They are then valid
   * only until this thread does the same to another frame, so nothing downstream may keep or delay them.
   */
  readonly reuseArrays?: boolean;
}

/**
 * Turns each frame into local descriptors. `features` is a config's section of that name. `motion` and
 * `mfcc` need every frame, and give descriptors only when they have some.
 *
 * ```
 * -f-f-E-f-|
 * -d-d-E-d-|
 * ```
 *
 * @example
 * frames.pipe(describe({ method: 'dense-sift', step: 8 }));
 */
export function describe(
  features: Partial<Choice> = {},
  { reuseArrays }: DescribeOptions = {},
  checkpoint?: Checkpoint,
): OperatorFunction<Frame | ShotEnd, Descriptors | ShotEnd> {
  const method = choose(featureSlot, features);
  const { timeline } = method;
  return stateful<Frame | ShotEnd, Descriptors | ShotEnd, unknown>(
    {
      name: 'describe',
      start: () => timeline?.start(),
      step(state, item, emit): void {
        if (isShotEnd(item)) {
          timeline?.cut?.(state);
          emit(item);
          return;
        }
        checkPicture(item);
        const sampled = !('skipped' in item);
        const described = timeline
          ? timeline.step(state, item, sampled)
          : sampled && method.describe(item, workspaceFor(reuseArrays));
        if (described) emit(described);
      },
    },
    timeline && checkpoint,
  );
}
