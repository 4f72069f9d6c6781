// Methods that partition a region graph some other way than by merging. The scene's cheapest merges still make the
// grains, which are their superpixels, and their answer is given as the merges that would make it.
import { connectedParts } from '../graph/components.js';
import { graphOf } from '../graph/graph.js';
import type { Grouping } from '../graph/grouping.js';
import type { Signal } from '../graph/signal.js';
import { oneOf } from '../options.js';
import { pursuer, pursuitOptions } from '../pursuit/pursue.js';
import { quantizationOptions, quantize } from '../quantization/quantize.js';
import { defineMethod, type Method } from '../slot.js';
import { mergeByFullSchedule } from './full-lambda.js';
import { grainsOf } from './grains.js';
import type { Block, Grains, Merger } from './merger.js';
import type { MergeList, RegionGraph } from './region-graph.js';

/** One decibel, in log intensity. */
const DECIBEL = Math.LN10 / 10;
/** Total variation and absolute error pay by the step, and cost as much as the others at about this one. */
const USUAL_STEP = 6 * DECIBEL;

const graphOption = oneOf('grains', 'cells')
  .default('grains')
  .describe('The nodes: `grains` of a few cells, or the `cells` themselves.');

function signalOf({ bands, areas, sums, ends, lengths }: RegionGraph): Signal {
  const [from, to] = [0, 1].map((end) => Array.from(lengths, (_, pair) => ends[2 * pair + end]));
  const means = Float32Array.from(sums, (total, i) => total / areas[Math.floor(i / bands)]);
  return {
    graph: graphOf(areas.length, { from, to, weights: [...lengths] }),
    areas,
    values: { values: means, rows: areas.length, columns: bands },
  };
}

function mergesTo({ labels, count }: Grouping, cost: number): MergeList {
  const firsts = new Int32Array(count).fill(-1);
  const regions: number[] = [];
  for (const [region, label] of labels.entries()) {
    if (firsts[label] < 0) firsts[label] = region;
    else regions.push(firsts[label], region);
  }
  return { regions: Int32Array.from(regions), costs: new Float64Array(regions.length / 2).fill(cost) };
}

function mergerBy(nodes: 'grains' | 'cells', partition: (signal: Signal, lambda: number) => Grouping): Merger {
  const merge = (graph: RegionGraph, lambda: number): MergeList =>
    mergesTo(
      graph.areas.length > 0 ? partition(signalOf(graph), lambda) : { labels: new Int32Array(0), count: 0 },
      lambda,
    );
  const grains = (block: Block, lambda: number): Grains =>
    grainsOf(block, mergeByFullSchedule, nodes === 'grains' ? lambda : 0);
  return Object.assign(merge, { grains });
}

export const cutPursuitMerger: Method<Merger> = defineMethod({
  name: 'cut-pursuit',
  summary: 'the same energy, or total variation, from the top down by minimum cuts',
  options: { ...pursuitOptions, graph: graphOption },
  create: (options): Merger =>
    mergerBy(options.graph, (signal, lambda) =>
      pursuer(signal, { ...options, step: DECIBEL })(options.penalty === 'length' ? lambda : lambda / (2 * USUAL_STEP)),
    ),
});

export const quantizationMerger: Method<Merger> = defineMethod({
  name: 'regularized-quantization',
  summary: 'a few levels of brightness, chosen so that neighbours seldom differ',
  options: { ...quantizationOptions, graph: graphOption },
  create: (options): Merger =>
    mergerBy(options.graph, (signal, lambda) => {
      const mu = options.loss === 'squared' ? lambda : lambda / USUAL_STEP;
      return connectedParts(signal.graph, quantize(signal, { ...options, mu }).labels);
    }),
});
