// From a config's words to one of the Cut Pursuits, and from its values to regions.
import type { z } from 'zod';
import { agglomerate, groupsAfter } from '../graph/agglomerate.js';
import { connectedParts, intersect } from '../graph/components.js';
import { edgesOf } from '../graph/graph.js';
import { type Grouping, lookUp } from '../graph/grouping.js';
import { networkOf } from '../graph/min-cut.js';
import { reduceGraph } from '../graph/reduction.js';
import { columnOf, joinSums, type Signal, squaredGapOfMeans, sumsOver } from '../graph/signal.js';
import { indices } from '../maths/vector.js';
import { between, flag, oneOf } from '../options.js';
import { deblurring, denoising, spread } from './losses.js';
import { BACKWARD_STEPS, minimalPartition } from './minimal-partition.js';
import { type Fit, leastRootVariation, leastVariation, type Variation } from './total-variation.js';

export const pursuitOptions = {
  penalty: oneOf('length', 'variation', 'root')
    .default('length')
    .describe(
      "What a border costs: its `length` (l0), that times its step (total `variation`), or times the step's `root`.",
    ),
  backward: oneOf(...BACKWARD_STEPS)
    .default('merge')
    .describe('With `length`, what follows the splits: `merge`, `resplit` to redraw borders too, or `none`.'),
  frankWolfe: flag().default(false).describe('With the other two, whether to cut in the slower Frank-Wolfe direction.'),
  tolerance: between(0, 1).default(1e-3).describe('It stops when a round lowers the energy by less than this share.'),
};

export interface Pursuing extends z.output<z.ZodObject<typeof pursuitOptions>> {
  /** A step that hardly counts. Regions of total variation that are nearer than this are one, and roots start there. */
  readonly step: number;
  /** What the values have been through. Only for total variation, on pixels. */
  readonly blur?: (x: Float64Array) => Float64Array;
}

/** Total variation makes a staircase of a slope, whose steps are no borders. */
function joinSteps(smooth: Signal, pieces: Grouping, step: number): Grouping {
  const totals = sumsOver(smooth, pieces);
  const merges = agglomerate(
    pieces.count,
    edgesOf(reduceGraph(smooth.graph, pieces)),
    {
      cost: (a, b) => squaredGapOfMeans(totals, a, b),
      joinNodes: (into, from) => joinSums(totals, into, from),
      joinEdges: () => undefined,
    },
    (gap) => gap < step * step,
  );
  const { labels, count } = groupsAfter(pieces.count, merges);
  return { labels: lookUp(pieces.labels, labels), count };
}

/** Gives the regions at any lambda. Each call starts from the last one's answer, and the first from `start`. */
export function pursuer(signal: Signal, options: Pursuing, start?: Grouping): (lambda: number) => Grouping {
  const { graph, areas, values } = signal;
  if (options.penalty === 'length') {
    let last = start;
    return (lambda) => {
      last = minimalPartition(signal, { ...options, lambda }, last);
      return last;
    };
  }
  // Each band is a problem of its own.
  const network = networkOf(graph);
  const bands = indices(values.columns).map((band) => {
    const y = columnOf(values, band);
    return { loss: options.blur ? deblurring(y, options.blur) : denoising(y, areas), last: start };
  });
  const solve = (problem: Variation, from?: Grouping): Fit =>
    options.penalty === 'root' ? leastRootVariation(problem, options.step, from) : leastVariation(problem, from);
  return (lambda) => {
    const smooth = { ...values, values: new Float32Array(values.values.length) };
    const fits = bands.map((band, d) => {
      network.flows.fill(0);
      const fit = solve({ ...options, graph, network, loss: band.loss, lambda }, band.last);
      for (const [node, value] of spread(fit, fit.values).entries()) smooth.values[node * values.columns + d] = value;
      band.last = fit;
      return fit;
    });
    const pieces = connectedParts(graph, fits.slice(1).reduce<Grouping>(intersect, fits[0]).labels);
    return joinSteps({ ...signal, values: smooth }, pieces, options.step);
  };
}
