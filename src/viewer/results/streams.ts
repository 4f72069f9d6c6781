// The streams of a folder, by what there is to see of them.

import type { Span } from '../../io/arrow/find-rows.js';
import { createCache } from '../../io/cache.js';
import { groupBy } from '../../io/group-by.js';
import { naturalOrder } from '../../io/media/inputs.js';
import { sum } from '../../methods/maths/vector.js';
import type { Table } from '../../pipelines/table.js';
import { detectionsTable, eventsTable, masksTable, scenesTable, shotsTable } from '../../pipelines/tables.js';
import type { Stream, StreamKind } from '../shapes.js';
import { keyOf } from './collections.js';
import type { Folder } from './folder.js';
import type { Shots } from './shots.js';

export type StoredStream = Omit<Stream, 'timestamp'> & { readonly timestamp: number | undefined };

const FRAME_TABLES: readonly Table[] = [masksTable, detectionsTable, eventsTable];

/** A camera's latest epoch comes before its earlier ones. */
export const streamOrder = (a: StoredStream, b: StoredStream): number =>
  naturalOrder(a.stream, b.stream) || b.epoch - a.epoch;

function spanned(kind: StreamKind, spans: readonly Span[]): StoredStream {
  const [first] = spans.toSorted((a, b) => a.time[0] - b.time[0]);
  const last = (axis: 'frame' | 'time'): number =>
    spans.reduce((most, span) => Math.max(most, span[axis][1]), -Infinity);
  const { stream, epoch, timestamp } = first;
  const count = last('frame') - first.frame[0] + 1;
  return { stream, epoch, kind, count, start_time: first.time[0], end_time: last('time'), live: false, timestamp };
}

export function openStreams(folder: Folder, shots: Shots): (kind: StreamKind) => Promise<readonly StoredStream[]> {
  const spansIn = async (...tables: Table[]): Promise<Map<string, Span[]>> =>
    groupBy((await Promise.all(tables.map((table) => folder.table(table).spansOf({})))).flat(), keyOf);

  const makers: Record<StreamKind, () => Promise<StoredStream[]>> = {
    shots: () =>
      shots.using(({ byStream }) =>
        [...byStream.values()].map(({ shots: own }) => {
          const [{ stream, epoch, startTime, timestamp }] = own;
          const span = { start_time: startTime, end_time: own[own.length - 1].endTime };
          return { stream, epoch, kind: 'shots', count: own.length, ...span, live: false, timestamp };
        }),
      ),
    async frames(): Promise<StoredStream[]> {
      const scenes = await spansIn(scenesTable);
      const spans = [...(await spansIn(...FRAME_TABLES))].filter(([key]) => !scenes.has(key));
      return spans.map(([, own]) => spanned('frames', own)).sort(streamOrder);
    },
    async scene(): Promise<StoredStream[]> {
      const scenes = await spansIn(scenesTable);
      const detections = scenes.size > 0 ? await spansIn(detectionsTable) : undefined;
      const countOf = (key: string): number => sum((detections?.get(key) ?? []).map(({ rows }) => rows));
      return [...scenes].map(([key, own]) => ({ ...spanned('scene', own), count: countOf(key) })).sort(streamOrder);
    },
  };
  const caches = {
    shots: createCache<StoredStream[]>(1),
    frames: createCache<StoredStream[]>(1),
    scene: createCache<StoredStream[]>(1),
  };
  return async (kind) => {
    const tables = kind === 'shots' ? [shotsTable] : [scenesTable, ...FRAME_TABLES];
    return caches[kind](await folder.stampOf(...tables), makers[kind]);
  };
}
