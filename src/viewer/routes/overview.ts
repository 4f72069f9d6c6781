// What there is: tables, streams, and the pipeline that is running.
import { sum } from '../../methods/maths/vector.js';
import { oneOf, whole } from '../../methods/options.js';
import { declareTable } from '../../pipelines/table.js';
import { TABLES } from '../../pipelines/tables.js';
import { type Answer, type Question, Refusal, type Routes } from '../http/answers.js';
import { isNamed, NARROWED, numeric, PAGED, pageOf, parameters, text } from '../http/query.js';
import { keyOf } from '../results/collections.js';
import { type StoredStream, streamOrder } from '../results/streams.js';
import { tablePage } from '../results/table-page.js';
import type { StreamKind, Summary } from '../shapes.js';
import type { State } from '../state.js';

const KINDS = ['shots', 'frames', 'scene'] as const;

const streamsTable = declareTable('streams', 1, {
  kind: 'string',
  count: 'int64',
  start_time: 'float64',
  end_time: 'float64',
  live: 'boolean',
});

async function summaryOf({ folder, health, notices }: State): Promise<Summary> {
  const tables = await Promise.all(
    [...TABLES.values()].map(async (table) => {
      const { files, stamp } = await folder.table(table).list();
      return { table: table.name, files: files.length, bytes: sum(files.map(({ bytes }) => bytes)), stamp };
    }),
  );
  return {
    version: 1,
    folder: folder.path ?? null,
    pipeline: health.now()?.pipeline ?? null,
    tables: tables.filter(({ files }) => files > 0),
    notices: notices(),
  };
}

/** Those that a running pipeline is reading come first, whether or not they have rows yet. */
async function streamsOf({ streams, health }: State, kind: StreamKind): Promise<readonly StoredStream[]> {
  const stored = await streams(kind);
  const open = kind === 'frames' && health.now()?.unit === 'frame' ? health.streams() : [];
  if (open.length === 0) return stored;
  const rest = new Map(stored.map((own) => [keyOf(own), own]));
  const unstored = { kind, count: 0, start_time: 0, end_time: 0, timestamp: undefined };
  const live = open.map((name) => ({ ...unstored, ...name, ...rest.get(keyOf(name)), live: true }));
  for (const name of open) rest.delete(keyOf(name));
  return [...live.sort(streamOrder), ...rest.values()];
}

export function overviewRoutes(state: State): Routes {
  const tableRoutes = [...TABLES.values()].map((table) => [
    `GET /api/tables/${table.name}`,
    (question: Question): Promise<Answer> => {
      const { stream, epoch, frame, ...paging } = parameters(question, {
        ...NARROWED,
        frame: numeric(whole(0)).optional(),
        ...PAGED,
      });
      return tablePage(
        state.folder,
        table,
        { stream, epoch, frame: frame === undefined ? frame : [frame, frame] },
        paging,
      );
    },
  ]);
  return {
    ...Object.fromEntries(tableRoutes),
    'GET /api/summary': async () => ({ json: await summaryOf(state) }),
    async 'GET /api/streams'(question: Question): Promise<Answer> {
      const shape = { kind: oneOf(...KINDS).optional(), contains: text().default(''), ...NARROWED, ...PAGED };
      const { kind, contains, stream, epoch, ...paging } = parameters(question, shape);
      const folded = (name: string): string => name.normalize().toLowerCase();
      const part = folded(contains);
      const all = (await Promise.all((kind ? [kind] : KINDS).map((own) => streamsOf(state, own)))).flat();
      const wanted = all.filter(
        (own) => isNamed(own, { stream, epoch }) && (!part || folded(own.stream).includes(part)),
      );
      return { table: streamsTable, ...pageOf(wanted, paging) };
    },
    async 'GET /api/health'(): Promise<Answer> {
      const health = state.health.now();
      if (!health) throw new Refusal(404, 'no pipeline is running here; start one with --serve');
      return { json: health };
    },
  };
}
