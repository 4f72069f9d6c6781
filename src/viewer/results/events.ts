// A folder's events and a running pipeline's, each once, in its latest phase.
import { rowsIn } from '../../io/arrow/read-columns.js';
import { createCache } from '../../io/cache.js';
import { indices } from '../../methods/maths/vector.js';
import type { StreamName } from '../../pipelines/pipeline.js';
import type { Rows } from '../../pipelines/table.js';
import { eventsTable } from '../../pipelines/tables.js';
import type { Folder } from './folder.js';

/** Enough for the time until they are in a file. A run that writes to Kafka has only these. */
const MOST_RECENT = 2000;

export type StoredEvent = ReturnType<typeof eventsTable.in>[number] & StreamName;

export interface Events {
  /** The newest first, without the thumbnails and signals of those in files. */
  list(): Promise<readonly StoredEvent[]>;
  find(id: string): Promise<StoredEvent | undefined>;
  thumbnailOf(id: string): Promise<Uint8Array | undefined>;
  add(name: StreamName, rows: readonly Rows[]): void;
}

export function openEvents(folder: Folder): Events {
  const table = folder.table(eventsTable);
  const stored = table.digests((batch) => rowsIn(eventsTable, batch, indices(batch.numRows), ['thumbnail', 'signal']));
  const latest = createCache<{ list: StoredEvent[]; byId: Map<string, StoredEvent> }>(1);
  const recent: StoredEvent[] = [];
  let added = 0;

  async function merged(): ReturnType<typeof latest> {
    return latest(`${added} ${await folder.stampOf(eventsTable)}`, async () => {
      const byId = new Map<string, StoredEvent>();
      for (const event of [...(await stored()), recent].flat())
        if (byId.get(event.event_id)?.phase !== 'close') byId.set(event.event_id, event);
      const list = [...byId.values()].sort(
        (a, b) => (b.timestamp ?? 0) - (a.timestamp ?? 0) || b.start_time - a.start_time,
      );
      return { list, byId };
    });
  }

  const find = async (id: string): Promise<StoredEvent | undefined> => (await merged()).byId.get(id);
  const thumbnailAmong = (events: readonly StoredEvent[], id: string): Uint8Array | undefined =>
    events.find(({ event_id, thumbnail }) => event_id === id && thumbnail?.length)?.thumbnail;

  return {
    list: async () => (await merged()).list,
    find,
    async thumbnailOf(id): Promise<Uint8Array | undefined> {
      const event = await find(id);
      if (!event) return undefined;
      const { stream, epoch, start_frame: frame } = event;
      return (
        thumbnailAmong(recent, id) ?? thumbnailAmong(await table.find({ stream, epoch, frame: [frame, frame] }), id)
      );
    },
    add({ stream, epoch }, rows): void {
      added++;
      recent.push(...eventsTable.in(rows).map((row) => ({ ...row, stream, epoch })));
      recent.splice(0, recent.length - MOST_RECENT);
    },
  };
}
