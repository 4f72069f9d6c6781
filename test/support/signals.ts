import { expect } from 'vitest';
import { graphOf } from '../../src/methods/graph/graph.js';
import { randomEdges } from './graphs.js';

export const signalOn = (graph, values, areas = new Float64Array(graph.size).fill(1)) => ({
  graph,
  areas,
  values: { values: Float32Array.from(values), rows: graph.size, columns: values.length / graph.size },
});

export function randomSignal(size, bands, random) {
  const values = Array.from({ length: size * bands }, () => 4 * random());
  return signalOn(
    graphOf(size, randomEdges(size, 0.2, random)),
    values,
    new Float64Array(size).map(() => 0.5 + random()),
  );
}

/** Every way to give `size` items one of `count` labels. */
export function* labellings(size, count) {
  for (let code = 0; code < count ** size; code++) {
    yield Int32Array.from({ length: size }, (_, i) => Math.floor(code / count ** i) % count);
  }
}

export const leastOver = (items, cost) => [...items].reduce((least, item) => Math.min(least, cost(item)), Infinity);

/** The sum of `term(a, b, weight)` over the arcs, each edge both ways. */
export function overArcs({ size, starts, targets, weights }, term) {
  let sum = 0;
  for (let node = 0; node < size; node++) {
    for (let i = starts[node]; i < starts[node + 1]; i++) sum += term(node, targets[i], weights[i]);
  }
  return sum;
}

export const near = (values, digits = 6) => [...values].map((value) => expect.closeTo(value, digits));
