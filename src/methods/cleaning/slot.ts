// From noisy log-odds to a clean mask.
import { kernels } from '../../kernels/load.js';
import type { Field } from '../../kernels/types.js';
import { indices } from '../maths/vector.js';
import { between, oneOf, whole } from '../options.js';
import { blurred } from '../picture/bands.js';
import { defineMethod, type Slot } from '../slot.js';
import { bestOf, posteriorOf, proposer } from './geos.js';
import { likelyWindows } from './windows.js';

/** `State` is plain data, kept from frame to frame. */
export interface Cleaner<State = unknown> {
  start(): State;
  /** Sets the foreground of `mask`, which is zeros, to 1. */
  clean(state: State, field: Field, mask: Uint8Array): void;
}

/** For each pixel of a window. */
const TEMPERATURE = 0.01;

interface Descent {
  specks: number;
  holes: number;
  frames: number;
}

const geos = defineMethod({
  name: 'geos',
  summary: 'GeoS: geodesic filters of a few sizes, of which the best fitting wins',
  options: {
    search: oneOf('descent', 'exhaustive')
      .default('descent')
      .describe("Sizes to try: those beside the last frame's best, or all."),
    largest: whole(2, 15)
      .default(3)
      .describe('The largest radius of a speck or hole that is removed, in working pixels.'),
    decide: oneOf('best', 'mean').default('best').describe('The best proposal, or the vote of all by their fit.'),
    blur: between(0, 16)
      .default(0)
      .describe('A sigma that the field is blurred by before sizes are tried, for very noisy video.'),
    gamma: between(0, 100).default(0.05).describe('Pixels of distance for an edge of one grey level.'),
    lambda: between(0, 1000).default(4).describe('What a pair of pixels on the outline costs, in nats,'),
    eta: between(0.01, 1e6).default(40).describe('and the edge, in grey levels, at which that falls to 1/e.'),
  },
  create({ search, largest, decide, ...weights }): Cleaner<Descent> {
    const model = { ...weights, nu: 4 * largest, mu: 2 };
    const beside = (radius: number, up: number): number[] => [
      radius,
      radius + ((up && radius < largest) || radius === 1 ? 1 : -1),
    ];
    return {
      start: () => ({ specks: 2, holes: 2, frames: 0 }),
      clean(state, field, mask): void {
        const all = indices(largest).map((i) => i + 1);
        const [specks, holes] =
          search === 'descent'
            ? [beside(state.specks, state.frames & 1), beside(state.holes, state.frames & 2)]
            : [all, all];
        const totals = specks.flatMap((speck) =>
          holes.map((hole) => ({ specks: speck, holes: hole, mask, energy: 0 })),
        );
        const propose = proposer(model, specks, holes);
        for (const window of likelyWindows(field.odds)) {
          const proposals = propose(field, window);
          const { mask: best } = bestOf(proposals);
          const chosen =
            decide === 'best' ? best : Uint8Array.from(posteriorOf(proposals, TEMPERATURE * best.length), Math.round);
          kernels().addMask(chosen, window, mask, field.odds.columns);
          for (const [i, { energy }] of proposals.entries()) totals[i].energy += energy;
        }
        Object.assign(state, { specks: bestOf(totals).specks, holes: bestOf(totals).holes, frames: state.frames + 1 });
      },
    };
  },
});

const blur = defineMethod({
  name: 'blur',
  summary: 'a blur of the log-odds, and then their sign; a baseline',
  options: { sigma: between(0, 16).default(1.5).describe('In working pixels.') },
  create: ({ sigma }): Cleaner<null> => ({
    start: () => null,
    clean(_state, { odds }, mask): void {
      const { values } = blurred(odds, sigma);
      for (let i = 0; i < mask.length; i++) mask[i] = Number(values[i] > 0);
    },
  }),
});

export const cleanerSlot: Slot<Cleaner> = { key: 'clean', summary: 'a mask from log-odds', methods: [geos, blur] };
