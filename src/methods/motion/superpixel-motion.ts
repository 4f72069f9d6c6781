// One motion vector for each superpixel. Matching a superpixel's own pixels, rather than a square
// block, keeps the motion of a thing from spreading onto its background. Each tries the vectors of
// the blocks around it and of its neighbours, walks downhill, and is drawn toward those neighbours
// that look like it, which settles the flat areas where any vector fits.
import { kernels } from '../../kernels/load.js';
import { type Matrix, MOTION_BLOCK, type Packed, type SparseMatrix } from '../../kernels/types.js';
import { graphOf } from '../graph/graph.js';
import { type Bands, bandOf, packColours } from '../picture/bands.js';
import { squaredColourGap } from '../superpixels/cues.js';
import { FEATURES, MOTION, type Superpixels } from '../superpixels/superpixels.js';
import { type BlockMotion, matchBlocks, pyramidOf, vectorAt } from './block-matching.js';

/** The cost of a pixel's disagreement with all the neighbours, in levels of mean difference. */
const SMOOTHNESS = 1;
/** A neighbour's pull falls by so many nats for each unit of CIELAB between them. */
const COLOUR_FALLOFF = 0.1;

/** What the next frame is matched against. */
export interface MotionReference extends Packed {
  readonly pyramid: readonly Matrix[];
}

export function sameSize(a: Omit<Packed, 'colours'>, b: Omit<Packed, 'colours'>): boolean {
  return a.width === b.width && a.height === b.height;
}

/** `image` is in CIELAB. */
export function referenceOf(image: Bands): MotionReference {
  return { ...packColours(image), pyramid: pyramidOf(bandOf(image, 0)) };
}

/** Each superpixel's neighbours share SMOOTHNESS, by the length of the border and by how alike they look. */
function pulls({ count, borders, means }: Superpixels): SparseMatrix {
  const { from, to } = borders;
  const likeness = borders.weights.slice();
  for (let e = 0; e < likeness.length; e++)
    likeness[e] *= Math.exp(-COLOUR_FALLOFF * Math.sqrt(squaredColourGap(means, from[e], means, to[e])));
  const { starts, targets, weights, degrees } = graphOf(count, { from, to, weights: likeness });
  const values = new Float32Array(weights.length);
  for (let node = 0; node < count; node++) {
    for (let i = starts[node]; i < starts[node + 1]; i++) values[i] = (SMOOTHNESS * weights[i]) / degrees[node];
  }
  return { starts, targets, values };
}

/** The vector of a block that each superpixel lies in. One that the sparse scan misses takes its neighbours' later. */
function startVectors({ labels, count }: Superpixels, { width, height }: Packed, blocks: BlockMotion): Float32Array {
  const SCAN = 4;
  const vectors = new Float32Array(2 * count);
  for (let y = 0; y < height; y += SCAN) {
    for (let left = 0; left < width; left += 2 * MOTION_BLOCK) {
      const [dx, dy] = vectorAt(blocks, left / (2 * MOTION_BLOCK), Math.floor(y / (2 * MOTION_BLOCK)));
      for (let x = left; x < Math.min(left + 2 * MOTION_BLOCK, width); x += SCAN) {
        vectors[2 * labels[y * width + x]] = 2 * dx;
        vectors[2 * labels[y * width + x] + 1] = 2 * dy;
      }
    }
  }
  return vectors;
}

/** The superpixels of `now`, with their motion back to `before`, which has the same size. */
export function withMotion(superpixels: Superpixels, now: MotionReference, before: MotionReference): Superpixels {
  const motion = startVectors(superpixels, now, matchBlocks(now.pyramid, before.pyramid));
  kernels().refineMotion(now, before, superpixels, pulls(superpixels), motion);
  const values = superpixels.means.values.slice();
  for (let i = 0; i < motion.length; i++) values[(i >> 1) * FEATURES + MOTION + (i & 1)] = motion[i];
  return { ...superpixels, means: { ...superpixels.means, values } };
}
