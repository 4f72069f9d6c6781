// Region covariances (Tuzel, Porikli and Meer 2006) of the 13 features of Harandi, Salzmann and Porikli 2016,
// Sec. 4.1: eight differences of offset Gaussians, the colour, and the gradient's size and angle. A descriptor
// is the matrix's logarithm, so any encoder may take it, and the Stein kernel takes the matrix back.
// The paper only cites its filters. These are second differences in four directions at two scales, as sizes.
import { kernels } from '../../kernels/load.js';
import { type Matrix, triangleOf } from '../../kernels/types.js';
import type { Descriptors } from '../descriptors.js';
import { flattenCovariance } from '../manifolds/covariances.js';
import { zeros } from '../maths/matrix.js';
import { whole } from '../options.js';
import { blurred, gradientsOf } from '../picture/bands.js';
import type { Picture } from '../picture/frame.js';
import { planeOf, type Size } from '../picture/resize.js';
import { defineMethod, type Method } from '../slot.js';
import { reusedArrays, type Workspace } from '../workspace.js';
import { emptyLattice, type Lattice, sumWindows, turnsOf } from './cells.js';
import type { Features } from './features.js';
import { gridOptions, gridPositions, overScales, stepOption } from './scales.js';

const FEATURES = 13;
/** With a constant 1, whose products are the count and the sums. */
const EXTENDED = FEATURES + 1;
const DIMS = triangleOf(FEATURES);
const DIRECTIONS = [
  [1, 0],
  [1, 1],
  [0, 1],
  [-1, 1],
];
const SCALES = [
  { sigma: 0.8, offset: 1 },
  { sigma: 2, offset: 3 },
];
/** Grey levels in one unit of a feature. */
const UNIT = { luma: 32, colour: 16, filter: 8 };
const MID_GREY = 128;
/** About the variance that noise of a grey level leaves. It keeps a flat or grey patch's matrix from being singular. */
const RIDGE = 2e-3;

function writeFilter(
  out: Float32Array,
  feature: number,
  { values, rows, columns }: Matrix,
  dx: number,
  dy: number,
): void {
  for (let y = 0; y < rows; y++) {
    const [above, below] = [Math.max(y - dy, 0) * columns, Math.min(y + dy, rows - 1) * columns];
    for (let x = 0, at = y * columns; x < columns; x++, at++) {
      const before = values[above + Math.min(Math.max(x - dx, 0), columns - 1)];
      const after = values[below + Math.min(Math.max(x + dx, 0), columns - 1)];
      out[at * EXTENDED + feature] = Math.abs(before + after - 2 * values[at]) / UNIT.filter;
    }
  }
}

/** A row for each pixel. */
function pixelFeatures(picture: Picture, size: Size): Float32Array {
  const [luma, blue, red] = (['luma', 'blue', 'red'] as const).map((component) => planeOf(picture, size, component));
  const [across, down] = gradientsOf(luma);
  const out = reusedArrays('pixel features', Float32Array, luma.values.length * EXTENDED);
  for (const [scale, { sigma, offset }] of SCALES.entries()) {
    const smooth = blurred(luma, sigma);
    for (const [i, [dx, dy]] of DIRECTIONS.entries())
      writeFilter(out, scale * DIRECTIONS.length + i, smooth, dx * offset, dy * offset);
  }
  for (let i = 0, at = SCALES.length * DIRECTIONS.length; i < luma.values.length; i++, at += EXTENDED) {
    const dx = Math.abs(across.values[i]);
    const dy = Math.abs(down.values[i]);
    out[at] = (luma.values[i] - MID_GREY) / UNIT.luma;
    out[at + 1] = blue.values[i] / UNIT.colour;
    out[at + 2] = red.values[i] / UNIT.colour;
    out[at + 3] = Math.sqrt(dx * dx + dy * dy) / UNIT.filter;
    // Half a grey level is added to each, so that a flat patch has one angle and not its noise's.
    out[at + 4] = 2 * Math.PI * turnsOf(dx + 0.5, dy + 0.5);
    out[at + 5] = 1;
  }
  return out;
}

/** Each box's sums of the products of its pixels' features. */
function sumProducts(features: Float32Array, size: Size, step: number): Lattice {
  const lattice = emptyLattice(size, step, EXTENDED * EXTENDED);
  const box = zeros(step * step, EXTENDED);
  for (let i = 0; i < lattice.across * lattice.down; i++) {
    const corner = step * (Math.floor(i / lattice.across) * size.columns + (i % lattice.across));
    for (let y = 0; y < step; y++) {
      const first = (corner + y * size.columns) * EXTENDED;
      box.values.set(features.subarray(first, first + step * EXTENDED), y * step * EXTENDED);
    }
    const sums = lattice.values.subarray(i * lattice.bins, (i + 1) * lattice.bins);
    kernels().multiplyInto(box, box, { left: true, right: false }, { scale: 1, adds: false }, sums);
  }
  return lattice;
}

function covariancesOf(lattice: Lattice, span: number, workspace: Workspace): Descriptors {
  sumWindows(lattice, span);
  const { size, step, bins, values: sums } = lattice;
  const [across, down] = [lattice.across, lattice.down].map((boxes) => Math.max(0, boxes - span + 1));
  const values = workspace('covariances', Float32Array, across * down * DIMS);
  const matrix = new Float64Array(FEATURES * FEATURES);
  const pixels = (span * step) ** 2;
  for (let patch = 0; patch < across * down; patch++) {
    const at = (Math.floor(patch / across) * lattice.across + (patch % across)) * bins;
    const totals = at + FEATURES * EXTENDED;
    for (let i = 0; i < FEATURES; i++) {
      for (let j = 0; j <= i; j++) {
        matrix[i * FEATURES + j] =
          (sums[at + i * EXTENDED + j] - (sums[totals + i] * sums[totals + j]) / pixels) / pixels;
      }
    }
    values.set(flattenCovariance(matrix, RIDGE), patch * DIMS);
  }
  const positions = gridPositions(size, across, down, (span * step) / 2, step);
  return { values, count: across * down, dims: DIMS, positions, gridWidth: across };
}

export const regionCovariance: Method<Features> = defineMethod({
  name: 'region-covariance',
  summary: 'covariance matrices of filters, colour and gradient, on a regular grid',
  options: {
    ...gridOptions,
    step: stepOption(10),
    cell: whole(1, 64).default(2).describe("A patch's width, in steps."),
  },
  create: (options): Features => ({
    ...overScales(DIMS, options, (picture, size, workspace) =>
      covariancesOf(sumProducts(pixelFeatures(picture, size), size, options.step), options.cell, workspace),
    ),
    form: { manifold: { kind: 'covariance', size: FEATURES, rank: FEATURES } },
  }),
});
