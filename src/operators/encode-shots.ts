import type { OperatorFunction } from 'rxjs';
import type { Descriptors } from '../methods/descriptors.js';
import { encoderSlot } from '../methods/encoder/slot.js';
import type { Channel } from '../methods/model.js';
import { type Choice, choose } from '../methods/slot.js';
import type { Checkpoint } from './checkpoint.js';
import { poolShots } from './pool-shots.js';
import type { CodedShot, ShotEnd } from './shot.js';

/**
 * Pools each shot's descriptors into one code, by a channel's encoder. For a Fisher channel that is
 * `project`, `assign`, `accumulate` and `fisher` in one step, with no allocation between them. If `assign` names
 * a `stillRadius`, as `indexVideo` does by default, descriptors that stand still are added once, with a weight, and
 * the code differs a little.
 *
 * ```
 * -d-d-E-d-E-|
 * -----c---c-|
 * ```
 *
 * @example
 * frames.pipe(markShots(), describe(channel.settings.features), encodeShots(channel));
 */
export function encodeShots(
  { settings, parameters }: Channel,
  assign: Partial<Choice> = {},
  checkpoint?: Checkpoint,
): OperatorFunction<Descriptors | ShotEnd, CodedShot> {
  const encoder = choose(encoderSlot, settings.encode).load(parameters, assign);
  return poolShots<Descriptors, CodedShot, unknown>(
    {
      name: 'encodeShots',
      start: () => encoder.start(),
      add: (state, descriptors) => encoder.add(state, descriptors),
      finish: (state, shot) => ({ ...shot, code: encoder.finish(state) }),
    },
    checkpoint,
  );
}
