// Which of a folder's shots a search may give.
import { basename, resolve } from 'node:path';
import { UsageError } from '../../errors.js';
import { FACT, FACTS, type Shelf, type StoredShot } from '../../io/search/shelf.js';
import { indices } from '../../methods/maths/vector.js';

/** Seconds into a stream, or milliseconds since 1970 UTC. */
export type Moment = { readonly time: number } | { readonly timestamp: number };

export interface Scope {
  /** Names, in which `*` stands for anything. A file also goes by its full path and by its own name. */
  readonly streams?: readonly string[];
  readonly from?: Moment;
  readonly to?: Moment;
}

/** A shot by its place in a catalogue. */
export interface Place {
  readonly shelf: Shelf;
  readonly row: number;
}

export type Hit = Place & StoredShot & { readonly score: number };

export function streamMatcher(patterns: readonly string[]): (stream: string) => boolean {
  const literal = (part: string): string =>
    part.replace(/[^\w/]/gu, (mark) => `\\u{${mark.codePointAt(0)?.toString(16)}}`);
  const forms = patterns.flatMap((pattern) => [pattern, resolve(pattern)]);
  const matcher = new RegExp(
    `^(?:${forms.map((form) => form.normalize().split('*').map(literal).join('.*')).join('|')})$`,
    'su',
  );
  return (stream) => [stream, resolve(stream), basename(stream)].some((form) => matcher.test(form.normalize()));
}

/** Whether a shot overlaps the scope. Undefined if every shot does. */
export function rowFilter(shelf: Shelf, { streams = [], from, to }: Scope): ((row: number) => boolean) | undefined {
  if (streams.length === 0 && !from && !to) return undefined;
  const named = streams.length > 0 ? shelf.streams().map(streamMatcher(streams)) : undefined;
  if (named && !named.includes(true)) return () => false;
  const facts = shelf.facts();
  return (row) => {
    const at = row * FACTS.length;
    const [start, end] = [facts[at + FACT.startTime], facts[at + FACT.endTime]];
    const inStream = (moment: Moment): number =>
      'time' in moment ? moment.time : start + (moment.timestamp - facts[at + FACT.timestamp]) / 1000;
    return (
      (!named || named[facts[at + FACT.stream]]) &&
      (!from || end > inStream(from) || start >= inStream(from)) &&
      (!to || start < inStream(to))
    );
  };
}

/** Every shot in the scope, once. */
export function distinctPlaces(shelves: readonly Shelf[], scope: Scope = {}): (Place & StoredShot)[] {
  const places = shelves.flatMap((shelf) => {
    const allowed = rowFilter(shelf, scope);
    // Reading all the facts at once spares a read for each shot.
    const rows = indices(shelf.facts().length / FACTS.length).filter((row) => allowed?.(row) ?? true);
    return rows.map((row) => ({ shelf, row, ...shelf.shotAt(row) }));
  });
  return withoutRepeats(places);
}

/** A scope that can't hold a shot is a mistake, not an empty result. */
export function checkScope(shelves: readonly Shelf[], { streams = [], from, to }: Scope): void {
  const unknown = streams.find((name) => !shelves.some((shelf) => shelf.streams().some(streamMatcher([name]))));
  if (unknown) throw new UsageError(`there is no stream "${unknown}"; the names are like "${shelves[0].streams()[0]}"`);
  const dated = (shelf: Shelf): boolean =>
    shelf.facts().some((fact, i) => i % FACTS.length === FACT.timestamp && !Number.isNaN(fact));
  if ([from, to].some((moment) => moment && 'timestamp' in moment) && !shelves.some(dated)) {
    throw new UsageError('these shots have no time of day; give seconds or h:mm:ss into the stream');
  }
}

export const shotKey = ({ stream, epoch, startFrame }: Pick<StoredShot, 'stream' | 'epoch' | 'startFrame'>): string =>
  `${epoch} ${startFrame} ${stream}`;

/** A shot that was indexed twice is given once. */
export function withoutRepeats<Shot extends StoredShot>(shots: readonly Shot[]): Shot[] {
  const seen = new Set<string>();
  return shots.filter((shot) => !seen.has(shotKey(shot)) && seen.add(shotKey(shot)));
}
