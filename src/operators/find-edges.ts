import type { z } from 'zod';
import { contrastOf } from '../methods/boundaries/cumani.js';
import { findEdgels } from '../methods/boundaries/subpixel.js';
import { between, flag, parseOptions, section } from '../methods/options.js';
import { bandsLike, blurInto } from '../methods/picture/bands.js';
import { reusedArrays } from '../methods/workspace.js';
import { mapScenes, type Scene, type SceneOperator } from './scene.js';

export const edgeOptions = section({
  sigma: between(0.3, 32).default(2).describe('The blur before subpixel edges are sought, in working pixels.'),
  minContrast: between(0, 1000).default(1.5).describe('The least contrast of one, in units of CIELAB a working pixel.'),
  valleys: flag().default(false).describe('Whether to keep the minima of contrast too.'),
});
export type EdgeOptions = z.input<typeof edgeOptions>;

/**
 * Adds edges, placed to a fraction of a pixel.
 *
 * ```
 * -s-s-E-|
 * -e-e-E-|
 * ```
 *
 * @example
 * frames.pipe(toLab(), findEdges({ sigma: 3 }));
 */
export function findEdges(options: EdgeOptions = {}): SceneOperator<Scene, Required<Scene>> {
  const { sigma, minContrast, valleys } = parseOptions(edgeOptions, options, 'edges');
  return mapScenes((scene) => {
    const { image, frame } = scene;
    const smooth = blurInto(bandsLike(image, image.count, reusedArrays, 'blurred'), image, sigma);
    const across = (x: number): number => ((x + 0.5) * frame.width) / image.width;
    const down = (y: number): number => ((y + 0.5) * frame.height) / image.height;
    const edges = findEdgels(smooth, contrastOf(smooth), minContrast)
      .filter(({ maximum, contrast }) => (maximum || valleys) && contrast >= minContrast)
      .map((edgel) => ({
        ...edgel,
        x0: across(edgel.x0),
        y0: down(edgel.y0),
        x1: across(edgel.x1),
        y1: down(edgel.y1),
      }));
    return { ...scene, edges };
  });
}
