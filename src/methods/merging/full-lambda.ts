// The full lambda-schedule (Robinson, Redding and Crisp 2002): always merge the neighbours with the least
//
//   t = |A| |B| / (|A| + |B|) * |mean A - mean B|^2 / length of their border        (Eq. 6)
//
// which is the lambda at which the merge starts to pay. The kernel is in native/region_merging.cc.
import { kernels } from '../../kernels/load.js';
import { defineMethod, type Method } from '../slot.js';
import type { Merger } from './merger.js';
import type { MergeList, RegionGraph } from './region-graph.js';

export function mergeByFullSchedule(graph: RegionGraph, lambda: number): MergeList {
  const out = { regions: new Int32Array(2 * graph.areas.length), costs: new Float64Array(graph.areas.length) };
  const made = kernels().mergeRegions(graph, lambda, out);
  return { regions: out.regions.subarray(0, 2 * made), costs: out.costs.subarray(0, made) };
}

export const fullLambda: Method<Merger> = defineMethod({
  name: 'full-lambda',
  summary: 'always the cheapest merge of all',
  options: {},
  create: (): Merger => mergeByFullSchedule,
});
