// What a scene's first rows tell about all of it.
import { inverseTrigamma } from '../maths/gamma.js';
import { quantile } from '../maths/vector.js';
import { logCells } from './cells.js';
import { guessScale } from './guess-scale.js';
import { convertToIntensity, type Line } from './lines.js';
import type { Scale } from './strip.js';
import { markZeroBorder, shareOfZeros } from './zero-border.js';

export interface Calibration {
  readonly scale: Scale;
  /** The share of the data that is exactly zero. */
  readonly zeros: number;
  /** For each band: what is added to its intensity, */
  readonly floors: readonly number[];
  /** its weight in the sum that targets are sought in, */
  readonly weights: readonly number[];
  /** and its independent looks a pixel. Oversampling lowers them. */
  readonly looks: readonly number[];
}

/** Looks are measured on averages of this many pixels a side, two apart, which are independent even if pixels are not. */
const BLOCK = 4;
const TILE = 8;
/** On pure speckle, the lower quartile of the tiles' variances is this share of the true one. */
const QUARTILE_OF_SPECKLE = 0.87;
/** Where averaging helps less than if this many pixels shared each look, the rest is texture and not speckle. */
const MOST_OVERSAMPLING = 5;
const MOST_LOOKS = 1000;
const MOST_SAMPLED = 4096;
/** With more zeros than this, the data is coarse enough for its step to matter. */
const COARSE = 0.01;
const FINE_FLOOR = 1e-5;

function positiveSample(rows: readonly Float32Array[], scale: Scale): Float32Array {
  const width = rows[0].length;
  const stride = Math.ceil((rows.length * width) / MOST_SAMPLED) | 1;
  const sample = new Float32Array(Math.ceil((rows.length * width) / stride));
  for (let i = 0; i < sample.length; i++) sample[i] = rows[Math.floor((i * stride) / width)][(i * stride) % width];
  convertToIntensity(sample, scale, 0);
  return sample.filter((value) => value > 0).sort();
}

/** From the lower quartile over tiles, so that edges, targets and texture count for little. */
function looksOfBlocks(rows: readonly Float32Array[], side: number): number {
  const { columns, areas, values } = logCells(
    rows.map((row) => [row]),
    { width: rows[0].length, bands: 1 },
    side,
  );
  const across = Math.ceil(columns / TILE);
  const squares = new Float64Array(across * Math.ceil(areas.length / columns / TILE));
  const counts = new Int32Array(squares.length);
  for (let i = 0; i < areas.length; i++) {
    const tile = Math.floor(i / columns / TILE) * across + Math.floor((i % columns) / TILE);
    for (const other of [(i % columns) + 2 < columns ? i + 2 : -1, i + 2 * columns]) {
      if (other < 0 || areas[i] + areas[other] !== 2 * side ** 2) continue;
      squares[tile] += (values[i] - values[other]) ** 2 / 2;
      counts[tile]++;
    }
  }
  const variance =
    quantile(
      squares.map((sum, tile) => sum / counts[tile]).filter((mean) => mean > 0),
      0.25,
    ) / QUARTILE_OF_SPECKLE;
  return variance > 0 ? inverseTrigamma(variance) : Infinity;
}

function estimateLooks(rows: readonly Float32Array[]): number {
  const corners = rows
    .filter((_, y) => y % BLOCK === 0)
    .map((row) => new Float32Array(Math.ceil(row.length / BLOCK)).map((_, x) => row[x * BLOCK]));
  const [ofBlocks, ofPixels] = [looksOfBlocks(rows, BLOCK) / BLOCK ** 2, looksOfBlocks(corners, 1)];
  return Math.min(MOST_LOOKS, Math.max(ofBlocks, ofPixels / MOST_OVERSAMPLING));
}

/** In place: marks a line's fill and turns the rest to intensity. */
export function applyCalibration(
  line: Line,
  above: Float32Array | undefined,
  { scale, zeros, floors }: Omit<Calibration, 'looks'>,
): void {
  markZeroBorder(line, above, zeros);
  for (const [band, values] of line.entries()) convertToIntensity(values, scale, floors[band]);
}

/** `lines` are as `lineOf` gave them, and are not changed. `bytes` says that they were stored in 8 bits. */
export function calibrate(
  lines: readonly Line[],
  known: { scale?: Scale; looks?: number },
  bytes: boolean,
): Calibration {
  const zeros = shareOfZeros(lines);
  const copy = lines.map((line) => line.map((values) => values.slice()));
  for (const [y, line] of copy.entries()) markZeroBorder(line, copy[y - 1]?.[0], zeros);
  const bands = lines[0].map((_, band) => copy.map((line) => line[band]));
  const scale = known.scale ?? guessScale(bands[0], bytes);
  const samples = bands.map((rows) => positiveSample(rows, scale));
  const medians = samples.map((sample) => sample[sample.length >> 1] ?? 1);
  const floors = samples.map((sample, band) =>
    Math.max(1e-30, FINE_FLOOR * medians[band], zeros > COARSE ? Math.min(sample[0] ?? 1, medians[band]) : 0),
  );
  const looks = bands.map((rows, band) => {
    for (const row of rows) convertToIntensity(row, scale, floors[band]);
    return known.looks ?? estimateLooks(rows);
  });
  return { scale, zeros, floors, weights: medians.map((median) => medians[0] / median), looks };
}
