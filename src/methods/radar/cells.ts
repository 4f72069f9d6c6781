import { kernels } from '../../kernels/load.js';
import type { Cells } from '../merging/region-graph.js';
import type { Line } from './lines.js';

/**
 * Averages intensity over squares of `side` pixels, and takes its logarithm. Speckle multiplies, so
 * its logarithm is noise of the same size in bright and dark ground.
 */
export function logCells(
  lines: readonly Line[],
  { width, bands }: { width: number; bands: number },
  side: number,
): Cells {
  const columns = Math.ceil(width / side);
  const areas = new Float32Array(columns * Math.ceil(lines.length / side));
  const values = new Float32Array(areas.length * bands);
  const sums = new Float32Array(columns);
  for (let top = 0, first = 0; top < lines.length; top += side, first += columns) {
    const counts = areas.subarray(first, first + columns);
    for (let band = 0; band < bands; band++) {
      // Every band has data at the same pixels, so each one's counts serve for all.
      counts.fill(0);
      sums.fill(0);
      for (const line of lines.slice(top, top + side)) kernels().addCells(line[band], side, sums, counts);
      for (let x = 0; x < columns; x++) values[(first + x) * bands + band] = Math.log(sums[x] / counts[x]);
    }
  }
  return { columns, bands, side, areas, values };
}
