import { map, type OperatorFunction } from 'rxjs';
import { fisherVector } from '../methods/encoder/fisher.js';
import type { Mixture } from '../methods/mixture/mixture.js';
import { emptySums } from '../methods/mixture/statistics.js';
import type { SummedShot } from './accumulate.js';
import type { CodedShot } from './shot.js';

/**
 * Turns each shot's statistics into an improved Fisher vector.
 *
 * ```
 * -s---s-|
 * -c---c-|
 * ```
 *
 * @example
 * assigned.pipe(accumulate(), fisher(mixture));
 */
export function fisher(mixture: Mixture): OperatorFunction<SummedShot, CodedShot> {
  return map(({ sums, ...shot }) => ({ ...shot, code: fisherVector(mixture, sums ?? emptySums(mixture.means)) }));
}
