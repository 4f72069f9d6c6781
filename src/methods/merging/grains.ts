// The first, cheap merges make grains: small regions that depend only on the cells near them. So they
// can be made a tile at a time, in the cache. Each tile is merged with a halo around it, and decides
// only which of its own cells go with the one to the left and the one above.
import { compact, rootOf, separate } from '../graph/grouping.js';
import type { Block, Grains, Merger } from './merger.js';
import { cropCells, graphOfCells, replay } from './region-graph.js';

/** In cells. */
export const HALO = 6;
const TILE = 128;

/** Where the tiles along one side begin and end. */
export function tileCuts(begin: number, end: number): number[] {
  const count = Math.max(1, Math.round((end - begin) / TILE));
  return Array.from({ length: count + 1 }, (_, i) => begin + Math.round((i * (end - begin)) / count));
}

export function grainsOf({ cells, begin, end }: Block, merge: Merger, lambda: number): Grains {
  const { columns, areas } = cells;
  const parents = separate((end - begin) * columns);
  const continued = new Uint8Array(columns);

  function mergeTile(left: number, top: number, right: number, bottom: number): void {
    const [x0, y0] = [Math.max(0, left - HALO), Math.max(0, top - HALO)];
    const tile = cropCells(
      cells,
      x0,
      y0,
      Math.min(columns, right + HALO),
      Math.min(areas.length / columns, bottom + HALO),
    );
    const { graph, labels } = graphOfCells(tile);
    const groups = replay(graph.areas.length, merge(graph, lambda)).labels;
    const together = (a: number, b: number): boolean =>
      labels[a] >= 0 && labels[b] >= 0 && groups[labels[a]] === groups[labels[b]];
    for (let y = top; y < bottom; y++) {
      for (let x = left; x < right; x++) {
        const at = (y - y0) * tile.columns + x - x0;
        const cell = (y - begin) * columns + x;
        if (x > 0 && together(at, at - 1)) parents[rootOf(parents, cell)] = rootOf(parents, cell - 1);
        if (y === 0 || !together(at, at - tile.columns)) continue;
        if (y === begin) continued[x] = 1;
        else parents[rootOf(parents, cell)] = rootOf(parents, cell - columns);
      }
    }
  }

  const [xs, ys] = [tileCuts(0, columns), tileCuts(begin, end)];
  for (let row = 1; row < ys.length; row++) {
    for (let column = 1; column < xs.length; column++) mergeTile(xs[column - 1], ys[row - 1], xs[column], ys[row]);
  }
  const roots = new Int32Array(parents.length);
  for (let cell = 0; cell < roots.length; cell++)
    roots[cell] = areas[begin * columns + cell] > 0 ? rootOf(parents, cell) : -1;
  return { ...compact(roots, roots.length), continued };
}
