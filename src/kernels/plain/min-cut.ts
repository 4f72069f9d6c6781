// Dinic's maximum flow, from no flow. It shares nothing with the native kernel but the answer.
import type { CutProblem, Network } from '../types.js';

/** Each node's fewest steps from one with excess, or -1. */
function depthsOf({ size, starts, targets }: Network, room: Float64Array, excess: Float64Array): Int32Array {
  const depths = new Int32Array(size).map((_, node) => (excess[node] > 0 ? 0 : -1));
  const queue = [...depths.keys()].filter((node) => depths[node] === 0);
  for (const node of queue) {
    for (let arc = starts[node]; arc < starts[node + 1]; arc++) {
      if (room[arc] <= 0 || depths[targets[arc]] >= 0) continue;
      depths[targets[arc]] = depths[node] + 1;
      queue.push(targets[arc]);
    }
  }
  return depths;
}

/** Fills the paths that go one deeper with each step. */
function fillPaths(network: Network, depths: Int32Array, room: Float64Array, excess: Float64Array): void {
  const { size, starts, targets, sisters } = network;
  const untried = starts.slice();
  for (let source = 0; source < size; source++) {
    const path: number[] = [];
    while (excess[source] > 0) {
      const node = path.length > 0 ? targets[path[path.length - 1]] : source;
      const arc = untried[node];
      if (excess[node] < 0) {
        const amount = path.reduce(
          (least, step) => Math.min(least, room[step]),
          Math.min(excess[source], -excess[node]),
        );
        for (const step of path.splice(0)) {
          room[step] -= amount;
          room[sisters[step]] += amount;
        }
        excess[source] -= amount;
        excess[node] += amount;
      } else if (arc === starts[node + 1]) {
        const back = path.pop();
        if (back === undefined) break;
        untried[targets[sisters[back]]]++;
      } else if (room[arc] > 0 && depths[targets[arc]] === depths[node] + 1) path.push(arc);
      else untried[node]++;
    }
  }
}

export function minCut(network: Network, { groups: { labels }, costs, scale }: CutProblem, out: Uint8Array): void {
  const { targets, sisters, weights, flows } = network;
  const within = (arc: number): boolean =>
    labels[targets[arc]] >= 0 && labels[targets[arc]] === labels[targets[sisters[arc]]];
  const room = weights.map((weight, arc) => (within(arc) ? scale * weight : 0));
  const excess = costs.map((cost, node) => (labels[node] < 0 ? 0 : -cost));
  let depths = depthsOf(network, room, excess);
  while (depths.some((depth, node) => depth >= 0 && excess[node] < 0)) {
    fillPaths(network, depths, room, excess);
    depths = depthsOf(network, room, excess);
  }
  for (const [node, depth] of depths.entries()) out[node] = Number(depth >= 0);
  for (const [arc, weight] of weights.entries()) if (within(arc)) flows[arc] = scale * weight - room[arc];
}
