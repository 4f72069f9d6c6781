// Every shot of a folder in order, with its likeliest concept. Vectors and thumbnails stay in their files.
import type { RecordBatch } from 'apache-arrow';
import { causeOf } from '../../errors.js';
import { numbersIn, textsIn } from '../../io/arrow/read-columns.js';
import { createCache } from '../../io/cache.js';
import { type Catalogue, openCatalogue } from '../../io/search/catalogue.js';
import type { StoredShot } from '../../io/search/shelf.js';
import type { StreamName } from '../../pipelines/pipeline.js';
import { conceptsTable, shotsTable } from '../../pipelines/tables.js';
import { distinctPlaces, type Place } from '../../runtime/search/scope.js';
import type { Concept } from '../shapes.js';
import { type Folder, groupBy, keyOf } from './folder.js';

export type PlacedShot = Place & StoredShot;
type ShotName = StreamName & { readonly startFrame: number };
type Scored = ShotName & { concept: string; score: number };

export interface ShotIndex {
  /** None while the folder has no shot. */
  readonly catalogue: Catalogue | undefined;
  readonly all: readonly PlacedShot[];
  /** By `keyOf`, in order of frame. */
  readonly byStream: ReadonlyMap<string, readonly PlacedShot[]>;
  readonly concepts: readonly Concept[];
  /** The shot that holds a frame. */
  holding(name: StreamName, frame: number): PlacedShot | undefined;
  likeliest(shot: ShotName): Scored | undefined;
}

export interface Shots {
  /** The index's files are open until `work` is done. */
  using<Out>(work: (index: ShotIndex) => Promise<Out> | Out): Promise<Out>;
  close(): void;
}

/** Puts 2.jpg before 10.jpg. */
export const naturalOrder = new Intl.Collator('en', { numeric: true }).compare;

/** How many of `items` come before the first of which `isPast` holds. */
export function countBefore<Item>(items: ArrayLike<Item>, isPast: (item: Item) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (isPast(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** A shot's rows are together, so the best of each run of them is kept. */
function likeliestIn(batch: RecordBatch): { best: Scored[]; names: Set<string> } {
  const [streamAt, conceptAt] = ['stream', 'concept'].map((name) => textsIn(batch, name));
  const [epochAt, frameAt, scoreAt, trackAt] = ['epoch', 'start_frame', 'score', 'track'].map((name) =>
    numbersIn(batch, name),
  );
  const best: Scored[] = [];
  const names = new Set<string>();
  for (let row = 0; row < batch.numRows; row++) {
    if (!Number.isNaN(trackAt(row))) continue;
    const own = {
      stream: streamAt(row),
      epoch: epochAt(row),
      startFrame: frameAt(row),
      concept: conceptAt(row),
      score: scoreAt(row),
    };
    const last = best.at(-1);
    names.add(own.concept);
    if (last?.startFrame !== own.startFrame || last.stream !== own.stream || last.epoch !== own.epoch) best.push(own);
    else if (own.score > last.score) best[best.length - 1] = own;
  }
  return { best, names };
}

function indexOf(catalogue: Catalogue | undefined, scored: readonly ReturnType<typeof likeliestIn>[]): ShotIndex {
  const groups = [...groupBy(distinctPlaces(catalogue?.shelves ?? []), keyOf).values()];
  groups.sort(([a], [b]) => naturalOrder(a.stream, b.stream) || a.epoch - b.epoch);
  const byStream = new Map(groups.map((shots) => [keyOf(shots[0]), shots.sort((a, b) => a.startFrame - b.startFrame)]));
  function holding(name: StreamName, frame: number): PlacedShot | undefined {
    const shots = byStream.get(keyOf(name)) ?? [];
    const shot = shots[countBefore(shots, ({ startFrame }) => startFrame > frame) - 1];
    return shot && frame < shot.endFrame ? shot : undefined;
  }
  const best = new Map<PlacedShot | undefined, Scored>();
  for (const own of scored.flatMap((batch) => batch.best)) {
    const shot = holding(own, own.startFrame);
    if (shot?.startFrame === own.startFrame && own.score >= (best.get(shot)?.score ?? 0)) best.set(shot, own);
  }
  const wins = new Map(scored.flatMap(({ names }) => [...names].map((name) => [name, 0])));
  for (const { concept } of best.values()) wins.set(concept, (wins.get(concept) ?? 0) + 1);
  return {
    catalogue,
    all: groups.flat(),
    byStream,
    concepts: [...wins]
      .map(([concept, shots]) => ({ concept, shots }))
      .sort((a, b) => b.shots - a.shots || naturalOrder(a.concept, b.concept)),
    holding,
    likeliest: (shot) => best.get(holding(shot, shot.startFrame)),
  };
}

export function openShots(folder: Folder, warning: (warning: string) => void): Shots {
  const scored = folder.table(conceptsTable).digests(likeliestIn);
  const latest = createCache<ShotIndex>(1);
  const users = new Map<ShotIndex, number>();
  let current: ShotIndex | undefined;
  let making: Promise<unknown> = Promise.resolve();

  async function catalogueNow(): Promise<Catalogue | undefined> {
    const { path, problem } = folder;
    if (path === undefined || (await folder.table(shotsTable).list()).files.length === 0) return undefined;
    return openCatalogue(path, { keep: true, progress: () => undefined, problem, warning }).catch((error: unknown) => {
      warning(causeOf(error));
      return undefined;
    });
  }

  function closeUnused(): void {
    for (const [index, count] of users) {
      if (count > 0 || index === current) continue;
      index.catalogue?.close();
      users.delete(index);
    }
  }

  /** One at a time, since opening a catalogue may rewrite its cache. */
  function remake(): Promise<ShotIndex> {
    const made = making.then(async () => {
      current = indexOf(await catalogueNow(), await scored());
      return current;
    });
    making = made.catch(() => undefined);
    return made;
  }

  return {
    async using<Out>(work: (index: ShotIndex) => Promise<Out> | Out): Promise<Out> {
      const index = await latest(await folder.stampOf(shotsTable, conceptsTable), remake);
      users.set(index, (users.get(index) ?? 0) + 1);
      try {
        return await work(index);
      } finally {
        users.set(index, (users.get(index) ?? 1) - 1);
        closeUnused();
      }
    },
    close(): void {
      current = undefined;
      closeUnused();
    },
  };
}
