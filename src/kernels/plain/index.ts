import type { Kernels } from '../contract.js';
import { accumulate } from './accumulate.js';
import { assignExact } from './assign-exact.js';
import { assignNeighbours } from './assign-neighbours.js';
import { assignPath } from './assign-path.js';
import { assignTree } from './assign-tree.js';
import { compareBackground, learnBackground, sampleChanges, shiftImage } from './background.js';
import { addMask, countPositive, findRuns, measureBlob, paintRuns } from './blobs.js';
import { matchBlocks, matchedGap } from './block-matching.js';
import { packColours, toLab, toRgb } from './colour.js';
import { boundProducts, compareRows, firstAbove } from './compare.js';
import { combine, cosines, decay, multiplyInto } from './dense.js';
import { denseSift } from './dense-sift.js';
import { eigen } from './eigen.js';
import { blur, contrast, rootSteps, saturate } from './filters.js';
import { proposeMasks } from './geodesic.js';
import { codeJpeg } from './jpeg.js';
import { countOverlaps, findBorders, findRunEnds, lookUp, sumRegions } from './labels.js';
import { alongMainAxis } from './main-axis.js';
import { mergeAlike, mergeSure } from './merge-by-cost.js';
import { minCut } from './min-cut.js';
import { refineMotion } from './motion.js';
import { moveNodes } from './move-nodes.js';
import { columnProducts, multiply } from './multiply.js';
import { holdSift, holdStill, project } from './project.js';
import { addCells, toPower } from './radar.js';
import { mergeRegions } from './region-merging.js';
import { resample } from './resample.js';
import { sparseStep } from './sparse-step.js';
import { steinDivergences } from './stein.js';
import { growRegions } from './superpixels.js';
import { descendDual } from './svm.js';
import { warpDistances } from './warping.js';

/** The twins of native/: they fix each kernel's answer, and run where nothing could be compiled. */
export const plainKernels: Kernels = {
  resample,
  denseSift,
  multiply,
  project,
  holdStill,
  holdSift,
  assignExact,
  assignNeighbours,
  assignPath,
  assignTree,
  compareRows,
  boundProducts,
  firstAbove,
  columnProducts,
  eigen,
  multiplyInto,
  combine,
  decay,
  cosines,
  steinDivergences,
  descendDual,
  accumulate,
  blur,
  toLab,
  toRgb,
  codeJpeg,
  packColours,
  matchBlocks,
  matchedGap,
  contrast,
  toPower,
  addCells,
  alongMainAxis,
  countOverlaps,
  rootSteps,
  saturate,
  lookUp,
  findRunEnds,
  mergeAlike,
  mergeSure,
  growRegions,
  sumRegions,
  findBorders,
  refineMotion,
  mergeRegions,
  minCut,
  moveNodes,
  shiftImage,
  compareBackground,
  sampleChanges,
  learnBackground,
  proposeMasks,
  findRuns,
  paintRuns,
  measureBlob,
  countPositive,
  addMask,
  warpDistances,
  sparseStep,
  prepare: (): number => 0,
  setThreads: (): void => undefined,
  widenSocket: (): void => undefined,
};
