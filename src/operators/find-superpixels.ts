import type { z } from 'zod';
import { between, parseOptions, section } from '../methods/options.js';
import { packColours } from '../methods/picture/bands.js';
import { growSuperpixels } from '../methods/superpixels/grow.js';
import { measure } from '../methods/superpixels/superpixels.js';
import { type BoundedScene, type DividedScene, mapScenes, type SceneOperator } from './scene.js';

export const superpixelOptions = section({
  spacing: between(2, 1000).default(8).describe('Working pixels between the seeds of the fine superpixels.'),
});
export type SuperpixelOptions = z.input<typeof superpixelOptions>;

/**
 * Adds fine superpixels, with their colours, textures and borders.
 *
 * ```
 * -b-b-E-|
 * -p-p-E-|
 * ```
 *
 * @example
 * bounded.pipe(findSuperpixels({ spacing: 12 }));
 */
export function findSuperpixels(options: SuperpixelOptions = {}): SceneOperator<BoundedScene, DividedScene> {
  const { spacing } = parseOptions(superpixelOptions, options, 'superpixels');
  return mapScenes((scene) => {
    const { image, boundaries } = scene;
    return {
      ...scene,
      superpixels: measure(growSuperpixels(packColours(image), boundaries.strength, spacing), image, boundaries),
    };
  });
}
