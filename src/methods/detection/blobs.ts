// Sets of pixels as runs, and their connected parts.
import { membersOf, rootOf, separate, setsOf } from '../graph/grouping.js';

export interface Run {
  readonly y: number;
  readonly x0: number;
  readonly x1: number;
}

/** The ends are excluded. */
export interface Box {
  readonly x0: number;
  readonly y0: number;
  readonly x1: number;
  readonly y1: number;
}

/** Runs are always in order of row and then of column. */
export function boxOf(runs: readonly Run[]): Box {
  let [x0, x1] = [Infinity, 0];
  for (const run of runs) {
    x0 = Math.min(x0, run.x0);
    x1 = Math.max(x1, run.x1);
  }
  return { x0, y0: runs[0].y, x1, y1: runs[runs.length - 1].y + 1 };
}

export const areaOf = (runs: readonly Run[]): number => runs.reduce((area, { x0, x1 }) => area + x1 - x0, 0);

/** Pixels belong together when at most `gap` others lie between them, across and down. */
export function connect<Own extends Run>(runs: readonly Own[], gap: number): Own[][] {
  const parents = separate(runs.length);
  // For each of the rows above, and its own, the first run that may still be near.
  const cursors = new Int32Array(gap + 2);
  for (const [i, { y, x0, x1 }] of runs.entries()) {
    for (let back = 0; back < cursors.length; back++) {
      let at = cursors[back];
      while (at < i && (runs[at].y < y - back || (runs[at].y === y - back && runs[at].x1 + gap < x0))) at++;
      cursors[back] = at;
      for (; at < i && runs[at].y === y - back && runs[at].x0 <= x1 + gap; at++)
        parents[rootOf(parents, i)] = rootOf(parents, at);
    }
  }
  return membersOf(setsOf(parents)).map((members) => members.map((member) => runs[member]));
}
