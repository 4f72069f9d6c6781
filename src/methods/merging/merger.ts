import type { MergeList, RegionGraph } from './region-graph.js';

/**
 * Merges neighbouring regions for as long as that lowers the Mumford-Shah energy at `lambda`: the
 * squared error of the regions' means, plus `lambda` times the length of their borders.
 */
export type Merger = (graph: RegionGraph, lambda: number) => MergeList;
