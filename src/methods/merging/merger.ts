import type { Grouping } from '../graph/grouping.js';
import type { Cells, MergeList, RegionGraph } from './region-graph.js';

/** Rows of cells. Those from `begin` to `end` are new, and the others are their halo. */
export interface Block {
  readonly cells: Cells;
  readonly begin: number;
  readonly end: number;
}

/** The grains of a block's new cells, with -1 for no data. */
export interface Grains extends Grouping {
  /** 1 for each cell of the first row that is of one grain with the cell above it. */
  readonly continued: Uint8Array;
}

/**
 * Merges neighbouring regions for as long as that lowers the Mumford-Shah energy at `lambda`: the
 * squared error of the regions' means, plus `lambda` times the length of their borders.
 */
export interface Merger {
  (graph: RegionGraph, lambda: number): MergeList;
  /** Without it, the first regions are made by the merger itself, at a low `lambda`. */
  readonly grains?: (block: Block, lambda: number) => Grains;
}
