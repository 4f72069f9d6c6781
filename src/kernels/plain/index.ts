import type { Kernels } from '../types.js';
import { accumulate } from './accumulate.js';
import { assignExact } from './assign-exact.js';
import { assignNeighbours } from './assign-neighbours.js';
import { assignPath } from './assign-path.js';
import { denseSift } from './dense-sift.js';
import { multiply } from './multiply.js';
import { resample } from './resample.js';

/** The twins of native/: they fix each kernel's answer, and run where nothing could be compiled. */
export const plainKernels: Kernels = {
  resample,
  denseSift,
  multiply,
  assignExact,
  assignNeighbours,
  assignPath,
  accumulate,
  prepare: (): number => 0,
  setThreads: (): void => undefined,
};
