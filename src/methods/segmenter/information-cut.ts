// The Information Cut of a frame's superpixels, as points of colour, texture and place (Jenssen et al. 2007, Sec. 4.5).
//
// Departures: superpixels stand in for the paper's sample of the pixels, and two bands of roughness for its Gabor filters.
import { linkSuperpixels } from '../affinity/links.js';
import { cutByInformation, standardised } from '../clustering/information-cut.js';
import { centresOf } from '../duho/superpixels.js';
import { connectedPixels } from '../graph/components.js';
import { lookUp } from '../graph/grouping.js';
import { rowsOf, stack } from '../maths/matrix.js';
import { seededRandom } from '../maths/random.js';
import { between, flag, whole } from '../options.js';
import { defineMethod, type Method } from '../slot.js';
import { MOTION } from '../superpixels/superpixels.js';
import type { Divider, Division } from './still.js';

/** A feature that varies less than this, in CIELAB or in pixels, holds only noise, and is not stretched. */
const LEAST_DEVIATION = 4;

export const informationCut: Method<Divider> = defineMethod({
  name: 'information-cut',
  summary: 'clusters of colour, texture and place whose densities differ most',
  options: {
    clusters: whole(1, 256).default(6).describe('How many. Each may be in several regions.'),
    superpixels: whole(1, 4000).default(300).describe('The points. Time grows with the square.'),
    steps: whole(1, 10_000).default(60).describe('Of the fixed-point rule.'),
    anneal: flag().default(true).describe("Whether the kernel's width falls from twice Silverman's to half."),
    sample: between(0.01, 1).default(0.2).describe('The share of the points that each step looks at.'),
    runs: whole(1, 100).default(3).describe('Random starts, of which the least cut is kept.'),
  },
  create:
    ({ clusters, superpixels, ...options }): Divider =>
    (still): Division => {
      const { image, settings } = still;
      const coarse = linkSuperpixels(still.superpixels(), image.width, null, { ...settings.affinity, superpixels });
      const centres = centresOf(image, coarse);
      const points = stack(
        rowsOf(coarse.means).map((row, i) => Float32Array.of(...row.subarray(0, MOTION), ...centres[i].slice(-2))),
      );
      const count = Math.min(clusters, coarse.count);
      const labels = cutByInformation(
        standardised(points, LEAST_DEVIATION),
        { ...options, count },
        seededRandom(count),
      );
      return connectedPixels(lookUp(coarse.labels, labels), image.width);
    },
});
