import { type MonoTypeOperatorFunction, map } from 'rxjs';
import type { Descriptors } from '../methods/descriptors.js';
import { applyPca, type Pca } from '../methods/maths/pca.js';
import { freshArrays } from '../methods/workspace.js';
import { isShotEnd, type ShotEnd } from './shot.js';

/**
 * Projects descriptors onto their principal components.
 *
 * ```
 * -d-d-E-|
 * -p-p-E-|
 * ```
 *
 * @example
 * descriptors.pipe(project(pcaOf(model.channels[0])));
 */
export function project(pca: Pca): MonoTypeOperatorFunction<Descriptors | ShotEnd> {
  return map((item) => (isShotEnd(item) ? item : applyPca(pca, item, freshArrays)));
}
