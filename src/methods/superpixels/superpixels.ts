import { kernels } from '../../kernels/load.js';
import { COLOUR, FEATURES, type Matrix, MOTION, TEXTURE } from '../../kernels/types.js';
import type { Boundaries } from '../boundaries/boundaries.js';
import { EdgeSums, type Edges } from '../graph/edges.js';
import { type Grouping, groupMeans, lookUp, totalsOf } from '../graph/grouping.js';
import { zeros } from '../maths/matrix.js';
import type { Bands } from '../picture/bands.js';
import { reusedArrays } from '../workspace.js';

export { COLOUR, FEATURES, MOTION, TEXTURE };

/** An edge's weight is the length of the border, in pixels. */
export interface Borders extends Edges {
  /** The boundary strength, summed along each. */
  readonly strengths: readonly number[];
}

/** A label for each pixel, and what is known of each label. */
export interface Superpixels extends Grouping {
  readonly areas: Float64Array;
  /** A row each: colour, texture and motion. */
  readonly means: Matrix;
  readonly borders: Borders;
}

/** Each region must be connected: the map is then planar, and has under three borders a region. */
export function bordersOf(regions: Grouping, width: number, strength: Float32Array): Borders {
  const found = reusedArrays('borders', Float64Array, 4 * 3 * regions.count);
  const count = kernels().findBorders(
    { values: strength, rows: strength.length / width, columns: width },
    regions,
    found,
  );
  const borders = { from: [] as number[], to: [] as number[], weights: [] as number[], strengths: [] as number[] };
  for (let at = 0; at < 4 * count; at += 4) {
    borders.from.push(found[at] | 0);
    borders.to.push(found[at + 1] | 0);
    borders.weights.push(found[at + 2]);
    borders.strengths.push(found[at + 3]);
  }
  return borders;
}

/** Each region's area, and its mean in each band. */
export function regionMeans(image: Bands, regions: Grouping): { areas: Float64Array; means: Matrix } {
  const columns = image.count + 1;
  const sums = reusedArrays('region sums', Float64Array, regions.count * columns).fill(0);
  kernels().sumRegions(image, regions, sums);
  const areas = new Float64Array(regions.count);
  const means = zeros(regions.count, image.count);
  for (let region = 0; region < regions.count; region++) {
    areas[region] = sums[region * columns];
    for (let d = 0; d < image.count; d++)
      means.values[region * image.count + d] = sums[region * columns + d + 1] / areas[region];
  }
  return { areas, means };
}

/** Measures a labelling of the pixels. Motion is left at zero. */
export function measure(regions: Grouping, colour: Bands, { strength, texture }: Boundaries): Superpixels {
  const { areas, means: colours } = regionMeans(colour, regions);
  const { means: textures } = regionMeans(texture, regions);
  const means = zeros(regions.count, FEATURES);
  for (let region = 0; region < regions.count; region++) {
    for (let d = 0; d < 3; d++) means.values[region * FEATURES + COLOUR + d] = colours.values[3 * region + d];
    for (let d = 0; d < 2; d++) means.values[region * FEATURES + TEXTURE + d] = textures.values[2 * region + d];
  }
  return {
    labels: regions.labels,
    count: regions.count,
    areas,
    means,
    borders: bordersOf(regions, colour.width, strength),
  };
}

/** The superpixels that `groups` makes of these. */
export function regroup({ labels, areas, means, borders }: Superpixels, groups: Grouping): Superpixels {
  const edges = new EdgeSums(groups.count);
  const strengths: number[] = [];
  for (let e = 0; e < borders.from.length; e++) {
    const a = groups.labels[borders.from[e]];
    const b = groups.labels[borders.to[e]];
    if (a === b) continue;
    const edge = edges.add(a, b, borders.weights[e]);
    strengths[edge] = (strengths[edge] ?? 0) + borders.strengths[e];
  }
  return {
    labels: lookUp(labels, groups.labels),
    count: groups.count,
    areas: totalsOf(groups, areas),
    means: groupMeans(means, groups, areas),
    borders: { from: edges.from, to: edges.to, weights: edges.weights, strengths },
  };
}
