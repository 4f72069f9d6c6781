// First codebooks (Chaux et al. 2011, Sec. 6). Each is the means of some classes, in order of the first band.
import { meansOf, type Signal, sumsOver } from '../graph/signal.js';
import { columnMoments, pickRows } from '../maths/matrix.js';
import { argMax, indices, spreadIndices } from '../maths/vector.js';

export const STARTS = ['median-cut', 'quantiles', 'uniform'] as const;

const MOST_SAMPLED = 8192;

function medianCut({ values }: Signal, levels: number): number[][] {
  const boxOf = (nodes: number[]): { nodes: number[]; band: number; error: number } => {
    const { variance } = columnMoments(pickRows(values, nodes));
    const band = argMax(variance);
    return { nodes, band, error: variance[band] * nodes.length };
  };
  const boxes = [boxOf(indices(values.rows))];
  while (boxes.length < levels) {
    const [{ nodes, band }] = boxes.splice(argMax(boxes.map(({ error }) => error)), 1);
    nodes.sort((a, b) => values.values[a * values.columns + band] - values.values[b * values.columns + band]);
    boxes.push(boxOf(nodes.splice(0, nodes.length >> 1)), boxOf(nodes));
  }
  return boxes.map(({ nodes }) => nodes);
}

function alongFirstBand({ values: { values, rows, columns } }: Signal, levels: number, byRank: boolean): number[][] {
  const order = indices(rows).sort((a, b) => values[a * columns] - values[b * columns]);
  const [low, high] = [values[order[0] * columns], values[order[rows - 1] * columns]];
  const classes = indices(levels).map((): number[] => []);
  for (const [rank, node] of order.entries()) {
    const place = byRank ? rank / rows : (values[node * columns] - low) / (high - low || 1);
    classes[Math.min(levels - 1, Math.floor(place * levels))].push(node);
  }
  return classes;
}

export function firstCodebook(whole: Signal, levels: number, start: (typeof STARTS)[number]): Float64Array {
  const { rows, columns: bands } = whole.values;
  const picked = spreadIndices(rows, MOST_SAMPLED);
  const signal = {
    ...whole,
    values: pickRows(whole.values, picked),
    areas: Float64Array.from(picked, (node) => whole.areas[node]),
  };
  const classes =
    start === 'median-cut' ? medianCut(signal, levels) : alongFirstBand(signal, levels, start === 'quantiles');
  const filled = classes.filter((nodes) => nodes.length > 0);
  const labels = new Int32Array(picked.length);
  for (const [k, nodes] of filled.entries()) for (const node of nodes) labels[node] = k;
  const means = meansOf(sumsOver(signal, { labels, count: filled.length }));
  const order = indices(levels)
    .map((k) => k % filled.length)
    .sort((a, b) => means[a * bands] - means[b * bands]);
  return new Float64Array(levels * bands).map((_, i) => means[order[Math.floor(i / bands)] * bands + (i % bands)]);
}
