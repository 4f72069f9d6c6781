// The three forms of the cross-entropy search for a codebook. Each draws candidates, keeps the best
// few, and moves its sampling distribution toward them (Kroese et al. 2007, Algorithm A.1).
import { type Matrix, rowOf } from '../../../kernels/types.js';
import { seedCentres } from '../../maths/k-means.js';
import { columnMoments, zeros } from '../../maths/matrix.js';
import { drawIndices, normal, type Random } from '../../maths/random.js';
import { indices, squaredGap, sum } from '../../maths/vector.js';

/** A search has settled when its deviations are below this share of the data's extent. */
const SETTLED = 1e-5;
/** Or when its loss has held to this share for so many rounds. */
const HELD = { share: 2e-5, rounds: 10 };
const STALLED_ROUNDS = 5;
/** Remark 4.1. The paper's 0.05 is for data of extent 1. */
const INJECTION = { factor: 50, below: 0.05 };

export interface Search {
  readonly size: number;
  readonly squared: boolean;
  readonly candidates: number;
  readonly elites: number;
  readonly smoothing: number;
  readonly rounds: number;
  readonly injections: number;
}

export interface Found {
  readonly centres: Matrix;
  /** The least loss so far, after each round. */
  readonly losses: number[];
}

export interface Bell {
  readonly mean: number;
  readonly deviation: number;
}

/** The sum over the points of the distance to the nearest centre, squared or not. */
export function lossOf({ values, rows, columns }: Matrix, centres: Float32Array, squared: boolean): number {
  let loss = 0;
  for (let i = 0; i < rows; i++) {
    let least = Infinity;
    for (let at = 0; at < centres.length; at += columns) {
      let gap = 0;
      for (let d = 0; d < columns; d++) gap += (values[i * columns + d] - centres[at + d]) ** 2;
      if (gap < least) least = gap;
    }
    loss += squared ? least : Math.sqrt(least);
  }
  return loss;
}

/** Eq. 12. It is the deviation that is smoothed, which the paper leaves open. */
export function refit(old: Bell, elites: readonly number[], smoothing: number): Bell {
  const mean = sum(elites) / elites.length;
  const deviation = Math.sqrt(sum(elites.map((value) => (value - mean) ** 2)) / elites.length);
  return {
    mean: smoothing * mean + (1 - smoothing) * old.mean,
    deviation: smoothing * deviation + (1 - smoothing) * old.deviation,
  };
}

/** Best first. */
function elitesOf<Candidate>(
  { candidates, elites }: Search,
  draw: () => Candidate,
  judge: (candidate: Candidate) => number,
): { candidate: Candidate; loss: number }[] {
  const drawn = Array.from({ length: candidates }, draw).map((candidate) => ({ candidate, loss: judge(candidate) }));
  return drawn.sort((a, b) => a.loss - b.loss).slice(0, elites);
}

function boundingBox({ values, columns }: Matrix): { lows: number[]; sides: number[]; extent: number } {
  const lows = new Array<number>(columns).fill(Infinity);
  const highs = new Array<number>(columns).fill(-Infinity);
  for (const [i, value] of values.entries()) {
    lows[i % columns] = Math.min(lows[i % columns], value);
    highs[i % columns] = Math.max(highs[i % columns], value);
  }
  const sides = highs.map((high, d) => high - lows[d]);
  return { lows, sides, extent: Math.max(...sides) };
}

const widest = (bells: readonly Bell[]): number => bells.reduce((most, { deviation }) => Math.max(most, deviation), 0);

