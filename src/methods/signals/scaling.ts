// Multidimensional scaling: points whose distances are as near as may be to given ones (Zhao and Itti 2016,
// Eqs. 1 and 2). Departure: a point is moved by majorisation, not Levenberg-Marquardt, so the stress can't rise.
import { type Matrix, rowOf } from '../../kernels/types.js';
import { symmetricEigen } from '../maths/eigen.js';
import { columnMoments, product, rowsOf, squaredLengths, zeros } from '../maths/matrix.js';
import { trainPca } from '../maths/pca.js';
import { sum } from '../maths/vector.js';

const PLACING_STEPS = 8;
/** An axis with less of the first one's variance holds only rounding. */
const LEAST_SHARE = 1e-6;

/** One step of `point` toward the `distances` from all the points but `own`. */
function relax(point: Float32Array, { values, rows, columns }: Matrix, distances: Float32Array, own = -1): void {
  const total = new Float64Array(columns);
  for (let j = 0, at = 0; j < rows; j++, at += columns) {
    if (j === own) continue;
    let energy = 0;
    for (let d = 0; d < columns; d++) energy += (point[d] - values[at + d]) ** 2;
    const pull = energy > 0 ? distances[j] / Math.sqrt(energy) : 0;
    for (let d = 0; d < columns; d++) total[d] += values[at + d] + pull * (point[d] - values[at + d]);
  }
  for (let d = 0; d < columns; d++) point[d] = total[d] / Math.max(1, rows - Number(own >= 0));
}

function classicalScaling(distances: Matrix, dims: number): Matrix {
  const squares = rowsOf(distances).map((row) => Float64Array.from(row, (value) => value * value));
  const means = squares.map((row) => sum(row) / row.length);
  const whole = sum(means) / means.length;
  const { values, vectors } = symmetricEigen(
    squares.map((row, i) => row.map((value, j) => (means[i] + means[j] - whole - value) / 2)),
  );
  const points = zeros(distances.rows, dims);
  for (let d = 0; d < Math.min(dims, values.length) && values[d] > LEAST_SHARE * values[0]; d++) {
    for (const [i, value] of rowOf(vectors, d).entries()) points.values[i * dims + d] = value * Math.sqrt(values[d]);
  }
  return points;
}

/** The points are centred, and lie along their principal axes. */
export function embed(distances: Matrix, dims: number, sweeps: number): Matrix {
  const points = classicalScaling(distances, dims);
  for (let sweep = 0; sweep < sweeps; sweep++)
    for (let i = 0; i < points.rows; i++) relax(rowOf(points, i), points, rowOf(distances, i), i);
  const { basis, bias } = trainPca(points, dims);
  return product(points, basis, bias);
}

/** Places a new point by its distances from those that `embed` gave. It starts from the least-squares place (Gower 1968). */
export function placerAmong(points: Matrix): (distances: Float32Array) => Float32Array {
  const { values, rows, columns } = points;
  const lengths = squaredLengths(points);
  const { variance } = columnMoments(points);
  const weights = variance.map((own) => (own > LEAST_SHARE * variance[0] ? 1 / (2 * rows * own) : 0));
  return (distances) => {
    const point = new Float32Array(columns);
    for (let j = 0; j < rows; j++) {
      const lead = lengths[j] - distances[j] ** 2;
      for (let d = 0; d < columns; d++) point[d] += weights[d] * lead * values[j * columns + d];
    }
    for (let step = 0; step < PLACING_STEPS; step++) relax(point, points, distances);
    return point;
  };
}
