import type { OperatorFunction } from 'rxjs';
import type { Descriptors } from '../methods/descriptors.js';
import { assignerFor, assignTo } from '../methods/mixture/assign.js';
import type { Mixture } from '../methods/mixture/mixture.js';
import type { Assigned } from '../methods/mixture/statistics.js';
import type { Choice } from '../methods/slot.js';
import { freshArrays } from '../methods/workspace.js';
import type { Checkpoint } from './checkpoint.js';
import { isShotEnd, type ShotEnd } from './shot.js';
import { stateful } from './stateful.js';

/**
 * Finds each descriptor's posteriors under a mixture. `options` is a config's `assign` section. What
 * the method remembers of earlier frames carries over from shot to shot.
 *
 * ```
 * -p-p-E-|
 * -a-a-E-|
 * ```
 *
 * @example
 * projected.pipe(assign(mixtureOf(model.channels[0]), { method: 'exact' }));
 */
export function assign(
  mixture: Mixture,
  options: Partial<Choice> = {},
  checkpoint?: Checkpoint,
): OperatorFunction<Descriptors | ShotEnd, Assigned | ShotEnd> {
  const assigner = assignerFor(mixture, options);
  const assignFrame = assignTo(mixture, assigner, freshArrays);
  return stateful<Descriptors | ShotEnd, Assigned | ShotEnd, unknown>(
    {
      name: 'assign',
      start: () => assigner.start(),
      step: (state, item, emit) => emit(isShotEnd(item) ? item : assignFrame(state, item)),
    },
    checkpoint,
  );
}
