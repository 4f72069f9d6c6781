// A set of descriptors, summed up under a mixture. The sums add, so a shot needs no memory for its
// frames. They are taken about each component's mean, where a narrow one loses no digits.
import { kernels } from '../../kernels/load.js';
import type { Matrix, Posteriors, Sums } from '../../kernels/types.js';
import { asMatrix, type Descriptors } from '../descriptors.js';
import type { Workspace } from '../workspace.js';
import type { Mixture } from './mixture.js';

/** Descriptors with their posteriors under a mixture. */
export interface Assigned {
  readonly descriptors: Descriptors;
  readonly posteriors: Posteriors;
  readonly mixture: Mixture;
  /** How many Gaussians were evaluated, over all the descriptors. */
  readonly evaluated: number;
}

export function newPosteriors(count: number, width: number, workspace: Workspace): Posteriors {
  return {
    width,
    counts: workspace('posterior counts', Uint8Array, count),
    components: workspace('posterior components', Uint16Array, count * width),
    weights: workspace('posterior weights', Float32Array, count * width),
  };
}

export function emptySums({ rows, columns }: Matrix): Sums {
  return {
    mass: new Float64Array(rows),
    first: new Float64Array(rows * columns),
    second: new Float64Array(rows * columns),
  };
}

export function addToSums(sums: Sums, { descriptors, posteriors, mixture }: Assigned): void {
  kernels().accumulate(asMatrix(descriptors), posteriors, mixture.means, sums);
}
