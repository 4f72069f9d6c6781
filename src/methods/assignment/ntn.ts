// Neighbour-to-neighbour search (Inoue 2014, Ch. 6), recast for video and for vector units.
//
// The thesis walks one frame and skips Gaussians one by one, which a dense matrix product outruns.
// Here each grid cell remembers an anchor, the last descriptor scored there in full, and that
// anchor's 16 best Gaussians. A new descriptor is scored against
//
//   1. its own cell's candidates, if it is within `timeRadius` of the anchor; or else
//   2. the candidates of the four cells around it, if it is within `spaceRadius` of one of their
//      anchors. Only one colour of a chessboard may borrow, and the colours swap each frame; or else
//   3. every Gaussian, in a batch with the other misses. It then becomes the anchor.
//
// Distances are root-mean-square, in sigmas of the anchor's best Gaussian, so that they mean the same
// for any feature. They are always taken to an anchor, so error can't creep from frame to frame.
// Descriptors that stand still do not come here at all: see ../encoder/held.ts.
import { kernels } from '../../kernels/load.js';
import { CANDIDATES, type NeighbourCache } from '../../kernels/types.js';
import { asMatrix, type Descriptors } from '../descriptors.js';
import { between, whole } from '../options.js';
import { defineMethod, type Method } from '../slot.js';
import { alignedArray } from '../workspace.js';
import { type Assigner, minPosterior } from './assigner.js';

/** A Gaussian this many nats below the least posterior that is kept seldom catches up within the radii. */
const CANDIDATE_MARGIN = 4;

interface State {
  frames: number;
  cache: (NeighbourCache & { readonly gridWidth: number }) | null;
}

function cacheFor({ cache }: State, { count, dims }: Descriptors, gridWidth: number): NonNullable<State['cache']> {
  if (cache?.gridWidth === gridWidth && cache.counts.length === count) return cache;
  return {
    gridWidth,
    anchors: alignedArray(Float32Array, count * dims),
    counts: new Uint8Array(count),
    candidates: new Uint16Array(count * CANDIDATES),
  };
}

export const ntn: Method<Assigner> = defineMethod({
  name: 'ntn',
  summary: "only the Gaussians that suited a descriptor's neighbours in space and time",
  options: {
    minPosterior: minPosterior(0.01),
    timeRadius: between(0, 100).default(0.5).describe("How far a descriptor may drift and keep its cell's Gaussians."),
    spaceRadius: between(0, 100).default(1).describe('How near a neighbouring cell must be to lend its Gaussians.'),
    stillRadius: between(0, 100)
      .default(0.2)
      .describe('A descriptor that moves less counts as its last value again, and costs nothing. 0 turns that off.'),
    refresh: whole(1).default(100).describe('The cache is dropped after every so many described frames.'),
  },
  create: ({ timeRadius, spaceRadius, stillRadius, refresh, ...options }): Assigner<State> => ({
    width: CANDIDATES,
    stillRadius,
    start: () => ({ frames: 0, cache: null }),
    assign(state, descriptors, gaussians, out, repeats = new Uint8Array(descriptors.count).fill(1)): number {
      const gridWidth = descriptors.gridWidth || 1;
      const cutoff = -Math.log(options.minPosterior);
      const search = {
        gridWidth,
        parity: state.frames % 2,
        cutoff,
        margin: cutoff + CANDIDATE_MARGIN,
        timeRadius,
        spaceRadius,
        repeats,
      };
      const cache = cacheFor(state, descriptors, gridWidth);
      const evaluated = kernels().assignNeighbours(asMatrix(descriptors), gaussians, search, cache, out);
      state.frames++;
      state.cache = state.frames % refresh === 0 ? null : cache;
      return evaluated;
    },
  }),
});
