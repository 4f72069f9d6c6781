// Every shot of a folder in order, with its concepts. Vectors and thumbnails stay in their files.

import { causeOf } from '../../errors.js';
import { createCache } from '../../io/cache.js';
import { groupBy } from '../../io/group-by.js';
import { naturalOrder } from '../../io/media/inputs.js';
import { type Catalogue, openCatalogue } from '../../io/search/catalogue.js';
import type { StoredShot } from '../../io/search/shelf.js';
import type { StreamName } from '../../pipelines/pipeline.js';
import { conceptsTable, shotsTable } from '../../pipelines/tables.js';
import { distinctPlaces, type Place } from '../../runtime/search/scope.js';
import { countBefore, keyOf } from './collections.js';
import { type ConceptIndex, indexConcepts, type Scores, scoresIn } from './concepts.js';
import type { Folder } from './folder.js';

export type PlacedShot = Place & StoredShot;

export interface ShotIndex {
  /** None while the folder has no shot. */
  readonly catalogue: Catalogue | undefined;
  readonly all: readonly PlacedShot[];
  /** By `keyOf`: its shots, in order of frame, and the place of the first in `all`. */
  readonly byStream: ReadonlyMap<string, { readonly shots: readonly PlacedShot[]; readonly first: number }>;
  readonly concepts: ConceptIndex;
  /** The place in `all` of the shot that holds a frame, or -1. */
  placeOf(name: StreamName, frame: number): number;
}

export interface Shots {
  /** The index's files are open until `work` is done. */
  using<Out>(work: (index: ShotIndex) => Promise<Out> | Out): Promise<Out>;
  close(): void;
}

function indexOf(catalogue: Catalogue | undefined, scores: readonly Scores[]): ShotIndex {
  const groups = [...groupBy(distinctPlaces(catalogue?.shelves ?? []), keyOf).values()];
  groups.sort(([a], [b]) => naturalOrder(a.stream, b.stream) || a.epoch - b.epoch);
  const byStream = new Map<string, { shots: PlacedShot[]; first: number }>();
  let count = 0;
  for (const shots of groups) {
    byStream.set(keyOf(shots[0]), { shots: shots.sort((a, b) => a.startFrame - b.startFrame), first: count });
    count += shots.length;
  }
  function placeOf(name: StreamName, frame: number): number {
    const { shots = [], first = 0 } = byStream.get(keyOf(name)) ?? {};
    const place = countBefore(shots, ({ startFrame }) => startFrame > frame) - 1;
    return place >= 0 && frame < shots[place].endFrame ? first + place : -1;
  }
  const concepts = indexConcepts(scores, count, (shot) => placeOf(shot, shot.startFrame));
  return { catalogue, all: groups.flat(), byStream, concepts, placeOf };
}

export function openShots(folder: Folder, warning: (warning: string) => void): Shots {
  const scored = folder.table(conceptsTable).digests(scoresIn);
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
