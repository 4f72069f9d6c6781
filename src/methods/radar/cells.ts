import type { Cells } from '../merging/region-graph.js';
import type { Line } from './lines.js';

function addRow(row: Float32Array, side: number, sums: Float32Array, step: number, counts: Float32Array): void {
  for (let x = 0, cell = 0; x < row.length; cell++) {
    let sum = 0;
    let count = 0;
    for (const end = Math.min(row.length, x + side); x < end; x++) {
      if (!(row[x] >= 0)) continue;
      sum += row[x];
      count++;
    }
    sums[cell * step] += sum;
    counts[cell] += count;
  }
}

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
  for (const [y, line] of lines.entries()) {
    const first = Math.floor(y / side) * columns;
    for (const [band, row] of line.entries())
      addRow(row, side, values.subarray(first * bands + band), bands, areas.subarray(first));
  }
  for (let cell = 0; cell < areas.length; cell++) {
    areas[cell] /= bands;
    for (let at = cell * bands; at < (cell + 1) * bands; at++) values[at] = Math.log(values[at] / areas[cell]);
  }
  return { columns, bands, side, areas, values };
}
