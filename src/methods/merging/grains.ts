// The first, cheap merges make grains: small regions that depend only on the cells near them. So they
// can be made a tile at a time, in the cache. Each tile is merged with a halo around it, and decides
// only which of its own cells go with the one to the left and the one above.
import type { Box } from '../../kernels/types.js';
import { compact, lookUp, rootOf, separate } from '../graph/grouping.js';
import type { Block, Grains, Merger } from './merger.js';
import { type Cells, cropCells, graphOfCells, replay } from './region-graph.js';

/** In cells. */
export const HALO = 6;
const TILE = 128;

/** Where the tiles along one side begin and end. */
export function tileCuts(begin: number, end: number): number[] {
  const count = Math.max(1, Math.round((end - begin) / TILE));
  return Array.from({ length: count + 1 }, (_, i) => begin + Math.round((i * (end - begin)) / count));
}

/** Which cells of a block go together so far. */
interface Links {
  readonly parents: Int32Array;
  /** Those of its first row that go with the one above. */
  readonly continued: Uint8Array;
}

/** The grain of each cell, or -1. */
function mergeCells(cells: Cells, merge: Merger, lambda: number): Int32Array {
  const { graph, labels } = graphOfCells(cells);
  return lookUp(labels, replay(graph.areas.length, merge(graph, lambda)).labels);
}

/** Joins each of `count` cells with the one `back` before it, where their grains, `grainsBack` apart, are the same. */
function linkRow(
  parents: Int32Array,
  cell: number,
  back: number,
  grains: Int32Array,
  at: number,
  grainsBack: number,
  count: number,
): void {
  for (let x = 0; x < count; x++) {
    if (grains[at + x] >= 0 && grains[at + x] === grains[at + x - grainsBack])
      parents[rootOf(parents, cell + x)] = rootOf(parents, cell + x - back);
  }
}

function mergeTile(
  { parents, continued }: Links,
  { cells, begin }: Block,
  tile: Box,
  merge: Merger,
  lambda: number,
): void {
  const { columns, areas } = cells;
  const [left, top] = [Math.max(0, tile.x0 - HALO), Math.max(0, tile.y0 - HALO)];
  const [right, bottom] = [Math.min(columns, tile.x1 + HALO), Math.min(areas.length / columns, tile.y1 + HALO)];
  const grains = mergeCells(cropCells(cells, left, top, right, bottom), merge, lambda);
  const [width, count] = [right - left, tile.x1 - tile.x0];
  const first = tile.x0 === 0 ? 1 : 0;
  for (let y = tile.y0; y < tile.y1; y++) {
    const at = (y - top) * width + tile.x0 - left;
    const cell = (y - begin) * columns + tile.x0;
    linkRow(parents, cell + first, 1, grains, at + first, 1, count - first);
    if (y > begin) linkRow(parents, cell, columns, grains, at, width, count);
    for (let x = 0; y === begin && y > 0 && x < count; x++)
      continued[cell + x] = Number(grains[at + x] >= 0 && grains[at + x] === grains[at + x - width]);
  }
}

function rootsWithData(parents: Int32Array, areas: Float32Array): Int32Array {
  const roots = new Int32Array(parents.length);
  for (let cell = 0; cell < roots.length; cell++) roots[cell] = areas[cell] > 0 ? rootOf(parents, cell) : -1;
  return roots;
}

export function grainsOf(block: Block, merge: Merger, lambda: number): Grains {
  const { cells, begin, end } = block;
  const links = { parents: separate((end - begin) * cells.columns), continued: new Uint8Array(cells.columns) };
  const [xs, ys] = [tileCuts(0, cells.columns), tileCuts(begin, end)];
  for (let row = 1; row < ys.length; row++) {
    for (let column = 1; column < xs.length; column++)
      mergeTile(links, block, { x0: xs[column - 1], y0: ys[row - 1], x1: xs[column], y1: ys[row] }, merge, lambda);
  }
  const roots = rootsWithData(links.parents, cells.areas.subarray(begin * cells.columns));
  const { labels, count } = compact(roots, roots.length);
  return { labels, count, continued: links.continued };
}
