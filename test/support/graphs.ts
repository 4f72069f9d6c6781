import { graphOf } from '../../src/methods/graph/graph.js';
import { compact } from '../../src/methods/graph/grouping.js';

/** A connected graph's edges: a random tree, and each other pair with probability `density`. */
export function randomEdges(size, density, random) {
  const edges = { from: [], to: [], weights: [] };
  for (let a = 1; a < size; a++) {
    const parent = Math.floor(a * random());
    for (let b = 0; b < a; b++) {
      if (b !== parent && random() >= density) continue;
      edges.from.push(a);
      edges.to.push(b);
      edges.weights.push(0.05 + random());
    }
  }
  return edges;
}

export const randomGroups = (size, most, random) =>
  compact(
    Int32Array.from({ length: size }, () => most * random()),
    most,
  );

/** The affinity matrix, loops included. */
export function denseOf({ size, starts, targets, weights, degrees }) {
  return Array.from({ length: size }, (_, node) => {
    const row = new Array(size).fill(0);
    row[node] = degrees[node];
    for (let i = starts[node]; i < starts[node + 1]; i++) {
      row[targets[i]] = weights[i];
      row[node] -= weights[i];
    }
    return row;
  });
}

export const total = (values) => [...values].reduce((sum, value) => sum + value, 0);

/** The sum of a matrix over the rows and columns that pass. */
export const block = (dense, inRow, inColumn) =>
  total(dense.flatMap((row, i) => row.filter((_, j) => inRow(i) && inColumn(j))));

export function naiveNcut(dense, labels) {
  const cuts = [...new Set(labels)].map((label) => {
    const inside = (i) => labels[i] === label;
    return block(dense, inside, (j) => !inside(j)) / block(dense, inside, () => true);
  });
  return total(cuts);
}

/** A grid of cells in four quadrants, which weak edges join. */
export function quadrants(side, weak) {
  const truth = Array.from(
    { length: side * side },
    (_, i) => 2 * Number(i % side < side / 2) + Number(i < (side * side) / 2),
  );
  const edges = { from: [], to: [], weights: [] };
  for (let i = 0; i < side * side; i++) {
    for (const j of [i % side > 0 ? i - 1 : -1, i - side].filter((other) => other >= 0)) {
      edges.from.push(i);
      edges.to.push(j);
      edges.weights.push(truth[i] === truth[j] ? 1 + ((i * 7 + j) % 10) / 100 : weak);
    }
  }
  return { graph: graphOf(side * side, edges), truth: compact(Int32Array.from(truth), 4).labels };
}
