// A heavy independent set (Brendel and Todorovic 2010, Algorithm 1). It raises
//
//   f(x) = w'x - (alpha / 2) x'Ax        (Eq. 2)
//
// by moving to the corner that the gradient points at, or as far toward it as still pays (Eq. 5).
//
// Departures: when no gradient is positive the largest is taken, not the smallest; a tie stops it, as the paper's
// would go round for ever; and the result is made independent and maximal, and then improved by swaps.
import type { Graph } from '../graph/graph.js';
import type { Random } from '../maths/random.js';
import { argMax, indices } from '../maths/vector.js';

/** Weights are at most 1, so a conflict costs more than any node gains. */
const ALPHA = 2;
const MOST_STEPS = 50;
const LEAST_GAIN = 1e-12;

/** A y: for each node, the sum of y over its neighbours. */
function conflictsOf({ size, starts, targets }: Graph, y: Float64Array): Float64Array {
  const totals = new Float64Array(size);
  for (let node = 0; node < size; node++) {
    if (y[node] !== 0) for (let i = starts[node]; i < starts[node + 1]; i++) totals[targets[i]] += y[node];
  }
  return totals;
}

const inner = (a: Float64Array, b: Float64Array): number => a.reduce((total, value, i) => total + value * b[i], 0);

export const objectiveOf = (graph: Graph, weights: Float64Array, y: Float64Array): number =>
  inner(weights, y) - (ALPHA / 2) * inner(y, conflictsOf(graph, y));

/** One step from `y`: the candidate corner, and the point that it moves to. */
export function ascend(
  graph: Graph,
  weights: Float64Array,
  y: Float64Array,
): { corner: Float64Array; next: Float64Array } {
  const gradient = conflictsOf(graph, y).map((total, node) => weights[node] - ALPHA * total);
  const corner = gradient.map((slope) => Number(slope >= 0));
  corner[argMax(gradient)] = 1;
  if (objectiveOf(graph, weights, corner) > objectiveOf(graph, weights, y)) return { corner, next: corner };
  const move = corner.map((value, node) => value - y[node]);
  const bend = ALPHA * inner(move, conflictsOf(graph, move));
  const eta = bend > 0 ? Math.min(1, Math.max(0, inner(gradient, move) / bend)) : 0;
  return { corner, next: y.map((value, node) => value + eta * move[node]) };
}

/** The best corner on the way from `start`. It may have conflicts. */
export function climb(graph: Graph, weights: Float64Array, start: Float64Array): Float64Array {
  const heightOf = (point: Float64Array): number => objectiveOf(graph, weights, point);
  let [best, y] = [start, start];
  for (let step = 0; step < MOST_STEPS; step++) {
    const { corner, next } = ascend(graph, weights, y);
    if (heightOf(corner) > heightOf(best)) best = corner;
    if (heightOf(next) <= heightOf(y) + LEAST_GAIN) break;
    y = next;
  }
  return best;
}

const neighboursOf = ({ starts, targets }: Graph, node: number): Int32Array =>
  targets.subarray(starts[node], starts[node + 1]);

/** Adds each of `nodes` in turn that has no conflict with those chosen. */
function fill(graph: Graph, chosen: Float64Array, nodes: readonly number[]): Float64Array {
  const blocked = conflictsOf(graph, chosen);
  for (const node of nodes) {
    if (blocked[node] > 0) continue;
    chosen[node] = 1;
    for (const other of neighboursOf(graph, node)) blocked[other] = 1;
  }
  return chosen;
}

/** Puts in one node for all that conflict with it and fills up again, for as long as that gains. */
function swapped(graph: Graph, weights: Float64Array, order: readonly number[], start: Float64Array): Float64Array {
  let [best, most] = [start, inner(weights, start)];
  for (let before = -Infinity; most > before; ) {
    before = most;
    for (const node of order) {
      if (best[node]) continue;
      const tried = best.slice();
      for (const other of neighboursOf(graph, node)) tried[other] = 0;
      tried[node] = 1;
      const weight = inner(weights, fill(graph, tried, order));
      if (weight > most + LEAST_GAIN) [best, most] = [tried, weight];
    }
  }
  return best;
}

/** The nodes of the heaviest set that is found from so many starts, heaviest first. None has a weight below 0. */
export function heavyIndependentSet(graph: Graph, given: Float64Array, starts: number, random: Random): number[] {
  const scale = Math.abs(given[argMax(given)]) || 1;
  const weights = given.map((weight) => weight / scale);
  const order = indices(graph.size)
    .filter((node) => weights[node] >= 0)
    .sort((a, b) => weights[b] - weights[a]);
  if (order.length === 0) return [];
  const found = indices(starts).map((run) => {
    const start = new Float64Array(graph.size);
    start[order[run === 0 ? 0 : Math.floor(random() * order.length)]] = 1;
    const corner = climb(graph, weights, start);
    return fill(graph, new Float64Array(graph.size), [...order.filter((node) => corner[node]), ...order]);
  });
  const best = swapped(graph, weights, order, found[argMax(found.map((own) => inner(weights, own)))]);
  return order.filter((node) => best[node]);
}
