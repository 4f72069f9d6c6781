import type { Matrix } from '../../kernels/types.js';
import type { Graph } from '../graph/graph.js';
import type { Grouping } from '../graph/grouping.js';
import { whole } from '../options.js';

export interface Partition extends Grouping {
  /** A row for each node, if the method has some. It gets them back with the next graph, to start from. */
  readonly vectors?: Matrix;
}

/** A way to cut a graph into regions. `start` is the last answer, carried over to this graph's nodes. */
export type Partitioner = (graph: Graph, start?: Partition) => Partition;

export const regionCount = whole(1, 100_000)
  .optional()
  .describe('How many regions to make. Without it `maxCut` decides.');
