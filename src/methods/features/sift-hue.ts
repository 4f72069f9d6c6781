// Dense RootSIFT, and the same patch's hues in 36 bins (Inoue 2014, Sec. 3.2.1). A pixel's vote is its
// saturation, since a grey one's hue is noise (van de Weijer and Schmid 2006). Hue and saturation are the
// angle and length of the two colour differences.
import { SIFT_CELLS, SIFT_DIMS } from '../../kernels/types.js';
import { planeOf } from '../picture/resize.js';
import { defineMethod, type Method } from '../slot.js';
import { reusedArrays } from '../workspace.js';
import { emptyLattice, sumWindows, voteDirections } from './cells.js';
import { siftAtSize, siftOptions } from './dense-sift.js';
import type { Features } from './features.js';
import { overScales } from './scales.js';

const HUES = 36;
const DIMS = SIFT_DIMS + HUES;
/** The mean saturation, in levels, at which the hues have half their energy. */
const GREY = 8;
/** Hues vary far more than gradients do, and at full length would take most of the mixture. */
const HUE_WEIGHT = 0.4;

export const siftHue: Method<Features> = defineMethod({
  name: 'sift-hue',
  summary: 'dense RootSIFT with a histogram of hues',
  options: siftOptions,
  create(options): Features {
    const { step, bin } = options;
    const describeSift = siftAtSize(options);
    const span = Math.max(1, Math.round(((SIFT_CELLS - 1) * bin + 1) / step));
    return overScales(DIMS, options, (picture, size, workspace) => {
      const sift = describeSift(picture, size, reusedArrays);
      const lattice = emptyLattice(size, step, HUES);
      voteDirections(lattice, planeOf(picture, size, 'blue'), planeOf(picture, size, 'red'), 0, HUES);
      sumWindows(lattice, span);
      const values = workspace('with hues', Float32Array, sift.count * DIMS);
      const across = sift.gridWidth ?? 1;
      for (let i = 0; i < sift.count; i++) {
        values.set(sift.values.subarray(i * SIFT_DIMS, (i + 1) * SIFT_DIMS), i * DIMS);
        const box =
          Math.min(Math.floor(i / across), lattice.down - 1) * lattice.across +
          Math.min(i % across, lattice.across - 1);
        let mass = GREY * (span * step) ** 2;
        for (let h = 0; h < HUES; h++) mass += lattice.values[box * HUES + h] ?? 0;
        for (let h = 0; h < HUES; h++) {
          values[i * DIMS + SIFT_DIMS + h] = HUE_WEIGHT * Math.sqrt((lattice.values[box * HUES + h] ?? 0) / mass);
        }
      }
      return { ...sift, values, dims: DIMS };
    });
  },
});
