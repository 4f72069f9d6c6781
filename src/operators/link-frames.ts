import type { z } from 'zod';
import { affinityOptions, type Links, linkSuperpixels } from '../methods/affinity/links.js';
import { sameSize } from '../methods/motion/superpixel-motion.js';
import { parseOptions } from '../methods/options.js';
import type { Checkpoint } from './checkpoint.js';
import type { DividedScene, LinkedScene, SceneOperator } from './scene.js';
import { isShotEnd, type ShotEnd } from './shot.js';
import { stateful } from './stateful.js';

export type LinkOptions = z.input<typeof affinityOptions>;

interface State {
  before: { readonly width: number; readonly height: number; readonly links: Links } | null;
}

/**
 * Adds coarse superpixels, and their affinities within the frame and to the frame before. `options`
 * is a config's `affinity` section.
 *
 * ```
 * -m-m-E-|
 * -l-l-E-|
 * ```
 *
 * @example
 * divided.pipe(estimateMotion(), linkFrames({ motion: 2 }));
 */
export function linkFrames(
  options: LinkOptions = {},
  checkpoint?: Checkpoint,
): SceneOperator<DividedScene, LinkedScene> {
  const affinity = parseOptions(affinityOptions, options, 'affinity');
  return stateful<DividedScene | ShotEnd, LinkedScene | ShotEnd, State>(
    {
      name: 'links',
      start: () => ({ before: null }),
      step(state, item, emit): void {
        const { before } = state;
        state.before = null;
        if (isShotEnd(item)) {
          emit(item);
          return;
        }
        const { width, height } = item.image;
        const links = linkSuperpixels(
          item.superpixels,
          width,
          before && sameSize(before, item.image) ? before.links : null,
          affinity,
        );
        state.before = { width, height, links };
        emit({ ...item, links });
      },
    },
    checkpoint,
  );
}
