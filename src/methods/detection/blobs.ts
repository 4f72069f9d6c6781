// Sets of pixels as runs, and their connected parts.

import { kernels } from '../../kernels/load.js';
import type { Box } from '../../kernels/types.js';
import { membersOf, rootOf, separate, setsOf } from '../graph/grouping.js';
import { reusedArrays } from '../workspace.js';

export interface Run {
  readonly y: number;
  readonly x0: number;
  readonly x1: number;
}

export type { Box };

/** Runs are always in order of row and then of column. */
export function boxOf(runs: readonly Run[]): Box {
  let { x0, x1 } = runs[0];
  for (let i = 1; i < runs.length; i++) {
    x0 = Math.min(x0, runs[i].x0);
    x1 = Math.max(x1, runs[i].x1);
  }
  return { x0, y0: runs[0].y, x1, y1: runs[runs.length - 1].y + 1 };
}

export function areaOf(runs: readonly Run[]): number {
  let area = 0;
  for (let i = 0; i < runs.length; i++) area += runs[i].x1 - runs[i].x0;
  return area;
}

/** y, x0 and x1 of each, as the kernels take them. Valid until the next call. */
export function packRuns(runs: readonly Run[]): Int32Array {
  const packed = reusedArrays('runs', Int32Array, 3 * runs.length);
  for (let i = 0; i < runs.length; i++) {
    packed[3 * i] = runs[i].y;
    packed[3 * i + 1] = runs[i].x0;
    packed[3 * i + 2] = runs[i].x1;
  }
  return packed;
}

/** Pixels belong together when at most `gap` others lie between them, across and down. */
export function connect<Own extends Run>(runs: readonly Own[], gap: number): Own[][] {
  const parents = separate(runs.length);
  // For each of the rows above, and its own, the first run that may still be near.
  const cursors = new Int32Array(gap + 2);
  for (let i = 0; i < runs.length; i++) {
    const { y, x0, x1 } = runs[i];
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

/** Joins it to the last run, if they touch. */
export function addRun(runs: Run[], y: number, x0: number, x1: number): void {
  const last = runs.at(-1);
  if (last?.y === y && last.x1 === x0) runs[runs.length - 1] = { y, x0: last.x0, x1 };
  else runs.push({ y, x0, x1 });
}

/** Of a mask of zeros and ones. */
export function runsOf(mask: Uint8Array, width: number): Run[] {
  const runs: Run[] = [];
  const found = reusedArrays('found runs', Int32Array, 3 * (mask.length / width) * Math.ceil(width / 2));
  for (let i = 0, end = 3 * kernels().findRuns(mask, width, found); i < end; i += 3)
    runs.push({ y: found[i], x0: found[i + 1], x1: found[i + 2] });
  return runs;
}

/** A blob with the holes in it filled that have at most `mostShare` of its area. */
export function withoutHoles(runs: readonly Run[], mostShare: number): Run[] {
  const { x0, y0, x1, y1 } = boxOf(runs);
  if (runs.length === y1 - y0) return [...runs];
  const gaps: Run[] = [];
  for (let i = 0; i < runs.length; i++) {
    const { y, x0: start, x1: end } = runs[i];
    gaps.push({ y, x0: i > 0 && runs[i - 1].y === y ? runs[i - 1].x1 : x0 - 1, x1: start });
    if (i + 1 === runs.length || runs[i + 1].y !== y) gaps.push({ y, x0: end, x1: x1 + 1 });
  }
  const most = mostShare * areaOf(runs);
  const enclosed = (part: Run[]): boolean =>
    part.every((run) => run.x0 >= x0 && run.x1 <= x1 && run.y > y0 && run.y < y1 - 1);
  const holes = connect(gaps, 0).filter((part) => enclosed(part) && areaOf(part) <= most);
  return holes.length > 0 ? joined(runs.concat(holes.flat())) : [...runs];
}

/** Runs that don't overlap, in order. */
export function joined(runs: readonly Run[]): Run[] {
  const ordered: Run[] = [];
  for (const { y, x0, x1 } of [...runs].sort((a, b) => a.y - b.y || a.x0 - b.x0)) addRun(ordered, y, x0, x1);
  return ordered;
}
