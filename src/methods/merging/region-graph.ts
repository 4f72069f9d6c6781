// The graph that region merging works on: how to make one from pixels, and a smaller one from merges.
import type { BorderList, MergeList, RegionGraph } from '../../kernels/types.js';
import { EdgeSums } from '../graph/edges.js';
import { type Grouping, separate, totalsOf } from '../graph/grouping.js';

export type { MergeList, RegionGraph };

/** Cells of a grid, row by row. A cell with no area holds no data. */
export interface Cells {
  readonly columns: number;
  readonly bands: number;
  /** The pixels along a side. */
  readonly side: number;
  readonly areas: Float32Array;
  /** Each cell's value in each band. */
  readonly values: Float32Array;
}

/** A rectangle of the cells. */
export function cropCells(
  { columns, bands, side, areas, values }: Cells,
  left: number,
  top: number,
  right: number,
  bottom: number,
): Cells {
  const across = right - left;
  const crop = {
    areas: new Float32Array(across * (bottom - top)),
    values: new Float32Array(bands * across * (bottom - top)),
  };
  for (let y = top; y < bottom; y++) {
    crop.areas.set(areas.subarray(y * columns + left, y * columns + right), (y - top) * across);
    crop.values.set(
      values.subarray(bands * (y * columns + left), bands * (y * columns + right)),
      bands * (y - top) * across,
    );
  }
  return { columns: across, bands, side, areas: crop.areas, values: crop.values };
}

/** A spread would give the graph another shape, for which V8 compiles its readers again. */
export function withPairs({ bands, areas, sums }: RegionGraph, ends: Int32Array, lengths: Float32Array): RegionGraph {
  return { bands, areas, sums, ends, lengths };
}

export function emptyGraph(bands: number, count = 0, pairs = 0): RegionGraph {
  return {
    bands,
    areas: new Float64Array(count),
    sums: new Float64Array(count * bands),
    ends: new Int32Array(2 * pairs),
    lengths: new Float32Array(pairs),
  };
}

/**
 * A region for each cell with data, joined to its four neighbours. Horizontal pairs are numbered before
 * vertical ones (Robinson et al., Sec. 3.2). `labels` is each cell's region, or -1.
 */
export function graphOfCells({ columns, bands, side, areas, values }: Cells): {
  graph: RegionGraph;
  labels: Int32Array;
} {
  const labels = new Int32Array(areas.length);
  let count = 0;
  for (let i = 0; i < areas.length; i++) labels[i] = areas[i] > 0 ? count++ : -1;
  const graph = emptyGraph(bands, count, 2 * count);
  const { ends, lengths, sums } = graph;
  let pairs = 0;
  for (let i = 0, column = 0; i < areas.length; i++, column = column + 1 < columns ? column + 1 : 0) {
    if (labels[i] < 0) continue;
    graph.areas[labels[i]] = areas[i];
    for (let band = 0; band < bands; band++) sums[labels[i] * bands + band] = areas[i] * values[i * bands + band];
    if (column === 0 || labels[i - 1] < 0) continue;
    ends[2 * pairs] = labels[i - 1];
    ends[2 * pairs++ + 1] = labels[i];
  }
  for (let i = columns; i < areas.length; i++) {
    if (labels[i - columns] < 0 || labels[i] < 0) continue;
    ends[2 * pairs] = labels[i - columns];
    ends[2 * pairs++ + 1] = labels[i];
  }
  return { graph: withPairs(graph, ends.subarray(0, 2 * pairs), lengths.fill(side).subarray(0, pairs)), labels };
}

function withBorders(graph: RegionGraph, { from, to, weights }: BorderList): RegionGraph {
  const ends = new Int32Array(2 * weights.length);
  for (let pair = 0; pair < weights.length; pair++) {
    ends[2 * pair] = to[pair];
    ends[2 * pair + 1] = from[pair];
  }
  return withPairs(graph, ends, new Float32Array(weights));
}

/**
 * A graph grown by some rows of cells. `labels` has their regions, numbered on from the old ones to
 * `count`, and `above` has the old regions of the row over the first.
 */
export function withCells(old: RegionGraph, cells: Cells, { labels, count }: Grouping, above: Int32Array): RegionGraph {
  const { columns, bands, side, areas, values } = cells;
  const graph = emptyGraph(bands, count);
  graph.areas.set(old.areas);
  graph.sums.set(old.sums);
  const borders = new EdgeSums(count);
  for (let pair = 0; pair < old.lengths.length; pair++)
    borders.add(old.ends[2 * pair], old.ends[2 * pair + 1], old.lengths[pair]);
  for (let i = 0, column = 0; i < labels.length; i++, column = column + 1 < columns ? column + 1 : 0) {
    const region = labels[i];
    if (region < 0) continue;
    graph.areas[region] += areas[i];
    for (let band = 0; band < bands; band++) graph.sums[region * bands + band] += areas[i] * values[i * bands + band];
    const left = column > 0 ? labels[i - 1] : -1;
    const upper = i >= columns ? labels[i - columns] : i < above.length ? above[i] : -1;
    if (left >= 0 && left !== region) borders.add(left, region, side);
    if (upper >= 0 && upper !== region) borders.add(upper, region, side);
  }
  return withBorders(graph, borders.list());
}

/** The groups of `count` regions after the first `made` merges (Sec. 6.2), numbered in order of their lowest member. */
export function replay(count: number, { regions, costs }: MergeList, made: number = costs.length): Grouping {
  const labels = separate(count);
  for (let i = 0; i < made; i++) labels[regions[2 * i + 1]] = regions[2 * i];
  // A region only ever joins a lower one, whose group is known by then.
  let groups = 0;
  for (let i = 0; i < count; i++) labels[i] = labels[i] === i ? groups++ : labels[labels[i]];
  return { labels, count: groups };
}

/** The graph of the groups. Regions labelled -1 are left out. */
export function contract({ bands, areas, sums, ends, lengths }: RegionGraph, groups: Grouping): RegionGraph {
  const { labels, count } = groups;
  const borders = new EdgeSums(count);
  for (let pair = 0; pair < lengths.length; pair++) {
    const a = labels[ends[2 * pair]];
    const b = labels[ends[2 * pair + 1]];
    if (a !== b && a >= 0 && b >= 0) borders.add(a, b, lengths[pair]);
  }
  const graph = emptyGraph(bands, count);
  graph.areas.set(totalsOf(groups, areas));
  for (let i = 0; i < labels.length; i++) {
    for (let band = 0; band < bands && labels[i] >= 0; band++)
      graph.sums[labels[i] * bands + band] += sums[i * bands + band];
  }
  return withBorders(graph, borders.list());
}
