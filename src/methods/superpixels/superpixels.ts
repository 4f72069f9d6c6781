import { kernels } from '../../kernels/load.js';
import { COLOUR, FEATURES, type Matrix, MOTION, TEXTURE } from '../../kernels/types.js';
import type { Boundaries } from '../boundaries/boundaries.js';
import { EdgeSums, type Edges, edgesFor } from '../graph/edges.js';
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

function bordersFor(count: number): { [Key in keyof Borders]: number[] } {
  const { from, to, weights } = edgesFor(count);
  return { from, to, weights, strengths: new Array(count) };
}

/** Each region must be connected: the map is then planar, and has under three borders a region. */
export function bordersOf(regions: Grouping, width: number, strength: Float32Array): Borders {
  const found = reusedArrays('borders', Float64Array, 4 * 3 * regions.count);
  const count = kernels().findBorders(
    { values: strength, rows: strength.length / width, columns: width },
    regions,
    found,
  );
  const borders = bordersFor(count);
  for (let e = 0; e < count; e++) {
    borders.from[e] = found[4 * e] | 0;
    borders.to[e] = found[4 * e + 1] | 0;
    borders.weights[e] = found[4 * e + 2];
    borders.strengths[e] = found[4 * e + 3];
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

function setColumns({ values: to, columns: stride }: Matrix, first: number, { values, rows, columns }: Matrix): void {
  for (let row = 0; row < rows; row++) {
    for (let d = 0; d < columns; d++) to[row * stride + first + d] = values[row * columns + d];
  }
}

/** Measures a labelling of the pixels. Motion is left at zero. */
export function measure(regions: Grouping, colour: Bands, { strength, texture }: Boundaries): Superpixels {
  const { areas, means: colours } = regionMeans(colour, regions);
  const { means: textures } = regionMeans(texture, regions);
  const means = zeros(regions.count, FEATURES);
  setColumns(means, COLOUR, colours);
  setColumns(means, TEXTURE, textures);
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
  const sums = new Float64Array(borders.from.length);
  for (let e = 0; e < borders.from.length; e++) {
    const a = groups.labels[borders.from[e]];
    const b = groups.labels[borders.to[e]];
    if (a === b) continue;
    sums[edges.add(a, b, borders.weights[e])] += borders.strengths[e];
  }
  const { from, to, weights } = edges.list();
  const kept = bordersFor(from.length);
  for (let e = 0; e < from.length; e++) {
    kept.from[e] = from[e];
    kept.to[e] = to[e];
    kept.weights[e] = weights[e];
    kept.strengths[e] = sums[e];
  }
  return {
    labels: lookUp(labels, groups.labels),
    count: groups.count,
    areas: totalsOf(groups, areas),
    means: groupMeans(means, groups, areas),
    borders: kept,
  };
}
