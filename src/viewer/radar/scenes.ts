// A folder's radar scenes and their targets.

import { causeOf } from '../../errors.js';
import { numbersIn, rowsIn } from '../../io/arrow/read-columns.js';
import { createCache } from '../../io/cache.js';
import { groupBy } from '../../io/group-by.js';
import { indices, sum } from '../../methods/maths/vector.js';
import { georeferenceSchema, type Mapping, pixelsToLonLat } from '../../methods/radar/georeference.js';
import type { Scale } from '../../methods/radar/strip.js';
import type { StreamName } from '../../pipelines/pipeline.js';
import type { Table } from '../../pipelines/table.js';
import { detectionsTable, masksTable, mergesTable, regionsTable, scenesTable } from '../../pipelines/tables.js';
import { Refusal } from '../http/answers.js';
import type { FileSource } from '../media/locate.js';
import { distinct, keyOf } from '../results/collections.js';
import type { Folder } from '../results/folder.js';
import type { Scene } from '../shapes.js';
import { type Backscatter, backscatterOfMeans, openBackscatter } from './backscatter.js';
import { type Regions, readRegions } from './regions.js';

const CACHED_BYTES = 2 ** 28;

export type StoredTarget = ReturnType<typeof detectionsTable.in>[number] & StreamName;

export interface OpenScene {
  readonly scene: Scene;
  readonly regions: Regions;
  readonly backscatter: Backscatter;
  readonly toLonLat: Mapping | undefined;
}

export interface Scenes {
  open(name: StreamName): Promise<OpenScene>;
  /** The best first, of one scene or of all. */
  targets(name?: StreamName): Promise<readonly StoredTarget[]>;
}

/** None if the scene has no georeferencing, or has a projection that we don't know. */
function mappingOf(georeference: string): Mapping | undefined {
  try {
    return pixelsToLonLat(georeferenceSchema.parse(JSON.parse(georeference)));
  } catch {
    return undefined;
  }
}

export function openScenes(folder: Folder, sourceOf: (name: StreamName) => Promise<FileSource>): Scenes {
  const scenes = createCache<OpenScene>(CACHED_BYTES, ({ regions, backscatter }) => regions.bytes + backscatter.bytes);
  const files = createCache<Backscatter>(CACHED_BYTES, ({ bytes }) => bytes);
  const ranked = createCache<{ all: StoredTarget[]; byScene: Map<string, StoredTarget[]> }>(1);
  // A camera's detections have no contrast.
  const stored = folder.table(detectionsTable).digests((batch) => {
    const contrastAt = numbersIn(batch, 'contrast');
    return rowsIn(
      detectionsTable,
      batch,
      indices(batch.numRows).filter((row) => !Number.isNaN(contrastAt(row))),
    );
  });

  async function meansOf(name: StreamName, regions: Regions): Promise<Backscatter> {
    const rows = await folder.table(regionsTable).find(name, ['stream', 'vector']);
    return backscatterOfMeans(regions, new Map(rows.map(({ region, mean }) => [region, sum(mean)])));
  }

  async function read(name: StreamName, stamp: string): Promise<OpenScene> {
    const row = (await folder.table(scenesTable).find(name)).at(-1);
    if (!row) throw new Refusal(404, 'the results have no such scene');
    const { width, scale, bands, looks, lambda, georeference } = row;
    const regions = await readRegions(folder, name, width, lambda);
    let reason: string | undefined;
    const backscatter = await files(`${keyOf(name)} ${width} ${scale} ${bands}`, async () =>
      openBackscatter(await sourceOf(name), { width, bands, scale: scale as Scale }),
    ).catch((error: unknown) => {
      reason = causeOf(error);
      return meansOf(name, regions);
    });
    const { height, levels } = regions;
    return {
      scene: { ...name, width, height, scale, bands: [...bands], looks: [...looks], levels, reason, stamp },
      regions,
      backscatter,
      toLonLat: mappingOf(georeference),
    };
  }

  return {
    async open({ stream, epoch }): Promise<OpenScene> {
      const name = { stream, epoch };
      const rowsOf = async (table: Table): Promise<number> =>
        sum((await folder.table(table).spansOf(name)).map(({ rows }) => rows));
      const stamp = (await Promise.all([scenesTable, masksTable, mergesTable].map(rowsOf))).join('-');
      return scenes(`${stamp} ${keyOf(name)}`, () => read(name, stamp));
    },
    async targets(name): Promise<readonly StoredTarget[]> {
      const { all, byScene } = await ranked(await folder.stampOf(detectionsTable), async () => {
        const once = distinct((await stored()).flat(), (target) => `${target.track} ${keyOf(target)}`);
        once.sort((a, b) => b.score - a.score);
        return { all: once, byScene: groupBy(once, keyOf) };
      });
      return name ? (byScene.get(keyOf(name)) ?? []) : all;
    },
  };
}
