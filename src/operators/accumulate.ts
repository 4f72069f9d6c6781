import type { OperatorFunction } from 'rxjs';
import type { Sums } from '../kernels/types.js';
import { type Assigned, addToSums, emptySums } from '../methods/mixture/statistics.js';
import type { Checkpoint } from './checkpoint.js';
import { poolShots } from './pool-shots.js';
import type { Shot, ShotEnd } from './shot.js';

export interface SummedShot extends Shot {
  /** Null when no frame of the shot arrived. */
  readonly sums: Sums | null;
}

/**
 * Adds up each shot's sufficient statistics.
 *
 * ```
 * -a-a-E-a-E-|
 * -----s---s-|
 * ```
 *
 * @example
 * projected.pipe(assign(mixture), accumulate(), fisher(mixture));
 */
export function accumulate(checkpoint?: Checkpoint): OperatorFunction<Assigned | ShotEnd, SummedShot> {
  return poolShots<Assigned, SummedShot, { sums: Sums | null }>(
    {
      name: 'accumulate',
      start: () => ({ sums: null }),
      add(state, assigned): void {
        state.sums ??= emptySums(assigned.mixture.means);
        addToSums(state.sums, assigned);
      },
      finish(state, shot): SummedShot {
        const { sums } = state;
        state.sums = null;
        return { ...shot, sums };
      },
    },
    checkpoint,
  );
}
