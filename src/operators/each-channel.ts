import { connect, map, Observable, type OperatorFunction, takeWhile, zip } from 'rxjs';
import type { Channel } from '../methods/model.js';
import type { CodedShot, EncodedShot } from './shot.js';

/**
 * Sends the same items down one branch a channel, and joins the branches' codes shot by shot. Each
 * branch must give one code for each shot.
 *
 * ```
 * -f-f-E-f-E-|
 * -----e---e-|
 * ```
 *
 * @example
 * eachChannel(model.channels, (channel) => pipe(describe(channel.settings.features), encodeShots(channel)));
 */
export function eachChannel<Item>(
  channels: readonly Channel[],
  branch: (channel: Channel) => OperatorFunction<Item, CodedShot>,
): OperatorFunction<Item, EncodedShot> {
  const branches = channels.map((channel) => branch(channel));
  const join = (coded: CodedShot[]): EncodedShot => {
    const { code: _first, ...shot } = coded[0];
    return { ...shot, codes: coded.map(({ code }, i) => ({ channel: channels[i].name, values: code })) };
  };
  const joined = connect<Item, Observable<EncodedShot>>((items) =>
    zip(branches.map((operator) => items.pipe(operator))).pipe(map(join)),
  );
  // On its own, connect can't stop a source that is emitting synchronously.
  return (source) =>
    new Observable((subscriber) =>
      source
        .pipe(
          takeWhile(() => !subscriber.closed),
          joined,
        )
        .subscribe(subscriber),
    );
}