/** Widens the bells when they have shrunk, while injections are left. Says whether the search goes on. */
function createInjector(points: Matrix, search: Search): (bells: Bell[], losses: readonly number[]) => boolean {
  const { extent } = boundingBox(points);
  const narrow = INJECTION.below * extent;
  let left = search.injections;
  let since = 0;
  return (bells, losses) => {
    const lossAgo = (rounds: number): number => losses[losses.length - 1 - rounds] ?? Infinity;
    const loss = lossAgo(0);
    if (left > 0 && widest(bells) < narrow) {
      const change = (lossAgo(1) - loss) / (loss || 1);
      const more = extent * Math.min(1, Math.max(INJECTION.factor * change, INJECTION.below));
      for (const [i, { mean, deviation }] of bells.entries()) bells[i] = { mean, deviation: deviation + more };
      left--;
      since = 0;
    }
    since++;
    const held = since > HELD.rounds && widest(bells) < narrow && lossAgo(HELD.rounds) - loss <= HELD.share * loss;
    return !held && widest(bells) >= SETTLED * extent;
  };
}

/** Sec. 3: every coordinate of every centre is drawn at once, from bells that start over the bounding box. */
export function searchJointly(points: Matrix, search: Search, random: Random): Found {
  const { lows, sides, extent } = boundingBox(points);
  const centres = zeros(search.size, points.columns);
  let bells = indices(centres.values.length).map((i) => ({
    mean: lows[i % points.columns] + random() * sides[i % points.columns],
    deviation: extent,
  }));
  const goesOn = createInjector(points, search);
  const losses: number[] = [];
  do {
    const elites = elitesOf(
      search,
      () => centres.values.map((_, i) => bells[i].mean + bells[i].deviation * normal(random)),
      (candidate) => lossOf(points, candidate, search.squared),
    );
    const best = losses[losses.length - 1] ?? Infinity;
    if (elites[0].loss < best) centres.values.set(elites[0].candidate);
    losses.push(Math.min(best, elites[0].loss));
    bells = bells.map((bell, i) =>
      refit(
        bell,
        elites.map(({ candidate }) => candidate[i]),
        search.smoothing,
      ),
    );
  } while (losses.length < search.rounds && goesOn(bells, losses));
  return { centres, losses };
}

/** Each point's nearest centre and its squared distance. */
interface Nearest {
  readonly centres: Int32Array;
  readonly gaps: Float64Array;
}

/** Renews one point's entry in `nearest`, among all the centres but `excluded`. */
function nearestBut(points: Matrix, centres: Matrix, excluded: number, point: number, nearest: Nearest): void {
  nearest.gaps[point] = Infinity;
  for (let k = 0; k < centres.rows; k++) {
    const gap = k === excluded ? Infinity : squaredGap(rowOf(points, point), rowOf(centres, k));
    if (gap >= nearest.gaps[point]) continue;
    nearest.gaps[point] = gap;
    nearest.centres[point] = k;
  }
}

/** One round for each coordinate of one centre. `others` has each point's squared distance to the other centres. */
function moveCentre(
  points: Matrix,
  centre: Float32Array,
  bells: Bell[],
  others: Float64Array,
  search: Search,
  random: Random,
): Float64Array {
  const { values, columns } = points;
  const own = others.map((_, i) => squaredGap(rowOf(points, i), centre));
  for (const d of drawIndices(columns, columns, random)) {
    // Only the points that this coordinate could bring to the centre tell the candidates apart.
    const near: { value: number; rest: number; other: number }[] = [];
    for (let i = 0; i < own.length; i++) {
      const value = values[i * columns + d];
      own[i] -= (value - centre[d]) ** 2;
      if (own[i] < others[i]) near.push({ value, rest: Math.max(0, own[i]), other: others[i] });
    }
    const judge = (candidate: number): number => {
      let loss = 0;
      for (const { value, rest, other } of near) {
        const gap = Math.min(other, rest + (value - candidate) ** 2);
        loss += search.squared ? gap : Math.sqrt(gap);
      }
      return loss;
    };
    const elites = elitesOf(search, () => Math.fround(bells[d].mean + bells[d].deviation * normal(random)), judge);
    if (elites[0].loss < judge(centre[d])) centre[d] = elites[0].candidate;
    bells[d] = refit(
      bells[d],
      elites.map(({ candidate }) => candidate),
      search.smoothing,
    );
    for (let i = 0; i < own.length; i++) own[i] += (values[i * columns + d] - centre[d]) ** 2;
  }
  return own;
}

