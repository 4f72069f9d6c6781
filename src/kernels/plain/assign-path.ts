import { BAND_ROWS, type Gaussians, type Matrix, type PathSearch, type Posteriors, rowOf } from '../types.js';
import { bestOf, neighboursOf, type Scored, scoreOne, weightedGap, writePosteriors } from './scoring.js';

interface Stop {
  readonly cell: number;
  /** The distance from the last descriptor to this one. */
  readonly stride: number;
}

/** Visits every cell of [begin, end), each time moving to the most similar neighbour not yet seen. */
function* path(points: Matrix, width: number, begin: number, end: number): Generator<Stop> {
  const ones = new Float32Array(points.columns).fill(1);
  const unseen = new Set(Array.from({ length: end - begin }, (_, i) => begin + i));
  let stop: Stop = { cell: begin, stride: 0 };
  for (;;) {
    yield stop;
    unseen.delete(stop.cell);
    if (unseen.size === 0) return;
    const here = rowOf(points, stop.cell);
    const open = neighboursOf(stop.cell, width, begin, end).filter((cell) => unseen.has(cell));
    const [firstUnseen] = unseen;
    stop = (open.length > 0 ? open : [firstUnseen])
      .map((cell) => ({ cell, stride: Math.sqrt(weightedGap(here, rowOf(points, cell), ones)) }))
      .reduce((nearest, other) => (other.stride < nearest.stride ? other : nearest));
  }
}

export function assignPath(points: Matrix, gaussians: Gaussians, search: PathSearch, out: Posteriors): number {
  const size = gaussians.logPeaks.length;
  const slopes = gaussians.logPeaks.map(
    (_, k) => search.delta * Math.sqrt(Math.max(...rowOf(gaussians.precisions, k))),
  );
  const band = BAND_ROWS * search.gridWidth;
  const distanceOf = ({ component, score }: Scored): number => Math.sqrt(2 * (gaussians.logPeaks[component] - score));
  let evaluated = 0;
  for (let begin = 0; begin < points.rows; begin += band) {
    const bounds = new Float64Array(size).fill(Infinity);
    const growth = new Float64Array(size);
    const latest: Scored[] = [];
    let top = 0;
    for (const { cell, stride } of path(points, search.gridWidth, begin, Math.min(begin + band, points.rows))) {
      const point = rowOf(points, cell);
      const list = [scoreOne(point, gaussians, top)];
      const toBeat = search.euclidean ? -distanceOf(list[0]) : list[0].score;
      for (let k = 0; k < size; k++) {
        bounds[k] += growth[k] * stride; // Eq. 6.21
        if (k !== top && bounds[k] > toBeat) list.push(scoreOne(point, gaussians, k)); // Eq. 6.23
      }
      for (const scored of list) {
        const k = scored.component;
        latest[k] = scored;
        bounds[k] = search.euclidean ? -distanceOf(scored) : scored.score;
        growth[k] = search.euclidean ? slopes[k] : slopes[k] * distanceOf(scored); // Eqs. 6.9 and 6.14
      }
      evaluated += list.length;
      top = bestOf(list, search.cutoff, 1)[0]?.component ?? top;
      writePosteriors(search.keepStale ? latest : list, search.cutoff, out, cell);
    }
  }
  return evaluated;
}
