// A `sar` run's results, read back scene by scene, with `merges` applied to the masks.
import type { StructRowProxy } from 'apache-arrow';
import type { Box } from '../../methods/detection/blobs.js';
import { type Georeference, georeferenceSchema } from '../../methods/radar/georeference.js';
import type { MaskStrip } from '../../methods/radar/region-ledger.js';
import type { Scale } from '../../methods/radar/strip.js';
import { stripOf } from './read-masks.js';
import { filesOf } from './read-tables.js';

export interface StoredDetection extends Box {
  readonly track: number;
  readonly score: number;
  readonly area: number;
  readonly contrast: number;
  readonly lon: number | null;
  readonly lat: number | null;
}

export interface StoredScene {
  readonly stream: string;
  readonly epoch: number;
  readonly width: number;
  readonly height: number;
  readonly bands: number[];
  readonly scale: Scale;
  readonly georeference?: Georeference;
  /** From the top down. */
  readonly masks: readonly MaskStrip[];
  /** The best first. */
  readonly detections: readonly StoredDetection[];
}

interface Draft extends Omit<StoredScene, 'height' | 'masks' | 'detections'> {
  readonly masks: Map<number, MaskStrip>;
  readonly detections: Map<number, StoredDetection>;
  readonly unions: Map<number, number>;
}

function finish({ masks, detections, unions, ...scene }: Draft): StoredScene {
  // A region only ever joins a lower id, so in rising order each union's end is already known.
  for (const [region, into] of [...unions].sort(([a], [b]) => a - b)) unions.set(region, unions.get(into) ?? into);
  const strips = [...masks.values()]
    .sort((a, b) => a.top - b.top)
    .map((strip) => ({ ...strip, ids: strip.ids.map((id) => unions.get(id) ?? id) }));
  const height = strips.reduce((most, strip) => Math.max(most, strip.top + strip.height), 0);
  return { ...scene, height, masks: strips, detections: [...detections.values()].sort((a, b) => b.score - a.score) };
}

/** Each epoch of the streams that are `wanted`. With `lambda`, the hierarchy is replayed up to it. A row that repeats another replaces it. */
export async function readScenes(
  folder: string,
  wanted: (stream: string) => boolean,
  lambda = -Infinity,
): Promise<StoredScene[]> {
  const drafts = new Map<string, Draft>();
  const keyOf = ({ stream, epoch }: StructRowProxy): string => `${epoch} ${stream}`;
  for await (const file of filesOf(folder, 'scenes')) {
    for (const row of file) {
      const { stream, epoch, width, scale } = row;
      const georeference = row.georeference ? georeferenceSchema.parse(JSON.parse(row.georeference)) : undefined;
      const empty = { masks: new Map(), detections: new Map(), unions: new Map() };
      if (wanted(stream))
        drafts.set(keyOf(row), { stream, epoch, width, scale, bands: [...row.bands], georeference, ...empty });
    }
  }
  const readers: Record<string, (draft: Draft, row: StructRowProxy) => unknown> = {
    masks: (draft, row) => draft.masks.set(row.y0, stripOf(row)),
    merges(draft, row): void {
      if (!row.hierarchy || row.cost <= lambda) draft.unions.set(Number(row.region), Number(row.into));
    },
    detections: (draft, { track, x0, y0, x1, y1, score, area, contrast, lon, lat }) =>
      draft.detections.set(Number(track), {
        track: Number(track),
        score,
        lon,
        lat,
        x0,
        y0,
        x1,
        y1,
        area: Number(area),
        contrast,
      }),
  };
  for (const [table, read] of Object.entries(readers)) {
    for await (const file of filesOf(folder, table)) {
      for (const row of file) {
        const draft = drafts.get(keyOf(row));
        if (draft) read(draft, row);
      }
    }
  }
  return [...drafts.values()].map(finish).sort((a, b) => a.epoch - b.epoch);
}
