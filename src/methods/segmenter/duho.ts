// DUHO (Duong 2013, Ch. 7): ../duho/ has its superpixels and its region growing.
import { growRegions } from '../duho/growing.js';
import { clusterPixels, unitRanges } from '../duho/superpixels.js';
import { graphOf } from '../graph/graph.js';
import { lookUp } from '../graph/grouping.js';
import { between, flag, whole } from '../options.js';
import { defineMethod, type Method } from '../slot.js';
import { bordersOf, regionMeans } from '../superpixels/superpixels.js';
import type { Divider, Division } from './still.js';

/** A region's quartiles are found anew for each superpixel that would join it. */
const MOST_SUPERPIXELS = 10_000;

export const duho: Method<Divider> = defineMethod({
  name: 'duho',
  summary: 'k-means superpixels, grown into regions that take whatever is no outlier in them',
  options: {
    superpixels: whole(1, MOST_SUPERPIXELS).default(900).describe('About how many. Time grows with the square.'),
    place: between(0, 1000).default(0.2).describe('The weight of x and y beside colour, each over its range.'),
    floor: between(0, 2).default(0.3).describe('A superpixel this near a region, in those ranges, always joins it.'),
    adaptive: flag().default(true).describe('Whether it also joins if it is no outlier there.'),
    fence: between(0, 100)
      .default(1.5)
      .describe('An outlier lies this many interquartile ranges beyond the upper quartile.'),
  },
  create:
    ({ superpixels: wanted, place, floor, adaptive, fence }): Divider =>
    ({ image, boundaries }): Division => {
      const scaled = unitRanges(image);
      const superpixels = clusterPixels(scaled, wanted, place);
      const graph = graphOf(superpixels.count, bordersOf(superpixels, image.width, boundaries.strength));
      const { labels, count } = growRegions(graph, regionMeans(scaled, superpixels).means, {
        floor,
        ...(adaptive && { fence }),
      });
      return { labels: lookUp(superpixels.labels, labels), count };
    },
});
