// The flags that narrow `search` and `cluster` to some shots, and how both print one.
import { UsageError } from '../errors.js';
import type { StoredShot } from '../io/search/shelf.js';
import { clockText, dateText, secondsIn } from '../io/time-text.js';
import type { Moment, Scope } from '../runtime/search/scope.js';

export interface ScopeFlags {
  readonly stream: readonly string[];
  readonly from?: string;
  readonly to?: string;
}

function momentIn(text: string | undefined, flag: string): Moment | undefined {
  if (text === undefined) return undefined;
  const time = secondsIn(text);
  if (time !== undefined) return { time };
  const [, day, clock = '00:00', zone = 'Z'] =
    /^(\d{4}-\d\d-\d\d)(?:[T ]([\d:.]+)(Z|[+-]\d\d:\d\d)?)?$/.exec(text) ?? [];
  const timestamp = day ? Date.parse(`${day}T${clock}${zone}`) : NaN;
  if (Number.isNaN(timestamp))
    throw new UsageError(`${flag} ${text}: give seconds, h:mm:ss, or a date such as 2026-03-01T14:30`);
  return { timestamp };
}

export function scopeOf({ stream, from, to }: ScopeFlags): Scope {
  return { streams: stream, from: momentIn(from, '--from'), to: momentIn(to, '--to') };
}

/** With the tables' own column names. */
export function shotFields({ stream, epoch, startFrame, endFrame, startTime, endTime, timestamp }: StoredShot): object {
  return {
    stream,
    epoch,
    start_frame: startFrame,
    end_frame: endFrame,
    start_time: startTime,
    end_time: endTime,
    timestamp: timestamp === undefined ? null : dateText(timestamp),
  };
}

/** Its first word is what `--shot` takes. */
export function shotText({ stream, startFrame, startTime, endTime, timestamp }: StoredShot): string {
  const span = endTime > startTime ? `  ${clockText(startTime)} to ${clockText(endTime)}` : '';
  return `${stream}@${startFrame}${span}${timestamp === undefined ? '' : `  ${dateText(timestamp)}`}`;
}
