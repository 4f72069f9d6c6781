import { kernels } from '../../kernels/load.js';
import type { SizedCues, Stop } from '../../kernels/types.js';
import { type Merge, mergesBy } from '../graph/agglomerate.js';
import type { Superpixels } from './superpixels.js';

export { gapBetween, squaredColourGap } from '../../kernels/plain/merge-by-cost.js';

/**
 * Merges neighbouring superpixels, cheapest first. The cost is their gap times a power of
 * area_a area_b / (area_a + area_b), which is near the smaller area and sends small ones first.
 */
export function mergeSuperpixels({ count, areas, means, borders }: Superpixels, cues: SizedCues, stop: Stop): Merge[] {
  const looks = { areas, means, strengths: new Float64Array(borders.strengths) };
  return mergesBy(count, borders, (list, out) => kernels().mergeAlike(looks, list, cues, stop, out));
}
