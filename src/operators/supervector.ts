import { map, type OperatorFunction } from 'rxjs';
import { supervectorOf, supervectorOptions } from '../methods/encoder/supervector.js';
import type { Mixture } from '../methods/mixture/mixture.js';
import { emptySums } from '../methods/mixture/statistics.js';
import { parseOptions, section } from '../methods/options.js';
import type { SummedShot } from './accumulate.js';
import type { CodedShot } from './shot.js';

/**
 * Turns each shot's statistics into a GMM supervector.
 *
 * ```
 * -s---s-|
 * -c---c-|
 * ```
 *
 * @example
 * assigned.pipe(accumulate(), supervector(mixture, { tau: 20 }));
 */
export function supervector(
  mixture: Mixture,
  options: { readonly tau?: number } = {},
): OperatorFunction<SummedShot, CodedShot> {
  const { tau } = parseOptions(section(supervectorOptions), options, 'encode');
  return map(({ sums, ...shot }) => ({ ...shot, code: supervectorOf(mixture, sums ?? emptySums(mixture.means), tau) }));
}
