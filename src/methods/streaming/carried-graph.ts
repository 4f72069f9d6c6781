// The graph that stands for a stream's past (Galasso et al. 2014, Sec. 6): how a frame joins it, and
// how it is reduced to its budget again.
import { EdgeSums, type Edges } from '../graph/edges.js';
import { edgesOf, type Graph, graphOf } from '../graph/graph.js';
import { type Grouping, totalsOf } from '../graph/grouping.js';
import { reduceGraph, reweight } from '../graph/reduction.js';

/** One frame's coarse superpixels, as the graph needs them. */
export interface Arrival {
  /** What each counts as in Eq. 41. */
  readonly sizes: Float64Array;
  /** Loops may be among them. */
  readonly within: Edges;
  readonly back: Edges | null;
}

export interface Carried {
  readonly graph: Graph;
  /** How many finest nodes each node stands for. */
  readonly sizes: Float64Array;
  /** The node of each of the latest frame's superpixels, and what that superpixel counts as. */
  readonly front: Int32Array;
  readonly frontSizes: Float64Array;
}

export function emptyCarried(): Carried {
  const none = new Float64Array(0);
  return {
    graph: graphOf(0, { from: [], to: [], weights: [] }),
    sizes: none,
    front: new Int32Array(0),
    frontSizes: none,
  };
}

/** The frame's reweighted edges. Its own superpixels are numbered first, then those of the frame before. */
function frameEdges({ sizes, within, back }: Arrival, sizesBefore: Float64Array): Edges {
  const edges = {
    from: within.from.concat(back?.from ?? []),
    to: within.to.concat(back?.to.map((node) => sizes.length + node) ?? []),
    weights: within.weights.concat(back?.weights ?? []),
  };
  const all = new Float64Array(sizes.length + sizesBefore.length);
  all.set(sizes);
  all.set(sizesBefore, sizes.length);
  return reweight(edges, all);
}

/** Adds frames, whose superpixels become the last nodes, after scaling the past by `memory`. */
export function joinFrames(carried: Carried, frames: readonly Arrival[], memory: number): Carried {
  const old = carried.graph;
  const size = frames.reduce((total, frame) => total + frame.sizes.length, old.size);
  const past = edgesOf(old);
  const room = frames.reduce(
    (total, { within, back }) => total + within.from.length + (back?.from.length ?? 0),
    past.from.length + size,
  );
  const edges = new EdgeSums(size, room);
  const loops = old.degrees.slice();
  for (let e = 0; e < past.from.length; e++) {
    edges.add(past.from[e], past.to[e], memory * past.weights[e]);
    loops[past.from[e]] -= past.weights[e];
    loops[past.to[e]] -= past.weights[e];
  }
  const sizes = new Float64Array(size);
  for (let node = 0; node < old.size; node++) {
    edges.add(node, node, memory * loops[node]);
    sizes[node] = memory * carried.sizes[node];
  }
  let { front, frontSizes } = carried;
  let first = old.size;
  for (const frame of frames) {
    const count = frame.sizes.length;
    const { from, to, weights } = frameEdges(frame, frontSizes);
    const nodeOf = (index: number): number => (index < count ? first + index : front[index - count]);
    for (let e = 0; e < from.length; e++) edges.add(nodeOf(from[e]), nodeOf(to[e]), weights[e]);
    sizes.set(frame.sizes, first);
    front = new Int32Array(count).map((_, index) => first + index);
    frontSizes = frame.sizes;
    first += count;
  }
  return { graph: graphOf(size, edges.list()), sizes, front, frontSizes };
}

/** The same past on fewer nodes. No node of the front may be dropped. */
export function reduceCarried({ graph, sizes, front, frontSizes }: Carried, groups: Grouping): Carried {
  return {
    graph: reduceGraph(graph, groups),
    sizes: totalsOf(groups, sizes),
    front: front.map((node) => groups.labels[node]),
    frontSizes,
  };
}
