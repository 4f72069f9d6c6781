// The shots whose vectors are nearest to a query's.
import { UsageError } from '../../errors.js';
import { FACT, FACTS, type Shelf } from '../../io/search/shelf.js';
import { kernels } from '../../kernels/load.js';
import { dot } from '../../methods/maths/vector.js';
import { bestUnder } from '../../methods/search/best.js';
import { probeFor, rotationFor } from '../../methods/search/sign-codes.js';
import { type Hit, type Place, rowFilter, type Scope, streamMatcher, withoutRepeats } from './scope.js';

/** Their codes then stay in the cache between being read and being compared. */
const ROWS_AT_ONCE = 2048;
/** Up to so many shots, every vector is read, and the result is exact. */
const MOST_READ = 5000;

function boundShelf(shelf: Shelf, rotated: Float32Array, out: Float32Array): void {
  for (let group = 0; group + 1 < shelf.starts.length; group++) {
    const probe = probeFor(rotated, shelf.centres(), group);
    for (let begin = shelf.starts[group]; begin < shelf.starts[group + 1]; begin += ROWS_AT_ONCE) {
      const end = Math.min(begin + ROWS_AT_ONCE, shelf.starts[group + 1]);
      const { codes, scalars } = shelf.codes(begin, end);
      kernels().boundProducts(codes, scalars, probe, out.subarray(begin, end));
    }
  }
}

let workspace = new Float32Array(0);

function nearestTo(query: Float32Array, shelves: readonly Shelf[], top: number, scope: Scope): Hit[] {
  const firsts = [0];
  for (const { rows } of shelves) firsts.push(firsts[firsts.length - 1] + rows);
  const total = firsts[shelves.length];
  if (workspace.length < total) workspace = new Float32Array(total);
  const bounds = workspace.subarray(0, total);
  const rotated = rotationFor(query.length)(query);
  for (const [i, shelf] of shelves.entries()) {
    const own = bounds.subarray(firsts[i], firsts[i + 1]);
    if (total > MOST_READ) boundShelf(shelf, rotated, own);
    else own.fill(Infinity);
    const allowed = rowFilter(shelf, scope);
    for (let row = 0; allowed && row < shelf.rows; row++) if (!allowed(row)) own[row] = -Infinity;
  }
  const placeOf = (item: number): Place => {
    const i = firsts.findIndex((first) => first > item) - 1;
    return { shelf: shelves[i], row: item - firsts[i] };
  };
  const vector = new Float32Array(query.length);
  const cosineOf = ({ shelf, row }: Place): number => dot(query, shelf.vectorAt(row, vector));
  for (let count = top; ; count *= 2) {
    const best = bestUnder(bounds, count, (item) => cosineOf(placeOf(item))).map(({ item, score }) => ({
      ...placeOf(item),
      score,
    }));
    const hits = withoutRepeats(best.map((hit) => ({ ...hit, ...hit.shelf.shotAt(hit.row) })));
    if (hits.length >= top || best.length < count) return hits;
  }
}

/** The shelves are of the queries' model. A shot's score is its best cosine to any query. */
export function searchLike(
  queries: readonly Float32Array[],
  shelves: readonly Shelf[],
  top: number,
  scope: Scope,
): Hit[] {
  const hits = queries.flatMap((query) => nearestTo(query, shelves, top, scope));
  return withoutRepeats(hits.sort((a, b) => b.score - a.score)).slice(0, top);
}

/** The shot that holds a frame of a stream, in the latest epoch that has it. */
export function shotHolding(shelves: readonly Shelf[], stream: string, frame: number): Place {
  const exact = shelves.filter((shelf) => shelf.streams().includes(stream));
  const holding = (exact.length > 0 ? exact : shelves).flatMap((shelf) => {
    const named = shelf.streams().map(exact.length > 0 ? (name) => name === stream : streamMatcher([stream]));
    const facts = shelf.facts();
    const found: (Place & { epoch: number; stream: string })[] = [];
    for (let at = 0; at < facts.length; at += FACTS.length) {
      if (!named[facts[at + FACT.stream]] || frame < facts[at + FACT.startFrame] || frame >= facts[at + FACT.endFrame])
        continue;
      found.push({
        shelf,
        row: at / FACTS.length,
        epoch: facts[at + FACT.epoch],
        stream: shelf.streams()[facts[at + FACT.stream]],
      });
    }
    return found;
  });
  const [latest] = holding.sort((a, b) => b.epoch - a.epoch);
  if (!latest) throw new UsageError(`no shot of a stream "${stream}" holds frame ${frame}`);
  const other = holding.find((own) => own.stream !== latest.stream);
  if (other) throw new UsageError(`"${stream}" could be ${latest.stream} or ${other.stream}; give the whole name`);
  return latest;
}
