import { boundarySlot } from '../methods/boundaries/slot.js';
import { type Choice, choose } from '../methods/slot.js';
import { workspaceFor } from '../methods/workspace.js';
import type { DescribeOptions } from './describe.js';
import { type BoundedScene, mapScenes, type Scene, type SceneOperator } from './scene.js';

/**
 * Adds a boundary strength for each pixel. `options` is a config's `boundaries` section.
 *
 * ```
 * -s-s-E-|
 * -b-b-E-|
 * ```
 *
 * @example
 * scenes.pipe(findBoundaries({ scales: [1, 2, 4] }));
 */
export function findBoundaries(
  options: Partial<Choice> = {},
  { reuseArrays }: DescribeOptions = {},
): SceneOperator<Scene, BoundedScene> {
  const detect = choose(boundarySlot, options);
  return mapScenes((scene) => ({ ...scene, boundaries: detect(scene.image, workspaceFor(reuseArrays)) }));
}
