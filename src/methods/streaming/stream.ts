// Streaming segmentation by spectral graph reduction (Galasso et al. 2014, Sec. 6). Frames join the
// carried graph, the graph is partitioned, and it is reduced to its budget of nodes again. A frame's
// labels are decided `delay` frames later, by which time motion may have shown what colour could not.
//
// Ours, for streams with no end: the past is scaled down with each frame, so that it can't swamp the
// present, and regions that have left the picture are dropped.
import * as z from 'zod';
import type { Links } from '../affinity/links.js';
import { compact, type Grouping, groupMeans, lookUp, separate } from '../graph/grouping.js';
import { balanced, REDUCTIONS } from '../graph/reduction.js';
import { sureGroups } from '../graph/sure-groups.js';
import { between, whole } from '../options.js';
import type { Partition, Partitioner } from '../partition/partitioner.js';
import type { Segmentation } from '../segmenter/segmenter.js';
import { type Arrival, type Carried, emptyCarried, joinFrames, reduceCarried } from './carried-graph.js';
import { extendPartition, matchRegions } from './continuity.js';

export const streamOptions = {
  nodes: whole(1, 1_000_000).default(500).describe('The most nodes that stand for the past.'),
  delay: whole(0, 1000).default(12).describe("Frames that are seen before a frame's labels are decided."),
  memory: between(0.01, 1)
    .default(0.75)
    .describe('What the past is scaled by with each frame. At 1 nothing is forgotten.'),
  batch: whole(1, 100_000)
    .default(2)
    .describe('Frames that join the graph at once. More than a video has segments it offline.'),
  reduction: z
    .enum(REDUCTIONS)
    .default('ncut')
    .describe('What merged nodes preserve: the normalized cut, or its `spectral` relaxation.'),
  reweight: z
    .enum(['superpixels', 'pixels', 'none'])
    .default('pixels')
    .describe('The finer level that the graph is balanced as.'),
};
export type StreamOptions = z.output<z.ZodObject<typeof streamOptions>>;

/** A node with less than this share of the mean volume is forgotten. */
const NEGLIGIBLE = 1e-6;

export interface StreamState {
  carried: Carried;
  /** Of the carried nodes, with the id of each region. */
  partition: Partition | null;
  ids: Float64Array;
  nextId: number;
  /** Frames that have not joined the graph yet. Null repeats the frame before. */
  waiting: (Links | null)[];
  /** Frames that have, and are not decided: the superpixel of each pixel, and the node of each superpixel. */
  held: { readonly labels: Int32Array; nodes: Int32Array }[];
  /** The superpixel of each pixel of the latest frame in the graph. */
  latest: Int32Array | null;
}

export function startStream(firstId: number): StreamState {
  return {
    carried: emptyCarried(),
    partition: null,
    ids: new Float64Array(0),
    nextId: firstId,
    waiting: [],
    held: [],
    latest: null,
  };
}

function arrivalOf({ parts, areas, within, back }: Links, { reweight }: StreamOptions): Arrival {
  const sizes = { superpixels: parts, pixels: areas, none: new Float64Array(parts.length).fill(1) }[reweight];
  return { sizes, within, back };
}

function hold(state: StreamState, frames: readonly (Links | null)[]): void {
  let first = state.carried.graph.size;
  let nodes = state.carried.front;
  for (const links of frames) {
    if (links) {
      nodes = separate(links.count).map((node) => first + node);
      first += links.count;
      state.latest = links.labels;
    }
    state.held.push({ labels: state.latest as Int32Array, nodes });
  }
}

function repartition(state: StreamState, partitioner: Partitioner, { reduction }: StreamOptions): void {
  const { graph, sizes } = state.carried;
  const before = state.partition;
  const after = partitioner(balanced(graph, sizes, reduction), before ? extendPartition(graph, before) : undefined);
  const matches = before ? matchRegions(before, after, graph.degrees) : new Int32Array(after.count).fill(-1);
  // A region gets its id only when it is first seen in a result; 0 means that it has none yet.
  state.ids = Float64Array.from(matches, (match) => (match < 0 ? 0 : state.ids[match]));
  state.partition = after;
}

function decide(state: StreamState, { labels, nodes }: StreamState['held'][number]): Segmentation {
  const regions = lookUp(nodes, (state.partition as Partition).labels);
  const present = compact(regions, state.ids.length);
  const ids = new Float64Array(present.count);
  for (const [superpixel, region] of regions.entries()) {
    state.ids[region] ||= state.nextId++;
    ids[present.labels[superpixel]] = state.ids[region];
  }
  return { labels: lookUp(labels, present.labels), ids };
}

function regroupState(state: StreamState, groups: Grouping): void {
  const { labels, count, vectors } = state.partition as Partition;
  const { degrees } = state.carried.graph;
  // A group that spans regions goes to that of its heaviest node.
  const regions = new Int32Array(groups.count);
  const heaviest = new Float64Array(groups.count);
  for (let node = 0; node < groups.labels.length; node++) {
    const group = groups.labels[node];
    if (group < 0 || degrees[node] < heaviest[group]) continue;
    heaviest[group] = degrees[node];
    regions[group] = labels[node];
  }
  state.partition = { labels: regions, count, vectors: vectors && groupMeans(vectors, groups, degrees) };
  state.carried = reduceCarried(state.carried, groups);
  for (const frame of state.held) frame.nodes = lookUp(frame.nodes, groups.labels);
}

/** Drops the regions that no undecided frame shows, and nodes that have faded to nothing. */
function forget(state: StreamState): void {
  const { labels, count } = state.partition as Partition;
  const { graph, front } = state.carried;
  const needed = new Uint8Array(graph.size);
  const live = new Uint8Array(count);
  for (const nodes of [front, ...state.held.map((frame) => frame.nodes)]) {
    for (const node of nodes) {
      needed[node] = 1;
      live[labels[node]] = 1;
    }
  }
  const least = (NEGLIGIBLE * graph.degrees.reduce((sum, degree) => sum + degree)) / graph.size;
  const kept = labels.map((region, node) =>
    needed[node] || (live[region] && graph.degrees[node] > least) ? node : -1,
  );
  if (kept.includes(-1)) regroupState(state, compact(kept, graph.size));
}

export interface Streaming {
  /** Takes a frame, or null for one that repeats the last, and returns the frames that are now decided. */
  step(state: StreamState, links: Links | null): Segmentation[];
  /** Decides the rest and empties the graph, as at a cut. Ids go on counting. */
  flush(state: StreamState): Segmentation[];
}

export function streaming(options: StreamOptions, partitioner: Partitioner): Streaming {
  function advance(state: StreamState, delay: number): Segmentation[] {
    const frames = state.waiting.splice(0);
    const arrivals = frames.flatMap((links) => (links ? [arrivalOf(links, options)] : []));
    hold(state, frames);
    if (arrivals.length > 0) {
      state.carried = joinFrames(state.carried, arrivals, options.memory ** arrivals.length);
      repartition(state, partitioner, options);
    }
    return state.held.splice(0, Math.max(0, state.held.length - delay)).map((frame) => decide(state, frame));
  }

  return {
    step(state, links): Segmentation[] {
      if (state.waiting.push(links) < options.batch) return [];
      const decided = advance(state, options.delay);
      if (options.memory < 1) forget(state);
      const { graph } = state.carried;
      if (graph.size > options.nodes)
        regroupState(state, sureGroups(graph, (state.partition as Partition).labels, options.nodes));
      return decided;
    },
    flush(state): Segmentation[] {
      const decided = advance(state, 0);
      Object.assign(state, startStream(state.nextId));
      return decided;
    },
  };
}
