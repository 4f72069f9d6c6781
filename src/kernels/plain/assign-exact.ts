import { type Gaussians, type Matrix, type Posteriors, rowOf } from '../types.js';
import { scoreAll, writePosteriors } from './scoring.js';

export function assignExact(points: Matrix, gaussians: Gaussians, cutoff: number, out: Posteriors): number {
  let likelihood = 0;
  for (let i = 0; i < points.rows; i++) {
    likelihood += writePosteriors(scoreAll(rowOf(points, i), gaussians), cutoff, out, i);
  }
  return likelihood;
}
