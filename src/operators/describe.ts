import { map, type OperatorFunction } from 'rxjs';
import type { Descriptors } from '../methods/descriptors.js';
import { featureSlot } from '../methods/features/slot.js';
import { checkPicture, type Frame } from '../methods/picture/frame.js';
import { type Choice, choose } from '../methods/slot.js';
import { workspaceFor } from '../methods/workspace.js';
import { isShotEnd, type ShotEnd } from './shot.js';

export interface DescribeOptions {
  /**
   * Writes every frame's result to the same arrays, which is much faster. They are then valid
   * only until this thread does the same to another frame, so nothing downstream may keep or delay them.
   */
  readonly reuseArrays?: boolean;
}

/**
 * Turns each frame into local descriptors. `features` is a config's section of that name.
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
): OperatorFunction<Frame | ShotEnd, Descriptors | ShotEnd> {
  const method = choose(featureSlot, features);
  return map((item) => {
    if (isShotEnd(item)) return item;
    checkPicture(item);
    return method.describe(item, workspaceFor(reuseArrays));
  });
}
