// What a search by shot does not need is loaded only when it is needed: start-up is most of its time.
import { UsageError } from '../errors.js';
import { spareInputs } from '../io/atomic-file.js';
import { type Catalogue, openCatalogue } from '../io/search/catalogue.js';
import type { StoredShot } from '../io/search/shelf.js';
import type { Model } from '../methods/model.js';
import { searchLike, shotHolding } from '../runtime/search/by-example.js';
import { canReRank, type Share, sharesOf, warnOfOthers } from '../runtime/search/one-model.js';
import { checkScope, type Hit } from '../runtime/search/scope.js';
import { log, printable } from './log.js';
import { type ScopeFlags, scopeOf, shotFields, shotText } from './scope.js';
import { exitStatus, type Terminal, withTerminal } from './terminal.js';

const SHEET_COLUMNS = 5;
/** So many of the best hits are compared by an exact kernel, where the model has one. */
const RE_RANKED = 100;

interface Flags extends ScopeFlags {
  readonly like?: string;
  readonly shot?: string;
  readonly concept?: string;
  readonly top: number;
  readonly model?: string;
  readonly sheet?: string;
  readonly json?: boolean;
}

interface Example {
  readonly share: Share & { readonly model?: Model };
  readonly vectors: Float32Array[];
  /** For re-ranking: the codes, or the shot of the folder that has them. */
  readonly exact: (readonly Float32Array[])[] | StoredShot;
}

async function exampleOf(catalogue: Catalogue, { like = '', shot, model }: Flags): Promise<Example> {
  if (shot === undefined) {
    const { describeQuery, shareWithModel } = await import('../runtime/search/query.js');
    const share = await shareWithModel(catalogue, model);
    const queries = await describeQuery(like, share.model);
    return { share, vectors: queries.map(({ vector }) => vector), exact: queries.map(({ codes }) => codes) };
  }
  const [, stream = shot, frame = 0] = /^(.+)@(\d+)$/s.exec(shot) ?? [];
  const { shelf, row } = shotHolding(catalogue.shelves, stream, Number(frame));
  return {
    share: sharesOf(catalogue).find(({ shelves }) => shelves.includes(shelf)) as Share,
    vectors: [shelf.vectorAt(row)],
    exact: shelf.shotAt(row),
  };
}

/** Where the model or the codes are missing, the hits stay as they are. */
async function reRanked(
  catalogue: Catalogue,
  hits: Hit[],
  { share, exact }: Example,
  flags: Flags,
  terminal: Terminal,
): Promise<Hit[]> {
  const { shareWithModel } = await import('../runtime/search/query.js');
  const { reRank } = await import('../runtime/search/re-rank.js');
  try {
    const model = share.model ?? (await shareWithModel({ ...catalogue, shelves: share.shelves }, flags.model)).model;
    const ranked = await reRank(catalogue.folder, model, hits, exact);
    if (ranked) return ranked;
    terminal.warning('the hits are not re-ranked, since the folder lacks their codes; run with output.codes=true');
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    terminal.warning(`the hits are not re-ranked: ${error.message}`);
  }
  return hits;
}

async function find(catalogue: Catalogue, flags: Flags, terminal: Terminal): Promise<Hit[]> {
  const scope = scopeOf(flags);
  checkScope(catalogue.shelves, scope);
  if (flags.concept === undefined) {
    const example = await exampleOf(catalogue, flags);
    const { share, vectors } = example;
    warnOfOthers(catalogue, share, terminal.warning);
    if (!canReRank(share)) return searchLike(vectors, share.shelves, flags.top, scope);
    const hits = searchLike(vectors, share.shelves, Math.max(flags.top, RE_RANKED), scope);
    const best = await reRanked(catalogue, hits.slice(0, RE_RANKED), example, flags, terminal);
    return [...best, ...hits.slice(RE_RANKED)].slice(0, flags.top);
  }
  const { searchConcept } = await import('../runtime/search/by-concept.js');
  const hits = await searchConcept(catalogue, flags.concept, flags.top, scope);
  if (sharesOf(catalogue).length > 1)
    terminal.warning('the folder holds the scores of several models, which may not rank alike');
  return hits;
}

export async function search(folder: string, flags: Flags): Promise<number> {
  if ([flags.like, flags.shot, flags.concept].filter((given) => given !== undefined).length !== 1) {
    throw new UsageError('say what to find, with one of --like, --shot and --concept');
  }
  if (flags.sheet && flags.like) await spareInputs('--sheet', flags.sheet, [flags.like]);
  const { outcome: hits, terminal } = await withTerminal({ drains: false }, async (monitor) =>
    find(await openCatalogue(folder, monitor), flags, monitor),
  );
  if (flags.sheet) {
    const { writeContactSheet } = await import('../io/search/contact-sheet.js');
    const thumbnails = hits.map(({ shelf, row }) => shelf.thumbnailAt(row));
    const rows = Array.from({ length: Math.ceil(hits.length / SHEET_COLUMNS) }, (_, i) =>
      thumbnails.slice(i * SHEET_COLUMNS, (i + 1) * SHEET_COLUMNS),
    );
    await writeContactSheet(flags.sheet, rows);
  }
  if (flags.json)
    console.log(
      JSON.stringify(
        hits.map((hit) => ({ ...shotFields(hit), score: hit.score, model: hit.shelf.model })),
        null,
        2,
      ),
    );
  else for (const hit of hits) console.log(printable(`${hit.score.toFixed(3).padStart(6)}  ${shotText(hit)}`));
  if (hits.length === 0) log('note', 'no shot lies within --stream, --from and --to');
  return exitStatus(terminal);
}
