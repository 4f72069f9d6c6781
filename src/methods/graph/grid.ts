import { type Graph, outerDegrees } from './graph.js';

const STEPS = [
  [-1, 0],
  [1, 0],
  [0, -1],
  [0, 1],
  [-1, -1],
  [1, -1],
  [-1, 1],
  [1, 1],
] as const;
/** With these weights a cut along either axis or either diagonal costs its length. */
const STRAIGHT_OF_EIGHT = Math.SQRT2 - 1;
const DIAGONAL_OF_EIGHT = 1 - Math.SQRT1_2;

/** The graph of a picture's pixels. With `passage`, each edge is also scaled by the lesser of its two pixels' values. */
export function gridGraph(width: number, height: number, neighbours: 4 | 8, passage?: Float32Array): Graph {
  const size = width * height;
  const diagonals = neighbours === 8 ? 2 * (width - 1) * (height - 1) : 0;
  const arcs = 2 * (2 * size - width - height + diagonals);
  const [starts, targets, weights] = [new Int32Array(size + 1), new Int32Array(arcs), new Float64Array(arcs)];
  const lengths = STEPS.map((_, step) => (neighbours === 4 ? 1 : step < 4 ? STRAIGHT_OF_EIGHT : DIAGONAL_OF_EIGHT));
  for (let node = 0, arc = 0; node < size; starts[++node] = arc) {
    const column = node % width;
    for (let step = 0; step < neighbours; step++) {
      const x = column + STEPS[step][0];
      const other = node + STEPS[step][1] * width + STEPS[step][0];
      if (x < 0 || x >= width || other < 0 || other >= size) continue;
      targets[arc] = other;
      weights[arc++] = lengths[step] * (passage ? Math.min(passage[node], passage[other]) : 1);
    }
  }
  const graph = { size, starts, targets, weights };
  return { ...graph, degrees: outerDegrees(graph) };
}
