import type { Graph, Labels } from '../types.js';

const LEAST_GAIN = 1e-9;

export function moveNodes(graph: Graph, regions: Labels, passes: number): void {
  const { size, starts, targets, weights, degrees } = graph;
  const { labels } = regions;
  const outer = new Float64Array(size);
  const [cuts, volumes, sizes, links] = [0, 1, 2, 3].map(() => new Float64Array(regions.count));
  for (let node = 0; node < size; node++) {
    volumes[labels[node]] += degrees[node];
    sizes[labels[node]]++;
    for (let i = starts[node]; i < starts[node + 1]; i++) {
      outer[node] += weights[i];
      if (labels[targets[i]] !== labels[node]) cuts[labels[node]] += weights[i];
    }
  }

  function move(node: number): boolean {
    const own = labels[node];
    const rest = volumes[own] - degrees[node];
    if (sizes[own] === 1 || rest <= 0) return false;
    for (let i = starts[node]; i < starts[node + 1]; i++) links[labels[targets[i]]] += weights[i];
    const cutLeft = cuts[own] - outer[node] + 2 * links[own];
    const leaving = cutLeft / rest - cuts[own] / volumes[own];
    let best = own;
    let bestCut = 0;
    let least = -LEAST_GAIN;
    for (let i = starts[node]; i < starts[node + 1]; i++) {
      const other = labels[targets[i]];
      if (other === own || links[other] === 0) continue;
      const cut = cuts[other] + outer[node] - 2 * links[other];
      const change = leaving + cut / (volumes[other] + degrees[node]) - cuts[other] / volumes[other];
      if (links[other] > 0 && change < least) {
        best = other;
        bestCut = cut;
        least = change;
      }
      links[other] = 0;
    }
    links[own] = 0;
    if (best === own) return false;
    labels[node] = best;
    cuts[own] = cutLeft;
    cuts[best] = bestCut;
    volumes[own] = rest;
    volumes[best] += degrees[node];
    sizes[own]--;
    sizes[best]++;
    return true;
  }

  for (let pass = 0, moved = true; moved && pass < passes; pass++) {
    moved = false;
    for (let node = size - 1; node >= 0; node--) if (move(node)) moved = true;
  }
}
