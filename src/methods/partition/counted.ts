// What the partitioners that only move nodes share: a start with the wanted number of regions.
import { UsageError } from '../../errors.js';
import type { Graph } from '../graph/graph.js';
import { compact, type Grouping, totalsOf } from '../graph/grouping.js';
import { reduceGraph } from '../graph/reduction.js';
import { sureGroups } from '../graph/sure-groups.js';
import { argMax } from '../maths/vector.js';
import { whole } from '../options.js';
import { mergeRegions } from './normalized-cut.js';

export const fixedCount = whole(1, 256).default(40).describe('How many regions to make.');

/** `most` is the method's own limit. */
export function refuseLarge({ size }: Graph, most: number, method: string): void {
  if (size <= most) return;
  const remedy = 'lower segmenter.batch, segmenter.nodes or affinity.superpixels';
  throw new UsageError(`partition.method=${method} takes at most ${most} nodes, and the graph has ${size}; ${remedy}`);
}

/** As regions leave the picture, the heaviest are halved to take their places. */
export function startWith(graph: Graph, count: number, start?: Grouping): Grouping {
  if (!start) return sureGroups(graph, new Int32Array(graph.size), count);
  const regions = mergeRegions(graph, start, (_saving, left) => left > count);
  const { labels } = regions;
  const lone = new Set<number>();
  let made = regions.count;
  while (made < count && lone.size < made) {
    const volumes = totalsOf({ labels, count: made }, graph.degrees);
    const heaviest = argMax(volumes.map((volume, region) => (lone.has(region) ? -1 : volume)));
    const inside = compact(
      labels.map((label, node) => (label === heaviest ? node : -1)),
      graph.size,
    );
    const halves = sureGroups(reduceGraph(graph, inside), new Int32Array(inside.count), 2);
    if (halves.count < 2) {
      lone.add(heaviest);
      continue;
    }
    for (const [node, own] of inside.labels.entries()) if (own >= 0 && halves.labels[own] === 1) labels[node] = made;
    made++;
  }
  return { labels, count: made };
}
