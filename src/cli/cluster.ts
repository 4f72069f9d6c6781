import { join } from 'node:path';
import { UsageError } from '../errors.js';
import { replaceRows } from '../io/arrow/write-table.js';
import { openCatalogue } from '../io/search/catalogue.js';
import { writeContactSheet } from '../io/search/contact-sheet.js';
import { kernels } from '../kernels/load.js';
import type { Objective } from '../methods/clustering/moves.js';
import { seededRandom } from '../methods/maths/random.js';
import { clustersTable } from '../pipelines/tables.js';
import { type ClusterOptions, clusterShots } from '../runtime/search/cluster-shots.js';
import { sharesOf, warnOfOthers } from '../runtime/search/one-model.js';
import { checkScope, distinctPlaces } from '../runtime/search/scope.js';
import { say } from './log.js';
import { type ScopeFlags, scopeOf, shotFields, shotText } from './scope.js';
import { count, exitStatus, withTerminal } from './terminal.js';

const SHEET_COLUMNS = 10;

interface Flags extends ScopeFlags, Pick<ClusterOptions, 'start' | 'neighbours' | 'sample' | 'runs'> {
  readonly clusters?: number;
  readonly objective: Objective['kind'];
  readonly power: number;
  readonly refine: 'ensemble' | 'graduated' | 'both' | 'none';
  readonly seed: number;
  readonly threads: number;
  readonly sheet?: string;
  readonly json?: boolean;
}

export async function cluster(folder: string, flags: Flags): Promise<number> {
  const scope = scopeOf(flags);
  const options: ClusterOptions = {
    ...flags,
    count: flags.clusters,
    objective: { kind: flags.objective, power: flags.power },
    ensemble: flags.refine === 'ensemble' || flags.refine === 'both',
    graduated: flags.refine === 'graduated' || flags.refine === 'both',
  };
  kernels().setThreads(flags.threads);
  const { outcome, terminal } = await withTerminal({ drains: false }, async (monitor) => {
    const catalogue = await openCatalogue(folder, monitor);
    checkScope(catalogue.shelves, scope);
    const [share] = sharesOf(catalogue);
    warnOfOthers(catalogue, share, monitor.warning);
    const places = distinctPlaces(share.shelves, scope);
    if (places.length < 2) throw new UsageError(`there is nothing to group: ${count(places.length, 'shot')}`);
    return {
      model: share.fingerprint,
      ...clusterShots(places, options, { ...monitor, random: seededRandom(flags.seed) }),
    };
  });
  const { model, clusters, value } = outcome;
  const shots = clusters.map(({ members }) => members.map(({ shelf, row }) => shelf.shotAt(row)));
  const rows = shots.flatMap((own, number) =>
    own.map(({ stream, epoch, startFrame, timestamp }) => ({
      stream,
      epoch,
      start_frame: startFrame,
      timestamp,
      cluster: number,
    })),
  );
  await replaceRows(folder, clustersTable, 'clusters', rows, { model });
  if (flags.sheet) {
    await writeContactSheet(
      flags.sheet,
      clusters.map(({ typical }) => typical.slice(0, SHEET_COLUMNS).map(({ shelf, row }) => shelf.thumbnailAt(row))),
    );
  }
  if (flags.json) {
    const listed = shots.map((own, number) => ({ cluster: number, size: own.length, shots: own.map(shotFields) }));
    console.log(JSON.stringify({ model, objective: value, clusters: listed }, null, 2));
    return exitStatus(terminal);
  }
  for (const [number, { members, typical }] of clusters.entries()) {
    say(
      `${String(number).padStart(4)}  ${count(members.length, 'shot').padStart(12)}, such as ${shotText(typical[0].shelf.shotAt(typical[0].row))}`,
    );
  }
  say(
    `Put ${count(rows.length, 'shot')} in ${count(clusters.length, 'cluster')} in ${terminal.seconds.toFixed(1)} s. They are in ${join(folder, 'clusters')}.`,
  );
  return exitStatus(terminal);
}
