// DUHO's region growing (Duong 2013, Sec. 7.2). A superpixel joins the neighbouring region with the nearest mean,
// unless it would be an outlier among that region's own distances to its mean:
//
//   d <= max(floor, Q3 + z (Q3 - Q1))        (Eq. 7.20, repaired)
//
// Departures: as printed no region passes two superpixels, so there is a floor, no lower fence, and the superpixels
// are visited in order. Quartiles are by the nearest rank.
import { type Matrix, rowOf } from '../../kernels/types.js';
import type { Graph } from '../graph/graph.js';
import type { Grouping } from '../graph/grouping.js';
import { squaredGap } from '../maths/vector.js';

export interface Growing {
  readonly floor: number;
  /** z. Without it the floor is a fixed threshold, the thesis's baseline (Eq. 7.16). */
  readonly fence?: number;
}

interface Growth {
  readonly members: number[];
  readonly mean: Float64Array;
}

function limitOf({ members, mean }: Growth, colours: Matrix, fence: number): number {
  const gaps = Float64Array.from(members, (member) => Math.sqrt(squaredGap(rowOf(colours, member), mean))).sort();
  const [lower, upper] = [0.25, 0.75].map((share) => gaps[Math.ceil(share * gaps.length) - 1]);
  return upper + fence * (upper - lower);
}

export function growRegions({ size, starts, targets }: Graph, colours: Matrix, { floor, fence }: Growing): Grouping {
  const labels = new Int32Array(size).fill(-1);
  const regions: Growth[] = [];
  for (let node = 0; node < size; node++) {
    const colour = rowOf(colours, node);
    let [best, least] = [-1, Infinity];
    for (const other of targets.subarray(starts[node], starts[node + 1])) {
      const gap = labels[other] < 0 ? Infinity : Math.sqrt(squaredGap(colour, regions[labels[other]].mean));
      if (gap < least) [best, least] = [labels[other], gap];
    }
    const joins =
      least <= floor || (best >= 0 && fence !== undefined && least <= limitOf(regions[best], colours, fence));
    labels[node] = joins ? best : regions.length;
    if (!joins) regions.push({ members: [], mean: new Float64Array(colour.length) });
    const { members, mean } = regions[labels[node]];
    members.push(node);
    for (const [d, value] of colour.entries()) mean[d] += (value - mean[d]) / members.length;
  }
  return { labels, count: regions.length };
}
