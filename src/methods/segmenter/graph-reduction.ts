// The steps of streaming segmentation in one: superpixels, motion, affinities and the carried graph.
// ../streaming/stream.ts has the algorithm.

import { type Links, linkSuperpixels } from '../affinity/links.js';
import { type MotionReference, referenceOf, sameSize, withMotion } from '../motion/superpixel-motion.js';
import { partitionSlot } from '../partition/slot.js';
import { choose, defineMethod, type Method } from '../slot.js';
import { type StreamState, startStream, streaming, streamOptions } from '../streaming/stream.js';
import { growSuperpixels } from '../superpixels/grow.js';
import { measure } from '../superpixels/superpixels.js';
import { reusedArrays } from '../workspace.js';
import type { Segmentation, Segmenter, SegmenterKind } from './segmenter.js';

// What noise and a codec do to a picture that stands still: to one pixel's bytes, and to the lightness of 8x8 of them.
const PIXEL_NOISE = 30;
const BLOCK_NOISE = 2;

interface State {
  readonly stream: StreamState;
  /** Of the last frame that was not a repeat. */
  before: { readonly reference: MotionReference; readonly links: Links } | null;
}

function within(a: ArrayLike<number>, b: ArrayLike<number>, most: number): boolean {
  for (let i = 0; i < a.length; i++) if (Math.abs(a[i] - b[i]) > most) return false;
  return true;
}

function isRepeat(now: MotionReference, before: MotionReference): boolean {
  const blocks = ({ pyramid }: MotionReference): Float32Array => pyramid[pyramid.length - 1].values;
  const bytes = ({ colours }: MotionReference): Uint8Array =>
    new Uint8Array(colours.buffer, colours.byteOffset, colours.byteLength);
  return within(blocks(now), blocks(before), BLOCK_NOISE) && within(bytes(now), bytes(before), PIXEL_NOISE);
}

export const graphReduction: Method<SegmenterKind> = defineMethod({
  name: 'graph-reduction',
  summary: 'regions that follow things through a video, by streaming spectral graph reduction',
  options: streamOptions,
  create:
    (options): SegmenterKind =>
    ({ superpixels, affinity, partition }): Segmenter<State> => {
      const stream = streaming(options, choose(partitionSlot, partition));
      function flush(state: State): Segmentation[] {
        state.before = null;
        return stream.flush(state.stream);
      }
      return {
        start: (firstId) => ({ stream: startStream(firstId), before: null }),
        step(state, image, boundaries): Segmentation[] {
          const reference = referenceOf(image);
          const ended = state.before && !sameSize(reference, state.before.reference) ? flush(state) : [];
          const { before } = state;
          if (before && isRepeat(reference, before.reference)) return stream.step(state.stream, null);
          const still = measure(
            growSuperpixels(reference, boundaries.strength, superpixels.spacing, reusedArrays),
            image,
            boundaries,
          );
          const fine = before ? withMotion(still, reference, before.reference) : still;
          const links = linkSuperpixels(fine, image.width, before?.links ?? null, affinity);
          state.before = { reference, links };
          return [...ended, ...stream.step(state.stream, links)];
        },
        flush,
      };
    },
});
