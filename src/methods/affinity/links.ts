// The coarse superpixels of a frame, and their affinities to each other and to the frame before.
// Galasso et al. 2014 take theirs from another paper, so these are ours:
//
//   within a frame   w = share of border * exp(-gap in colour, texture, motion and boundary strength)
//   between frames   w = persistence * overlap along the motion * exp(-gap in colour and texture)

import type { z } from 'zod';
import { kernels } from '../../kernels/load.js';
import type { Matrix } from '../../kernels/types.js';
import { groupsAfter } from '../graph/agglomerate.js';
import { type Edges, edgesFor, withLoops } from '../graph/edges.js';
import { type Grouping, sizesOf } from '../graph/grouping.js';
import { between, section, whole } from '../options.js';
import { gapBetween, mergeSuperpixels } from '../superpixels/cues.js';
import { FEATURES, MOTION, regroup, type Superpixels } from '../superpixels/superpixels.js';
import { reusedArrays } from '../workspace.js';

export const affinityOptions = section({
  superpixels: whole(1, 4000).default(330).describe('Coarse superpixels a frame: the nodes of the graph.'),
  colour: between(0, 100).default(0.08).describe('What a unit of CIELAB adds to the gap between two of them.'),
  texture: between(0, 100).default(0.05).describe('The same for a unit of texture,'),
  motion: between(0, 100).default(1.2).describe('for a working pixel a frame of motion,'),
  boundary: between(0, 100).default(0.7).describe('and for a boundary of full strength.'),
  persistence: between(0.001, 1000).default(1).describe('The weight of links between frames, beside those within one.'),
});
export type AffinityOptions = z.output<typeof affinityOptions>;

/** Superpixels closer than this are merged even below the count, so that a flat frame is one. */
const SAME = 1e-3;
/** Merging small superpixels first evens out their sizes. Too much of that merges across edges. */
const SIZE_POWER = 0.25;
const LEAST_SAMPLED_AREA = 100;
/** No link is quite zero, so that every node has a degree. */
const LEAST_AFFINITY = 1e-6;

/** A first frame's superpixels are linked to themselves instead of to the past, or it would be cut more coarsely. */
const OPENING_LOOP = 1;

export interface Links {
  /** The coarse superpixel of each pixel. */
  readonly labels: Int32Array;
  readonly count: number;
  /** For each, its pixels and its fine superpixels. */
  readonly areas: Float64Array;
  readonly parts: Float64Array;
  readonly means: Matrix;
  readonly within: Edges;
  /** `from` is in this frame and `to` in the one before. Null when there is none. */
  readonly back: Edges | null;
}

function linksWithin({ count, means, borders }: Superpixels, options: AffinityOptions): Edges {
  const { from, to, weights: lengths, strengths } = borders;
  const perimeters = new Float64Array(count);
  for (let e = 0; e < from.length; e++) {
    perimeters[from[e]] += lengths[e];
    perimeters[to[e]] += lengths[e];
  }
  const weights = lengths.map((length, e) => {
    const gap = gapBetween(means, from[e], means, to[e], options) + (options.boundary * strengths[e]) / length;
    return ((2 * length) / (perimeters[from[e]] + perimeters[to[e]])) * Math.max(Math.exp(-gap), LEAST_AFFINITY);
  });
  return { from, to, weights };
}

function linksBack(
  fine: Superpixels,
  groups: Grouping,
  coarse: Superpixels,
  width: number,
  before: Links,
  options: AffinityOptions,
): Edges {
  const height = fine.labels.length / width;
  // One pixel in four is enough to measure overlap, unless the superpixels are tiny.
  const step = fine.labels.length > LEAST_SAMPLED_AREA * coarse.count ? 2 : 1;
  const shifts = new Int32Array(2 * fine.count);
  for (let i = 0; i < shifts.length; i++)
    shifts[i] = Math.round(fine.means.values[(i >> 1) * FEATURES + MOTION + (i & 1)]);
  const overlaps = reusedArrays('overlaps', Float64Array, 3 * Math.ceil(width / step) * Math.ceil(height / step));
  const moved = { labels: fine.labels, count: fine.count, shifts, width, height };
  const count = kernels().countOverlaps(moved, groups, before, step, overlaps);
  const cues = { ...options, motion: 0 };
  const edges = edgesFor(count);
  for (let e = 0; e < count; e++) {
    const from = overlaps[3 * e] | 0;
    const to = overlaps[3 * e + 1] | 0;
    const overlap = (2 * overlaps[3 * e + 2]) / (coarse.areas[from] + before.areas[to]);
    const likeness = Math.exp(-gapBetween(coarse.means, from, before.means, to, cues));
    edges.from[e] = from;
    edges.to[e] = to;
    edges.weights[e] = options.persistence * overlap * Math.max(likeness, LEAST_AFFINITY);
  }
  return edges;
}

/** `before` is the result for the last frame, if that had the same size and belongs to the same shot. */
export function linkSuperpixels(
  fine: Superpixels,
  width: number,
  before: Links | null,
  options: AffinityOptions,
): Links {
  const merges = mergeSuperpixels(
    fine,
    { ...options, sizePower: SIZE_POWER },
    { groups: options.superpixels, cost: SAME },
  );
  const groups = groupsAfter(fine.count, merges);
  const coarse = regroup(fine, groups);
  const { labels, count, areas, means } = coarse;
  const within = linksWithin(coarse, options);
  return {
    labels,
    count,
    areas,
    parts: sizesOf(groups),
    means,
    within: before ? within : withLoops(within, count, () => OPENING_LOOP * options.persistence),
    back: before && linksBack(fine, groups, coarse, width, before, options),
  };
}
