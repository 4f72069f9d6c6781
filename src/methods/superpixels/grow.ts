// The fine superpixels: regions grown at once from a grid of seeds, always by the pixel that is most
// like the region beside it (after SNIC, Achanta and Susstrunk 2017). One pass does it, and each
// region is connected. A queue of buckets stands in for the heap.

import { kernels } from '../../kernels/load.js';
import { LEVELS_A_UNIT, type Packed } from '../../kernels/types.js';
import type { Grouping } from '../graph/grouping.js';
import { freshArrays, type Workspace } from '../workspace.js';

/** The difference in colour that a distance of one grid step is worth. */
const COMPACTNESS = 7;
const MOST_SEEDS = 30_000;

/** Each cell's pixel of least boundary strength near its centre. */
function placeSeeds({ width, height }: Packed, strength: Float32Array, spacing: number): Int32Array {
  const across = Math.max(1, Math.round(width / spacing));
  const down = Math.max(1, Math.round(height / spacing));
  const reach = Math.floor(Math.min(width / across, height / down) / 4);
  const seeds = new Int32Array(across * down);
  for (let cell = 0; cell < across * down; cell++) {
    const x = Math.floor((((cell % across) + 0.5) * width) / across);
    const centre = Math.floor(((Math.floor(cell / across) + 0.5) * height) / down) * width + x;
    let best = centre;
    for (let dy = -reach; dy <= reach; dy++) {
      for (let i = centre + dy * width - reach; i <= centre + dy * width + reach; i++) {
        if (strength[i] < strength[best]) best = i;
      }
    }
    seeds[cell] = best;
  }
  return seeds;
}

/** `spacing` is the distance between seeds. */
export function growSuperpixels(
  image: Packed,
  strength: Float32Array,
  spacing: number,
  workspace: Workspace = freshArrays,
): Grouping {
  const apart = Math.max(spacing, Math.sqrt(strength.length / MOST_SEEDS));
  const seeds = placeSeeds(image, strength, apart);
  const labels = workspace('superpixels', Int32Array, strength.length);
  kernels().growRegions(image, seeds, ((LEVELS_A_UNIT * COMPACTNESS) / apart) ** 2, labels);
  return { labels, count: seeds.length };
}
