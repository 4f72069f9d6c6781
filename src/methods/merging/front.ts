// Region merging over a scene that arrives from the top. It is ours: the report merges whole images.
//
// New rows join the graph as grains. The whole graph is then merged to lambda, but only as a preview:
// its merges are kept for the regions that reach behind the horizon, which lies well before the front,
// and those nearer the front stay open, to be merged afresh with the next rows. So no merge is decided
// by the edge of a strip.
import { compact, type Grouping, lookUp, separate } from '../graph/grouping.js';
import { mergeByFullSchedule } from './full-lambda.js';
import { grainsOf } from './grains.js';
import type { Block, Merger } from './merger.js';
import {
  contract,
  cropCells,
  emptyGraph,
  graphOfCells,
  type MergeList,
  type RegionGraph,
  replay,
  withCells,
  withPairs,
} from './region-graph.js';

export interface Schedule {
  readonly merge: Merger;
  readonly lambda: number;
  readonly grainLambda: number;
}

export interface Front {
  graph: RegionGraph;
  /** The region of each cell in the rows that are still held, or -1. */
  labels: Int32Array;
  /** Each region's id, or 0 until it has been given one. */
  ids: Float64Array;
}

/** Two regions with ids have become one. */
export interface Union {
  readonly region: number;
  readonly into: number;
  readonly cost: number;
}

export function startFront(bands: number): Front {
  return { graph: emptyGraph(bands), labels: new Int32Array(0), ids: new Float64Array(0) };
}

function mark(states: Uint8Array, labels: Int32Array, state: number): void {
  for (let i = 0; i < labels.length; i++) if (labels[i] >= 0) states[labels[i]] = state;
}

/** The older id stays. `ids` may end before the graph does: new regions come last, and a union keeps the lower place. */
function uniteIds(ids: Float64Array, { regions, costs }: MergeList): Union[] {
  const unions: Union[] = [];
  for (let i = 0; i < costs.length; i++) {
    const kept = regions[2 * i];
    const gone = regions[2 * i + 1];
    if (gone >= ids.length || ids[gone] === 0) continue;
    const [own, other] = [ids[kept] || ids[gone], ids[gone]];
    ids[kept] = Math.min(own, other);
    ids[gone] = 0;
    if (own !== other) unions.push({ region: Math.max(own, other), into: ids[kept], cost: costs[i] });
  }
  return unions;
}

function regroup(front: Front, groups: Grouping): void {
  const ids = new Float64Array(groups.count);
  for (const [region, id] of front.ids.entries())
    if (id > 0 && groups.labels[region] >= 0) ids[groups.labels[region]] = id;
  front.graph = contract(front.graph, groups);
  front.labels = lookUp(front.labels, groups.labels);
  front.ids = ids;
}

function apply(front: Front, merges: MergeList): Union[] {
  const unions = uniteIds(front.ids, merges);
  regroup(front, replay(front.graph.areas.length, merges));
  return unions;
}

/** Joins the regions of the chosen pairs, whatever it costs. */
function joinPairs(front: Front, isChosen: (a: number, b: number) => boolean): Union[] {
  const { ends, lengths } = front.graph;
  const chosen = { ends: new Int32Array(ends.length), lengths: new Float32Array(lengths.length) };
  let count = 0;
  for (let pair = 0; pair < lengths.length; pair++) {
    if (!isChosen(ends[2 * pair], ends[2 * pair + 1])) continue;
    chosen.ends[2 * count] = ends[2 * pair];
    chosen.ends[2 * count + 1] = ends[2 * pair + 1];
    chosen.lengths[count++] = lengths[pair];
  }
  const graph = withPairs(front.graph, chosen.ends.subarray(0, 2 * count), chosen.lengths.subarray(0, count));
  return apply(front, mergeByFullSchedule(graph, Infinity));
}

function addGrains(front: Front, block: Block, { merge, lambda, grainLambda }: Schedule): Union[] {
  const { columns } = block.cells;
  const level = Math.min(lambda, grainLambda);
  const grains = merge.grains?.(block, level) ?? grainsOf(block, merge, level);
  const old = front.graph.areas.length;
  const above = front.labels.subarray(-columns);
  const labels = new Int32Array(front.labels.length + grains.labels.length);
  labels.set(front.labels);
  const own = labels.subarray(front.labels.length);
  own.set(lookUp(grains.labels, separate(old + grains.count).subarray(old)));
  const count = old + grains.count;
  front.graph = withCells(
    front.graph,
    cropCells(block.cells, 0, block.begin, columns, block.end),
    { labels: own, count },
    above,
  );
  front.labels = labels;
  const linked = new Uint8Array(count);
  for (let x = 0; x < columns; x++) if (grains.continued[x]) linked[own[x]] = 1;
  const links = new Set(Array.from(above, (upper, x) => (grains.continued[x] ? upper * count + own[x] : -1)));
  return joinPairs(front, (a, b) => a < old && linked[b] === 1 && links.has(a * count + b));
}

/**
 * Adds a block. The last `waiting` cells are before the horizon; with none, the scene is over. Returns the
 * unions that it made, and the preview: its graph, and the region of each cell that is held.
 */
export function advance(
  front: Front,
  block: Block,
  waiting: number,
  schedule: Schedule,
): { unions: Union[]; graph: RegionGraph; labels: Int32Array } {
  // A scene that comes whole gets the exact schedule.
  const whole = waiting === 0 && front.labels.length === 0 && !schedule.merge.grains;
  if (whole) Object.assign(front, graphOfCells(block.cells));
  const unions = whole ? [] : addGrains(front, block, schedule);
  const merges = schedule.merge(front.graph, schedule.lambda);
  if (waiting === 0) return { unions: unions.concat(apply(front, merges)), graph: front.graph, labels: front.labels };

  const groups = replay(front.graph.areas.length, merges);
  const preview = { graph: contract(front.graph, groups), labels: lookUp(front.labels, groups.labels) };
  const behind = new Uint8Array(groups.labels.length);
  mark(behind, front.labels.subarray(0, -waiting), 1);
  const kept = joinPairs(front, (a, b) => behind[a] + behind[b] === 2 && groups.labels[a] === groups.labels[b]);
  return { unions: unions.concat(kept), ...preview };
}

/** 1 for each region that lies wholly in the first `count` cells. */
export function finishedWithout({ labels, ids }: Front, count: number): Uint8Array {
  const finished = new Uint8Array(ids.length).fill(1);
  mark(finished, labels.subarray(count), 0);
  return finished;
}

/** Lets go of the first `count` cells, and of the regions that are `finished`. */
export function release(front: Front, count: number, finished: Uint8Array): void {
  front.labels = front.labels.subarray(count);
  regroup(
    front,
    compact(
      Int32Array.from(finished, (gone, region) => (gone ? -1 : region)),
      finished.length,
    ),
  );
}
