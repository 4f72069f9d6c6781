// How to go on with a partition, given what its last owner committed.
import { decodeSnapshot, type Mark, type StoredPartition } from '../../io/checkpoint-format.js';
import { sameSettings } from '../settings.js';
import { freshMark, markToRedo } from './lane.js';

export interface Resumption {
  /** The offset to read from, and the group's own. Both are undefined for a partition that was never read. */
  readonly start?: number;
  readonly offset?: number;
  /** The last offset that some stream is done with. */
  readonly replayTo: number;
  readonly clock: number;
  readonly settings: unknown;
  /** `changed` streams differ from what is stored. */
  readonly streams: { name: string; mark: Mark; snapshot?: Uint8Array[]; changed?: boolean }[];
  readonly warnings: readonly string[];
}

export interface Circumstances {
  readonly committed: number | undefined;
  /** The partition's first offset, and the one after its last. */
  readonly low: number;
  readonly high: number;
  readonly settings: unknown;
}

function opens(snapshot: Uint8Array[] | undefined): boolean {
  const bytes = Buffer.concat(snapshot ?? []);
  try {
    return decodeSnapshot(bytes) !== undefined;
  } catch {
    return false;
  }
}

export function resumptionOf(
  { own, streams: stored }: StoredPartition,
  { committed, low, high, settings }: Circumstances,
): Resumption {
  const warnings = new Set<string>();
  const moved = own !== undefined && ((committed ?? own.offset) !== own.offset || own.offset > high);
  if (moved) warnings.add('its offset was moved from outside, so its streams start new epochs');
  const wanted = committed ?? own?.offset;
  const offset = wanted !== undefined && wanted > high ? low : wanted;
  const sameWork = own === undefined || sameSettings(own.settings, settings);

  const streams = [...stored].map(([name, { mark, snapshot }]): Resumption['streams'][number] => {
    if (moved) {
      const after = (offset ?? low) - 1;
      const numbering = mark.base.numbering && {
        ...mark.base.numbering,
        epoch: Math.max(mark.settled.epoch, mark.base.numbering.epoch),
        ended: true,
      };
      return { name, mark: { ...freshMark(after, { after, numbering }), parts: mark.parts }, changed: true };
    }
    if (!mark.open || (sameWork && (mark.parts === 0 || opens(snapshot)))) return { name, mark, snapshot };
    warnings.add(
      `${sameWork ? "a snapshot can't be read" : 'the config or model has changed'}, so open shots and regions start again`,
    );
    return { name, mark: markToRedo(mark), changed: true };
  });

  const behind = streams.filter(({ mark, changed }) => changed || mark.base.after < mark.done);
  const earliest = (all: typeof streams): number | undefined =>
    all.reduce((least, { mark }) => Math.min(least ?? Infinity, mark.base.after + 1), offset);
  const start = earliest(behind);
  if (start !== undefined && start < low)
    warnings.add(`the messages from offset ${start} to ${low - 1} were deleted before they were finished with`);
  const replayTo = behind.reduce((most, { mark }) => Math.max(most, mark.done), -Infinity);
  const from = (place: number | undefined): number | undefined => (place === undefined ? place : Math.max(place, low));
  return {
    start: from(start),
    offset: from(earliest(behind.filter(({ changed }) => changed))),
    replayTo,
    clock: moved ? 0 : (own?.clock ?? 0),
    settings,
    streams,
    warnings: [...warnings],
  };
}
