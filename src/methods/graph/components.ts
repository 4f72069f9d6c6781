import type { Edges } from './edges.js';
import type { Graph } from './graph.js';
import { compact, type Grouping, rootOf, separate } from './grouping.js';

/** The connected sets of nodes with the same label and the same side, numbered in order of their first nodes. */
export function connectedParts(
  { size, starts, targets }: Pick<Graph, 'size' | 'starts' | 'targets'>,
  labels: Int32Array,
  sides: Uint8Array = new Uint8Array(size),
): Grouping {
  const parts = new Int32Array(size).fill(-1);
  const stack = new Int32Array(size);
  let count = 0;
  for (let first = 0; first < size; first++) {
    if (parts[first] >= 0) continue;
    const label = labels[first];
    const side = sides[first];
    parts[first] = count;
    stack[0] = first;
    for (let top = 0; top >= 0; ) {
      const node = stack[top--];
      for (let i = starts[node], end = starts[node + 1]; i < end; i++) {
        const other = targets[i];
        if (parts[other] >= 0 || labels[other] !== label || sides[other] !== side) continue;
        parts[other] = count;
        stack[++top] = other;
      }
    }
    count++;
  }
  return { labels: parts, count };
}

/** The same for a map of pixels with four neighbours, with no graph to build. Negative labels stay as they are. */
export function connectedPixels(labels: Int32Array, width: number): Grouping {
  const parents = separate(labels.length);
  for (let row = 0; row < labels.length; row += width) {
    for (let i = row; i < row + width; i++) {
      if (i > row && labels[i - 1] === labels[i]) parents[i] = parents[i - 1];
      if (row > 0 && labels[i - width] === labels[i]) parents[rootOf(parents, i)] = rootOf(parents, i - width);
    }
  }
  const roots = new Int32Array(labels.length);
  for (let i = 0; i < labels.length; i++) roots[i] = labels[i] < 0 ? -1 : rootOf(parents, i);
  return compact(roots, labels.length);
}

/** The items that are together in both groupings. */
export function intersect(a: Grouping, b: Grouping): Grouping {
  const numbers = new Map<number, number>();
  const labels = new Int32Array(a.labels.length);
  for (let i = 0, last = -1; i < labels.length; i++) {
    const key = a.labels[i] * b.count + b.labels[i];
    if (key !== last && !numbers.has(key)) numbers.set(key, numbers.size);
    labels[i] = key === last ? labels[i - 1] : (numbers.get(key) as number);
    last = key;
  }
  return { labels, count: numbers.size };
}

/** For each part, the label that its last item has in `labels`. */
export function labelsOfParts(parts: Grouping, labels: Int32Array): Int32Array {
  const own = new Int32Array(parts.count);
  for (let i = 0; i < labels.length; i++) own[parts.labels[i]] = labels[i];
  return own;
}

/** For each part, the label that most of its items have, if one has more than half (Boyer and Moore's vote). */
export function majorityOf(parts: Grouping, labels: Int32Array): Int32Array {
  const [leaders, leads] = [new Int32Array(parts.count), new Int32Array(parts.count)];
  for (let i = 0; i < labels.length; i++) {
    const part = parts.labels[i];
    if (leads[part] === 0) leaders[part] = labels[i];
    leads[part] += leaders[part] === labels[i] ? 1 : -1;
  }
  return leaders;
}

/** Gives each node with a negative label the one that it reaches across the weakest edges: a watershed from the others. */
export function closeHoles(
  labels: Int32Array,
  { from, to }: Pick<Edges, 'from' | 'to'>,
  strengthOf: (edge: number) => number,
): Int32Array {
  const parents = separate(labels.length);
  const strengths = from.map((_, e) => strengthOf(e));
  const open = [...from.keys()].filter((e) => labels[from[e]] < 0 || labels[to[e]] < 0);
  for (const e of open.sort((a, b) => strengths[a] - strengths[b])) {
    const [a, b] = [rootOf(parents, from[e]), rootOf(parents, to[e])];
    if (labels[a] < 0) parents[a] = b;
    else if (labels[b] < 0) parents[b] = a;
  }
  return labels.map((_, node) => labels[rootOf(parents, node)]);
}
