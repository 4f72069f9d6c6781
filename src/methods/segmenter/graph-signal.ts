// A picture as values on a graph, for the methods that trade error against the length of borders.
import * as z from 'zod';
import { majorityOf } from '../graph/components.js';
import { graphOf } from '../graph/graph.js';
import { gridGraph } from '../graph/grid.js';
import { type Grouping, separate } from '../graph/grouping.js';
import type { Signal } from '../graph/signal.js';
import { firstColumns, transpose } from '../maths/matrix.js';
import { between, oneOf } from '../options.js';
import { MOTION } from '../superpixels/superpixels.js';
import { LOCAL, type Still } from './still.js';

export const signalOptions = {
  graph: oneOf('superpixels', 'pixels')
    .default('superpixels')
    .describe('The nodes: `superpixels`, with their colour and texture, or `pixels`, with their colour.'),
  neighbours: z.literal([4, 8], 'expected 4 or 8').default(4).describe('Of a pixel: 4, or 8 for rounder borders.'),
  edges: between(0, 100)
    .default(3)
    .describe('A border along a boundary of strength s costs exp(-this times s) as much.'),
  spectral: between(0, 1).default(0).describe("Between superpixels, the spectral boundaries' share of the strength."),
};
export type SignalOptions = z.output<z.ZodObject<typeof signalOptions>>;

/** As in ../superpixels/cues.ts: shading changes lightness within a thing more than it changes hue. */
const SUPERPIXEL_SCALES = [0.6, 1, 1, 1, 1];

/** `nodes` has the node of each pixel. */
export function signalOf(
  still: Still,
  { graph: kind, neighbours, edges, spectral }: SignalOptions,
): { signal: Signal; nodes: Grouping } {
  if (kind === 'pixels') {
    const { values, width, height, count } = still.image;
    const passage = edges > 0 ? still.boundaries.strength.map((strength) => Math.exp(-edges * strength)) : undefined;
    const graph = gridGraph(width, height, neighbours, passage);
    const colours = transpose({ values, rows: count, columns: graph.size });
    return {
      signal: { graph, areas: new Float64Array(graph.size).fill(1), values: colours },
      nodes: { labels: separate(graph.size), count: graph.size },
    };
  }
  const nodes = still.superpixels({ ...LOCAL, spectral });
  const { borders, areas, means, count } = nodes;
  const weights = borders.weights.map((length, e) => length * Math.exp((-edges * borders.strengths[e]) / length));
  const values = firstColumns(means, MOTION);
  for (let i = 0; i < values.values.length; i++) values.values[i] *= SUPERPIXEL_SCALES[i % MOTION];
  return { signal: { graph: graphOf(count, { ...borders, weights }), areas, values }, nodes };
}

/** The regions of the frame before, on this frame's nodes. */
export const carriedTo = (nodes: Grouping, { labels, count }: Grouping): Grouping => ({
  labels: majorityOf(nodes, labels),
  count,
});
