// Interest points with their scales (Mikolajczyk and Schmid 2004; Inoue 2014, Eqs. 3.1-3.11): peaks of
// Harris's corner measure or of the Hessian's determinant, kept where the Laplacian peaks over scale.
// Each level is smaller than the last and has the same blur, so plain differences are scale-normalised.
import type { Matrix } from '../../../kernels/types.js';
import { blurred, gradientsOf, localProducts } from '../../picture/bands.js';
import type { Picture } from '../../picture/frame.js';
import { fitSize, planeOf, valueAt } from '../../picture/resize.js';

const LEVEL_RATIO = 1.3;
const SIGMA = 1.2;
const INTEGRATION_SIGMA = SIGMA / 0.7;
const HARRIS_K = 0.05;
const LEAST_SIDE = 20;
const MARGIN = 2;

export interface Point {
  /** The blurred picture at its scale, and its place there. */
  readonly level: Matrix;
  readonly x: number;
  readonly y: number;
  /** About the contrast that it stands out by, in grey levels. */
  readonly strength: number;
}

/** From a level to each pixel's strength. */
export type Detector = (level: Matrix) => Float32Array;

export const harris: Detector = (level) => {
  const [dx, dy] = gradientsOf(level);
  const [xx, xy, yy] = [
    [dx, dx],
    [dx, dy],
    [dy, dy],
  ].map(([a, b]) => localProducts(a, b, INTEGRATION_SIGMA));
  for (let i = 0; i < xx.length; i++) {
    const measure = xx[i] * yy[i] - xy[i] * xy[i] - HARRIS_K * (xx[i] + yy[i]) ** 2;
    xx[i] = measure > 0 ? Math.sqrt(Math.sqrt(measure)) : 0;
  }
  return xx;
};

export const hessian: Detector = ({ values, rows, columns }) => {
  const strengths = new Float32Array(values.length);
  for (let at = columns + 1; at < (rows - 1) * columns - 1; at++) {
    const xx = values[at - 1] + values[at + 1] - 2 * values[at];
    const yy = values[at - columns] + values[at + columns] - 2 * values[at];
    const xy =
      (values[at + columns + 1] + values[at - columns - 1] - values[at + columns - 1] - values[at - columns + 1]) / 4;
    strengths[at] = Math.sqrt(Math.max(0, xx * yy - xy * xy));
  }
  return strengths;
};

/** The Laplacian's size on another level, at a point's place. */
function laplacianAt(other: Matrix, { level, x, y }: Point): number {
  const across = ((x + 0.5) * other.columns) / level.columns - 0.5;
  const down = ((y + 0.5) * other.rows) / level.rows - 0.5;
  const at = (dx: number, dy: number): number => valueAt(other, across + dx, down + dy);
  return Math.abs(at(-1, 0) + at(1, 0) + at(0, -1) + at(0, 1) - 4 * at(0, 0));
}

function peaksOf(level: Matrix, strengths: Float32Array, least: number): Point[] {
  const { rows, columns } = level;
  const around = [-columns - 1, -columns, -columns + 1, -1, 1, columns - 1, columns, columns + 1];
  const peaks: Point[] = [];
  for (let y = MARGIN; y < rows - MARGIN; y++) {
    for (let x = MARGIN; x < columns - MARGIN; x++) {
      const at = y * columns + x;
      const strength = strengths[at];
      if (strength <= least || strength <= strengths[at - 1] || strength < strengths[at + 1]) continue;
      if (
        around.every((offset) => (offset < 0 ? strength > strengths[at + offset] : strength >= strengths[at + offset]))
      ) {
        peaks.push({ level, x, y, strength });
      }
    }
  }
  return peaks;
}

/** Strongest first. */
export function findPoints(picture: Picture, maxPixels: number, detect: Detector, least: number): Point[] {
  const levels: Matrix[] = [];
  for (let pixels = Math.min(maxPixels, picture.width * picture.height); ; pixels /= LEVEL_RATIO ** 2) {
    const size = fitSize(picture, pixels);
    if (Math.min(size.rows, size.columns) < LEAST_SIDE) break;
    levels.push(blurred(planeOf(picture, size), SIGMA));
  }
  const points = levels.flatMap((level, i) => {
    const beside = [levels[i - 1], levels[i + 1]].filter(Boolean);
    const isPeak = (point: Point): boolean =>
      beside.every((other) => laplacianAt(level, point) >= laplacianAt(other, point));
    return peaksOf(level, detect(level), least).filter(isPeak);
  });
  return points.sort((a, b) => b.strength - a.strength);
}
