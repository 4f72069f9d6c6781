// What low-rank grouping knows of superpixels (Liu, Lin and Yuille 2013, Secs. 2.2 and 4.1): histograms of colour,
// binary patterns and gradients, and how often their small patches recur in each other.
//
// Departures: colour is CIELAB, and gradients have 18 directions. The paper gives no width for Eq. 4's kernel.
import { type Matrix, rowOf } from '../../kernels/types.js';
import { emptyLattice, type Lattice, voteDirections } from '../features/cells.js';
import { PATTERN_BINS, votePatterns } from '../features/dense-lbp.js';
import { type Grouping, sizesOf, totalsOf } from '../graph/grouping.js';
import { pickRows, rowsOf, stack, zeros } from '../maths/matrix.js';
import { eachGapRow } from '../maths/neighbours.js';
import { concatenate, indices, normalise, spreadIndices } from '../maths/vector.js';
import { type Bands, bandOf, blurred, gradientsOf } from '../picture/bands.js';

const COLOUR_BINS = 12;
/** The lowest and highest value of each band that has bins of its own. */
const COLOUR_RANGES = [
  [0, 100],
  [-36, 36],
  [-48, 48],
];
const DIRECTIONS = 18;
/** Texture is counted in boxes this wide, and each box goes to the superpixel at its centre. */
const BOX = 3;
const PATTERN_NOISE = 0.4;

const PATCH = 6;
const MOST_PATCHES = 2000;
const KERNEL_VARIANCE = 0.15;
const ZETA = 0.4;

function ownersOf({ size, step, across, down }: Lattice, { labels }: Grouping): Int32Array {
  const centre = (box: number): number => box * step + (step >> 1);
  return new Int32Array(across * down).map(
    (_, i) => labels[centre(Math.floor(i / across)) * size.columns + centre(i % across)],
  );
}

function pooled(lattice: Lattice, superpixels: Grouping): Matrix {
  const { bins, values } = lattice;
  const totals = zeros(superpixels.count, bins);
  for (const [box, owner] of ownersOf(lattice, superpixels).entries()) {
    for (let bin = 0; bin < bins; bin++) totals.values[owner * bins + bin] += values[box * bins + bin];
  }
  return totals;
}

function colourHistograms(image: Bands, { labels, count }: Grouping): Matrix {
  const totals = zeros(count, COLOUR_RANGES.length * COLOUR_BINS);
  for (const [band, [low, high]] of COLOUR_RANGES.entries()) {
    const { values } = bandOf(image, band);
    for (let i = 0; i < labels.length; i++) {
      const place = Math.max(0, Math.min(COLOUR_BINS - 1.001, ((values[i] - low) / (high - low)) * (COLOUR_BINS - 1)));
      const bin = labels[i] * totals.columns + band * COLOUR_BINS + Math.floor(place);
      totals.values[bin] += 1 - (place % 1);
      totals.values[bin + 1] += place % 1;
    }
  }
  return totals;
}

/** A scale is a `blur` of the lightness here, not a resizing. */
export function describeSuperpixels(image: Bands, superpixels: Grouping, blur: number): Matrix {
  const light = blurred(bandOf(image, 0), blur);
  const patterns = emptyLattice(light, BOX, PATTERN_BINS);
  votePatterns(patterns, light, PATTERN_NOISE);
  const parts = [colourHistograms(image, superpixels), pooled(patterns, superpixels)];
  const gradients = emptyLattice(light, BOX, DIRECTIONS);
  voteDirections(gradients, ...gradientsOf(light), 0, DIRECTIONS);
  parts.push(pooled(gradients, superpixels));
  return stack(indices(superpixels.count).map((i) => concatenate(parts.map((part) => normalise(rowOf(part, i))))));
}

export interface Patches {
  readonly descriptors: Matrix;
  /** The superpixel of each. */
  readonly owners: Grouping;
}

export function patchesOf(image: Bands, superpixels: Grouping): Patches {
  const light = bandOf(image, 0);
  const lattice = emptyLattice(light, PATCH, DIRECTIONS);
  voteDirections(lattice, ...gradientsOf(light), 0, DIRECTIONS);
  const owners = ownersOf(lattice, superpixels);
  const picked = spreadIndices(owners.length, MOST_PATCHES);
  const descriptors = pickRows({ values: lattice.values, rows: owners.length, columns: DIRECTIONS }, picked);
  for (const row of rowsOf(descriptors)) normalise(row);
  return { descriptors, owners: { labels: Int32Array.from(picked, (i) => owners[i]), count: superpixels.count } };
}

/** For each two superpixels, the sum over their pairs of patches of the kernel, where that is above zeta (Eq. 4). */
export function recurrences({ descriptors, owners: { labels, count } }: Patches): Matrix {
  const totals = zeros(count, count);
  const farthest = -2 * KERNEL_VARIANCE * Math.log(ZETA);
  if (descriptors.rows === 0) return totals;
  eachGapRow(descriptors, descriptors, (gaps, patch) => {
    const row = rowOf(totals, labels[patch]);
    for (let j = 0; j < gaps.length; j++)
      if (gaps[j] < farthest) row[labels[j]] += Math.exp(-gaps[j] / (2 * KERNEL_VARIANCE));
  });
  return totals;
}

/** Q (Eq. 5) for some `groups` of the superpixels that `totals` counts. It is 1 where either has no patch. */
export function replicationCosts(totals: Matrix, { owners }: Patches, groups: Grouping): Matrix {
  const { labels, count } = groups;
  const patches = totalsOf(groups, sizesOf(owners));
  const costs = zeros(count, count);
  for (const [i, total] of totals.values.entries())
    costs.values[labels[Math.floor(i / totals.rows)] * count + labels[i % totals.rows]] += total;
  return {
    ...costs,
    values: costs.values.map((total, i) =>
      Math.exp((-2 * total) / (patches[Math.floor(i / count)] * patches[i % count] || 1)),
    ),
  };
}
