import { type Gaussians, type Matrix, type Posteriors, rowOf } from '../types.js';
import { type Scored, scoreAll, writePosteriors } from './scoring.js';

function withLongTails(list: Scored[], { logPeaks, q }: Gaussians): Scored[] {
  if (q === 1) return list;
  return list.map(({ component, score }) => {
    const squaredDistance = 2 * (logPeaks[component] - score);
    return { component, score: logPeaks[component] - Math.log1p(((q - 1) / (3 - q)) * squaredDistance) / (q - 1) };
  });
}

export function assignExact(points: Matrix, gaussians: Gaussians, cutoff: number, out: Posteriors): number {
  let likelihood = 0;
  for (let i = 0; i < points.rows; i++) {
    likelihood += writePosteriors(withLongTails(scoreAll(rowOf(points, i), gaussians), gaussians), cutoff, out, i);
  }
  return likelihood;
}
