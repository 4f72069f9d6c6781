import type { z } from 'zod';
import { parseOptions, section, whole } from '../methods/options.js';
import { componentsOf, labOf } from '../methods/picture/bands.js';
import { checkPicture, type Frame } from '../methods/picture/frame.js';
import { fitSize } from '../methods/picture/resize.js';
import { workspaceFor } from '../methods/workspace.js';
import type { DescribeOptions } from './describe.js';
import { mapScenes, type Scene, type SceneOperator } from './scene.js';

export const resizeOptions = section({
  maxPixels: whole(1, 2 ** 23)
    .default(427 * 240)
    .describe('Larger frames are shrunk to about this many working pixels.'),
});
export type ResizeOptions = z.input<typeof resizeOptions>;

/** The longest side that the kernels take. */
const LONGEST_SIDE = 65_000;

/**
 * Starts a scene from each frame: the frame at a working size, in CIELAB.
 *
 * ```
 * -f-f-E-f-|
 * -s-s-E-s-|
 * ```
 *
 * @example
 * frames.pipe(toLab({ maxPixels: 320 * 240 }), findBoundaries());
 */
export function toLab(options: ResizeOptions = {}, { reuseArrays }: DescribeOptions = {}): SceneOperator<Frame, Scene> {
  const { maxPixels } = parseOptions(resizeOptions, options, 'resize');
  return mapScenes((frame) => {
    checkPicture(frame);
    const { rows, columns } = fitSize(frame, maxPixels);
    const size = { width: Math.min(columns, LONGEST_SIDE), height: Math.min(rows, LONGEST_SIDE) };
    return { frame, image: labOf(componentsOf(frame, size), workspaceFor(reuseArrays)) };
  });
}