/**
 * Remark 4.2: one coordinate at a time, in random order. Departure: the centres start on points, as in
 * k-means++, since in many dimensions a centre drawn from the bounding box is nearest to nothing.
 */
export function searchByCoordinate(points: Matrix, search: Search, random: Random): Found {
  const { columns, rows } = points;
  const centres = seedCentres(points, search.size, random);
  const { variance } = columnMoments(points);
  const bells = Array.from(centres.values, (mean, i) => ({ mean, deviation: Math.sqrt(variance[i % columns]) }));
  const nearest = { centres: new Int32Array(rows), gaps: new Float64Array(rows) };
  for (let i = 0; i < rows; i++) nearestBut(points, centres, -1, i, nearest);
  const goesOn = createInjector(points, search);
  const losses: number[] = [];
  do {
    for (const k of drawIndices(search.size, search.size, random)) {
      for (let i = 0; i < rows; i++) if (nearest.centres[i] === k) nearestBut(points, centres, k, i, nearest);
      const own = bells.slice(k * columns, (k + 1) * columns);
      for (const [i, gap] of moveCentre(points, rowOf(centres, k), own, nearest.gaps, search, random).entries()) {
        if (gap >= nearest.gaps[i]) continue;
        nearest.gaps[i] = Math.max(0, gap);
        nearest.centres[i] = k;
      }
      bells.splice(k * columns, columns, ...own);
    }
    losses.push(sum(search.squared ? nearest.gaps : nearest.gaps.map(Math.sqrt)));
  } while (losses.length < search.rounds && goesOn(bells, losses));
  return { centres, losses };
}

/** Eqs. 2-3. An empty cluster's centre is the first point. */
function partitionOf(points: Matrix, labels: Int32Array, { size, squared }: Search): { centres: Matrix; loss: number } {
  const centres = zeros(size, points.columns);
  const counts = new Int32Array(size);
  for (let k = 0; k < size; k++) rowOf(centres, k).set(rowOf(points, 0));
  for (const [i, k] of labels.entries()) {
    const centre = rowOf(centres, k);
    counts[k]++;
    for (const [d, value] of rowOf(points, i).entries()) centre[d] += (value - centre[d]) / counts[k];
  }
  const gaps = Float64Array.from(labels, (k, i) => squaredGap(rowOf(points, i), rowOf(centres, k)));
  return { centres, loss: sum(squared ? gaps : gaps.map(Math.sqrt)) };
}

function drawLabel(chances: Float64Array, random: Random): number {
  let k = 0;
  for (let left = random() - chances[0]; left >= 0 && k < chances.length - 1; left -= chances[k]) k++;
  return k;
}

/** Sec. 2: a label is drawn for each point. `chances` has a row for each. */
export function searchLabels(points: Matrix, search: Search, random: Random): Found & { chances: Float64Array[] } {
  const chances = indices(points.rows).map(() => new Float64Array(search.size).fill(1 / search.size));
  const losses: number[] = [];
  let best = { centres: zeros(search.size, points.columns), loss: Infinity };
  for (let stalled = 0, threshold = NaN; stalled < STALLED_ROUNDS && losses.length < search.rounds; ) {
    const elites = elitesOf(
      search,
      () => Int32Array.from(chances, (own) => drawLabel(own, random)),
      (labels) => partitionOf(points, labels, search).loss,
    );
    if (elites[0].loss < best.loss) best = partitionOf(points, elites[0].candidate, search);
    losses.push(best.loss);
    for (const [i, own] of chances.entries()) {
      for (let k = 0; k < own.length; k++) own[k] *= 1 - search.smoothing;
      for (const { candidate } of elites) own[candidate[i]] += search.smoothing / elites.length;
    }
    stalled = elites[elites.length - 1].loss === threshold ? stalled + 1 : 0;
    threshold = elites[elites.length - 1].loss;
  }
  return { centres: best.centres, losses, chances };
}
