import {
  BAND_ROWS,
  CANDIDATES,
  type Gaussians,
  type Matrix,
  type NeighbourCache,
  type NeighbourSearch,
  type Posteriors,
  rowOf,
} from '../types.js';
import { bestOf, neighboursOf, type Scored, scoreAll, scoreOne, weightedGap, writePosteriors } from './scoring.js';

const MARGIN_STEPS = 16;

/** The most sixteenths of `margin` that hold no more than CANDIDATES scores, or half of one sixteenth. */
function fittingMargin(all: readonly Scored[], margin: number): number {
  const near = bestOf(all, margin, CANDIDATES + 1);
  if (near.length <= CANDIDATES) return margin;
  const steps = Math.floor((MARGIN_STEPS * (near[0].score - near[CANDIDATES].score)) / margin);
  return (Math.max(steps, 0.5) * margin) / MARGIN_STEPS;
}

export function assignNeighbours(
  points: Matrix,
  gaussians: Gaussians,
  search: NeighbourSearch,
  cache: NeighbourCache,
  out: Posteriors,
): number {
  const { gridWidth: width, cutoff } = search;
  const anchors: Matrix = { ...points, values: cache.anchors };
  let evaluated = 0;

  function candidatesOf(cell: number): number[] {
    return [...cache.candidates.subarray(cell * CANDIDATES, cell * CANDIDATES + cache.counts[cell])];
  }

  function isNear(cell: number, other: number, radius: number): boolean {
    if (cache.counts[other] === 0) return false;
    const precisions = rowOf(gaussians.precisions, cache.candidates[other * CANDIDATES]);
    return weightedGap(rowOf(points, cell), rowOf(anchors, other), precisions) < radius * radius * points.columns;
  }

  function scoreCandidates(cell: number, owners: readonly number[]): void {
    const list = [...new Set(owners.flatMap(candidatesOf))].map((k) => scoreOne(rowOf(points, cell), gaussians, k));
    evaluated += list.length;
    writePosteriors(list, cutoff, out, cell);
  }

  function setAnchor(cell: number): void {
    const all = scoreAll(rowOf(points, cell), gaussians);
    const best = bestOf(all, fittingMargin(all, search.margin), CANDIDATES);
    evaluated += all.length;
    cache.counts[cell] = best.length;
    cache.candidates.set(
      best.map(({ component }) => component),
      cell * CANDIDATES,
    );
    rowOf(anchors, cell).set(rowOf(points, cell));
    writePosteriors(best, cutoff, out, cell);
  }

  for (let begin = 0; begin < points.rows; begin += BAND_ROWS * width) {
    const end = Math.min(begin + BAND_ROWS * width, points.rows);
    const deferred: number[] = [];
    for (let cell = begin; cell < end; cell++) {
      if (search.repeats[cell] === 0) out.counts[cell] = 0;
      else if (isNear(cell, cell, search.timeRadius)) scoreCandidates(cell, [cell]);
      else if ((Math.floor(cell / width) + (cell % width)) % 2 === search.parity) setAnchor(cell);
      else deferred.push(cell);
    }
    for (const cell of deferred) {
      const neighbours = neighboursOf(cell, width, begin, end);
      if (neighbours.some((other) => isNear(cell, other, search.spaceRadius))) scoreCandidates(cell, neighbours);
      else setAnchor(cell);
    }
  }
  for (let i = 0; i < out.weights.length; i++) out.weights[i] *= search.repeats[Math.floor(i / out.width)];
  return evaluated;
}
